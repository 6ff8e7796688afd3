# Results that are right by their equations must not mislead.
- name: a function that is never called gets a notice
  source: "void f() { int p = 1; print(p); }\nvoid g() { }\n"
  run: solve FILE -a lv
  stdout: '--function f'
- name: a global that a function sets is not dead
  source: "int g;\nvoid set(int v) { g = v; }\nvoid main() { set(1); print(g); }\n"
  run: solve FILE -a lv --function set
  expect: {conclusions: {dead: []}}
- name: a pointer parameter may point to a global
  source: "int g;\nvoid f(int *p) { g = 1; *p = 2; assert(g == 1); }\n"
  run: solve FILE
  expect: {findings: {kind=proved: absent}}
- name: two pointer parameters may be aliases
  source: "int f(int *p, int *q) { *p = 7; return *q; }\n"
  run: show FILE aliases
  stdout: '\(p, ?q\)'
- name: postdominators where no exit is reached
  source: "B1: a = 0\nB2: a = a + 1\nB3: b = a; goto B2, B3\n"
  run: solve FILE -a postdom --nodes blocks
  expect: {notices: {length: "~0"}}
- name: a recursive main takes its input
  source: "@main(n: int) {\n  zero: int = const 0;\n  one: int = const 1;\n  stop: bool = le n zero;\n  br stop .done .more;\n.more:\n  m: int = sub n one;\n  call @main m;\n.done:\n  print n;\n}\n"
  run: run FILE --input n=2
  expect: {output: ["0", "1", "2"]}
- name: null is a pattern, not a name for anything
  source: "int a; int *p; int *q;\np = null;\nq = &a;\n"
  files:
    n.dfa: |
      lattice map var to order { nothing < top, something < top }
      start top
      transfer(x := a, S) = S[x -> target(a)]
      target(null) = nothing
      target(&y) = something
      target(_) = top
  run: solve FILE -a n.dfa
  expect: {end: {p: nothing, q: something}}
- name: an equation that can never match gets a warning
  source: "x := 1"
  files: {n.dfa: "lattice set of var\nstart {}\ntransfer(_, S) = S\ntransfer(x := a, S) = S + {x}\n"}
  run: solve FILE -a n.dfa
  stderr: 'n\.dfa:4'
- name: laws tries the file's own numbers
  files:
    byte.dfa: |
      lattice map var to order { byte < top }
      start top
      transfer(x := number n, S) = S[x -> if n >= 0 and n <= 256 then byte else top]
      means(byte, n) = n >= 0 and n < 256
  run: laws byte.dfa
  exit: 1
  expect: {laws: {sound: fails}}
- name: a stray character is named
  source: "n € 2;\nm := 1\n"
  run: show FILE labels
  exit: 2
  stderr: 'unexpected[^\n]*€'
- name: a breakpoint can name what a table prints
  files:
    t.yaml: |
      version: 1
      source: "int f() { return 0; } int main() { int x = 1; { int x = 2; x = x + 5; print(x); } print(x); }"
      script: [break: "7: x$2 > 5", continue, expect: {status: running}]
  run: replay t.yaml --headless

# A function analysed alone.
- name: a store through a pointer parameter goes on
  source: &store "int g;\nvoid f(int *p, int n) { int x; int *q; *p = n + g; q = &x; }\n"
  run: solve FILE -a points-to
  expect: {end: ["(p,g)", "(p,?)", "(p,null)", "(q,x)", "(?,g)", "(?,?)", "(?,null)"]}
- name: Andersen's analysis has the caller's pairs too
  source: *store
  run: solve FILE -a andersen
  expect: {end: ["(p,g)", "(p,?)", "(p,null)", "(q,x)", "(?,g)", "(?,?)", "(?,null)"]}
- name: the caller's pairs can be written in an answer
  source: *store
  before: solve FILE -a points-to -o a.csv
  run: check FILE a.csv -a points-to
  expect: {answers: {0: {verdict: correct}}}
- name: without types, a pointer is what comes to stand after a star
  source: "f(a, b, n) { var t; t = a; *t = n; return *(b + n); }\nmain() { return 0; }\n"
  run: show FILE aliases --function f
  expect: {labels: {2: {may: ["(a,b)"], must: []}}}
- name: so it is in Bril
  source: "@f(p: ptr<int>, q: ptr<int>, n: int) {\n  store p n;\n  m: int = load q;\n}\n"
  run: show FILE aliases
  expect: {labels: {2: {may: ["(p,q)"]}}}
- name: a recursive function gets pointers from its caller too
  source: "int g;\nvoid f(int *p, int *q, int n) { if (n > 0) f(p, q, n - 1); g = 1; *p = 2; assert(g == 1); }\n"
  run: solve FILE --witness
  expect: {findings: {kind=unproved: {witness: "~null"}}}
- name: a declared pointer that is only passed on may reach a global
  source: "int g;\nvoid f(int *p) { g = 1; scan(p); }\n"
  run: solve FILE -a cp
  expect: {end: {g: top}}
- name: a number that is passed on reaches nothing
  source: "int g;\nvoid f(int n) { g = 1; show(n); }\n"
  run: solve FILE -a cp
  expect: {end: {g: 1}}
- name: a callee that is not followed may store through the caller's pointer
  source: "int g;\nset(q) { *q = 2; return 0; }\nf(p) { g = 1; set(p); return 0; }\nmain() { return 0; }\n"
  run: solve FILE -a cp --function f
  expect: {end: {g: top}}
- name: a callee that is not followed may return a pointer
  source: "int *id(int *q) { return q; }\nvoid main() { int x; int *p; p = id(&x); *p = 1; }\n"
  run: solve FILE -a points-to --function main
  expect: {end: ["(p,x)", "(p,?)", "(p,null)", "(?,?)", "(?,null)"]}
- name: a callee may change a global that the function only knows through a pointer
  source: "int h;\nvoid set() { h = 1; }\nvoid f(int *p) { int a; a = *p; set(); a = *p; }\nvoid main() { f(&h); }\n"
  run: solve FILE -a ae --function f
  expect: {conclusions: {redundant: []}}
- name: the caller of main knows no global
  source: "int g;\nvoid main(int *p) { g = 1; *p = 2; assert(g == 1); }\n"
  run: solve FILE
  expect: {findings: {0: {kind: proved}}}
- name: the globals are live for strong liveness too
  source: &set "int g;\nvoid set(int v) { int t; t = v; g = v; }\n"
  run: solve FILE -a slv
  expect: {conclusions: {dead: ["1"]}}
- name: and for probabilistic liveness
  source: *set
  run: solve FILE -a plv
  expect: {marginals: {2: {exit: {g: 1}}}}
- name: a result parameter is live at the end
  source: "proc p(val a, res b) is [b := a + 1]^7 end; call p(1, x)"
  run: solve FILE -a lv --function p
  expect: {labels: {7: {exit: [b]}}}
- name: what a lone function does not declare stays its own, as on a sheet
  source: "f(a) { x = a; y = x; return x; }"
  run: solve FILE -a lv
  expect: {conclusions: {dead: ["2"]}}
- name: a global has a value when the last function is called
  source: "int g = 1;\nint f() { return g; }\n"
  run: solve FILE -a rd --function f
  expect: {conclusions: {uninitialized: []}}
- name: a witness passes the address of a global
  source: &global "int g;\nvoid f(int *p) { g = 1; *p = 2; assert(g == 1); }\n"
  run: solve FILE --witness
  expect: {findings: {0: {witness: {inputs: {p: "&g"}}}}}
- name: and run takes it
  source: *global
  run: run FILE --input 'p=&g'
  exit: 1
  expect: {stop: {kind: assert}, end: {g: 2, p: "&g"}}
- name: a witness passes one address twice
  source: "void f(int *p, int *q) { *p = 1; *q = 2; assert(*p == 1); }\n"
  run: solve FILE --witness
  expect: {findings: {0: {witness: "~null"}}}
- name: a witness finds a global behind two stars
  source: "int g;\nvoid f(int **w) { g = 1; **w = 2; assert(g == 1); }\n"
  run: solve FILE --witness
  expect: {findings: {0: {witness: "~null"}}}
- name: the caller has no address of a local
  source: "void f(int *p) { int x = 1; *p = x; }\n"
  run: run FILE --input 'p=&x'
  exit: 2
  stderr: 'address of `x`'
- name: a recursive main still takes a choice
  source: &down "@main(n: int) {\n  zero: int = const 0;\n  stop: bool = le n zero;\n  br stop .done .more;\n.more:\n  call @main zero;\n.done:\n  print n;\n}\n"
  run: run FILE --choices 2
  expect: {output: ["0", "2"]}
- name: and an analysis takes its input
  source: *down
  run: solve FILE --input n=1..5
  expect: {labels: {1: {entry: {n: "[0,5]"}}}}

# Notices.
- name: a function that is never called is in the notices
  source: "void f() { }\nvoid g() { f(); }\nvoid main() { skip; }\n"
  run: solve FILE -a lv
  expect: {notices: {length: 1}}
  stderr: '`f`, `g`'
- name: very busy expressions where no exit is reached
  source: "B1: a = b + 1; goto B2, exit\nB2: a = 0; goto B2\n"
  run: solve FILE -a vb --nodes blocks
  stderr: 'from B2 to an exit'
- name: no notice where every function is called, and every block reaches an exit
  source: "void f() { stop; }\nvoid main() { while (x > 0) f(); }\n"
  run: solve FILE -a postdom --nodes blocks
  expect: {notices: []}
- name: a dead assignment that can fail
  source: &failing "int A[2]; x := 1 / y; x := y / -2; x := A[y]; x := A[1]; x := *p; x := rand(0, y); x := rand(0, 1)"
  run: solve FILE -a lv
  expect: {conclusions: {dead: {length: 7}, can_fail: ["1", "3", "5", "6"]}}
- name: and in words
  source: *failing
  run: solve FILE -a slv
  stdout: '`x := 1 / y` is dead[^\n]*can fail'
- name: a bare input gets a hint under liveness
  source: "x <- input\nprint x\n"
  run: solve FILE -a lv
  stderr: 'var input;'
- name: a declared input is a variable
  source: "var input;\n1: x <- input\n2: print x\n"
  run: solve FILE -a lv
  expect: {labels: {1: {entry: [input]}}, notices: []}
- name: in TIP input needs no hint
  source: "main() { var x; x = input; return x; }"
  run: solve FILE -a lv
  expect: {notices: []}
- name: an option that names input gets the hint
  source: "x := input"
  run: solve FILE --input input=1
  exit: 2
  stderr: 'var input;'

# Findings.
- name: a finding names its block
  source: &blocks "B1: x = 1\nB2: y = x; assert y > 0\n"
  run: solve FILE --nodes blocks
  stdout: 'label 3 in B2: `assert'
- name: in JSON too
  source: *blocks
  run: solve FILE --nodes blocks
  expect: {findings: {0: {label: 3, block: B2}}}
- name: a conclusion names its block
  source: "B1: x = 1\nB2: y = x\n"
  run: solve FILE -a lv --nodes blocks
  stdout: 'label 2 in B2: `y := x` is dead'
- name: the address of an element is not redundant by itself
  source: "p := malloc(2); p[1] := 5; x := p[1]; y := p[1]; q := p + 1"
  run: solve FILE -a ae
  expect: {conclusions: {redundant: ["(4,*(p + 1))", "(5,p + 1)"]}}

# Users' analyses.
- name: allocation has a pattern, and null may also be an element
  source: "p := null; q := alloc 1; r := malloc(4); s := alloc null; t := q"
  files:
    n.dfa: |
      lattice map var to order { null < top, cell < top, holder < top }
      start top
      target(null) = null
      target(alloc(null)) = holder
      target(alloc(_)) = cell
      target(_) = top
      same(null) = null
      same(v) = v
      transfer(x := a, S) = S[x -> same(target(a))]
  run: solve FILE -a n.dfa
  expect: {end: {p: "null", q: cell, r: cell, s: holder, t: top}, notices: []}
- name: null is still a name where its value is used
  source: "x := y"
  files: {n.dfa: "lattice set of var\nstart Var\ntransfer(x := null, S) = S & vars(null)\n"}
  run: solve FILE -a n.dfa
  expect: {end: [y]}
- name: an assignment hides a read, and a number a numeral
  source: "x := 1"
  files:
    n.dfa: |
      lattice map var to flat int
      start top
      transfer(x := a, S) = S[x -> value(a)]
      transfer(read x, S) = S
      value(number n) = n
      value(0) = 1
      value(a) when loads(a) = top
      value(_) = top
      filter(var x, S) = S
      filter(a and b, S) = S
      filter(var x != 0, S) = S
  run: solve FILE -a n.dfa
  expect: {notices: {length: 4}}
  stderr: 'n\.dfa:4:1: [^\n]*line 3[^\n]*\n[^\n]*:9:1[^\n]*\n[^\n]*:10:1[^\n]*\n[^\n]*:6:1'
- name: laws warns of it too
  files: {n.dfa: "lattice set of var\nstart {}\ntransfer(_, S) = S\ntransfer(skip, S) = S\n"}
  run: laws n.dfa
  stderr: 'n\.dfa:4:1: warning'
- name: laws gives the file's numbers to variables
  files:
    byte.dfa: |
      lattice map var to order { byte < top }
      start top
      filter(var x < number n, S) when n <= 201 = S[x -> byte]
      means(byte, n) = n < 200
  run: laws byte.dfa
  exit: 1
  expect: {laws: {sound: fails}}
- name: laws tries negative operands
  files:
    rest.dfa: |
      lattice map var to order { nonneg < top }
      start top
      transfer(x := a % number n, S) = S[x -> nonneg]
      means(nonneg, n) = n >= 0
  run: laws rest.dfa
  exit: 1
  expect: {laws: {sound: fails}}
- name: the parts of a tuple leave ⊥ together
  source: "x := 1"
  files: {n.dfa: "lattice (flat int, flat int, lift flat int, set of label)\nstart top\n"}
  run: solve FILE -a n.dfa
  stdout: 'n·h = 1·5 '
- name: the height counts the trivial expressions that a set can hold
  source: "x := 1; x := y; x := y + 2"
  files: {n.dfa: "lattice set of expr\nstart {}\ntransfer(x := a, S) = S + {a}\n"}
  run: solve FILE -a n.dfa
  stdout: 'n·h = 3·4 '
- name: and not those that it cannot
  source: "x := 1; x := y; x := y + 2"
  files: {n.dfa: "lattice set of expr\nstart {}\ntransfer(x := a, S) = S + {e | e in exprs, x not in vars(e)}\n"}
  run: solve FILE -a n.dfa
  stdout: 'n·h = 3·1 '
- name: the set of any number is the set of all numbers
  source: "x := 1; y := x; z := y"
  files:
    n.dfa: |
      lattice map var to set of int
      start every({})
      value(number n) = n
      value(_) = top
      transfer(x := var y, S) when 7 in S[y] = S[x -> {7}]
      transfer(x := a, S) = S[x -> {value(a)}]
  run: solve FILE -a n.dfa
  expect: {end: {x: "{1}", y: top, z: "{7}"}}
