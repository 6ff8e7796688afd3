version: 1
name: source
source: |
  1: i = 1
  2: t = a + b
  3: if i > n goto 7
  4: i = i + 1
  5: a = t
  6: goto 2
  7: print a
options:
  analysis: lv
  book: dragon
script:
- break: change B2
- goto: 4
