version: 1
name: source
source: |
  // Available expressions
  // A forward must analysis: the example of Nielson, Nielson and Hankin.
  // dfa: --analysis ae
  [x := a + b]^1;
  [y := a * b]^2;
  while [y > a + b]^3 do (
    [a := a + 1]^4;
    [x := a + b]^5
  )
options:
  analysis: ae
script:
- goto: 1
- pick:
  - 4
  - 5
- goto: 2
- break: change 3
- goto: 3
