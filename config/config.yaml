# The example: B-cell leukemias with the BCR/ABL fusion against those with no known abnormality.
# For your own data, edit a copy and run: snakemake --cores 2 --configfile mine.yaml
# README.md in this folder explains every key. Paths are relative to the working directory.

matrix: config/example/expression.tsv.gz # genes × samples
samples: config/example/samples.tsv # one row for each sample, matched by name
out: results

contrasts:
  - column: mol.biol
    control: NEG
    case: BCR/ABL
  # A contrast may have a name, and options of its own:
  # - name: adjusted_for_age
  #   column: mol.biol
  #   control: NEG
  #   case: BCR/ABL
  #   covariate: [age]

adaptive: true # noisy samples count less, and small groups are calibrated too

# These are the defaults.
scheme: [max_contrast] # any of max_contrast, bagging, subagging, exhaustive
statistic: moderated # or pooled, welch, wilcoxon, or your own .py or .R script
procedure: bh # or by, holm, storey, locfdr
rule: calibrated # or union, seconded, double_vote, or a number of votes
fdr: 0.1

# The simulation study is a target of its own: snakemake --cores 2 study
study:
  scenario: all # the simulated ones, and effects planted in the first contrast's residuals
  runs: 200
