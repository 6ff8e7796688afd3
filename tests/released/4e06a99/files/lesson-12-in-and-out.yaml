version: 1
title: IN and OUT by basic block
program: picture.while
script:
  - say: >-
      Control enters a basic block at its top and leaves at its bottom, so a block needs only two sets: the
      definitions that reach it, IN, and those that leave it, OUT. Statement 3 is definition d3.
  - expect: {blocks: {B1: {labels: ["1", "2"], entry: []}}}
  - say: >-
      A block's gen is the definitions that it makes, and its kill the other definitions of the same variables.
      Nothing reaches B1, so OUT[B1] is just its gen.
  - step: 1
  - expect: {blocks: {B1: {exit: ["(s,1)", "(i,2)"]}}}
  - say: >-
      IN is the union of the OUT of each predecessor. B5 has not been computed yet, so only B1 gives anything to B2.
  - step: 1
  - expect: {blocks: {B2: {entry: ["(s,1)", "(i,2)"], exit: ["(s,1)", "(i,2)", "(j,3)"]}}}
  - say: B3 assigns s. That kills d1, and generates d4 in its place.
  - step: 1
  - expect: {blocks: {B3: {exit: ["(i,2)", "(j,3)", "(s,4)"]}}}
  - say: The second round brings what the back edges carry. B2 now learns of the definitions inside both loops.
  - next: round
  - step: 2
  - expect: {blocks: {B2: {entry: ["(s,1)", "(i,2)", "(j,3)", "(s,4)", "(i,6)"]}}}
  - say: >-
      A round that changes nothing ends the run. Only d4 defines the s that B6 prints. Press N to solve the same
      program by statement: it takes more steps, and the sets at the ends of the blocks are the same.
  - goto: end
  - expect: {status: fixpoint, blocks: {B6: {entry: ["(j,3)", "(s,4)", "(j,5)", "(i,6)"]}}}
