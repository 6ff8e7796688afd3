version: 1
title: Why order matters
name: diamonds.while
source: |
  if a > 0 then x := 1 else x := 2;
  if b > 0 then y := 1 else y := 2;
  if c > 0 then z := 1 else z := 2;
  print x + y + z
options: {analysis: rd, order: lifo}
script:
  - say: >-
      The algorithm may pop the edges in any order. The textbook uses a stack, which follows one branch all the way to
      the end before it has seen the other.
  - step: 6
  - say: So each later branch sends its news down the same edges again. Count the steps.
  - goto: end
  - expect: {status: fixpoint, steps: 34}
  - say: >-
      Reverse postorder handles a label only after everything that flows into it. Without loops, every edge is popped
      exactly once.
  - goto: start
  - set: {order: rpo}
  - step: 12
  - expect: {status: fixpoint, steps: 12}
  - say: The answers are equal, because a monotone system has one least fixpoint. Order changes only the work.
  - compare
