version: 1
name: source
source: i := 0; j := n; while i < 9 do (k := i; if j > k then j := j - 1 else k := a + b; i := i + 2); print j
options:
  analysis: own-sign-flat.dfa
script:
- goto: 5
- set:
    order: fifo
- goto: 22
rules:
  own-sign-flat.dfa: |
    // Five signs: ⊥, -, 0, + and ⊤. Tests teach it nothing.
    title "flat signs"
    lattice map var to order { "-" < top, "0" < top, "+" < top }
    start top

    value(number n, S) = if n < 0 then "-" else if n == 0 then "0" else "+"
    value(var x, S)    = S[x]
    value(-a, S)       = negate(value(a, S))
    value(a + b, S)    = add(value(a, S), value(b, S))
    value(a - b, S)    = add(value(a, S), negate(value(b, S)))
    value(a * b, S)    = times(value(a, S), value(b, S))
    value(a / b, S)    = if value(a, S) == "0" then "0" else top
    value(_, S)        = top

    negate("-") = "+"
    negate("+") = "-"
    negate(p)   = p

    add("0", q) = q
    add(p, "0") = p
    add(p, q)   = p ⊔ q

    times("0", _) = "0"
    times(_, "0") = "0"
    times("+", q) = q
    times("-", q) = negate(q)
    times(_, _)   = top

    transfer(x := a, S) = S[x -> value(a, S)]

    means("-", n) = n < 0
    means("0", n) = n == 0
    means("+", n) = n > 0
