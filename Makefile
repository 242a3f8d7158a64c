PYTHON ?= python3
WORKERS ?= 2
BIN := .venv/bin

.PHONY: demo test test-long test-quick test-newest keywords references docs superset lint install benchmark-tools

demo: MEANWHILE = --start-server
demo: install
	@$(BIN)/moduland demo

test: .venv/.dev
	$(BIN)/pytest -n $(WORKERS) --dist loadgroup --no-loadscope-reorder $(ARGS)

test-long: .venv/.dev
	$(MAKE) test ARGS="--long -m long $(ARGS)"

test-quick: .venv/.dev
	$(BIN)/pytest -m "not (neo4j or public_data or slow)" $(ARGS)

test-newest: .venv/.dev
	MODULAND_NEO4J_VERSION=2026.08.1 $(MAKE) test ARGS="-m neo4j $(ARGS)"

keywords: .venv/.dev
	$(BIN)/python -m scripts.keywords

references: .venv/.dev
	$(BIN)/python -m scripts.manual.references

docs: .venv/.dev
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --builder html docs build/manual
	@echo "The manual is at build/manual/index.html"

superset: .venv/.dev
	$(BIN)/python -m scripts.superset $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

install: .venv/.base

benchmark-tools: .venv/.benchmark

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=/path/to/python")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	@$(BIN)/python -m scripts.install $(MEANWHILE)
	@touch $@

.venv/.dev .venv/.benchmark: .venv/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[$*]'
	@# pip would compile on one core, and the libraries' tests too. A file that fails is not one that we import.
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' moduland_graphdb .venv/lib || true
	@touch $@
