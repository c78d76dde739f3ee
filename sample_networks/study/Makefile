# A study in one command: grids from three seeds, each at four budgets by three methods.
# It needs the commands on the PATH, with the plot extra.
SEEDS = 1 2 3
BUDGETS = 2:8:2
METHODS = exact,lagrangian,mip

NETWORKS = $(SEEDS:%=networks/grid%.json)
SETTINGS = $(NETWORKS) --budget $(BUDGETS) --method $(METHODS)

all: table.md table.csv profile.png convergence.png
.PHONY: all always
.DELETE_ON_ERROR:

networks/grid%.json:
	mkdir -p networks
	ni-gen --preset dnet25 --horizon 40 --seed $* -o $@

# This file changes only when the settings do, and all that follows is then made again.
settings.txt: always
	@echo '$(SETTINGS)' | cmp -s - $@ || echo '$(SETTINGS)' > $@

# If this is stopped, the next run solves only what is left.
table.md: $(NETWORKS) settings.txt
	ni-batch $(SETTINGS) --trace --out-dir solutions -o $@

table.csv: table.md
	ni-batch $(SETTINGS) --trace --out-dir solutions -o $@

# The folder keeps the solutions of earlier settings too, so the table says which are this study's.
SOLUTIONS = $$(grep -o 'solutions/[^,]*\.json' table.csv)

profile.png: table.csv
	ni-report $(SOLUTIONS) -o $@

# The last solve, and those of the other methods on the same grid and budget.
convergence.png: table.csv
	files="$(SOLUTIONS)"; last=$$(echo "$$files" | tail -n 1); \
	ni-report $$(echo "$$files" | grep "^$${last%%-*}-.*-$${last##*-}" | sed 's/json$$/trace.csv/') -o $@
