# From the top of the checkout: conda env create --file envs/genevote.yaml
# Conda brings Python, and R for tests of your own; pip brings the pinned packages.
name: genevote
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - pip
  - bioconductor-edger
  - bioconductor-limma
  - pip:
      - --constraint constraints.txt
      - --editable ..[slurm,s3]
