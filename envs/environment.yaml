# From the root of a clone:
#   conda env create --file envs/environment.yaml && conda activate tailloss
# conda-forge gives Python and the programs. Snakemake is not on conda-forge, so pip installs the
# clone and its packages, at the versions that requirements.txt pins. Its paths start from this folder.
name: tailloss
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - pip
  - git
  - graphviz
  - pip:
      - --constraint requirements.txt
      - --editable ..[test]
