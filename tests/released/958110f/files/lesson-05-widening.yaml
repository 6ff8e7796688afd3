version: 1
title: No end without widening
program: diverge.while
script:
  - say: >-
      We want an interval for i at the loop's test. Nothing is known about n, and widening is off. After one trip
      round the loop, i may be 0 or 1.
  - step: 3
  - expect: {labels: {2: {entry: {i: "[0,1]"}}}}
  - say: >-
      Every further trip raises the bound by one. The solver is waiting for a trip that changes nothing, but intervals
      have chains that rise for ever, and this is one.
  - step: 18
  - expect: {status: running, labels: {2: {entry: {i: "[0,10]"}}}, growing: [{label: 2, variable: i}]}
  - say: >-
      Now we turn widening on. At the loop's test, a bound that has moved is not trusted to stop: it goes straight to
      infinity.
  - set: {widen: heads}
  - step: 2
  - expect: {labels: {2: {entry: {i: "[0,+inf]"}}}}
  - say: >-
      Each bound can jump only once, so the run must end. The pops that remain are old entries of W, and the result
      satisfies every constraint.
  - goto: end
  - expect: {status: fixpoint, labels: {4: {entry: {i: "[0,+inf]"}}}}
