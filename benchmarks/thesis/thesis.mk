# Tables 1 to 4 of Derbes (1997). Every step is a file, so a second run resumes the first.
ROWS_FILE := benchmarks/thesis/rows.csv
ROWS ?= $(shell tail -n +2 $(ROWS_FILE) | cut -d, -f1)
THESIS := $(OUT)/thesis
RESULTS := $(foreach row,$(ROWS),$(THESIS)/$(row).lagrangian.json $(THESIS)/$(row).exact.json)

thesis: $(RESULTS)
	@$(BIN)/ni-report $(RESULTS) -o $(THESIS)/results.csv
	@$(BIN)/python benchmarks/thesis/tables.py $(ROWS_FILE) $(THESIS)/results.csv $(THESIS)/tables.md
	@cat $(THESIS)/tables.md

$(THESIS)/%.network.json: $(ROWS_FILE) | $(TOOLS)
	@mkdir -p $(@D)
	$(BIN)/ni-gen $(shell grep '^$*,' $(ROWS_FILE) | cut -d, -f3) -o $@

$(THESIS)/%.lagrangian.json: $(THESIS)/%.network.json $(OUT)/.SOLVE_FLAGS
	$(BIN)/ni-solve $< --method lagrangian --threads 1 $(SOLVE_FLAGS) -o $@

$(THESIS)/%.exact.json: $(THESIS)/%.network.json $(OUT)/.SOLVE_FLAGS
	$(BIN)/ni-solve $< --method exact --threads 1 $(SOLVE_FLAGS) -o $@
