# A user's script for release 1.1.0, through the commands and flags that it added. It must keep passing.
set -euo pipefail
has() { grep -F -- "$1" > /dev/null || { echo "line ${BASH_LINENO[0]}: no '$1'" >&2; exit 1; }; }
inputs=$(dirname "$0")/inputs
town=("$inputs/roads.geojson" --source-file "$inputs/west.geojson" --sink-file "$inputs/east.txt"
  --lookup "$inputs/classes.csv" --snap 1 --crs EPSG:4326 --both-ways)

ni-convert "${town[@]}" --period 1 --capacity-per 60 --horizon 20 --budget 2 -o town.json
ni-solve town.json --proof plan.proof -o plan.json
has '"flow_after": 272,' < plan.json
ni-verify plan.json --proof plan.proof | has 'So this plan is optimal.'
ni-solve "${town[@]}" --budget 1 | has '"flow_after": 1920,'
ni-convert plan.json --to geojson | has '"struck": true'
ni-convert plan.json -o plan.gpkg
ni-convert plan.gpkg --sheet arcs --source n1 --sink n3 | has '"capacity": 32'

ni-rank town.json --top 1 --protect 'n1->n2' --to text | has 'The worst single strike is on n2->n3'
ni-rank town.json --all --static | has '"flow_before": 34,'
ni-protect town.json --protect-budget 2 --frontier --time-limit 30 --gap 0 --threads 1 --seed 0 --proof safe.proof \
  --to json -o safe.json
has '"guaranteed": 448,' < safe.json
ni-verify safe.json --proof safe.proof | has ok:
ni-schedule safe.json --budget 0 --to csv | has ',strike,'
ni-report safe.json --to csv | has 'protect_budget'
ni-sample town.json --scenarios 3 --seed 2 --capacity-spread 0.3 --transit-spread 0 --success 0.9 |
  has '{"n1->n2": {"capacity": 41}, "n2->n3": {"capacity": 24}, "n1->n3": {"capacity": 2.2'
ni-batch town.json --budget 1:2 --proof --out-dir out | has '2 solved'
ls out/*.proof | wc -l | has 2

printf 'id,from,to,length,speed\nx,s,t,2,30\n' > arcs.csv
printf 'scenario,arc,capacity\nlow,x,1\nhigh,x,5\n' > cases.csv
ni-solve arcs.csv --source s --sink t --capacity 4 --period 2 --length-unit km --scenarios cases.csv --horizon 4 \
  --budget 0 | has '"flow_before": 9,'
printf 'graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 capacity 5 ] ]' |
  ni-solve --from gml --source 1 --sink 2 --budget 0 | has '"flow_before": 5,'
printf ',s,t\ns,0,4\nt,0,0\n' | ni-solve --from matrix --source s --sink t --budget 0 | has '"flow_before": 4,'
