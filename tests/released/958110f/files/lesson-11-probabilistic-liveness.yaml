version: 1
title: Probabilistic liveness
program: dice.while
script:
  - say: >-
      Classic liveness says that y may be needed after the test. How likely is that? First we predict the branch, by
      moving probability along the edges as a joint distribution of x and y.
  - step: 3
  - expect: {labels: {4: {entry: {"x=3,y=2": 1/8, "x=3,y=3": 1/8}}}}
  - say: Two of the eight equally likely states have x > 2, so the true edge gets 1/4.
  - step: 4
  - expect: {branches: {4: 1/4}}
  - say: >-
      Liveness now flows backward. Where the branches meet, their live sets are weighed instead of united: either x is
      live or y is, never both.
  - goto: end
  - select: 4
  - expect: {labels: {4: {exit: {x: 1/4, y: 3/4}}}}
  - say: >-
      Each block is a matrix, built from one small factor for each variable. The test reads x, so its factor for x is
      L, which makes x live whatever it was.
  - show: operator
  - expect: {labels: {4: {entry: {x: 1/4, "x,y": 3/4}}}}
