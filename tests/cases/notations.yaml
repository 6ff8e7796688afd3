# What students write, and what earns a mark.
- name: idle rows earn nothing
  source: &loop "[x := a + b]^1; while [x > 0]^2 do [a := a * 2]^3"
  files:
    padded.csv: "takes,change\n\"(1,2)\",A[2] := {a+b}\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n\"(1,2)\",\n"
  run: check FILE padded.csv -a ae --steps
  exit: 1
  expect: {answers: {0: {verdict: incomplete, right: 1}}}
- name: a block may be called B
  source: "A: n = 1\nB: m = n\nC: print m\n"
  files: {a.txt: "IN[A] = {}\nOUT[A] = {n}\nIN[B] = {n}\nOUT[B] = {m}\nIN[C] = {m}\nOUT[C] = {}\n"}
  run: check FILE a.txt -a lv --book dragon
  expect: {answers: {0: {verdict: correct}}}
- name: a repeated column that agrees with itself, as 958110f took it
  source: *loop
  files: {a.csv: "label,entry,exit,exit\n1,{},{a+b},{a+b}\n2,{},{},{}\n3,{},{},{}\n"}
  run: check FILE a.csv -a ae
  expect: {answers: {0: {verdict: correct}}}
- name: a ditto mark is not the empty set
  source: "x := 1; while x > 0 do x := x - 1"
  files: {a.csv: "label,entry,exit\n1,{},{x}\n2,{x},\"\"\"\"\n3,{x},{x}\n"}
  run: check FILE a.csv -a lv
  expect: {answers: {0: {verdict: correct}}}
- name: phi is how many write the empty set
  source: &two "B1: p = q\nB2: print p\n"
  files: {a.txt: "IN[B1] = {q}\nOUT[B1] = {p}\nIN[B2] = {p}\nOUT[B2] = φ\n"}
  run: check FILE a.txt -a lv --nodes blocks
  expect: {answers: {0: {verdict: correct}}}
- name: kill and gen as bit vectors, on one line, in Markdown, and in another order
  source: *two
  files:
    bits.txt: "order: p, q\nblock GEN KILL\nB1 01 10\nB2 10 00\n"
    line.txt: "GEN[B1] = {q}   KILL[B1] = {p}\nGEN[B2] = {p}   KILL[B2] = {}\n"
    rule.md: "|block|gen|kill|\n|-|-|-|\n|B1|{q}|{p}|\n|B2|{p}|{}|\n"
    turned.csv: "gen,kill,block\n{q},{p},B1\n{p},{},B2\n"
  run: check FILE bits.txt line.txt rule.md turned.csv -a lv --nodes blocks --killgen
  expect: {answers: {length: 4, 0: {verdict: correct}}}
- name: kill and gen need no fixpoint
  source: *loop
  before: solve FILE -a ae --killgen -o a.csv
  run: check FILE a.csv -a ae --killgen --max-steps 1
  expect: {answers: {0: {verdict: correct}}}
- name: where variables start undefined, one that is left out is undefined
  source: "B1: p = 1\nB2: q = 2; goto B2, exit\n"
  files: {a.txt: "IN[B1] = ∅\nOUT[B1] = p: 1\nIN[B2] = p: 1, q: 2\nOUT[B2] = p: 1, q: 2\n"}
  run: check FILE a.txt -a cp --nodes blocks --start undefined
  expect: {answers: {0: {verdict: correct}}}
- name: a step column headed stmt
  source: "1: if c goto 3\n2: p := 1\n3: q := 2\n"
  files: {a.csv: "stmt,OUT\n1,{}\n3,\"{(q,3)}\"\n2,\"{(p,2)}\"\n3,\"{(p,2), (q,3)}\"\n"}
  run: check FILE a.csv -a rd --start undefined --solver nodes --fill start --steps
  expect: {answers: {0: {verdict: correct}}}
- name: rounds after the fixpoint earn nothing
  source: *loop
  files:
    padded.csv: "label,1,2,3,4,5,6,7,8\n1,{a+b},{},{},{},{},{},{},{}\n2,{a+b},{},{},{},{},{},{},{}\n3,{a+b},{},{},{},{},{},{},{}\n"
    plain.csv: "label,1,2,3\n1,{a+b},{},{}\n2,{a+b},{},{}\n3,{a+b},{},{}\n"
  run: check FILE padded.csv plain.csv -a ae --rounds
  exit: 1
  expect: {answers: {0: {verdict: wrong, right: 8, cells: 9}, 1: {right: 8, cells: 9}}}
- name: a slip that is made and mended again and again earns nothing
  source: "[x := a + b]^1; [skip]^2; [skip]^3"
  files:
    again.csv: "node,IN\n1,{}\n2,{}\n2,{a+b}\n3,{a+b}\n2,{a+b}\n3,{a+b}\n2,{a+b}\n3,{a+b}\n"
  run: check FILE again.csv -a ae --steps
  exit: 1
  expect: {answers: {0: {verdict: wrong, right: 2, cells: 3}}}
- name: blocks may have the names that stand for any block
  source: "n: a = 1\nl: b = a\nB: print b\n"
  files:
    sets.txt: "GEN[n] = {}  KILL[n] = {a}\ngen_l = {a}\nkill l = {b}\nuse(B) = {b}\ndef(B) = ∅\n"
  run: check FILE sets.txt -a lv --nodes blocks --killgen
  expect: {answers: {0: {verdict: correct}}}
- name: a heading may still speak of any block B
  source: "A: n = 1\nB: print n\n"
  files: {a.csv: "block,IN[B],OUT[B]\nA,{},{n}\nB,{n},{}\n"}
  run: check FILE a.csv -a lv --book dragon
  expect: {answers: {0: {verdict: correct}}}
- name: a repeated column that disagrees is refused
  source: *loop
  files: {a.csv: "label,entry,exit,exit\n1,{},{a+b},{}\n2,{},{},{}\n3,{},{},{}\n"}
  run: check FILE a.csv -a ae
  exit: 1
  stdout: 'gives a side twice'
- name: ditto marks in each form
  source: &count "x := 1; while x > 0 do x := x - 1"
  files:
    bare.csv: "label,entry,exit\n1,{},{x}\n2,{x},\"\n3,\",\"\n"
    turned.md: "| | 1 | 2 | 3 |\n|-|-|-|-|\n| entry | ∅ | {x} | 〃 |\n| exit | {x} | 〃 | '' |\n"
    list.txt: "IN[1] = {}  OUT[1] = {x}\nIN[2] = {x}  OUT[2] = \"\nIN[3] = \"  OUT[3] = ditto\n"
  run: check FILE bare.csv turned.md list.txt -a lv
  expect: {answers: {length: 3}}
- name: a ditto mark under nothing
  source: *count
  files: {a.txt: "IN[1] = \"\n"}
  run: check FILE a.txt -a lv
  exit: 1
  stdout: 'line 1: entry\(1\) is a ditto mark'
- name: a variable may be called phi
  source: "phi := 1; print phi"
  files: {a.csv: "label,entry,exit\n1,Φ,phi\n2,phi,{∅}\n"}
  run: check FILE a.csv -a lv
  expect: {answers: {0: {verdict: correct}}}
- name: two dashes leave a cell out, unless the empty set is right
  source: *two
  files: {a.csv: "block,IN,OUT\nB1,--,{p}\nB2,{p},--\n"}
  run: check FILE a.csv -a lv --nodes blocks
  exit: 1
  expect: {answers: {0: {verdict: incomplete, right: 3, violations: []}}}
- name: two dashes in a table of steps
  source: *loop
  files:
    edges.csv: "takes,change,W\n--,--,(1;2) (2;3) (3;2)\n(1;2),{a+b},(2;3) (3;2)\n(3;2),{},(2;3)\n(2;3),{},(3;2)\n(3;2),--,--\n"
    nodes.csv: "node,IN,OUT\n1,--,{a+b}\n2,--,{a+b}\n3,--,{}\n2,--,{}\n3,--,{}\n"
  run: check FILE edges.csv nodes.csv -a ae --steps
  expect: {answers: {length: 2}}
- name: the column of items is told by what it holds
  source: &branch "1: if c goto 3\n2: p := 1\n3: q := 2\n"
  files:
    a.csv: "nr,visit,OUT,W\n0,,,1\n1,1,{},2 3\n2,3,\"{(q,3)}\",2\n3,2,\"{(p,2)}\",3\n4,3,\"{(p,2), (q,3)}\",\n"
    b.csv: "stmt,worklist,OUT\n0,1,{}\n1,2 3,{}\n3,2,\"{(q,3)}\"\n2,3,\"{(p,2)}\"\n3,,\"{(p,2), (q,3)}\"\n"
  run: check FILE a.csv b.csv -a rd --start undefined --solver nodes --fill start --steps
  expect: {answers: {0: {right: 4}, 1: {right: 4}}}
- name: a table of steps that names no item
  source: *branch
  files: {a.csv: "step,OUT\n1,{}\n2,{}\n"}
  run: check FILE a.csv -a rd --steps
  exit: 1
  stdout: 'no column for the edge or node'
- name: steps as bit vectors, with remarks
  source: *two
  files: {a.csv: "node,\"IN (p, q)\",OUT\nB2,10 // p is printed,00\nB1,01,10\n"}
  run: check FILE a.csv -a lv --nodes blocks --steps
  expect: {answers: {0: {verdict: correct}}}
- name: rounds in the forms of a result
  source: *two
  files:
    bits.txt: "order: p, q\nblock 1\nB1 10\nB2 00\n"
    rule.md: "|block|IN 1|OUT 1|\n|-|-|-|\n|B1|{q}|{p}|\n|B2|{p}|-|\n|EXIT|{}|--|\n"
    turned.csv: "2,1,block\n{p},{p},B1\n{},{},B2\n"
    lines.txt: "Round 1:\nIN[B1] = {q}   OUT[B1] = {p}\nIN[B2] = {p}   OUT[B2] = φ\n"
    vectors.txt: "order: p, q\n## Pass 1\nIN[B1] = 01   OUT[B1] = 10\nIN[B2] = 10   OUT[B2] = 00\n"
    stacked.csv: "round,block,in,out\n1,B1,q,p\n,B2,p,{}\n2,B1,q,p\n,B2,p,{}\n"
    named.csv: ",1,2\nIN[B1],{q},same\nOUT[B1],{p},same\nIN[B2],{p},same\nOUT[B2],{},same\n"
    twice.csv: "block,Round 1,,Round 2,\n,IN,OUT,IN,OUT\nB1,{q},{p},{q},{p}\nB2,{p},{},{p},{}\n"
  run: check FILE bits.txt rule.md turned.csv lines.txt vectors.txt stacked.csv named.csv twice.csv -a lv --book dragon --rounds
  expect: {answers: {length: 8}}
- name: a slip in a round that is a list is found
  source: *two
  files: {lines.txt: "Round 1:\nIN[B1] = {q}   OUT[B1] = {p}\nIN[B2] = {p}   OUT[B2] = {}\nRound 2:\nIN[B1] = {}   OUT[B1] = {p}\nIN[B2] = {p}   OUT[B2] = {}\n"}
  run: check FILE lines.txt -a lv --book dragon --rounds
  exit: 1
  expect: {answers: {0: {verdict: wrong, first_wrong: 2}}}
- name: kill and gen in the other forms of a result
  source: *two
  files:
    across.csv: ",B1,B2\nuse,q,p\ndef,p,{}\n"
    ticks.csv: "block,gen p,gen q,kill p,kill q\nB1,0,1,1,0\nB2,1,0,0,0\n"
    data.yaml: "B1: {gen: [q], kill: [p]}\nB2: {gen: [p], kill: []}\n"
    all.csv: "block,definitions,gen,kill,in,out\nB1,p,{q},{p},{q},{p}\nB2,,{p},--,{p},{}\n"
    places.txt: "B1:\n  gen: q\n  kill: p\nB2:\n  gen: p\n  kill: none\n"
  run: check FILE across.csv ticks.csv data.yaml all.csv places.txt -a lv --nodes blocks --killgen
  expect: {answers: {length: 5}}
- name: a variable that is left out may still be unknown
  source: &undefined "B1: p = input\nB2: q = 2\n"
  files:
    top.txt: "IN[B1] = p: undef, q: undef\nOUT[B1] = q: undef\nIN[B2] = q: undef\nOUT[B2] = q: 2\n"
    undef.txt: "IN[B1] = {}\nOUT[B1] = p: NAC\nIN[B2] = p: NAC\nOUT[B2] = p: NAC, q: 2\n"
  run: check FILE top.txt undef.txt -a cp --nodes blocks --start undefined
  expect: {answers: {length: 2}}
- name: but not the one in one cell and the other in the next
  source: *undefined
  files: {a.txt: "IN[B1] = {}\nOUT[B1] = {}\nIN[B2] = {}\nOUT[B2] = q: 2\n"}
  run: check FILE a.txt -a cp --nodes blocks --start undefined
  exit: 1
- name: rounds may leave undefined variables out too
  source: *undefined
  files: {a.csv: "block,IN 1,OUT 1\nB1,{},p: NAC\nB2,p: NAC,\"p: NAC, q: 2\"\n"}
  run: check FILE a.csv -a cp --book dragon --rounds
  expect: {answers: {0: {verdict: correct}}}
