PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000
BIN = $(VENV)/bin

DJLINT = $(BIN)/djlint templates $(wildcard templates/*/*.svg)
DENO_FMT = DENO_NO_UPDATE_CHECK=1 $(BIN)/deno fmt --no-config --line-width 110 'static/**/*.css' 'static/**/*.js'

.PHONY: demo test lint format

demo: $(VENV)/installed
	@scripts/system-packages run
	$(BIN)/labcal demo --port $(PORT)

test: $(VENV)/installed-dev
	@scripts/system-packages test
	$(BIN)/pytest -q -n auto

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(DJLINT) --check
	$(DENO_FMT) --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	DJANGO_SETTINGS_MODULE=tests.settings $(BIN)/python -m django makemigrations --check --dry-run

format: $(VENV)/installed-dev
	$(BIN)/ruff format .
	$(DJLINT) --reformat --quiet --warn
	$(DENO_FMT)

$(BIN)/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/system-packages python
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install -q -c constraints.txt -e '.[dev]'
	touch $@ $(VENV)/installed
