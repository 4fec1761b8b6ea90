# The dependencies of pyproject.toml, with GLPK from conda.
name: gridclear
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - glpk>=5.0
  - highspy>=1.11
  - jinja2>=3.1
  - matplotlib-base>=3.9
  - networkx>=3.4
  - numba>=0.61,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - pyarrow>=20
  - pydantic>=2.12
  - pyomo>=6.10
  - pyyaml>=6.0
  - rich>=13
  - scipy>=1.14
  - statsmodels>=0.14.4
  - typer>=0.19
  - pip
  - pip:
      - matpowercaseframes>=2.1
      - snakemake>=9.27,<10
