# Each target sets up all that it needs, outside this folder: see docs/install.md.
#   QGIS=3.40 or 3.44   use that QGIS from conda-forge, even if the machine has its own
#   ARGS=...            passed on to pytest, the benchmarks or the simulators
#   SITL=folder         of ArduPilot's simulators: for `sitl`, and for the tests and benchmarks that fly

PYTHON ?= python3
RUN = $(PYTHON) -B scripts/environment.py $(if $(QGIS),--qgis $(QGIS))
DEV = $(RUN) --with requirements-dev.txt

SITL ?= $(COASTCOVER_SITL)
export COASTCOVER_SITL := $(SITL)

.PHONY: test demo sitl bench lint package

test:
	$(DEV) python -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal $(ARGS)

demo:
	$(RUN) python examples/demo.py build/demo

sitl:
	$(if $(SITL),,$(error Name the folder of arducopter and arduplane: make sitl SITL=folder))
	$(RUN) python scripts/simulate.py "$(SITL)" build/sitl $(or $(ARGS),examples/schoinousa)

bench:
	$(RUN) --with benchmarks/requirements.txt python benchmarks/run.py $(ARGS)

lint:
	$(DEV) ruff check
	$(DEV) ruff format --check
	$(DEV) mypy --package coastcover

package:
	$(PYTHON) -B scripts/package.py build
