version: 1
title: Call strings without end
program: recursive.while
options: {context: none}
script:
  - say: >-
      With one value for each label, the two calls of p are mixed up. What the inner call lacks seems to return to the
      outer one, and a*b is lost at label 12.
  - goto: end
  - select: 12
  - expect: {labels: {12: {entry: []}}}
  - say: >-
      A call string tags each value with the calls that are still open, so a return finds its own caller. But p calls
      itself, and every level makes a longer string.
  - set: {context: full}
  - select: 1
  - step: 24
  - expect: {status: running, growing: [{label: 5, call: p}]}
  - say: >-
      The new contexts only repeat old values. Sharir and Pnueli proved that for such analyses strings of length 3K
      are enough, for K call sites. Seven contexts give the exact answer.
  - set: {context: "bound:auto"}
  - goto: end
  - expect: {contexts: {length: 7}, labels: {12: {entry: [a*b]}}}
  - say: Dropping strings too early is unsafe. With a bound of 1, a*b seems to be available whenever p starts.
  - set: {context: "bound:1"}
  - goto: end
  - expect: {notices: {length: 1}, labels: {1: {entry: [a*b]}}}
