# Each target installs what it needs into $(VENV). docs/commands.md explains the pattern rules.
PYTHON ?= python3
VENV ?= .venv
OUT ?= out
SOLVE_FLAGS ?=
PROTECT_FLAGS ?= --protect-budget 2
IMPROVE_FLAGS ?= --widen all --project-budget 2
RANK_FLAGS ?=
CLEAR_FLAGS ?=
EXITS_FLAGS ?=
DATA ?=
EARLIER ?=
# The exact version of each library, for every Python that is supported. `make versions` renews them.
VERSIONS ?= versions.txt

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install -q -c $(VERSIONS)
# One install serves all the goals of a run, so the kernels compile once, and make -j never runs two pips.
NEED := $(if $(filter bench%,$(MAKECMDGOALS)),bench,$(if $(filter test lint,$(MAKECMDGOALS)),test,plot))
EXTRAS_plot := plot,gis
EXTRAS_test := test,lint
EXTRAS_bench := test,lint,bench
TOOLS := $(VENV)/.has-$(NEED)
KERNELS := $(shell find ni_tools -name '*.pyx' -o -name '*.pxd' -o -name '*.[ch]')
PRESETS := snet25 snet100 snet400 dnet25 dnet100 dnet400

.PHONY: demo install test test-lowest test-latest versions lint bench bench-quick thesis wheel clean always
.DELETE_ON_ERROR:
.SECONDARY:

demo: $(OUT)/town.report.txt $(OUT)/town.report.html $(OUT)/town.report.png
	PATH="$(abspath $(BIN)):$$PATH"; ni-gen --preset dnet25 | ni-expand | ni-solve | ni-schedule | ni-report
	@echo; echo "The second example, a town:"; echo
	@cat $<
	@echo "The same as a page and a picture: $(filter-out $<,$^)"

TOWN := sample_networks/osm
$(OUT)/town.solution.json: $(TOWN)/town.osm $(TOWN)/district.geojson $(TOWN)/safe.geojson | $(TOOLS)
	@mkdir -p $(@D)
	$(BIN)/ni-solve $< --source-file $(TOWN)/district.geojson --sink-file $(TOWN)/safe.geojson \
	  --duration 45min --repair 10min --budget 3 -o $@

install: $(TOOLS)

test: $(TOOLS)
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

# The same tests, with each dependency held at the least version that pyproject.toml allows.
test-lowest:
	@mkdir -p build
	grep -oE '"[A-Za-z-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' | sort -u > build/lowest.txt
	$(MAKE) test VENV=build/lowest VERSIONS=build/lowest.txt

# The same tests, with the newest version of each.
test-latest:
	rm -rf build/latest
	$(MAKE) test VENV=build/latest VERSIONS=/dev/null

versions:
	$(PYTHON) -m venv build/uv
	build/uv/bin/python -m pip install -q uv
	build/uv/bin/uv pip compile -q pyproject.toml --all-extras --universal --python-version 3.11 --upgrade \
	  --system-certs --no-annotate --custom-compile-command "make versions" -o versions.txt

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench bench-quick: $(TOOLS)
	$(BIN)/python benchmarks/run.py $(if $(filter bench-quick,$@),--quick) $(if $(DATA),--data "$(DATA)") \
	  $(if $(EARLIER),--earlier "$(EARLIER)")

clean:
	rm -rf $(OUT) build

# The wheel is built from the sdist, in an environment of its own, so nothing of the checkout's build gets into it.
wheel:
	rm -rf build/wheel
	$(PYTHON) -m venv build/wheel/tools
	build/wheel/tools/bin/python -m pip install -q build auditwheel patchelf
	NI_TOOLS_ABI3=1 build/wheel/tools/bin/python -m build --outdir build/wheel . > build/wheel/log
	PATH="$(CURDIR)/build/wheel/tools/bin:$$PATH" auditwheel repair --strip --wheel-dir dist build/wheel/*.whl

$(TOOLS): pyproject.toml setup.py $(VERSIONS) $(KERNELS)
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python tools/requirements.py $(EXTRAS_$(NEED)) > $(VENV)/requirements.txt
	$(INSTALL) setuptools Cython
	$(INSTALL) --no-deps --no-build-isolation -e . & kernels=$$!; \
	  $(INSTALL) -r $(VENV)/requirements.txt; libraries=$$?; wait $$kernels && exit $$libraries
	$(BIN)/python -m compileall -q ni_tools
	@touch $(VENV)/.has-plot $@

# The pipeline. -o replaces a file whole or not at all, so no target is ever half written.

# Each of these files changes only when its flags do, and what was made with them is then made again.
FLAGS := SOLVE_FLAGS PROTECT_FLAGS IMPROVE_FLAGS RANK_FLAGS CLEAR_FLAGS EXITS_FLAGS
export $(FLAGS)
$(FLAGS:%=$(OUT)/.%): $(OUT)/.%: always
	@mkdir -p $(@D)
	@echo "$$$*" | cmp -s - $@ || echo "$$$*" > $@

$(PRESETS:%=$(OUT)/%.network.json): $(OUT)/%.network.json: | $(TOOLS)
	@mkdir -p $(@D)
	$(BIN)/ni-gen --preset $* -o $@

$(OUT)/%.network.json: sample_networks/%.json | $(TOOLS)
	@mkdir -p $(@D)
	$(BIN)/ni-convert $< -o $@

%.solution.json: %.network.json $(OUT)/.SOLVE_FLAGS | $(TOOLS)
	$(BIN)/ni-solve $< $(SOLVE_FLAGS) -o $@

%.protection.json: %.network.json $(OUT)/.PROTECT_FLAGS | $(TOOLS)
	$(BIN)/ni-protect $< $(PROTECT_FLAGS) -o $@

%.improvement.json: %.network.json $(OUT)/.IMPROVE_FLAGS | $(TOOLS)
	$(BIN)/ni-improve $< $(IMPROVE_FLAGS) -o $@

%.ranking.json: %.network.json $(OUT)/.RANK_FLAGS | $(TOOLS)
	$(BIN)/ni-rank $< $(RANK_FLAGS) -o $@

%.clearance.json: %.network.json $(OUT)/.CLEAR_FLAGS | $(TOOLS)
	$(BIN)/ni-clear $< $(CLEAR_FLAGS) -o $@

%.exits.json: %.network.json $(OUT)/.EXITS_FLAGS | $(TOOLS)
	$(BIN)/ni-exits $< $(EXITS_FLAGS) -o $@

%.exits.html: %.exits.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.clearance.html: %.clearance.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.protection.html: %.protection.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.improvement.html: %.improvement.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.ranking.html: %.ranking.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.schedule.json: %.solution.json | $(TOOLS)
	$(BIN)/ni-schedule $< -o $@

%.report.txt: %.schedule.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.report.html: %.schedule.json | $(TOOLS)
	$(BIN)/ni-report $< -o $@

%.report.png: %.schedule.json | $(TOOLS)
	$(BIN)/ni-report $< --plot $@ > /dev/null

include benchmarks/thesis/thesis.mk
