PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.lock

.PHONY: dataset test test-installs lint check lock

dataset: .venv/.installed  ## Rebuild curated/ from raw/
	$(BIN)/braketables build

test: .venv/.installed-dev
	$(BIN)/pytest

test-installs: .venv/.installed-dev  ## Install both distributions into clean environments, and use them
	$(BIN)/pytest -m installs tests/installs

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/mypy

check: .venv/.installed  ## Fail if curated/ is not what raw/ builds
	$(BIN)/braketables build --check

lock:  ## Pin versions for every platform; needs uv
	PATH="$$PATH:$(BIN)" uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock

.venv/.installed: pyproject.toml requirements.lock
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed; name it as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(PIP) --editable .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(PIP) --editable '.[dev]'
	touch $@
