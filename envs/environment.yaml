# For `snakemake --sdm conda`. Snakemake puts the checkout's own chirplike on the scripts' path.
name: chirplike
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
