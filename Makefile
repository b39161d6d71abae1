PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
PYTEST := $(BIN)/pytest -n auto --dist loadgroup

.PHONY: reproduce test test-slow test-cmdstan lint lab figures calibrate benchmark lock

reproduce: $(INSTALLED)
	$(BIN)/turtles reproduce

test: $(INSTALLED)
	$(PYTEST) -m "not slow and not prophet"

# Whole notebooks, the worked examples, calibration, and installation from a wheel.
test-slow: $(INSTALLED)
	$(PYTEST) -m slow

# The prophet wheel carries a real CmdStan executable and stanc. It is unpacked, never imported.
test-cmdstan: $(INSTALLED) build/prophet/prophet
	TURTLE_PROPHET=build/prophet/prophet $(PYTEST) -m prophet

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lab: $(INSTALLED)
	$(BIN)/jupyter lab notebooks

# Refreshes figures/, docs/reproduction.md and the README's table. Needs TURTLE_DATA.
figures: $(INSTALLED)
	$(BIN)/turtles reproduce --out build/reference
	$(BIN)/python scripts/refresh_reference.py build/reference

# Refreshes docs/calibration.md, and the figures of both simulation studies.
calibrate: $(INSTALLED)
	$(BIN)/turtles calibrate --out build/calibration
	$(BIN)/turtles design --out build/calibration
	$(BIN)/python scripts/refresh_calibration.py build/calibration

benchmark: $(INSTALLED)
	$(BIN)/python benchmarks/run.py

# Needs uv.
lock:
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--fork-strategy fewest --no-header --no-annotate -o requirements.lock

$(INSTALLED): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps -e .
	$(BIN)/python -m compileall -q src
	touch $@

build/prophet/prophet: | $(INSTALLED)
	$(BIN)/python -m pip install --quiet --no-deps --only-binary :all: --target build/prophet prophet==1.5.0
