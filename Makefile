# Each target sets up what it needs: missing system packages, then a virtual environment.
PYTHON ?= python3
# The folder of benchmark data. `make accuracy` makes what it lacks, and without it `make bench` uses the shipped sample.
DATA ?= $(or $(CCNQUAD_DATA),$(wildcard data))
LIBRARY := $(if $(DATA),$(DATA)/library,examples/data/sample)
# Where `make vendor` writes, whose CCPP names it uses (ufs or cam-sima), and for which capgen (0 or 1).
VENDOR ?= build/vendor
CCPP_HOST ?= ufs
CAPGEN ?= 0
OLDEST_TESTS := tuning/test_parallel activation/test_xarray moments/test_fields io/test_cli_ccn
QUICK := build/quick
QUICK_TESTS ?= $(addprefix tests/,physics moments activation sections optics io spectrum/test_pipeline.py project/test_bridge.py)
QUIET := --quiet --disable-pip-version-check
VENV := .venv
BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
# Packages are installed without bytecode, to save time, so Python must keep what it compiles on first use.
unexport PYTHONDONTWRITEBYTECODE

SOURCES := pyproject.toml meson.build meson.options \
	$(shell find fortran interfaces python -type f -not -name '*.pyc')

.PHONY: environment demo test test-quick test-oldest lint docs vendor wheel accuracy bench generated compiler test-tools clean

demo: $(VENV)/package
	$(BIN)/ccnquad ccn examples/data/urban_plume.nc --plot demo.png
	@echo "The plot is in demo.png."

test: $(VENV)/package $(VENV)/extra-test | test-tools
	$(BIN)/python -m pytest -n 2 --dist loadfile

# One build of the kernels, straight from the tree. Ninja compiles only what an edit reaches.
test-quick: $(QUICK)/build.ninja $(VENV)/extra-test
	$(BIN)/python scripts/generate.py
	ninja -C $(QUICK) --quiet
	rm -rf $(QUICK)/site
	meson install -C $(QUICK) --quiet --no-rebuild
	PYTHONPATH=$(abspath $(QUICK))/site $(BIN)/python -m pytest -q -n 2 --dist loadfile $(QUICK_TESTS)

$(QUICK)/build.ninja: | $(VENV)/extra-build $(VENV)/extra-lint
	meson setup $(QUICK) -Dpython=true -Davx2=false $(foreach lib,plat pure,-Dpython.$(lib)libdir=$(abspath $(QUICK))/site)

# A part of the tests, on the earliest releases that pyproject.toml allows.
test-oldest: $(VENV)/package $(VENV)/oldest/installed
	$(BIN)/python -m pip --python $(VENV)/oldest/bin/python install $(QUIET) --no-deps --force-reinstall $(VENV)/dist/*.whl
	PATH=$(abspath $(VENV))/oldest/bin:$$PATH python -m pytest -q $(addprefix tests/,$(addsuffix .py,$(OLDEST_TESTS)))

# Any warning fails the build: a broken link, a missing picture, a page that docs/index.md does not list.
docs: $(VENV)/package $(VENV)/extra-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs
	@echo "The manual is in build/docs/index.html."

vendor:
	@scripts/vendor "$(VENDOR)" $(CCPP_HOST) $(CAPGEN)

# The wheel carries its own Fortran runtime.
wheel: $(VENV)/package $(VENV)/extra-wheel
	$(BIN)/auditwheel repair --wheel-dir dist $(VENV)/dist/*.whl

lint: $(VENV)/extra-build $(VENV)/extra-test $(VENV)/extra-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/fortitude check
	$(BIN)/python scripts/generate.py --check
	$(BIN)/mypy

accuracy: $(VENV)/package $(VENV)/extra-test
	$(BIN)/python scripts/make_library.py $(or $(DATA),data)
	$(BIN)/python scripts/make_library.py $(or $(DATA),data) --held-out
	$(BIN)/python benchmarks/accuracy.py $(or $(DATA),data)
	$(BIN)/python benchmarks/droplets.py 120 docs/images/activation.png
	$(BIN)/python benchmarks/section_error.py $(or $(DATA),data)/library docs/images/section-error.png --new $(or $(DATA),data)/held_out

bench: $(VENV)/package $(VENV)/extra-test
	$(BIN)/python benchmarks/host_cost.py $(LIBRARY)
	$(BIN)/python benchmarks/kernels.py $(LIBRARY)
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/read_memory.py
	$(BIN)/python benchmarks/series.py
	$(BIN)/python benchmarks/optics_cost.py build/soot-runs
	$(BIN)/python benchmarks/box_day.py $(DATA)

generated: $(VENV)/extra-lint
	$(BIN)/python scripts/generate.py
	$(MAKE) $(VENV)/package
	$(BIN)/python -m ccnquad.moments.export fortran/moments/ccnq_presets.f90
	$(BIN)/python -m ccnquad.sections.export fortran/sections/ccnq_layout_presets.f90

environment: $(addprefix $(VENV)/extra-,build test lint docs)

compiler:
	@PYTHON=$(PYTHON) scripts/need gfortran gcc python

test-tools:
	@scripts/need git cmake pkg-config mpi flang

$(BIN)/python: | compiler
	$(PYTHON) -m venv $(VENV)

# The build tools stay in the environment, so that a rebuild compiles only what changed.
$(VENV)/extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python scripts/requirements.py $* > $@.txt
	$(BIN)/python -m pip install $(QUIET) --no-compile -r $@.txt
	@touch $@

$(VENV)/package: $(SOURCES) $(VENV)/extra-build | compiler
	@echo "Building ccnquad, which takes a minute or two the first time."
	rm -rf $(VENV)/dist
	$(BIN)/python -m pip wheel $(QUIET) --no-build-isolation --no-deps --config-settings=build-dir=$(VENV)/build \
		--wheel-dir $(VENV)/dist .
	$(BIN)/python -m pip install $(QUIET) --no-deps --force-reinstall $(VENV)/dist/*.whl
	@touch $@

$(VENV)/oldest/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m venv --without-pip $(VENV)/oldest
	$(BIN)/python scripts/requirements.py oldest > $@.txt
	$(BIN)/python -m pip --python $(VENV)/oldest/bin/python install $(QUIET) --no-compile -r $@.txt
	@touch $@

.PRECIOUS: $(VENV)/extra-%

clean:
	rm -rf $(VENV) build dist demo.png
