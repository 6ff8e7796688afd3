# Worklist tables, logs, rounds, and kill and gen.
- name: a worklist table in another legal order
  source: &source "[x := a + b]^1; while [x > 0]^2 do [a := a * 2]^3"
  before: solve FILE -a ae --order fifo --steps -o steps.csv
  run: check FILE steps.csv -a ae --steps
  expect: {answers: {0: {verdict: correct}}}
- name: an order that was asked for
  source: *source
  before: solve FILE -a ae --order fifo --steps -o steps.csv
  run: check FILE steps.csv -a ae --steps --order lifo
  exit: 1
  expect: {answers: {0: {first_wrong: 2}}}
- name: a worklist table that belongs to another program
  source: *source
  files: {other.while: "[x := a + b]^1; while [x > 0]^2 do [c := a * 2]^3"}
  before: solve other.while -a ae --steps -o steps.csv
  run: check FILE steps.csv -a ae --steps
  exit: 1
  expect: {answers: {0: {verdict: wrong, first_wrong: 3}}}
- name: tables as people write them
  source: *source
  files:
    bare.csv: "edge;new value\n1->2;{a+b}\n2->3;{a+b}\n3->2;{}\n2->3;{}\n3->2;-\n"
    book.md: |
      | W | A[1] | A[2] | A[3] |
      |---|---|---|---|
      | [(1,2),(2,3),(3,2)] | ∅ | ⊥ | ⊥ |
      | [(2,3),(3,2)] | ∅ | {a+b} | ⊥ |
      | [(3,2)] | ∅ | {a+b} | {a+b} |
      | [(2,3)] | ∅ | ∅ | {a+b} |
      | [(3,2)] | ∅ | ∅ | ∅ |
      | nil | ∅ | ∅ | ∅ |
    nodes.csv: "node,IN,OUT,W\n1,{},{a+b},2 3\n2,{a+b},{a+b},3\n3,{a+b},{},2\n2,{},{},3\n3,{},{},\n"
    log.jsonl: |
      starting
      {"node": 1, "out": ["a+b"]}
      {'node': 2, 'out': ['a+b']}
      {"node": 3, "out": [], "time": 0.1}
      {"node": 2, "out": []}
      {"node": 3, "out": []}
  run: check FILE bare.csv book.md nodes.csv log.jsonl -a ae --steps
  expect: {answers: {0: {right: 5, cells: 5}, 1: {right: 5}, 2: {right: 5}, 3: {right: 5}}}
- name: a slip that is carried on counts once
  source: "[x := a + b]^1; [y := a * b]^2; [skip]^3; [skip]^4"
  files:
    value.csv: "takes,change\n\"(1,2)\",{}\n\"(2,3)\",{a*b}\n\"(3,4)\",{a*b}\n"
    exit.csv: "node,in,out\n1,{},{}\n2,{},{a*b}\n3,{a*b},{a*b}\n4,{a*b},{a*b}\n"
    w.csv: "takes,change,W\n,,(1;2) (2;3) (3;4)\n(1;2),{a+b},(3;4)\n(3;4),,\n"
  run: check FILE value.csv exit.csv w.csv -a ae --steps
  exit: 1
  expect:
    answers:
      0: {verdict: wrong, first_wrong: 1, right: 2, cells: 3}
      1: {verdict: wrong, first_wrong: 1, right: 3, cells: 4}
      2: {verdict: wrong, first_wrong: 1, right: 1, cells: 2}
- name: an item that is not in W
  source: "[x := a + b]^1; [skip]^2"
  files: {s.csv: "takes,change,W\n(1;2),{a+b},nil\n(1;2),,nil\n"}
  run: check FILE s.csv -a ae --steps
  exit: 1
  stdout: 'step 2: \(1,2\) is not in W'
- name: stopping too early
  source: *source
  files: {s.csv: "takes,change\n(1;2),{a+b}\n(2;3),{a+b}\n"}
  run: check FILE s.csv -a ae --steps
  exit: 1
  stdout: 'constraint of \(3,2\) still fails'
  expect: {answers: {0: {verdict: incomplete, first_wrong: 3, right: 2, cells: 3}}}
- name: widening that is forgotten, and narrowing that is left out
  source: &counter "[i := 0]^1; while [i < 9]^2 do [i := i + 1]^3"
  files:
    join.jsonl: |
      {"edge": [1, 2], "value": {"i": [0, 0]}}
      {"edge": [2, 3], "value": {"i": [0, 0]}}
      {"edge": [3, 2], "value": {"i": [0, 1]}}
    wide.jsonl: |
      {"edge": [1, 2], "value": {"i": [0, 0]}}
      {"edge": [2, 3], "value": {"i": [0, 0]}}
      {"edge": [3, 2], "value": {"i": [0, Infinity]}}
      {"edge": [2, 3], "value": {"i": [0, 8]}}
  run: check FILE join.jsonl wide.jsonl --steps
  exit: 1
  stdout: 'narrowing still improves A\[2\]'
  expect: {answers: {0: {verdict: wrong, first_wrong: 3}, 1: {verdict: incomplete, right: 4}}}
- name: a value that cannot be read, and a log without items
  source: *counter
  files: {s.csv: "takes,change\n(1;2),i is nought\n", log.jsonl: "{\"vertex\": 1}\n", cut.jsonl: "{\"node\": 1}\n{\"node\": [\n"}
  run: check FILE s.csv log.jsonl cut.jsonl --steps
  exit: 1
  expect: {answers: {0: {verdict: unreadable}, 1: {verdict: unreadable}, 2: {verdict: unreadable}}}
- name: rounds of round-robin and of Kleene iteration, and a slip that is carried on
  source: *source
  files:
    robin.csv: "label,1,2\n1,{},same\n2,{a+b},{}\n3,{a+b},{}\n"
    kleene.csv: "round,1,2,3\n1,{},{},bot\n2,{},{},{}\n"
    slip.csv: "label,1,2\n1,{},{}\n2,\"{a+b, a*2}\",{}\n3,\"{a+b, a*2}\",{}\n"
    short.csv: "label,1\n1,{}\n2,{a+b}\n3,{a+b}\n"
  run: check FILE robin.csv kleene.csv slip.csv short.csv -a ae --rounds
  exit: 1
  expect:
    answers:
      0: {verdict: correct, cells: 6}
      1: {verdict: correct, cells: 6}
      2: {verdict: wrong, first_wrong: 1, right: 5, cells: 6}
      3: {verdict: incomplete, first_wrong: 2}
- name: kill and gen
  source: *source
  before: show FILE killgen -a ae -o killgen.csv
  run: check FILE killgen.csv -a ae --killgen
  expect: {answers: {0: {verdict: correct, right: 6, cells: 6}}}
- name: intervals have no kill and gen
  source: *source
  files: {k.csv: ""}
  run: check FILE k.csv --killgen
  exit: 2
  stderr: no kill and gen
- name: probabilities have no steps to mark
  source: "x := 1"
  files: {s.csv: ""}
  run: check FILE s.csv -a prob --steps
  exit: 2
  stderr: no steps or rounds
- name: pointer constraints have no steps to follow
  source: "x := 1"
  files: {s.csv: ""}
  run: export FILE -a andersen --follow s.csv
  exit: 2
  stderr: no steps or rounds
- name: one blank at a time
  source: *source
  run: solve FILE --blank --steps --rounds
  exit: 2
  stderr: one table
