# How the Snakemake workflow catalogue describes this workflow.
usage:
  mandatory-flags:
    desc: >-
      Install tailloss into the environment that runs Snakemake first, as envs/environment.yaml
      does. This flag spares each job the start of another Snakemake.
    flags: --force-use-threads
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
