version: 1
title: A bounds check goes away
program: ../bounds.while
options: {solver: worklist, order: rpo}
script:
  - say: Label 2 checks an index before each store, as Java does. It costs two comparisons a trip. Can it ever fail?
  - select: 2
  - visible: "0 <= i and"
  - say: Intervals say no. Widening and narrowing find that i lies in [0,41] whenever the check is reached.
  - goto: end
  - expect: {labels: {2: {entry: {i: "[0,41]"}}}}
  - say: So the test is always true, and fold takes it out.
  - pass: fold:interval
  - expect: {edit: {kind: remove, label: 2}}
  - visible: "is always true"
  - say: No path leads to the error exit any more. It goes too, and the loop's body is a straight line.
  - goto: end
  - expect: {edits: {1: {kind: remove, label: 7}}}
  - visible: "2 statements removed"
  - say: Constant propagation could not have done this. At the loop's head it knows nothing of i, and finds nothing to change.
  - goto: pass 1
  - pass: fold
  - next: pass
  - expect: {edits: {length: 0}}
  - visible: "finds nothing to change"
