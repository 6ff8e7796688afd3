version: 1
title: The worklist algorithm
program: available.while
script:
  - say: >-
      Which expressions are already computed at each label? A holds the current guess. It starts hopeful, with every
      expression everywhere except at label 1, and W holds every edge, because none has been checked yet.
  - expect: {worklist: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 3]], labels: {1: {entry: []}}}
  - say: >-
      A step pops an edge and asks whether its far end claims too much. Block 1 provides only a+b, so A[2] gives up
      the rest. That may affect label 3, so the edge (2,3) goes on W again.
  - step: 1
  - expect: {labels: {2: {entry: [a+b]}}, worklist: [[2, 3], [2, 3], [3, 4], [4, 5], [5, 3]]}
  - say: The news travels on into the loop. Block 4 assigns a, so nothing that uses a survives it.
  - step: 3
  - expect: {labels: {5: {entry: []}}}
  - say: The back edge brings only a+b to the loop's test. A[3] loses a*b, and the loop must be looked at again.
  - step: 1
  - expect: {labels: {3: {entry: [a+b]}}}
  - say: >-
      The remaining pops soon find nothing to change. An edge is added only when a value rises, and a value can rise
      only a few times, so W runs empty. Then every edge is satisfied: A is the least fixpoint.
  - step: 6
  - expect: {status: fixpoint, steps: 11}
