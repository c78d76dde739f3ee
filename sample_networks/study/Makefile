# A study in one command: grids from three seeds, each at four budgets by three methods.
# It needs the commands on the PATH, with the plot extra.
SEEDS = 1 2 3
BUDGETS = 2:8:2
METHODS = exact,lagrangian,mip
SHOWN = grid1-*-b8

NETWORKS = $(SEEDS:%=networks/grid%.json)

all: table.md table.csv profile.png convergence.png
.PHONY: all
.DELETE_ON_ERROR:

networks/grid%.json:
	mkdir -p networks
	ni-gen --preset dnet25 --horizon 40 --seed $* -o $@

# If this is stopped, the next run solves only what is left.
table.md: $(NETWORKS)
	ni-batch $^ --budget $(BUDGETS) --method $(METHODS) --trace --out-dir solutions -o $@

table.csv: table.md
	ni-report solutions/*.json -o $@

profile.png: table.md
	ni-report solutions/*.json -o $@

convergence.png: table.md
	ni-report solutions/$(SHOWN).trace.csv -o $@
