PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard */*.pyx */*/*.pyx */*.pxd */*/*.pxd)

.PHONY: setup demo test lint bench clean

setup: .venv/kernels
	@$(BIN)/python -m compileall -q $(dir $(wildcard */py.typed))

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	TREELOGIC_KERNELS= $(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

.venv/kernels: .venv/installed setup.py $(KERNELS)
	$(BIN)/python setup.py --quiet build_ext --inplace
	touch $@

demo: setup
	@PATH="$(CURDIR)/$(BIN):$$PATH" sh examples/demo.sh

test: setup
	$(BIN)/pytest -q -n auto

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: setup
	$(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv build *.egg-info
	find . -name '*.so' -delete
