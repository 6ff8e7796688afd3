version: 1
title: Designing an analysis
name: mean.while
source: |
  sum := 0;
  i := 1;
  while i <= n do (sum := sum + i; i := i + 1);
  if n > 0 then mean := sum / n else mean := 0
rules: |
  title "positive variables"
  lattice map var to order { pos < nonneg < top }
  start top

  transfer(x := a, S) = S[x -> value(a, S)]

  value(number n, S) = if n > 0 then pos else if n == 0 then nonneg else top
  value(var x, S)    = S[x]
  value(a + b, S)    = add(value(a, S), value(b, S))
  value(a / b, S)    = value(a, S) ⊔ value(b, S) ⊔ nonneg
  value(_, S)        = top

  add(top, _)         = top
  add(_, top)         = top
  add(nonneg, nonneg) = nonneg
  add(_, _)           = pos

  filter(var x > b, S) when value(b, S) != top = S[x -> pos]
  filter(var x == 0, S) when S[x] == pos       = bot

  means(pos, n)    = n > 0
  means(nonneg, n) = n >= 0
options: {analysis: positive.dfa, tests: ignore}
script:
  - say: >-
      Can the mean be negative? A design starts with the claims that would answer the question: a variable is pos,
      nonneg, or anything. A stronger claim lies lower. At the start we claim nothing.
  - show: rules
  - expect: {labels: {1: {entry: {sum: top}}}}
  - visible: "pos < nonneg < top"
  - say: >-
      Next, what does a block do to the claims? An assignment gives its variable the value of the right side, and
      `value` has an equation for each form of expression. So 0 is nonneg, and 1 is pos.
  - step: 2
  - expect: {labels: {3: {entry: {sum: nonneg, i: pos}}}}
  - visible: "value(number n, S)"
  - say: >-
      Each operator needs a table that is right for all the numbers that its operands stand for. In `add`, nonneg plus
      pos is pos.
  - step: 2
  - expect: {labels: {5: {entry: {sum: pos}}}}
  - visible: "add(_, _)"
  - say: >-
      We write nothing for loops: the lattice does that. At the test, pos from the body joins nonneg from before the
      loop. That is nonneg again, so the loop is done.
  - show: panes
  - step: 1
  - select: 3 sum
  - expect: {labels: {3: {entry: {sum: nonneg}}}}
  - say: >-
      The result is safe, but does not answer the question. Follow the ⊤ back: mean is ⊤ because n is, though label 7
      runs only if n > 0. So far we have ignored tests.
  - goto: end
  - select: 7 n
  - expect: {status: fixpoint, labels: {7: {entry: {n: top}}}, end: {mean: top}}
  - say: >-
      `filter` says what a test teaches: what exceeds a number that is not negative is pos. We start again with it, and
      both branches leave mean nonneg.
  - goto: start
  - set: {tests: auto}
  - goto: end
  - expect: {status: fixpoint, labels: {7: {entry: {n: pos}}}, end: {mean: nonneg}}
  - visible: "filter(var x > b, S)"
  - say: >-
      A fixpoint is only as true as its equations. `means` says what each value claims of a number, so that
      `dfa-tui laws` can test them against real runs. To begin one of your own, print `dfa-tui analyses parity`.
  - show: rules
  - visible: "means(pos, n)"
