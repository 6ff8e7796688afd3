version: 1
name: source
source: |
  // Probabilistic liveness
  // Di Pierro and Wiklicky's example: y is needed three times in four.
  // dfa: --analysis plv
  [x ?= {0, 1}]^1;
  [y ?= {0, 1, 2, 3}]^2;
  [x := (x + y) mod 4]^3;
  if [x > 2]^4 then
    [z := x]^5
  else
    [z := y]^6
  fi
options:
  analysis: prob
script:
- goto: 2
