usage:
  mandatory-flags:
    desc: >-
      The Snakefile imports the Python package genevote, so no rule has an environment of its own.
      Run Snakemake from one that holds the package, such as envs/genevote.yaml.
      The flags make a job for each pseudosample cost milliseconds.
    flags: --force-use-threads --scheduler greedy --max-jobs-per-timespan 100000/1s
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
