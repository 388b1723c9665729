PYTHON ?= python3
BIN := .venv/bin
# uv, where there is one, installs the same pinned versions about ten times as fast as pip.
INSTALL := $(if $(shell command -v uv),uv pip install --python $(BIN)/python --compile-bytecode,$(BIN)/python -m pip install)

.PHONY: figures lab test breaks bench site web test-web
.PRECIOUS: .venv/has-%

figures: .venv/has-core
	$(BIN)/mimicry reproduce

lab: .venv/has-core
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb

test: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --dist loadgroup

breaks: .venv/has-test
	$(BIN)/python tests/breaks.py

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

site: .venv/has-site
	$(BIN)/python docs/build_site.py site

web: .venv/has-site .venv/has-web
	$(BIN)/python docs/build_web.py site $(if $(PYODIDE),"$(PYODIDE)")

test-web: .venv/has-site .venv/has-web .venv/has-test
	$(BIN)/pytest -n auto tests/web

# pip comes last in a new environment, so without it the last attempt failed and we start again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# Each target installs only the extra that it needs, at the versions in requirements.txt.
.venv/has-%: pyproject.toml requirements.txt | $(BIN)/pip
	$(INSTALL) --quiet --constraint requirements.txt --editable ".$(if $(filter-out core,$*),[$*])"
	@touch $@
