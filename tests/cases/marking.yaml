# Answers as students and spreadsheets write them.
- name: one right answer, in many forms
  source: &source "[x := a + b]^1; while [x > 0]^2 do [a := a * 2]^3"
  files:
    inout.csv: "Block,In,Out\n1,{},{a+b}\n2,{},{}\n3,{},{}\n"
    book.csv: "ℓ,AE∘,AE•\nl1,∅,{a+b}\n(2),∅,∅\nℓ3,∅,∅\n"
    across.csv: "label,1,2,3\nentry,{},{},{}\nexit,{a+b},{},{}\n"
    bare.csv: "1,{},{a+b}\n2,{},{}\n3,{},{}\n"
    dash.csv: "label,entry,exit\n1,-,a+b\n2,-,empty\n3,-,-\nNot sure about 2,,\n"
    list.txt: "AE_entry(1) = {}\nAE_exit(1) = {a+b}\nIN[2] = {}\nOUT[2] = {}\nentry(3) = ∅\nexit(3) = ∅\n"
    pasted.txt: "```csv\nlabel,entry,exit\n1,{},{a+b}\n2,{},{}\n3,{},{}\n```\n"
  run: check FILE inout.csv book.csv across.csv bare.csv dash.csv list.txt pasted.txt -a ae
  expect: {answers: {length: 7, 6: {verdict: correct, right: 6, cells: 6}}}
- name: our own Markdown
  source: "x := a * b; y := M[x]"
  before: solve FILE -a ae -o model.md
  run: check FILE model.md -a ae
  expect: {answers: {0: {verdict: correct}}}
- name: a column for each variable, as in the array pane
  source: "x := 5; y := x + 1"
  files: {wide.csv: "label,entry x,entry y,exit x,exit y\n1,T,T,\"[5,5]\",T\n2,\"[5,5]\",T,\"[5,5]\",\"[6,6]\"\n"}
  run: check FILE wide.csv
  expect: {answers: {0: {verdict: correct}}}
- name: definitions as people name them
  source: "x := 1; y := 2"
  files: {rd.csv: "label,entry,exit\n1,{},{d1}\n2,\"{(x, l1)}\",\"{x1, y₂}\"\n"}
  run: check FILE rd.csv -a rd --start undefined
  expect: {answers: {0: {verdict: correct}}}
- name: an answer to another analysis
  source: "x := 1"
  files: {rd.csv: "label,entry,exit\n1,\"{(x,?)}\",\"{(x,1)}\"\n"}
  run: check FILE rd.csv
  exit: 1
  stdout: '\brd\b'
  expect: {answers: {0: {verdict: unreadable}}}
- name: a blank cell hides nothing, and cells are counted
  source: "[x := a + b]^1; [y := a * b]^2; [skip]^3"
  files:
    gap.csv: "label,entry,exit\n1,{a+b},{a+b}\n2,{a+b},\"{a+b, a*b}\"\n3,\"{a+b, a*b}\",\n"
    lazy.csv: "label,entry,exit\n1,{},{}\n2,{},{}\n3,{},{}\n"
  run: check FILE gap.csv lazy.csv -a ae
  exit: 1
  expect:
    answers:
      0: {verdict: incomplete, right: 4, cells: 6, violations: {0: {label: 1, side: entry}}}
      1: {verdict: imprecise, right: 1, cells: 6}
- name: a whole class in one sheet
  source: "[x := a + b]^1"
  files: {class.csv: "student,label,entry,exit\ns01,1,{},{a+b}\ns02,1,{a+b},{a+b}\n"}
  run: check FILE class.csv -a ae
  exit: 1
  expect: {answers: {student=s01: {verdict: correct}, student=s02: {verdict: wrong}}}
- name: more forms of one right answer
  source: *source
  files:
    a-bril.txt: "Ada's answer\n1:\n  in:  ∅\n  out: a+b\n2:\n  in:  ∅\n  out: ∅\n3:\n  in:  ∅\n  out: ∅\n"
    b-working.txt: "- IN[1] = {}, OUT[1] = ({} - {}) U {a+b} = {a+b}\n- IN[2] = OUT[1] ∩ OUT[3] = {}\n- OUT[2] = IN[3] = ∅\n- OUT[3] = {} // a is killed\n"
    c-spaces.txt: "label  entry  exit\n1      {}     {a+b} (I think)\n2      {}     same\n3      {}     {}\n"
    d-bits.csv: "order: x>0, a+b, a*2\nlabel,in,out\n1,000,010\n2,000,000\n3,000,000\n"
    e-excel.csv: "node;\"in (a*2, a+b)\";\"out (a*2, a+b)\"\n-1;0;1\n-2;0;0\n-3;0;0\n"
    f-ticks.csv: "label,entry,,exit,\n,a+b,a*2,a+b,a*2\n1,0,0,1,0\n2,0,0,0,0\n3,0,0,0,0\n"
    g-latex.tex: |
      \begin{tabular}{|c|c|c|} \hline
      $\ell$ & $AE_\circ(\ell)$ & $AE_\bullet(\ell)$ \\ \hline
      1 & $\emptyset$ & $\{a+b\}$ \\ 2 & $\varnothing$ & $\emptyset$ \\
      3 & $\emptyset$ &
        $\emptyset$
      \end{tabular}
    h-named.md: "My answer:\n\n```yaml\nname: Ada\nin: {1: ∅, 2: ∅, 3: ∅}\nout: {1: [a+b], 2: ∅, 3: ∅}\n```\nThanks!\n"
  run: check FILE a-bril.txt b-working.txt c-spaces.txt d-bits.csv e-excel.csv f-ticks.csv g-latex.tex h-named.md -a ae
  expect: {verdicts: {correct: 8}}
- name: in a backward analysis the hollow circle is the exit
  source: "[y := x]^1"
  files: {lv.csv: "l,LV∘,LV•\n1,{},{x}\n", swapped.csv: "l,entry,exit\n1,{},{x}\n"}
  run: check FILE lv.csv swapped.csv -a lv
  exit: 1
  stdout: entry and exit are exchanged
  expect: {answers: {0: {verdict: correct}, 1: {verdict: wrong}}}
- name: notation that cannot be read is not wrong, and is told what was expected
  source: *source
  files:
    bits.csv: "label,entry,exit\n1,00,10\n2,00,00\n3,00,00\n"
    short.csv: "order: a+b, a*2\nlabel,entry,exit\n1,00,1\n2,00,00\n3,00,00\n"
    prose.csv: "label,entry,exit\n1,{},{a+b}\n2,no idea,{}\n3,{},{}\n"
    letter.txt: "Dear Ms Lovelace,\nI was ill.\n"
    steps.csv: "takes,change,W\n\"(1,2)\",{a+b},\n"
  run: check FILE bits.csv short.csv prose.csv letter.txt steps.csv -a ae
  exit: 1
  stdout: '(?s)bit vector.*1 bit, but the order has 2.*found `no idea`.*starts with `Dear.*add --steps'
  expect: {verdicts: {unreadable: 5}, answers: {2: {right: 5}}}
- name: a table by basic block is not read as one by statement
  source: "x := a + b; y := 1; while x > 0 do a := 2"
  files: {blocks.csv: "block,IN,OUT\nB1,{},{a+b}\nB2,{},{}\nB3,{},{}\n"}
  run: check FILE blocks.csv -a ae
  exit: 1
  stdout: correct with --nodes blocks
  expect: {answers: {0: {verdict: unreadable}}}
- name: a form's export, and what the class got wrong most
  source: "[x := a + b]^1"
  files: {form.csv: "Timestamp,Name,entry(1),exit(1)\n9:00,Ada,{},{a+b}\n9:01,=Bob,{},{}\n9:02,Cy,{},{}\n9:03,Di,{},\n"}
  run: check FILE form.csv -a ae
  exit: 1
  expect:
    verdicts: {correct: 1, imprecise: 2, incomplete: 1}
    missed: {length: 1, 0: {place: exit(1), answers: 2, solution: "{a + b}", written: ∅}}
- name: a class's worklist tables in one sheet
  source: "[x := a + b]^1; [skip]^2"
  files: {class.csv: "student,step,takes,change\nAda,1,1->2,{a+b}\nBob,1,1->2,{}\n"}
  run: check FILE class.csv -a ae --steps
  exit: 1
  expect: {answers: {student=Ada: {verdict: correct}, student=Bob: {first_wrong: 1}}}
