PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PIP_INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps

.PHONY: all test test-clusters test-slurm lint benchmark benchmark-workflow lock

all: $(INSTALLED)
	@$(BIN)/sebsf run config/config.yaml

$(INSTALLED): requirements.lock pyproject.toml
	@echo "Installing into .venv, which takes a minute or two."
	@$(PYTHON) -m venv .venv
	@$(PIP_INSTALL) --requirement requirements.lock
	@$(PIP_INSTALL) --editable .
	@touch $@

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check --line-length 120 Snakefile
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal

test-clusters: $(INSTALLED)
	$(BIN)/pytest -m "slurm or htcondor" tests/clusters

test-slurm: $(INSTALLED)
	$(BIN)/pytest -m slurm tests/clusters

benchmark: $(INSTALLED)
	$(BIN)/python benchmarks/release.py
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/batches.py
	$(BIN)/python benchmarks/colour.py

benchmark-workflow: $(INSTALLED)
	$(BIN)/python benchmarks/workflow.py
	$(BIN)/python benchmarks/figures.py

lock: $(INSTALLED)
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
