version: 1
title: From boxes to octagons
program: lockstep.while
options: {analysis: interval, solver: round-robin, delay: 3}
script:
  - say: >-
      In this loop i and j rise together, and k falls. Both assertions hold. How much must an analysis be able to say
      to prove them?
  - goto: 4
  - select: 8
  - visible: "[assert j = 10]"
  - say: >-
      Intervals bound each variable by itself. After three trips they have a box, with corners such as (3,0) that no run
      reaches.
  - select: 4
  - plot: i j
  - goto: 31
  - expect: {labels: {4: {entry: {i: "[0,3]", j: "[0,3]"}}}}
  - visible: "0 ≤ j ≤ 3"
  - say: >-
      Widening opens the box. Narrowing gets i back from the test, but nothing bounds j, so j = 10 is not proved. The
      dots are what really happens.
  - plot: i j
  - samples: on
  - goto: 58
  - expect: {labels: {4: {entry: {i: "[0,10]", j: "[0,+inf]"}}}}
  - visible: "j ≥ 0"
  - visible: "11 states"
  - say: >-
      A zone also bounds the difference of any two variables. The same three trips now give a piece of the diagonal:
      i - j = 0.
  - samples: off
  - set: {analysis: zone}
  - goto: 31
  - expect: {labels: {4: {entry: {j: "[0,3]"}}}}
  - say: >-
      Widening drops the bounds that have moved. The difference has not moved, so it stays, and the segment becomes a
      ray.
  - step: 9
  - expect: {labels: {4: {entry: {i: "[0,+inf]", j: "[0,+inf]"}}}}
  - say: >-
      A zone is kept as a matrix. Narrowing finds i ≤ 10, and with j - i ≤ 0 that gives j ≤ 10: a shortest path through
      the entries.
  - goto: 58
  - show: matrix
  - expect: {labels: {4: {entry: {j: "[0,10]"}}}}
  - visible: "i ≤ 10"
  - say: >-
      But k falls while i rises. What stays the same is the sum i + k, and a zone has no entry for a sum. It cannot
      prove k = 0.
  - goto: end
  - select: 4
  - plot: i k
  - expect: {labels: {9: {entry: {k: "[-inf,10]"}}}}
  - say: >-
      An octagon bounds sums as well as differences. Of all that the zone allows, it keeps only the line i + k = 10, and
      so proves both assertions.
  - set: {analysis: octagon}
  - goto: end
  - compare
  - show: plot
  - expect: {status: fixpoint, labels: {8: {entry: {j: "[10,10]", k: "[0,0]"}}}}
  - visible: "i + k = 10"
