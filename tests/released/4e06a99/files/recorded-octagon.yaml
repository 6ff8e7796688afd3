version: 1
name: source
source: i := 0; j := n; while i < 9 do (k := i; if j > k then j := j - 1 else k := a + b; i := i + 2); print j
options:
  analysis: octagon
  widen: none
script:
- goto: 12
- widen
- goto: 52
