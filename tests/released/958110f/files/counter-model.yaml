version: 1
analysis: interval
status: fixpoint
steps: 16
notices: []
labels:
  '1':
    entry:
      i: '[-inf,+inf]'
    exit:
      i: '[0,0]'
  '2':
    entry:
      i: '[0,42]'
    exit:
      i: '[0,42]'
  '3':
    entry:
      i: '[0,41]'
    exit:
      i: '[1,42]'
  '4':
    entry:
      i: '[42,42]'
    exit:
      i: '[42,42]'
findings: []
