version: 1
name: source
source: |
  // Counting to 42
  // Widening jumps to infinity, and narrowing finds 42 again.
  [i := 0]^1;
  while [i < 42]^2 do
    [i := i + 1]^3
  od;
  [skip]^4
options:
  widen: none
script:
- break: '2: i >= 5'
- goto: 11
- set:
    widen: heads
- goto: 31
- switch: 1
- goto: 9
- widen
- goto: 12
