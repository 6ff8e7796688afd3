# Inputs on which a plausible implementation goes wrong.
- name: backward MOP keeps paths that stop inside a procedure
  source: "begin proc die() is [print x]^2; stop end; call die(); call die() end"
  run: solve FILE -a lv --mop
  expect: {mop: {labels: {2: {entry: [x]}}}}
- name: runs that die in a test take neither edge
  source: "x ?= {0, 1}; if [1 / x = 1]^2 then print a else print b"
  run: solve FILE -a plv
  expect: {marginals: {2: {exit: {a: "~0", b: absent}}}}
- name: a zero divisor inside an assigned condition ends the run
  source: "x ?= {0, 1}; y := (10 / x > 1); if [x = 0]^3 then skip"
  run: solve FILE -a prob
  expect: {branches: {3: 0}}
- name: also under an abstraction
  source: "x ?= {0..3}; y := 10 / x; if [x = 0]^3 then skip"
  run: solve FILE -a prob --range x=0..3 --abstract x=sign
  expect: {branches: {3: 0}}
- name: an empty rand ends the run, whether or not its value is kept
  source: "x ?= {0, 1}; y := rand(1, x); if [x = 0]^3 then skip"
  run: solve FILE -a prob
  expect: {branches: {3: 0}}
- name: an assertion that no run passes is not proved
  source: "x := 0; assert 1 / x > 0"
  run: solve FILE
  expect: {findings: {0: {kind: ~proved}}}
- name: why blames the call that dropped a fact, not the block that made it
  files:
    why.yaml: |
      version: 1
      source: begin proc f() is skip end; proc g(val p) is x := p + 1; call f(); skip end; call g(1) end
      options: {analysis: values}
      script: [goto: end, why: "8 (p+1,x)"]
  run: replay why.yaml --headless
  stdout: 'began with the call `call f\(\)`'
- name: the least solution is correct with procedures too
  source: "proc id(val a, res r) is r := a end; i := 3; while i != 0 do (call id(1, x); call id(2, y); i := i - 1)"
  before: solve FILE --widen none -o least.json
  run: check FILE least.json
  expect: {answers: {0: {verdict: correct}}}
- name: a variable given twice in a cell
  source: "x := 0; while x < 10 do x := x + 1"
  files:
    twice.csv: "label,entry,exit\n1,T,\"[0,0]\"\n2,\"x=[0,3], x=[0,10]\",\"[0,10]\"\n3,\"[0,9]\",\"[1,10]\"\n"
  run: check FILE twice.csv
  exit: 1
  expect: {answers: {0: {verdict: unreadable}}}
- name: export never replaces a trace's program
  source: "x := 1"
  files: &trace {talk.yaml: "version: 1\nprogram: prog.while\nscript: [goto: end]\n"}
  run: export talk.yaml -o FILE
  exit: 2
- name: nor does a recording
  source: "x := 1"
  files: *trace
  run: replay talk.yaml --headless --record FILE
  exit: 2
- name: null is no argument, as the schema says
  files:
    talk.yaml: "version: 1\nsource: x := 1; y := 2\nscript:\n  - continue: null\n"
  run: replay talk.yaml --headless
- name: text that YAML would cut at a hash is kept or refused
  files:
    talk.yaml: "version: 1\nsource: x := 1; y := 2\nscript:\n  - ask: what does step #1 do?\n"
  run: replay talk.yaml --headless
  exit: 2
  stderr: quot
- name: many calls to one procedure
  source: |
    proc p(val a, res r) is r := a + 1 end;
    proc q() is call p(1,x); call p(2,x); call p(3,x); call p(4,x); call p(5,x); call p(6,x); call p(7,x); call p(8,x) end;
    proc s() is call q(); call q(); call q(); call q(); call q(); call q(); call q(); call q() end;
    call s(); call s(); call s(); call s(); call s(); call s(); call s(); call s()
  run: solve FILE --solver wto --context full --max-steps 30000
  expect: {status: fixpoint}
- name: a misspelt example
  run: solve avaliable
  exit: 2
  stderr: "`?available`?"
