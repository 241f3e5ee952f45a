# From the top of the checkout: conda env create --file envs/genevote.yaml
# Conda brings Python, and pip the pinned packages.
name: genevote
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14 # the pins have no wheels for later ones
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable ..[slurm,s3]
