version: 1
title: Widening an irreducible loop
program: irreducible.while
options: {analysis: dom}
script:
  - say: >-
      L1 and L2 form a cycle, and L0 can enter it at either. Neither dominates the other, so there is no back edge
      and no header. Such a graph is called irreducible.
  - goto: end
  - expect: {blocks: {L1: {exit: [L0, L1]}, L2: {exit: [L0, L2]}}}
  - say: >-
      Widening only at the headers of natural loops would widen nowhere. The interval of x then climbs trip by trip,
      and only the test x < 50 stops it.
  - set: {analysis: interval, widen: none}
  - goto: end
  - expect: {status: fixpoint, blocks: {L3: {entry: {x: "[50,52]"}}}}
  - say: >-
      Widening needs no header, only a point on every cycle. Take L1: the bound jumps to +∞ there, and narrowing wins
      it back from the test.
  - goto: start
  - set: {widen: L1}
  - goto: end
  - expect: {status: fixpoint, blocks: {L1: {entry: {x: "[0,49]"}}, L3: {entry: {x: "[50,52]"}}}}
  - say: >-
      L2 cuts the cycle too, but the choice matters. L2 sees 1 from L1 before it sees 0 from L0, so its lower bound
      falls to -∞, and no test wins that back. The default, `widen heads`, cuts every cycle, but not always best.
  - goto: start
  - set: {widen: L2}
  - goto: end
  - expect: {status: fixpoint, blocks: {L2: {entry: {x: "[-inf,50]"}}, L3: {entry: {x: "[50,52]"}}}}
