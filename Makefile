PYTHON ?= python3
OLDEST ?= python3.11
BIN := .venv/bin
GMSH_LOADS := $(BIN)/python -c "from femref.meshing.gmsh_session import check; check()"
# The tests run in two processes, and idle BLAS threads would spin on the other one's core.
ONE_THREAD := OPENBLAS_NUM_THREADS=1

.PHONY: run test test-oldest lint docs

# Her and Chang's table beside ours, and validated formulas for their pipe and range.
# Then one row of the table by both meshers.
run: .venv/run
	@$(GMSH_LOADS)
	$(BIN)/femref run studies/reference.toml --out out/her-chang
	$(BIN)/python -m studies.meshers

test: .venv/test
	@$(GMSH_LOADS)
	$(ONE_THREAD) $(BIN)/pytest --numprocesses 2

# A quick part of the tests, with the lowest versions that pyproject.toml declares.
test-oldest: .venv/test
	$(BIN)/uv venv --quiet --clear --python $(OLDEST) .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct --compile-bytecode \
		--editable ".[test]"
	$(ONE_THREAD) .venv/oldest/bin/pytest --numprocesses 2 tests/test_manual.py tests/wf tests/femref/cli \
		tests/femref/study/test_outputs.py

lint: .venv/test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

docs: .venv/test
	$(BIN)/python -m zensical build --strict --clean

$(BIN)/pip:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('femref needs Python 3.11 or newer; name one, as in: make run PYTHON=python3.12')"
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[test]"
	@touch $@
