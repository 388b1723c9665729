# For conda and Binder. A test keeps this list in step with pyproject.toml.
name: mimicry
channels:
  - conda-forge
dependencies:
  - python=3.12
  - chardet>=7.4.3
  - filelock>=3.16
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jupyter_client>=8.0.3
  - jupyterlab>=4.2
  - matplotlib>=3.10
  - mpmath>=1.3
  - nbformat>=5.10
  - numba>=0.61
  - numpy>=2.0
  - openpyxl>=3.1
  - papermill>=2.6
  - pillow>=10
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - nbval
  - pip
  - pip:
      - --editable .
