# `make run` and `make test` set everything up in .venv, and leave ~/.minizinc alone.
PYTHON ?= python3
MODEL ?= models/packing.mzn models/packing.dzn
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest --numprocesses logical --maxprocesses 4 --dist worksteal

.PHONY: run test test-loader lint engine minizinc compiler clean

run: minizinc engine
	MZN_SOLVER_PATH="$(CURDIR)/.venv/solvers" minizinc --solver stow $(MODEL)

test: minizinc compiler .venv/installed-dev engine
	$(PYTEST) $(PYTEST_FLAGS)

# Loads compiled code as every system but x86-64 Linux does.
test-loader: minizinc .venv/installed-dev engine
	STOW_LLVM_LOADER=1 $(PYTEST) tests/native/test_compiled_code.py tests/release \
	    tests/cli/test_models.py -k "not checks_bounds"

lint: .venv/installed-dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports --no-cache

engine: .venv/installed
	$(BIN)/python -m fzn_solver register --dir .venv/solvers

# $(call need,TEST,DEBIAN PACKAGE,ADVICE): installs the package if the test fails and apt is usable.
define need
	@($(1)) >/dev/null 2>&1 || { \
	    sudo=$$([ "$$(id -u)" = 0 ] || echo sudo); \
	    command -v apt-get >/dev/null && echo "Installing $(2) with apt" && \
	    { $$sudo apt-get update -q || true; } && \
	    $$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends $(2); \
	} || { echo "$(3)" >&2; exit 1; }
endef

minizinc:
	$(call need,minizinc --version,minizinc,Get MiniZinc from https://www.minizinc.org/downloads/ and put it on the PATH.)

compiler:
	$(call need,g++ --version,g++,The tests of the GPU kernels need g++ on the PATH.)

.venv/created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	    { echo "Stow needs Python 3.11 or later: try make PYTHON=python3.11" >&2; exit 1; }
	$(call need,$(PYTHON) -m ensurepip --version,python3-venv,Install the venv module for $(PYTHON).)
	$(PYTHON) -m venv .venv
	@touch $@

.venv/installed: pyproject.toml .venv/created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml .venv/created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch .venv/installed $@

clean:
	rm -rf .venv build dist .mypy_cache .pytest_cache .ruff_cache
