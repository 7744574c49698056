# postBuild installs scphy, whose dependencies are listed once, in pyproject.toml.
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
