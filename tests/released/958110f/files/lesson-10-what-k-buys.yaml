version: 1
title: What k buys
program: wrapper.while
options: {context: "last:1"}
script:
  - say: >-
      Keeping only the last k calls is always safe, and always ends. With k = 1, wrap has two contexts, but both call
      id from label 5, so id has only one.
  - goto: end
  - select: 1 a
  - expect: {contexts: ["", "8", "5", "10"], labels: {1: {entry: {a: top}}}}
  - say: There 1 and 2 are joined, and the ⊤ goes back to both callers.
  - why: 11 y
  - expect: {labels: {11: {exit: {y: top}}}}
  - say: With k = 2, id is analysed once for each call of wrap, and both constants come through.
  - set: {context: "last:2"}
  - goto: end
  - select: 1 a
  - expect: {contexts: {length: 5}, labels: {11: {exit: {x: 1, y: 2}}}}
  - say: Each further level of wrapping needs a larger k, and the number of contexts can grow exponentially with it.
  - compare
