version: 1
title: Andersen against Steensgaard
program: unify.while
script:
  - say: >-
      Andersen's analysis ignores the order of the statements, and keeps one graph for the whole program. Each
      assignment is a constraint: `p := &a` says that a is among the targets of p.
  - step: 2
  - expect: {end: ["(p,a)", "(q,b)"]}
  - visible: "⟦p⟧ = {a}"
  - visible: "⟦q⟧ = {+b}"
  - say: >-
      `t := *s` adds nothing, since s points nowhere yet. `p := q` gives p all that q has. Nothing is ever removed, so
      p keeps a. Nothing flows back, so q does not gain it.
  - step: 2
  - expect: {end: ["(p,a)", "(p,b)", "(q,b)"]}
  - visible: "⟦p⟧ = {a, +b}"
  - visible: "⟦q⟧ = {b}"
  - say: >-
      A constraint that held can break later. Once s points to q, `t := *s` has work to do, so the constraints are
      applied in rounds until one round adds nothing.
  - step: 5
  - expect: {end: ["(b,c)", "(p,a)", "(p,b)", "(q,b)", "(s,q)", "(t,b)"]}
  - visible: "⟦t⟧ = {+b}"
  - say: >-
      Steensgaard allows each pointer one class of targets. `p := q` would give p two, so a and b are merged, and
      now q points to a as well.
  - goto: start
  - set: {analysis: steensgaard}
  - step: 4
  - expect: {end: ["(p,a)", "(p,b)", "(q,a)", "(q,b)"]}
  - visible: "⟦q⟧ = {+a, b}"
  - say: >-
      A class is one box, and its members are never told apart again. `b := &c` makes a point to c too. With
      union-find this takes almost linear time, where Andersen's may take cubic time.
  - goto: end
  - expect: {end: ["(a,c)", "(b,c)", "(p,a)", "(p,b)", "(q,a)", "(q,b)", "(s,q)", "(t,a)", "(t,b)"]}
  - visible: "⟦a⟧ = {c}"
  - visible: "⟦t⟧ = {a, b}"
  - say: The price is three pairs that no run can make. Andersen's solution always lies within Steensgaard's.
  - compare: 1
  - visible: "(a,c), (q,a), (t,a)"
