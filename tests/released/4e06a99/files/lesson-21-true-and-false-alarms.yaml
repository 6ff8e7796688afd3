version: 1
title: True and false alarms
program: alarms.while
script:
  - say: >-
      Intervals prove neither assertion, so they raise two alarms. An alarm only says that a run might fail. Is the
      program wrong, or is the analysis too coarse?
  - goto: end
  - select: 7
  - expect: {findings: {length: 2, 0: {label: 7, kind: unproved}, 1: {label: 8, kind: unproved}}}
  - visible: "[assert i = j]"
  - visible: "[assert i = n]"
  - say: >-
      Let us run the program and look. S shows what random runs had at label 7. No run takes j past 50, but the
      analysis allows any size. False alarms live in such gaps.
  - samples: on
  - expect: {labels: {7: {entry: {j: "[0,+inf]"}}}}
  - visible: "j 0…50"
  - say: >-
      The result view (i) searches for a run that really fails. It finds one for label 8. For label 7 it finds none,
      and that proves nothing: it tried only some runs.
  - samples: off
  - show: result
  - expect: {findings: {0: {witness: null}, 1: {witness: {inputs: {n: 1}}}}}
  - visible: "✗ real"
  - visible: "? open"
  - say: >-
      Here is that run. With n = 1, i jumps from 0 to 2 and misses n. The alarm is true: no sound analysis can ever
      remove it. The program must change.
  - witness: 8
  - visible: "Failed at label 8"
  - say: >-
      Only a proof can settle label 7. Octagons keep the relation i = j round the loop, and prove it. That alarm was
      false. The true one stays, as it must.
  - set: {analysis: octagon}
  - goto: end
  - show: result
  - expect: {findings: {0: {label: 7, kind: proved}, 1: {label: 8, kind: unproved, witness: {inputs: {n: 1}}}}}
  - visible: "`assert i = j` is proved"
