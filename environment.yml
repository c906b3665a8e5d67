# The dependencies of pyproject.toml, for conda. Then install sebsf itself: pip install --no-deps .
name: sebsf
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - cloudpickle>=3
  - contourpy>=1.2
  - loky>=3.5
  - matplotlib>=3.9
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2
  - platformdirs>=4
  - pyarrow>=17
  - pyyaml>=6
  - rich>=13
  - scipy>=1.13
  - snakemake>=9.27
  - typer>=0.18
  - pip
  - pip:
      - rundec>=0.7
