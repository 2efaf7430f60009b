PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
READY := .venv/ready
SOURCE := core/src $(wildcard plugins/*/src examples/*/src benchmarks/*.py)

.PHONY: demo test lint format setup test-install test-real-judge test-real-agents test-browser fuzz bench

demo: $(READY)
	$(BIN)/evalcore run --scorer static_json --reporter html

test: lint
	$(BIN)/pytest -q -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(SOURCE)
	$(BIN)/lint-imports

format: $(READY)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .

setup: $(READY)

# These need more than `make test` may ask for, so each installs its own needs.
test-install: $(READY)
	$(BIN)/pytest -q tests/extra/install

test-real-judge: $(READY)
	$(BIN)/pytest -q tests/extra/real_judge

test-real-agents: $(READY)
	$(BIN)/pytest -q tests/extra/real_agents

test-browser: $(READY)
	$(BIN)/pytest -q tests/extra/browser

fuzz: $(READY)
	$(BIN)/python tests/extra/fuzz/run.py

bench: $(READY)
	$(BIN)/python benchmarks/run.py

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check "uv>=0.8"

$(READY): pyproject.toml core/pyproject.toml $(wildcard plugins/*/pyproject.toml) | $(BIN)/uv
	$(BIN)/uv sync --quiet --inexact --all-packages --all-extras --python $(BIN)/python
	@echo ready > $@
