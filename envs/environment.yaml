# Create and activate this environment, then add the library: pip install --no-deps .
name: chirplike
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.12
  - beautifulsoup4=4.15.0
  - h5py=3.16.0
  - jinja2=3.1.6
  - jsonschema=4.26.0
  - matplotlib-base=3.11.2
  - numba=0.68.0
  - numpy=2.4.6
  - openpyxl=3.1.5
  - pandas=3.0.6
  - psutil=7.2.2
  - pygments=2.21.0
  - pysoundfile=0.14.0
  - python-tzdata=2026.5
  - pyyaml=6.0.3
  - scipy=1.17.1
  - threadpoolctl=3.7.0
  - tqdm=4.70.1
  - pip
  - pip: # conda-forge has no Snakemake, and too old a FINUFFT
      - finufft==2.6.0
      - sigmf==1.14.0
      - snakemake==9.27.2
      - snakemake-executor-plugin-slurm==2.8.0
      - snakemake-interface-logger-plugins==2.1.0
