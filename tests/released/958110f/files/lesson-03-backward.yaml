version: 1
title: Backward analysis
program: live.while
script:
  - say: >-
      A variable is live if its value may still be read. That depends on the future, so the analysis starts where the
      program ends, with z, and W holds the edges reversed. A now stands for the exit of each block.
  - select: 6
  - expect: {labels: {6: {exit: [z]}}, worklist: {0: [6, 3]}}
  - say: Block 6 overwrites x without reading it, so only z is live when the loop is left.
  - step: 1
  - expect: {labels: {3: {exit: [z]}}}
  - say: The test reads x, and that need flows backward through the body and round the loop.
  - step: 4
  - expect: {labels: {3: {exit: [x, z]}}}
  - say: At the fixpoint y is not live after block 1. Nothing ever reads it, so that assignment could be removed.
  - goto: end
  - select: 1
  - expect: {status: fixpoint, labels: {1: {exit: [x]}}}
  - say: You can ask about any fact with Enter. Each link is a step, and the chain ends at the block that reads x.
  - why: 1 x
