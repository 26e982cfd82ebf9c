# From the root of a clone:
#   conda env create --file envs/environment.yaml && conda activate tailloss
#   pip install --constraint envs/requirements.txt --editable ".[test]"
# conda-forge gives Python and the programs. Snakemake is not on conda-forge, so pip installs the
# packages, at the versions that requirements.txt pins.
name: tailloss
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - git
  - graphviz
