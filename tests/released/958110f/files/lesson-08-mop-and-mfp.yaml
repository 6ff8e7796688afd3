version: 1
title: MOP and MFP
program: constants.while
script:
  - say: On one path x is 1, and on the other it is -1. The first path reaches label 4.
  - step: 2
  - select: 4 x
  - expect: {labels: {4: {entry: {x: 1}}}}
  - say: The fixpoint keeps one value for each label. When the second path arrives, 1 and -1 join to ⊤, and ⊤ times ⊤ is ⊤.
  - goto: end
  - expect: {labels: {4: {exit: {y: top}}}}
  - say: >-
      The join over all paths, MOP, follows each path to the end and joins last. Both paths give y = 1. The two
      differ because constant propagation does not distribute over the join.
  - set: {mop: on}
  - select: 4 y
  - expect: {mop: {exact: true, labels: {4: {exit: {y: 1}}}}}
  - say: >-
      Kill and gen functions do distribute, so for reaching definitions no cell differs. In general MOP cannot be
      computed, and the fixpoint is its safe approximation.
  - set: {analysis: rd}
  - goto: end
  - expect: {mop: {labels: {4: {exit: ["(b,?)", "(x,2)", "(x,3)", "(y,4)"]}}}}
