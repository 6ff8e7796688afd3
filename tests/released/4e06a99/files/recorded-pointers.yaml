version: 1
name: source
source: |
  int a; int b; int *p; int *q;
  p = &a; q = p; if (?) { q = &b; } *q = 3; p = malloc(4); *p = a; print(*p + b);
options:
  analysis: steensgaard
script:
- goto: 6
