PYTHON ?= python3
BIN := .venv/bin
PRODUCT := .venv/product
READY := .venv/ready
NO_NEW_KERNELS := barbet_cli counters/_external counters/_processes counters/_hashing/test_guarantees.py test_docs.py
KERNEL_TESTS := $(addprefix --ignore tests/,$(NO_NEW_KERNELS))
LIST_OPTIONAL := import tomllib; \
	extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]; \
	print(*(package for name in extras if name not in ("test", "dev") for package in extras[name]))

.PHONY: run test lint setup

run: $(PRODUCT)
	$(BIN)/barbet preprocess corpora/samples/circuit.cnf | $(BIN)/barbet count

# Twice: on the kernels as installed, then on ones compiled into the cache with bounds checks.
test: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m cnftools._kernels.build
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -q -n 2 --dist worksteal -m "not installs" $(KERNEL_TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

setup: $(READY)

$(PRODUCT): pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

# Optional packages go in one at a time, so that one with no wheel costs only its own tests.
$(READY): pyproject.toml setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[test]'
	for package in $$($(BIN)/python -c '$(LIST_OPTIONAL)'); do \
		$(BIN)/pip install --quiet --only-binary :all: "$$package" \
			|| echo "could not install $$package: the tests that need it will be skipped"; \
	done
	touch $(PRODUCT) $@
