PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(wildcard */*.pyx */*/*.pyx */*.pxd */*/*.pxd)

.PHONY: setup demo test lint bench wheel packages clean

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

# Installs its argument in a new environment, and runs the main jobs outside the checkout.
TRY = place=$$(mktemp -d) && trap 'rm -rf "$$place"' EXIT && $(PYTHON) -m venv "$$place" && \
	"$$place/bin/pip" install --quiet --no-compile $(1) && "$$place/bin/python" .ci/try-installed

# The kernels that `setup` compiled go into the wheel as they are.
wheel: setup
	rm -rf dist
	find build/lib.* -type f ! -name '*.so' -delete
	$(BIN)/python -m build --quiet --no-isolation --sdist --wheel
	$(call TRY,dist/*.whl)

packages: wheel
	$(call TRY,dist/*.tar.gz)
	$(call TRY,"git+file://$(CURDIR)")

clean:
	rm -rf .venv build dist *.egg-info
	find . -name '*.so' -delete
