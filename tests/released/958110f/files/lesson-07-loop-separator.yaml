version: 1
title: Choosing a loop separator
program: bounds.while
options: {widen: all, narrow: none}
script:
  - say: >-
      Seidl's loop checks an array index at label 2. With widening at every label and no narrowing, the run is short,
      but every upper bound is lost.
  - goto: end
  - expect: {labels: {3: {entry: {i: "[0,+inf]"}}, 7: {entry: {i: "[42,+inf]"}}}}
  - say: >-
      One widening point on each cycle is enough to end the run. With only label 1, the test restores the bound, and
      label 7 is never reached: the check can go.
  - goto: start
  - set: {widen: 1}
  - goto: end
  - select: 7
  - expect: {labels: {7: {entry: null}, 8: {entry: {i: "[42,+inf]"}}}}
  - say: Label 2 also cuts the cycle. Now we learn that i is exactly 42 at the end, but not that label 7 is dead.
  - goto: start
  - set: {widen: 2}
  - goto: end
  - select: 8
  - expect: {labels: {7: {entry: {i: "[42,+inf]"}}, 8: {entry: {i: "[42,42]"}}}}
  - say: Neither choice is better everywhere. Narrowing afterwards would give both facts.
  - compare: 2
