PYTHON ?= python3
BIN := .venv/bin
GMSH_LOADS := $(BIN)/python -c "from femref.mesh.gmsh_session import check; check()"

.PHONY: run test lint docs

# Her and Chang's table beside ours, and proven formulas for their pipe and range.
run: .venv/run
	@$(GMSH_LOADS)
	$(BIN)/femref run studies/reference.toml --out out/her-chang

test: .venv/test
	@$(GMSH_LOADS)
	$(BIN)/pytest

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/test
	$(BIN)/mkdocs build --strict

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('femref needs Python 3.11 or newer; name one, as in: make run PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test]"
	@touch $@
