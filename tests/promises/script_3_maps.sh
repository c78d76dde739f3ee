# A user's script for release 1.2.0, from a town's map. It must keep passing.
set -euo pipefail
has() { grep -F -- "$1" > /dev/null || { echo "line ${BASH_LINENO[0]}: no '$1'" >&2; exit 1; }; }
inputs=$(dirname "$0")/inputs
town=("$inputs/town.osm" --source-file "$inputs/zones.geojson" --sink-file "$inputs/safe.geojson" --repair 10min)

ni-convert "${town[@]}" --closed "$inputs/flood.geojson" --except bridge=yes -o town.json
ni-clear town.json --budget 1 --periods 20 --duration 6h --time-limit 5min --gap 0 --threads 1 --seed 0 \
  --no-time-check --proof out.proof -o out.json
ni-verify out.json --proof out.proof | has 'So this plan is optimal.'
ni-report out.json --to csv | has horizon_after
ni-report out.json -o out.svg
ni-convert out.json --to geojson | has '"strike_times":'
ni-batch town.json --clear --amount 50% --periods 20 --budget 0:1 --jobs 1 --out-dir out --to csv |
  has ',town.json,'
ni-report "$inputs/town.osm" -o look.html
ni-solve --completion bash | has '--source-file'
