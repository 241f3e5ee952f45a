# The method as Politis (2007) gives it, on the example data: a plain t-test, Benjamini-Hochberg
# and rule (ii*). That rule does not hold the FDR; the results say by how much it misses.
# Run: snakemake --cores 2 --configfile config/paper.yaml

matrix: config/example/expression.tsv.gz
samples: config/example/samples.tsv
out: results/paper

contrasts:
  - column: mol.biol
    control: NEG
    case: BCR/ABL

scheme: [bagging, subagging, max_contrast] # exhaustive is out of reach with 79 samples
statistic: pooled
procedure: bh
rule: double_vote

# The paper leaves these numbers to the user.
level: 0.1
pseudosamples: 100
fraction: 0.9
blocks: 10
