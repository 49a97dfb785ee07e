PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo --preserve-env=PATH)
# The tests start hundreds of processes, and each would compile the package again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --dist worksteal
SLOW_TESTS := tests/browser tests/demo tests/faults tests/outside tests/cli/test_serve.py \
	tests/api/test_operations.py tests/api/test_schemathesis.py tests/webhooks/test_replicas.py \
	tests/releases tests/booking tests/contract/test_state_machine.py \
	tests/contract/test_fixed_limits.py tests/planning/test_worst_case.py \
	tests/analysis/test_going_live.py tests/analysis/test_same_as_the_service.py \
	tests/forecast/test_every_kind_of_pool.py tests/logfiles/test_log_fuzz.py \
	tests/api/test_exactness.py

.PHONY: run test test-slow lint check-wheel check-image test-oldest faults bench openapi freeze lock

run: .venv/.service
	$(BIN)/polyra demo --port $(PORT)

test: .venv/.test
	$(PYTEST) -n 3 $(addprefix --ignore=,$(SLOW_TESTS))

test-slow: .venv/.test
	$(PYTEST) -n 2 $(SLOW_TESTS)

lint: .venv/.lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile
	npm run --silent lint

check-wheel: .venv/.lint
	rm -rf dist
	$(BIN)/pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	$(BIN)/python scripts/check_install.py dist/*.whl

# With Docker or Podman. STAND_IN=1 needs neither and pulls nothing, but needs Linux and root.
check-image: .venv/.test
ifdef STAND_IN
	$(AS_ROOT) $(BIN)/python -B -m scripts.check_image_stand_in
else
	$(BIN)/python -m scripts.check_image
endif

# Older FastAPI and pydantic spell the same OpenAPI file differently, so that check is left out.
test-oldest: .venv/.lint
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --resolution lowest-direct -e '.[test]'
	PYTHONDONTWRITEBYTECODE= .venv/oldest/bin/pytest -n 2 --dist worksteal \
		-k "not the_committed_file_is_current"

# QUICK=1 gives each fault one round.
faults: .venv/.test
	$(BIN)/python -m tests.faults.long_run $(if $(QUICK),--quick)

bench: .venv/.test
	$(BIN)/python -m benchmarks.service

openapi: .venv/.test
	$(BIN)/python scripts/write_openapi.py

# At a release: keeps its databases and OpenAPI file, which every later version is tested against.
freeze: openapi
	$(BIN)/python -m tests.releases.freeze $(if $(AGAIN),--again)

lock: .venv/.lint
	$(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --generate-hashes \
		--no-header --no-annotate --quiet -o requirements.lock

node_modules/.package-lock.json: package-lock.json
	@command -v npm >/dev/null || { echo "Linting the JavaScript needs Node.js and npm."; exit 1; }
	npm ci --silent --no-audit --no-fund

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Polyra needs Python 3.11 or newer, and this is %d.%d. Try: make PYTHON=python3.11 $(MAKECMDGOALS)" % sys.version_info[:2])'
	$(PYTHON) -m venv .venv

.venv/.service: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv; the first time takes a minute or so."
	$(BIN)/pip install --quiet --disable-pip-version-check -e .
	@touch $@

.venv/.test .venv/.lint: .venv/.%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -e '.[$*]'
	@touch $@ .venv/.service
