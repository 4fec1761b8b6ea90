# `make run` runs the default study, and `make test` the tests. Each builds .venv first.

PYTHON ?= python3
CORES ?= 8
VENV := .venv
# Activated for each recipe, since Snakemake and the tests start other commands.
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)
# Many containers set this, and each of a study's jobs would then compile its imports again.
unexport PYTHONDONTWRITEBYTECODE
# uv installs the same pins in a fraction of pip's time, so it is used where it is found.
ifeq ($(shell command -v uv),)
PIP := $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check
else
PIP := uv pip install --quiet --python $(VENV)
COMPILED := --compile-bytecode
endif
PINNED := --constraint envs/requirements.txt
PYTEST := pytest --quiet --numprocesses auto --maxprocesses 4 --dist worksteal
OLDEST := .venv-oldest

.PHONY: run test lint test-install test-slurm test-oldest bench docs pins

run: $(VENV)/.run
	$(VENV)/bin/snakemake --cores $(CORES)

test: $(VENV)/.dev
	$(VENV)/bin/$(PYTEST)

lint: $(VENV)/.dev
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/snakefmt --check Snakefile workflow
	$(VENV)/bin/snakemake --lint

# Installs a built wheel, and a clone of HEAD, outside the checkout.
test-install: $(VENV)/.dev
	$(VENV)/bin/pytest --quiet --numprocesses 2 -m install

# Needs root, and Debian's slurm-wlm and munge.
test-slurm: $(VENV)/.dev
	$(VENV)/bin/pytest --quiet -m slurm

# The tests, on the oldest version of each library that pyproject.toml allows. Needs uv.
test-oldest:
	uv venv --quiet --clear --python 3.11 $(OLDEST)
	uv pip install --quiet --python $(OLDEST) --resolution lowest-direct --editable '.[formats]'
	uv pip install --quiet --python $(OLDEST) --editable '.[dev]'
	PATH="$(CURDIR)/$(OLDEST)/bin:$$PATH" $(OLDEST)/bin/$(PYTEST) $(TESTS)

bench: $(VENV)/.bench
	$(VENV)/bin/python -m benchmarks

# The files that are made from the code. The picture needs Graphviz.
docs: $(VENV)/.run
	$(VENV)/bin/python -m gridclear.config.editors > config/schema.json
	$(VENV)/bin/snakemake --rulegraph --forceall --quiet all -- report | dot -Tsvg > docs/images/rules.svg

# Needs uv.
pins:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
		--no-annotate --output-file envs/requirements.txt pyproject.toml

$(VENV)/.run: pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"gridclear needs Python 3.11 or later. Name one, as in: make run PYTHON=python3.12")'
	test -x $(VENV)/bin/pip || $(PYTHON) -m venv $(VENV)
	$(PIP) $(PINNED) $(COMPILED) --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.run
	$(PIP) $(PINNED) --editable '.[dev,formats,slurm]'
	touch $@

$(VENV)/.bench: $(VENV)/.run
	$(PIP) $(PINNED) --editable '.[bench]'
	touch $@
