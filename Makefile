PYTHON ?= python3
BIN = .venv/bin
LOCK = uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make lock" pyproject.toml
# The tests start many processes, which start sooner with bytecode and one BLAS thread.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal
# These run real servers, with Chromium, Redis and Celery.
SYSTEM_TESTS = tests/browser tests/serving/test_faults.py tests/serving/test_jobs.py

.PHONY: run test test-system check lock

run: .venv/installed
	$(BIN)/vsir serve

test: .venv/installed-dev
	$(PYTEST) $(addprefix --ignore=,$(SYSTEM_TESTS))

test-system: .venv/installed-dev
	$(PYTEST) $(SYSTEM_TESTS)

# Needs Node.js, for the scripts' linter.
check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings

# Needs uv on PATH.
lock:
	$(LOCK) --extra queue -o requirements.txt
	$(LOCK) --extra queue --extra dev -c requirements.txt -o requirements-dev.txt

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps -e .
	touch $@

.venv/installed-dev: .venv/installed requirements-dev.txt
	$(BIN)/pip install --quiet -r requirements-dev.txt
	touch $@
