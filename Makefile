PYTHON ?= python3
PORT ?= 9092
UV := .tools/bin/uv
BIN := .venv/bin
LOWEST := .tools/lowest
CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/extraboard
# Without bytecode, each worker would compile every library.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

.PHONY: setup demo lint test test-slow test-all test-lowest release-record kafka schemas schemas-baseline checkers

setup: .venv/.synced

$(UV):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or newer is needed. Name one, as in: make PYTHON=python3.13 $(MAKECMDGOALS)"; exit 2; }
	$(PYTHON) -m venv --clear .tools
	.tools/bin/python -m pip install --quiet --disable-pip-version-check 'uv>=0.13,<0.14'

.venv/.synced: pyproject.toml uv.lock | $(UV)
	$(UV) sync --quiet --frozen --python .tools/bin/python
	touch $@

demo: setup
	$(BIN)/extraboard demo

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	$(PYTEST) -m 'not slow'

test-slow: setup
	$(PYTEST) -m slow

test-all: test test-slow

# The quick tests, with each library at the lowest version that pyproject.toml allows. To save time it
# leaves out the suites that use no library in a way that the others do not, and the check that schemas/ is
# word for word what the locked pydantic writes.
SAME_LIBRARIES := replay study releases year planning/lineup \
	$(addprefix services/,absence_ingest clock evaluator lineups markup_solver)
test-lowest: | $(UV)
	$(UV) venv --quiet --clear --python .tools/bin/python $(LOWEST)
	$(UV) pip compile --quiet --python $(LOWEST) --resolution lowest-direct --no-deps pyproject.toml -o $(LOWEST)/lowest.txt
	$(UV) pip install --quiet --python $(LOWEST) --editable . --group dev --constraints $(LOWEST)/lowest.txt
	$(subst $(BIN),$(LOWEST)/bin,$(PYTEST)) -m 'not slow' $(SAME_LIBRARIES:%=--ignore tests/%) \
		--deselect tests/events/test_schemas.py::test_no_file_is_stale $(ONLY)

# Keeps what a release offered and stored, for tests/releases: make release-record REF=v0.2.0
release-record: setup
	$(BIN)/python -m tests.releases $(or $(REF),$(error Name the release, as in: make release-record REF=HEAD))

kafka: setup
	$(BIN)/python -m tests.support.kafka $(PORT)

# Regenerates schemas/, and refuses a change that would break a producer or a consumer.
schemas: setup
	$(BIN)/python -m tests.contract

# The same, but accepts whatever has changed. Only for a contract that nobody uses yet.
schemas-baseline: setup
	$(BIN)/python -m tests.contract --reset

# The checkers that are neither Debian's nor Python's. Without them, their tests are skipped.
checkers: $(CACHE)/tools/bin/docker-compose $(CACHE)/asyncapi/node_modules/@asyncapi/parser \
	$(CACHE)/oidc/node_modules/oidc-provider

# The machine's own Compose, or else conda-forge's. Version 1, which Debian 12 has, cannot read our file.
$(CACHE)/tools/bin/docker-compose:
	@for own in $$(command -v docker-compose) /usr/libexec/docker/cli-plugins/docker-compose; do \
		case "$$($$own version --short 2>/dev/null)" in ""|1.*) ;; *) mkdir -p $(@D) && ln -sf $$own $@; exit;; esac; \
	done; \
	command -v micromamba >/dev/null || \
		{ echo "Docker Compose 2 or newer is needed, without an engine. Install it, or micromamba to fetch it."; exit 2; }; \
	micromamba create --yes --quiet --prefix $(CACHE)/tools --channel conda-forge docker-compose

$(CACHE)/asyncapi/node_modules/@asyncapi/parser:
	@command -v npm >/dev/null || { echo "npm is needed, to fetch the AsyncAPI parser: apt-get install npm"; exit 2; }
	npm install --prefix $(CACHE)/asyncapi --ignore-scripts --no-audit --no-fund @asyncapi/parser@3.6

$(CACHE)/oidc/node_modules/oidc-provider:
	@command -v npm >/dev/null || { echo "npm is needed, to fetch an OpenID provider: apt-get install npm"; exit 2; }
	npm install --prefix $(CACHE)/oidc --ignore-scripts --no-audit --no-fund oidc-provider@9.16
