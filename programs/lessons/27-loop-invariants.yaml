version: 1
title: What may leave a loop
program: ../invariant.while
script:
  - say: Labels 3 to 6 compute the same on every trip. Which of them may be carried out once, before the loop?
  - show: loops
  - visible: "(k,i,4,0)"
  - say: Label 3 may. Nothing else defines w, and w is dead at the head, so nobody can tell when it got its value.
  - show: panes
  - goto: end
  - pass: licm
  - next: change
  - expect: {edit: {kind: move, label: 3}}
  - visible: "+ w := a + b"
  - say: Label 4 reads w, whose definition has just left. So it can follow.
  - step: 1
  - expect: {edit: {kind: move, label: 4}}
  - visible: "+ v := w * 2"
  - say: The loop may make no trip, and last is printed after it. Moving label 5 would change what is printed then.
  - step: 1
  - visible: "last is live at the exit"
  - say: Label 6 would divide by zero when n is 0, which is a run that never enters the loop.
  - step: 1
  - visible: "a / n can fail"
  - say: k is not invariant, but it grows by 4 whenever i grows by 1. Strength reduction keeps it up to date by a sum.
  - next: pass
  - pass: strength
  - next: change
  - step: 1
  - expect: {edit: {kind: insert, after: "t1 := t1 + 4"}}
  - visible: "4 * i grows by 4"
