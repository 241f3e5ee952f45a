raw: ../../config/example/expression.tsv.gz

genevote: # the keys of config/README.md
  matrix: results/median_centred.tsv
  samples: ../../config/example/samples.tsv
  out: results/genevote
  contrasts:
    - column: mol.biol
      control: NEG
      case: BCR/ABL
