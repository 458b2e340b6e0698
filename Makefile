# `make demo` and `make test` each do their own set-up, inside this folder.

PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed
SOLVER_DIR := build/solvers

.PHONY: demo test differential lint register minizinc browser clean

demo: register
	minizinc --solver $(SOLVER_DIR)/pylotsize.msc models/bakery.mzn

test: register
	$(BIN)/pytest -n 2
	PYLOTSIZE_KERNELS=checked $(BIN)/pylotsize register --dir $(SOLVER_DIR)
	PYLOTSIZE_KERNELS=checked $(BIN)/pytest -n 2 tests/cp/constraints tests/cp/search tests/lp tests/lotsizing/propagators \
	  tests/lotsizing/branch_and_price tests/lotsizing/heuristics tests/branch_and_cut

# Random models against brute force and Gecode. See docs/testing.md for ARGS.
differential: register
	PYTHONPATH=tests $(BIN)/python -m differential $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Also compiles the kernels, in view of the user, before a test or a model waits for them.
# An editable install has no bytecode, and Python may be told to write none, which doubles the start-up time.
register: minizinc $(INSTALLED)
	$(BIN)/python -m compileall -q fzn_solver
	$(BIN)/pylotsize register --dir $(SOLVER_DIR)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "pylotsize needs Python 3.11 or later. Name one with: make PYTHON=python3.11 $(MAKECMDGOALS)" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || \
	  { $(call install,python3-venv,python,Install Python's venv module and run make again.); }
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[benchmarks,dev]"
	@touch $@

minizinc:
	@command -v minizinc >/dev/null || \
	  { $(call install,minizinc,minizinc,Install MiniZinc from https://www.minizinc.org/downloads/ and put it on PATH.); }

# For the report's tests, which are skipped without it.
browser:
	@command -v chromium >/dev/null || { $(call install,chromium,chromium,Install Chromium and put it on PATH.); }

clean:
	rm -rf $(VENV) build dist

# $(call install,APT PACKAGE,HOMEBREW FORMULA,ADVICE WHERE NEITHER WORKS)
define install
if command -v apt-get >/dev/null; then \
  echo "Installing $(1) with apt"; \
  if [ "$$(id -u)" = 0 ]; then sudo=; else sudo=sudo; fi; \
  $$sudo apt-get update -qq; \
  $$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(1); \
elif command -v brew >/dev/null; then brew install $(2); \
else false; fi || { echo "$(3)" >&2; exit 1; }
endef
