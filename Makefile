ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
PIP := $(BIN)/pip.exe
else
PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip
endif
# uv, where there is one, installs the same pinned versions about ten times as fast as pip.
INSTALL := $(if $(shell command -v uv),uv pip install --python .venv --compile-bytecode,$(BIN)/python -m pip install)
RUNTIME := build/pyodide

.PHONY: figures lab test test-all test-web lint-js runtime breaks bench site web
.PRECIOUS: .venv/has-%
.NOTPARALLEL:

figures: .venv/has-core
	$(BIN)/mimicry reproduce

lab: .venv/has-core
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb

test: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-all: .venv/has-test-all test lint-js site runtime
	$(BIN)/pytest -n auto --dist loadgroup -m slow

test-web: .venv/has-test-all lint-js site runtime
	$(BIN)/pytest -n auto --dist loadgroup -m slow tests/book

lint-js: book/node_modules
	cd book && npx biome ci --error-on-warnings

book/node_modules: book/package.json
	cd book && npm install --no-package-lock --no-audit --no-fund
	@touch $@

runtime: .venv/has-core
	$(BIN)/python book/web_runtime.py $(RUNTIME) $(if $(PYODIDE),"$(PYODIDE)")

breaks: .venv/has-test
	$(BIN)/pytest -n auto -rP tests/notebooks/test_breaks.py

bench: .venv/has-bench site
	$(BIN)/python -m benchmarks

site: .venv/has-site
	$(BIN)/python book/build_site.py site

web: .venv/has-site .venv/has-web
	$(BIN)/python book/build_web.py site $(if $(PYODIDE),"$(PYODIDE)")

# pip comes last in a new environment, so without it the last attempt failed and we start again.
$(PIP):
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 16) and "Python 3.11 to 3.15 is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

# Each target installs only the extra that it needs, at the versions in requirements.txt.
.venv/has-%: pyproject.toml requirements.txt mimicry_core/__init__.py book/what_to_run.py | $(PIP)
	$(INSTALL) --quiet --constraint requirements.txt --editable ".$(if $(filter-out core,$*),[$*])"
	@touch $@
