version: 1
name: source
source: |
  // Live variables
  // A backward may analysis, after Hage. Only z matters at the end.
  // dfa: --analysis lv --live z
  [y := x]^1;
  [z := 1]^2;
  while [x > 1]^3 do (
    [z := z * x]^4;
    [x := x - 1]^5
  );
  [x := 0]^6
options:
  analysis: lv
  live: z
  solver: round-robin
script:
- goto: 6
- break: label 2
- goto: 9
