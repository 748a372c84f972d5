# Every target makes the virtual environment that it needs. PYTHON must be 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet

.PHONY: demo test lint docs bench

demo: $(VENV)/.demo
	$(BIN)/shocknet assess pandapower:case1354pegase --out demo-out --overwrite

test: $(VENV)/.dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

# Strict: a broken link, or a page that docs/index.md does not list, fails the build.
docs: $(VENV)/.docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs site
	@echo "Open site/index.html"

# NETWORKS is the folder of docs/networks.md, and ONLY names some of benchmarks/run.py.
bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(if $(NETWORKS),--networks "$(NETWORKS)") $(ONLY)

$(VENV)/.made:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "shocknet needs Python 3.11 or later: make PYTHON=python3.11 ...")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) 'pip>=25.1'
	touch $@

$(VENV)/.demo: pyproject.toml $(VENV)/.made
	$(INSTALL) --editable '.[power]'
	touch $@

$(VENV)/.dev: pyproject.toml $(VENV)/.made
	$(INSTALL) --editable '.[all]' --group dev
	touch $@

$(VENV)/.docs: pyproject.toml $(VENV)/.made
	$(INSTALL) --editable . --group docs
	touch $@

$(VENV)/.bench: pyproject.toml $(VENV)/.made
	$(INSTALL) --editable '.[all]' jax
	$(INSTALL) clawpack || echo "PyClaw is left out: it needs gfortran to install."
	touch $@
