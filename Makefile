PYTHON ?= python3
BIN := .venv/bin
PRODUCT := .venv/product
READY := .venv/ready
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal
# Besides the long tests: the kernels that meet raw input, and those that no long test reaches.
ALSO_CHECKED := _io or _encoding or _sat or _checker or _decomposition or _mangling or test_xors or test_passes
LIST_OPTIONAL := import tomllib; \
	extras = tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]; \
	print(*(package for name in extras if name not in ("test", "dev") for package in extras[name]))

.PHONY: run test test-checked lint setup

run: $(PRODUCT)
	$(BIN)/barbet preprocess corpora/samples/circuit.cnf | $(BIN)/barbet count

test: $(READY)
	$(PYTEST) --long first

# The long tests' other cases, on kernels that are compiled into the cache with bounds checks.
test-checked: $(READY)
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m cnftools._kernels.build
	NUMBA_BOUNDSCHECK=1 $(PYTEST) --long rest -k "long or $(ALSO_CHECKED)" --ignore tests/barbet

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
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
