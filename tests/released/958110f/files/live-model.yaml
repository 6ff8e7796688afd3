version: 1
analysis: lv
status: fixpoint
steps: 13
notices: []
labels:
  '1':
    entry:
    - x
    exit:
    - x
  '2':
    entry:
    - x
    exit:
    - x
    - z
  '3':
    entry:
    - x
    - z
    exit:
    - x
    - z
  '4':
    entry:
    - x
    - z
    exit:
    - x
    - z
  '5':
    entry:
    - x
    - z
    exit:
    - x
    - z
  '6':
    entry:
    - z
    exit:
    - z
findings: []
