version: 1
title: May and must alias
program: aliases.while
script:
  - say: >-
      Two pointers are aliases if they hold the same address. To find out, follow what each may point to: an arrow
      from p to a is the pair (p,a). `p := &a` draws one, and `q := p` copies it.
  - step: 2
  - expect: {labels: {3: {entry: ["(p,a)", "(q,a)"]}}}
  - say: >-
      `q := &b` surely overwrites q, so its old arrow goes. That is a strong update.
  - goto: end
  - select: 4
  - expect: {labels: {4: {exit: ["(p,a)", "(q,b)"]}}}
  - say: >-
      Where the branches meet, q has the arrows of both, and r copies them. So `*r := 1` may change a or b, and no
      other analysis can be sure which.
  - select: 5
  - expect: {labels: {6: {entry: ["(p,a)", "(q,a)", "(q,b)", "(r,a)", "(r,b)"]}}}
  - say: >-
      MAY two pointers be equal? Yes, if they share a target. At label 6 all three may point to a. A pair that is
      missing here is surely no alias, so a store through one leaves the other's target alone.
  - select: 6
  - show: aliases
  - visible: "(p,q) (p,r) (q,r)"
  - say: >-
      MUST they be equal? Arrows cannot tell: q and r have two each. A second analysis keeps the equalities that hold
      on every path. (p,q) is lost where the branches meet, but (q,r) holds at 6, so `*q` is surely 1 after it.
  - select: 6
  - show: aliases
  - visible: "(p,q) (p,r) (q,r) (q,r)"
