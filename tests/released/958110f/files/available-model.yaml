version: 1
analysis: ae
status: fixpoint
steps: 11
notices: []
labels:
  '1':
    entry: []
    exit:
    - a + b
  '2':
    entry:
    - a + b
    exit:
    - a * b
    - a + b
  '3':
    entry:
    - a + b
    exit:
    - a + b
  '4':
    entry:
    - a + b
    exit: []
  '5':
    entry: []
    exit:
    - a + b
findings: []
