version: 1
title: Narrowing
program: counter.while
options: {solver: round-robin}
script:
  - say: This loop stops at 42, but widening cannot know that. As soon as the bound moves, it jumps to infinity.
  - step: 6
  - expect: {labels: {2: {entry: {i: "[0,+inf]"}}}}
  - say: >-
      The values are now stable and safe, but loose. Look at the body: the test lets only [0,41] in, so no more than
      [1,42] ever comes back.
  - step: 6
  - expect: {labels: {3: {exit: {i: "[1,42]"}}, 4: {entry: {i: "[42,+inf]"}}}}
  - say: >-
      Recomputing an equation from safe values gives a safe value. Narrowing does that, and accepts the new bound
      wherever the old one was infinite.
  - step: 2
  - expect: {labels: {2: {entry: {i: "[0,42]"}}}}
  - say: After the loop, i is exactly 42. Five rounds have found what plain iteration needs 44 for.
  - goto: end
  - show: rounds
  - expect: {status: fixpoint, rounds: {length: 5}, labels: {4: {entry: {i: "[42,42]"}}}}
