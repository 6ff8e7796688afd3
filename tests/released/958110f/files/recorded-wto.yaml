version: 1
name: source
source: |
  // Nested loops
  // The wto solver proves the assertion. Try the other solvers with o.
  // dfa: --solver wto
  i := 0;
  while i < 10 do
    j := 0;
    while j < i do
      if even(j) then
        s := s + j
      else
        s := s - 1
      fi;
      j := j + 1
    od;
    i := i + 1
  od;
  assert i = 10
options:
  solver: wto
script:
- break: widen
- goto: 18
- delete: all
- set:
    narrow: plain
- goto: 18
- break: phase
- goto: 30
