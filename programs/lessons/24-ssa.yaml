version: 1
title: Into SSA form, and out again
program: ../ssa.while
options: {analysis: dom}
script:
  - say: In SSA form each name is assigned once. Where two assignments of a variable meet, a φ chooses by the way that the run came. Dominators tell where that is.
  - goto: end
  - expect: {labels: {4: {entry: [1, 2, 3]}}}
  - say: B5 assigns i. Its dominance ends at B2, which the start reaches without it. So B2 is in its frontier, and gets a φ.
  - pass: ssa
  - expect: {edit: {kind: insert, label: 9}}
  - visible: "B2 ∈ DF(B5)"
  - say: B4 assigns s, and the jump from B3 goes round it. Two values of s meet at B5.
  - step: 1
  - visible: "B5 ∈ DF(B4)"
  - say: That φ is an assignment too, so the frontier of B5 needs one as well. This is the iterated frontier.
  - step: 1
  - visible: "two values of s meet in B5"
  - say: t gets a φ at B2 by the same rule, although nothing reads it there. The pass ssa:pruned leaves such a φ out.
  - step: 1
  - expect: {edit: {after: "t := φ(t, t)"}}
  - visible: "t := φ(t, t)"
  - say: Now a walk down the dominator tree renames. An assignment pushes a new name on its variable's stack.
  - step: 2
  - visible: "the new name i_1 is pushed"
  - say: At the end of a block, the φs that it leads to take their operands from the tops of the stacks.
  - step: 1
  - visible: "on the way from B1 to B2"
  - say: A use takes the top too, which is the nearest assignment that dominates it.
  - step: 6
  - expect: {edit: {after: "s_3 := s_2 + t_2"}}
  - visible: "s_3 := s_2 + t_2"
  - say: B4 does not dominate B5, so its name s_3 is popped before the walk goes there.
  - step: 2
  - visible: "pops s_3"
  - say: Each name now has one assignment, which dominates its uses.
  - goto: end
  - visible: "ssa is done"
  - say: No machine has a φ. The pass unssa joins names that are never live at once. Here all can be joined, so no copy is needed, and the original is back.
  - next: pass
  - pass: unssa
  - goto: end
  - visible: "2 statements removed"
