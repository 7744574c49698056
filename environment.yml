# conda env create, from this folder. The dependencies are listed once, in pyproject.toml.
name: scphy
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - .[anndata,cluster]
