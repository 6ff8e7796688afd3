version: 1
title: The cascade of dead code
program: ../cascade.while
script:
  - say: An assignment is dead if its variable is not live after it. So a compiler first solves live variables.
  - goto: end
  - expect: {labels: {3: {exit: [n]}}}
  - say: The pass dce puts the fixpoint to use. Nothing reads c, so its assignment goes.
  - pass: dce repeat
  - expect: {edit: {kind: remove, label: 3}}
  - visible: "c ∉ LV_exit(3)"
  - say: q is dead as well, but its assignment stays. If n is 0 the program fails there, and a pass may not hide that.
  - select: 4
  - visible: "10 / n can fail"
  - say: Only the removed statement read b. The old fixpoint cannot know that, so the analysis runs again, and b goes.
  - next: pass
  - expect: {edit: {kind: remove, label: 2}}
  - visible: "b ∉ LV_exit(2)"
  - say: Now nothing reads the first variable either. A chain of n assignments takes n sweeps.
  - next: pass
  - expect: {edit: {kind: remove, label: 1}}
  - visible: "a ∉ LV_exit(1)"
  - say: No sweep will ever remove k. It is live in the loop, since each trip reads it, though only to write it again.
  - step: 1
  - select: 7
  - visible: "k is live"
  - say: Strong liveness counts a read only if its result is needed. From the same start, it removes the chain and k in one sweep.
  - goto: pass 1
  - pass: dce:slv
  - next: pass
  - goto: end
  - expect: {edits: {length: 5}}
  - visible: "5 statements removed"
  - say: Here are the two results side by side.
  - compare
  - visible: "k := k + 1"
