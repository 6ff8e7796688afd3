version: 1
title: Dominators
program: picture.while
options: {analysis: dom}
script:
  - say: >-
      A block dominates another if every path from the start to the other passes it. "Every path" makes this a must
      analysis: each set starts with all the blocks, and loses those that some path avoids.
  - expect: {blocks: {B1: {exit: [B1, B2, B3, B4, B5, B6]}, B2: {entry: [B1, B2, B3, B4, B5, B6]}}}
  - say: Nothing comes before the start, and every block adds itself. So OUT, a block's dominators, is only B1 here.
  - step: 1
  - expect: {blocks: {B1: {exit: [B1]}}}
  - say: Where paths join, the sets are intersected. B5 still claims everything, so B1 alone decides what reaches B2.
  - step: 1
  - expect: {blocks: {B2: {exit: [B1, B2]}}}
  - say: B4 lies on some paths to B5, but B3 can go straight there. So B4 dominates only itself.
  - next: round
  - expect: {blocks: {B4: {exit: [B1, B2, B3, B4]}, B5: {exit: [B1, B2, B3, B5]}}}
  - say: >-
      A second round changes nothing. B3 dominates B4 and B2 dominates B5, so (B4,B3) and (B5,B2) are back edges, and
      each closes a natural loop. `dfa-tui show picture dominators` prints the tree and the loops.
  - goto: end
  - expect: {status: fixpoint, blocks: {B6: {exit: [B1, B2, B3, B5, B6]}}}
