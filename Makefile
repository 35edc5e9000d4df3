# make run [STUDY=NAME] [DATA=DIR] [TABLES=DIR] [OUT=DIR] [CORES=N]; make test; make setup
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

# Recipes read these from the environment, so that any path stays one word.
export STUDY DATA TABLES OUT CORES

.PHONY: run setup test test-slow test-cluster test-package test-versions lint

run: $(READY)
	@$(BIN)/entrepot run $${STUDY:+"$$STUDY"} $${DATA:+"--data-mirror=$$DATA"} \
		$${TABLES:+"--tables=$$TABLES"} $${OUT:+"--out=$$OUT"} $${CORES:+"--cores=$$CORES"}

setup: $(READY)

test: $(READY)
	$(PYTEST) -m "not slow"

test-slow: $(READY)
	$(PYTEST) -m slow

test-cluster: $(READY)
	bash tests/cluster/run.sh

test-package: $(READY)
	bash tests/package/run.sh

test-versions: $(READY)
	bash tests/package/versions.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Entrepot needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-compile --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	@# pip would compile on one core, and the libraries' own tests too. Their faults do not matter.
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' src .venv/lib || true
	@touch $@
