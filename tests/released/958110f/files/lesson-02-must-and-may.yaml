version: 1
title: Must and may
name: branches.while
source: |
  [x := a + b]^1;
  if [x > 0]^2 then
    [y := a * b]^3
  else
    [y := 0]^4;
  [print y]^5
options: {analysis: ae}
script:
  - say: >-
      Two paths meet at label 5. An expression is available there only if both paths compute it, so this is a must
      analysis. It starts from all expressions and strikes out what some path lacks.
  - select: 5
  - expect: {labels: {5: {entry: [a+b, a*b]}}}
  - say: The else branch never computes a*b. Where paths meet, the sets are intersected, and a*b is gone.
  - goto: end
  - expect: {labels: {5: {entry: [a+b]}}}
  - say: >-
      The solver only ever climbs its lattice. To make shrinking count as climbing, a must analysis turns the lattice
      upside down: the full set is the bottom.
  - show: lattice
  - say: >-
      Reaching definitions asks what holds on some path: a may analysis. It starts from the empty set and unites where
      paths meet, so both assignments to y reach label 5.
  - set: {analysis: rd}
  - goto: end
  - select: 5
  - expect: {labels: {5: {entry: ["(a,?)", "(b,?)", "(x,1)", "(y,3)", "(y,4)"]}}}
  - say: Here the lattice stands the usual way up. The algorithm is the same; only the order differs.
  - show: lattice
