version: 1
title: Lazy code motion
program: ../partial.while
options: {analysis: anticipated, after: split}
script:
  - say: At 4, a + b has been computed on some paths but not on all. To give it somewhere to go, each edge into a join has got a skip.
  - goto: end
  - visible: "[skip]"
  - say: An expression is anticipated where every path goes on to compute it. Computing it there wastes nothing. For a + b that holds from the start.
  - select: 1
  - expect: {labels: {1: {entry: [a+b]}}}
  - say: The second analysis reads the first. It supposes that each expression is computed as soon as it is anticipated.
  - set: {analysis: will-be-available}
  - goto: end
  - visible: "anticipated.entry"
  - say: Where it is anticipated but will not be available, it is earliest. Computing it at 1 would do, but would hold a register for long.
  - select: 1
  - expect: {labels: {1: {entry: [], exit: [a+b]}}}
  - say: So it is postponed, along each path up to its first use. It cannot enter the join at 3, since one path there has used it.
  - set: {analysis: postponable}
  - goto: end
  - select: 8
  - expect: {labels: {2: {entry: [a+b], exit: []}, 8: {exit: [a+b]}, 3: {entry: []}}}
  - say: Where it can go no further, it is latest. The last analysis asks whether a later block uses the value from there.
  - set: {analysis: used}
  - goto: end
  - expect: {labels: {2: {entry: [], exit: [a+b]}, 5: {exit: [a+b]}}}
  - say: The pass lcm does all this for one expression at a time, and needs no skips. Here is the earliest place.
  - set: {after: none, analysis: anticipated}
  - goto: end
  - pass: lcm
  - visible: "earliest at 1"
  - say: And here are the latest. One is the edge from the test to the join. It is critical, since neither end is its own.
  - step: 1
  - visible: "latest at 1→3, 2"
  - say: The edge is split, and gets the computation.
  - step: 1
  - expect: {edit: {kind: insert, after: "t1 := a + b"}}
  - visible: "that edge is critical"
  - say: Now every path computes a + b once, and the loop not at all.
  - step: 3
  - expect: {edit: {kind: replace, label: 4, after: "y := t1"}}
  - visible: "t1 holds it already"
  - say: n - y changes on every trip. Its value is not used again, so it gets no variable.
  - step: 1
  - visible: "where it stays"
