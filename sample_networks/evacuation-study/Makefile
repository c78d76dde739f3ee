# An evacuation study of four cases, down to one table. Run it in the folder that holds the town's files.
TOWN ?= town.osm --source-file zones.geojson --sink-file safe.geojson --departures ready.csv --repair 10min
BUDGET ?= 1
CASES ?= base rain flood fire

FLAGS_base :=
FLAGS_rain := --scale capacity=0.85 --scale speed=0.85
FLAGS_flood := --closed flood.geojson
FLAGS_fire := --closed fire.geojson

all: table.md table.html

table.md table.html: $(CASES:%=%.clearance.json)
	ni-report $^ -o $@

%.clearance.json: $(wildcard *.osm *.pbf *.geojson *.gpkg *.csv)
	ni-clear $(TOWN) $(FLAGS_$*) --budget $(BUDGET) -o $@
