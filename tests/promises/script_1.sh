# A user's script for release 1.0.0, through every command and flag. It must keep passing.
# The one flag that it leaves out, --scheduler, is in tests/batch.
set -euo pipefail
has() { grep -F -- "$1" > /dev/null || { echo "line ${BASH_LINENO[0]}: no '$1'" >&2; exit 1; }; }

cat > river.json <<'END'
{"format": "ni-network", "version": 1, "sources": ["depot"], "sinks": ["town"], "budget": 2, "horizon": 6,
 "nodes": [{"id": "town", "deadline": 5}],
 "arcs": [{"id": "road", "from": "depot", "to": "bank", "capacity": 10, "cost": null, "transit": 1},
          {"id": "bridge", "from": "bank", "to": "town", "capacity": 7, "transit": 1, "repair": 1},
          {"id": "ferry", "from": "bank", "to": "town", "capacity": 2, "cost": 2, "transit": 2, "repair": 0}]}
END
printf 'a;b;load;minutes\ns;m;2,5;40\nt;m;;\n' > arcs.csv
printf 'node,x,y\nm,1,2\n' > nodes.csv
printf 'arc,period\nbridge,0\n' > mine.csv
reading=(--from csv --source s --sink t --horizon 9 --capacity 4 --cost 1 --transit 2 --repair 3 --period 15
  --column from=a --column to=b --column capacity=load --column transit=minutes --undirected --nodes nodes.csv
  --encoding cp1250 --decimal comma --quiet --debug)

ni-gen --version | has ni-gen
ni-gen --rows 3 --cols 4 --sources 2 --sinks 1 --capacity 1:9 --cost 1:2 --transit 1:2 --repair 0:3 --instant 0.2 \
  --protected 10% --undirected --budget 3 --horizon 9 --seed 4 --to json --output grid.json -q
ni-gen --preset snet25 --to dimacs | ni-solve - | has '"flow_after": 35,'
ni-expand river.json --prune --to json | ni-solve | has '"flow_after": 6,'
ni-expand arcs.csv "${reading[@]}" --budget 1 --to dimacs | has 'p max'

ni-solve river.json -o plan.json --method exact --time-limit none --gap 0% --threads 1 --seed 2
ni-solve river.json --method lagrangian --budget 1 --to text | has 'from 34 to 20'
ni-solve river.json --method mip --static | has '"flow_after": 2,'
ni-solve river.json --protect bridge | has '"flow_after": 32,'
ni-solve river.json --target 20 | has '"cost_lower_bound": 1'
ni-solve river.json --plan mine.csv | has '"flow_after": 27,'
ni-solve river.json --frontier -o curve.json.gz
ni-solve arcs.csv "${reading[@]}" --budget 0 | has '"flow_after": 12.5,'

ni-schedule plan.json -o schedule.json
ni-schedule curve.json.gz --budget 1 --to csv | has ',strike,bridge,'
ni-schedule plan.json --to text | has 'Delivered by each period'
ni-report schedule.json --all --to table --plot plot.svg | has 'from 34 to 6'
ni-report plan.json schedule.json --to markdown | has '| Flow after | 6 | 6 |'
ni-report plan.json --to csv | has 'optimal'
ni-report arcs.csv "${reading[@]}" --budget 1 --to html | has '<svg'

for to in json dimacs graphml node-link; do
  ni-convert river.json --to $to | ni-solve --from $to | has '"flow_after": 6,'
done
for to in csv tsv; do
  ni-convert river.json --to $to | ni-convert --from $to --source depot --sink town | has '"id": "ferry"'
done
printf '<END OF METADATA>\n1 2 5 1 1 ;\n' | ni-convert --from tntp --source 1 --sink 2 --to dimacs-flow | has 's 5'
ni-convert river.json --to mps | has ENDATA
ni-convert arcs.csv "${reading[@]}" --budget 1 --to lp | has 'Subject To'

ni-verify schedule.json -o verdict.txt && has ok: < verdict.txt
ni-verify arcs.csv "${reading[@]}" --budget 1 | has ok:
status=0; sed 's/"flow_after": 6/"flow_after": 5/' plan.json | ni-verify > /dev/null || status=$?; [ $status = 1 ]
status=0; ni-solve missing.json 2> /dev/null || status=$?; [ $status = 2 ]

ni-batch river.json --budget 1:2 --out-dir out --jobs 1 --method exact --time-limit 30 --gap 0 --threads 1 --seed 0 \
  --protect ferry --to csv | has 'optimal'
ni-batch arcs.csv "${reading[@]}" --frontier --out-dir out --to markdown | has '1 solved'
ni-batch river.json --static --target 2 --out-dir out --to table | has '1 solved'
ni-batch river.json --plan mine.csv --out-dir out | has '1 solved'
