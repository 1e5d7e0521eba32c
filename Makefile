PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed

.PHONY: demo test test-quick lint benchmark schema

demo: $(INSTALLED)
	$(BIN)/dsn2pds demo

test: $(INSTALLED)
	$(BIN)/pytest -n auto

test-quick: $(INSTALLED)
	$(BIN)/pytest -n auto $(addprefix --ignore=tests/,$(shell grep -v '[ ]' tests/slow.txt))

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

benchmark: $(INSTALLED)
	$(BIN)/python benchmarks/build_speed.py
	$(BIN)/python benchmarks/repeats.py
	$(BIN)/python benchmarks/twelve_bits.py

schema: $(INSTALLED)
	$(BIN)/python -c 'from dsn2pds.config.schema import schema_text; print(schema_text(), end="")' > config/config.schema.json

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev,slurm]'
	touch $@
