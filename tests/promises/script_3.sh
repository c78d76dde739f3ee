# A user's script for release 1.2.0, through the commands and flags that it added. It must keep passing.
set -euo pipefail
has() { grep -F -- "$1" > /dev/null || { echo "line ${BASH_LINENO[0]}: no '$1'" >&2; exit 1; }; }

printf 'from,to,capacity,time,name,kind\ns,t,600,5,High Road,main\ns,m,300,2,Low Road,lane\nm,t,300,3,Low Road,lane\n' > roads.csv
ni-convert roads.csv --source s --sink t --time-unit min --capacity-per 1h --repair 10min --keep kind -o roads.json
ni-solve roads.json --duration 45min --periods 45 --budget 1 --no-time-check | has '"flow_after": 500,'
ni-solve roads.json --duration 45min --period 1min --budget 1 --closed kind=main | has '"flow_after": 150,'
ni-solve roads.json --duration 45min --periods 45 --budget 1 --strikable kind=main,lane --except 'name=High Road' |
  has '"flow_after": 550,'
ni-rank roads.json --by name --time-limit 30 | has '"flow_after": 300'
ni-protect roads.json --by name --protect-budget 2 --budget 2 | has '"guaranteed": 900,'
ni-clear roads.json --supply 600 --demand 600 --amount 50% --period 1min --budget 0 | has '"horizon_before": 24,'
ni-classes | has residential
