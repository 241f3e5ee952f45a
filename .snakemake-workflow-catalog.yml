usage:
  mandatory-flags:
    desc: >-
      The rules call the Python package genevote, so run Snakemake from an environment that holds
      it (envs/genevote.yaml). The flags make a job for each pseudosample cost milliseconds.
    flags: --force-use-threads --scheduler greedy --max-jobs-per-timespan 100000/1s
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
