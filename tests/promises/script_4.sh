# A user's script for release 1.3.0, through the commands and flags that it added. It must keep passing.
set -euo pipefail
has() { grep -F -- "$1" > /dev/null || { echo "line ${BASH_LINENO[0]}: no '$1'" >&2; exit 1; }; }

printf 'id,from,to,capacity,repair,resource\nbridge,s,t,9,never,collapse\nroad,s,t,4,2,\n' > roads.csv
ni-convert roads.csv --source s --sink t --horizon 9 --resource crash --budget collapse=1 --budget crash=2 -o roads.json
ni-solve roads.json --trace trace.csv | has '"flow_after": 16,'
ni-convert roads.json --to lp --compact | has 'Subject To'
ni-batch roads.json --budget crash=0:2:2 --method exact,lagrangian --trace --jobs 1 --out-dir out | has '4 solved'
cat out/*.json | ni-report --to csv | has cpu_seconds
ni-exits roads.json --budget 2 --top 3 --every-node | has '"ni-exits"'
printf 'arc,period\nroad,0\n' > crash.csv
ni-clear roads.json --supply 26 --pooled --plan crash.csv | has '"horizon_after": 2,'
