version: 1
title: Without monotonicity
name: count.while
source: |
  x := 1;
  while x < n do x := x + 1;
  print x
rules: |
  title "parity, with a slip"
  lattice map var to order { even < top, odd < top }
  start top

  value(number n, S) = if n % 2 == 0 then even else odd
  value(var x, S)    = S[x]
  value(a + b, S)    = add(value(a, S), value(b, S))
  value(_, S)        = top

  add(p, q) = if p == q then even else odd

  transfer(x := a, S) = S[x -> value(a, S)]

  means(even, n) = n % 2 == 0
  means(odd, n)  = n % 2 != 0
options: {analysis: slip.dfa, solver: round-robin}
script:
  - say: >-
      This parity analysis has a slip. `add` says that equal parities give even and different ones odd, and forgets
      that an operand may be ⊤.
  - show: rules
  - visible: "add(p, q) = if p == q"
  - say: The first round goes well. x is odd on entering the loop, and odd + 1 is even.
  - show: panes
  - step: 4
  - expect: {labels: {3: {entry: {x: odd}, exit: {x: even}}}}
  - say: >-
      In the second round odd and even join to ⊤. But ⊤ differs from odd, so ⊤ + 1 comes out odd. The input rose from
      odd to ⊤, and the output went from even to odd, which is not above it. The function is not monotone.
  - step: 3
  - select: 3 x
  - expect: {labels: {3: {entry: {x: top}, exit: {x: odd}}}}
  - visible: "add(p, q)"
  - say: >-
      Now both edges into the test say odd, and A[2] goes down. The proof that a solver ends needs values that only
      rise, so the finite height no longer helps.
  - step: 3
  - select: 2 x
  - expect: {labels: {2: {entry: {x: odd}}}}
  - say: >-
      Odd leads to ⊤, and ⊤ to odd: these equations have no solution. The solver comes back to a state that it was in
      before, which proves that it would never end.
  - goto: end
  - expect: {status: limit}
  - visible: "never ends"
  - say: >-
      The worklist joins each new value with the old, so it does end. That only hides the slip: the table says that x
      is odd after label 3, and in a real run it is 2 there.
  - goto: start
  - set: {solver: worklist}
  - goto: end
  - select: 3 x
  - expect: {status: fixpoint, labels: {2: {entry: {x: top}}, 3: {exit: {x: odd}}}}
  - say: >-
      The built-in parity has two more equations, `add(top, _) = top` and `add(_, top) = top`. Knowing less then never
      proves more, and round-robin ends too. `dfa-tui laws` looks for such slips in an analysis.
  - goto: start
  - set: {analysis: parity, solver: round-robin}
  - show: rules
  - goto: end
  - expect: {status: fixpoint, labels: {3: {exit: {x: top}}}}
  - visible: "add(top, _) = top"
