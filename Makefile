PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
KERNEL_TESTS := --ignore tests/barbet_cli --ignore tests/counters/test_guarantees.py

.PHONY: run test lint setup

run: $(READY)
	$(BIN)/barbet preprocess corpora/samples/circuit.cnf | $(BIN)/barbet count

# Twice: on the kernels as installed, then on ones compiled into the cache with bounds checks.
test: $(READY)
	$(BIN)/pytest -q -n 2
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m cnftools._kernels.build
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -n 2 -m "not installs" $(KERNEL_TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(READY)

$(READY): pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@
