PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
# The Python that QGIS uses, whose numpy, scipy and shapely are older.
export QGIS_PYTHON ?= /usr/bin/python3

.PHONY: demo plugin test test-host lint benchmarks

demo: $(VENV)/installed
	mkdir -p demo
	$(BIN)/geopp ripley sample_layers/urkiola.gpkg --unit m --simulations 999 --seed 1 --overwrite \
		--output demo/urkiola.gpkg --plot demo/urkiola.png --report demo/urkiola.html

plugin:
	$(PYTHON) -m qgis_plugin.package dist/geopp.zip

# pytest also runs the plugin in real QGIS, and Bandit on its ZIP.
test: lint test-host
	$(BIN)/pytest -q -rs -n auto

test-host:
	@if [ -n "$$CI" ] || $(QGIS_PYTHON) -c "import matplotlib, pytest, scipy, shapely" 2>/dev/null; then \
		$(QGIS_PYTHON) -m pytest -q -p no:cacheprovider tests/engine \
			$$($(QGIS_PYTHON) -c "import xdist; print('-n auto')" 2>/dev/null); \
	else \
		echo "Skipped the engine's tests on $(QGIS_PYTHON): .ci/run installs what it lacks."; \
	fi

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/installed-dev
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ $(VENV)/installed
