# No colours at all. NO_COLOR selects it.
version: 1
styles:
  text: plain
  dim: plain
  border: plain
  focus: bold
  title: plain
  bar: plain
  key: bold
  cursor: underline
  keyword: bold
  number: plain
  comment: italic
  label: plain
  value: plain
  source: underline
  target: reverse
  wire: plain
  waiting: bold
  active: bold
  added: bold
  removed: crossed
  ascending: plain
  widen: bold
  narrow: bold
  call: plain
  good: bold
  error: bold
  banner: reverse bold
  narration: plain
