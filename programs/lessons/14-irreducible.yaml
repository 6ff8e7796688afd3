version: 1
title: Widening an irreducible loop
program: ../irreducible.while
options: {analysis: dom}
script:
  - say: >-
      One and Two form a cycle, and Top can enter it at either. Neither dominates the other, so there is no back edge
      and no header. Such a graph is called irreducible.
  - goto: end
  - expect: {blocks: {One: {exit: [Top, One]}, Two: {exit: [Top, Two]}}}
  - say: >-
      Widening only at the headers of natural loops would widen nowhere. The interval of x then climbs trip by trip,
      and only the test x < 50 stops it.
  - set: {analysis: interval, widen: none}
  - goto: end
  - expect: {status: fixpoint, blocks: {Fin: {entry: {x: "[50,52]"}}}}
  - say: >-
      Widening needs no header, only a point on every cycle. Take One: the bound jumps to +∞ there, and narrowing wins
      it back from the test.
  - set: {solver: round-robin, widen: One}
  - goto: end
  - expect: {status: fixpoint, blocks: {One: {entry: {x: "[0,49]"}}, Fin: {entry: {x: "[50,52]"}}}}
  - say: >-
      Two cuts the cycle as well, and here gives the same result. The default, `widen heads`, finds such a point on
      every cycle of any graph.
  - set: {solver: worklist, widen: Two}
  - goto: end
  - expect: {status: fixpoint, blocks: {Two: {entry: {x: "[0,50]"}}, Fin: {entry: {x: "[50,52]"}}}}
