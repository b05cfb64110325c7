PYTHON ?= python3
ZYGOS_SAMPLE_DATA ?= ../shared/data
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test bench lint setup docs constraints clean

demo: $(READY)
	$(BIN)/zygos demo

test: $(READY)
	$(BIN)/pytest

# Zygos against Egret and PyPSA, on the public sample files. It takes about 25 minutes.
bench: $(READY)
	@test -d "$(ZYGOS_SAMPLE_DATA)" || { echo "Set ZYGOS_SAMPLE_DATA to the folder with pglib-uc/ and pglib-opf/."; exit 1; }
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[bench]' \
		|| $(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	$(BIN)/python benchmarks/against_peers.py "$(ZYGOS_SAMPLE_DATA)"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(READY)

# uv installs in seconds. It ignores pip's configuration, so pip takes over where only that reaches an index.
# Bytecode is compiled now: without it Airflow and Great Expectations import five times slower.
$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) and sys.version_info[:3] != (3, 14, 1) else "Zygos needs Python 3.11 to 3.14, but not 3.14.1: make PYTHON=python3.11")'
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv || { \
		echo "This Python has no ensurepip; trying its own pip."; \
		$(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install --quiet pip; }
	$(BIN)/python -m pip install --quiet -c constraints.txt uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[dev]' \
		|| $(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	@touch $@

docs: $(READY)
	$(BIN)/python -m zygos.tables.reference > docs/tables.md

constraints:
	echo uv | $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --no-header \
		--extra dev --extra bench pyproject.toml - -o constraints.txt

clean:
	rm -rf .venv dist .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache
