//! Numbered lines, places, jumps and Bril give the graph that is on the sheet, or an error with its line.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::language::graph;
use crate::laws::seeds;
use crate::support::{Desk, show, solve};

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_string)
}

fn items(value: &Value, text: impl Fn(&Value) -> String) -> String {
    value.as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ")
}

/// `start | edges | finals | blocks`. The program must load without a warning.
fn outline(source: &str) -> String {
    let (flow, blocks) = graph(source);
    let edges = items(&flow["flow"], |edge| format!("{}>{}", plain(&edge[0]), plain(&edge[1])));
    let blocks = blocks.iter().map(plain).collect::<Vec<_>>().join("; ");
    format!("{} | {edges} | {} | {blocks}", plain(&flow["init"]), items(&flow["final"], plain))
}

#[test]
fn every_form_of_line_number_gives_the_same_graph() {
    let lines = ["y := x", "if y = 0 goto 5", "y := y - 1", "goto 2", "print y"];
    for form in ["N: ", "N:", "N. ", "N) ", "(N) ", "dN: ", "N ", "  N\t", "(N): "] {
        let numbered = lines.iter().zip(1..).map(|(line, n)| format!("{}{line}\n", form.replace('N', &n.to_string())));
        assert_eq!(
            outline(&numbered.collect::<String>()),
            "1 | 1>2 2>3 2>5 3>4 4>2 | 5 | y := x; y = 0; y := y - 1; goto 2; print y",
            "{form}"
        );
    }
}

#[test]
fn a_jump_to_a_line_without_a_block_skips_no_part_of_the_next_statement() {
    let source = "1: x = 1;\n2: goto 3\n3: int z;\n4: y = 5 + ++x;";
    assert_eq!(plain(&solve(source, "-a cp")["end"]["y"]), "7");
}

#[test]
fn a_place_before_an_empty_body_stays_in_its_branch() {
    let source =
        |body: &str| format!("void main() {{ if (a) {{ L: {body} }} else {{ x = 1; }} goto L; }} void f() {{}}");
    assert_eq!(outline(&source("{ }")), outline(&source("skip;")));
}

#[test]
fn every_spelling_of_a_jump_means_the_loop() {
    let wanted = solve("i := 0; repeat i := i + 1 until not i < 9; print i", "")["end"].clone();
    for jump in [
        "if i < 9 goto L",
        "IF i < 9 GOTO L",
        "if i < 9 go to L",
        "if (i < 9) goto L;",
        "if (i < 9) { goto L; }",
        "if i < 9 then goto L",
        "if i < 9 then goto L fi",
        "if i < 9\n goto L",
        "if i < 9 goto (2)",
        "if i < 9 goto d2",
        "if i < 9 goto L else goto end\nend:",
        "if i < 9 goto L\nelse goto done\ndone:",
        "if (i < 9) goto L; else goto E; E:",
        "ifTrue i < 9 goto L",
        "ifnz i < 9 goto L",
        "ifn i >= 9 goto L",
        "ifFalse i >= 9 goto L",
        "ifz i >= 9 goto L",
        "ifz i < 9 goto E else goto L\nE:",
    ] {
        let source = format!("i <- 0\nL: i <- i + 1\n{jump}\nprint i");
        assert_eq!(solve(&source, "")["end"], wanted, "{source}");
    }
}

#[test]
fn each_program_has_the_graph_that_it_shows() {
    #[rustfmt::skip]
    let cases = [
        ("A: goto B, C\nB: goto D\nC: goto D, C\nD:", "1 | 1>2 1>3 2>4 3>3 3>4 | 4 | skip; skip; skip; skip"),
        ("B1: x = 1; goto B1, exit", "1 | 1>1 | 1 | x := 1"),
        ("L1: L2: x := 1; goto L1, L2", "1 | 1>2 2>1 2>2 |  | skip; x := 1"),
        ("goto B\nA: x := 1\nB: if ? goto A", "2 | 1>2 2>1 | 2 | x := 1; ?"),
        ("goto A, B\nA: x := 1\nB: y := 2", "1 | 1>2 1>3 2>3 | 3 | goto A, B; x := 1; y := 2"),
        ("x := 1; goto exit; y := 2; exit: z := 3", "1 | 1>3 2>3 | 3 | x := 1; y := 2; z := 3"),
        ("[x := 1]^7; [goto 7, exit]^8", "7 | 7>8 8>7 | 8 | x := 1; goto 7, exit"),
        ("while (a) { if (b) goto N; x = 1; N: }", "1 | 1>2 2>3 2>4 3>4 4>1 | 1 | a; b; x := 1; skip"),
        ("while a do\n  if b goto E\n  if c then x := 1 fi\nod\nE: skip", "1 | 1>2 1>5 2>3 2>5 3>1 3>4 4>1 | 5 | a; b; c; x := 1; skip"),
        ("x := 0; repeat goto A; x := 1; A: x := 2 until x", "1 | 1>2 2>4 3>4 4>5 5>2 | 5 | x := 0; goto A; x := 1; x := 2; x"),
        ("1: if (a) {\n2:   goto 4\n3: }\n4: L:\n5: x = 1", "1 | 1>2 1>5 2>5 | 5 | a; goto 4; x := 1"),
        ("1 x := 1; y := 2\n2\n3 if x goto 2", "1 | 1>4 4>3 3>3 | 3 | x := 1; x; y := 2"),
        ("B1: d1: i = 1\n    d2: j = 2\nB2: d3: i = j\n    goto B2", "1 | 1>2 2>3 3>3 |  | i := 1; j := 2; i := j"),
        ("1: x ?= {0: 1/2,\n 1: 1/2}\n2: goto 1", "1 | 1>2 2>1 |  | x ?= {0: 1/2, 1: 1/2}; goto 1"),
        ("if x<-1 then x<-1; M[x] <- x<-1", "1 | 1>2 1>3 2>3 | 3 | x < -1; x := 1; M[x] := x < -1"),
        ("input <- 1; output <- input", "1 | 1>2 | 2 | input := 1; output := input"),
        ("if a then return\nret a + 1", "1 | 1>2 1>3 | 2 3 | a; return; return a + 1"),
        ("main() { if (a) return 1; return 2; }", "1 | 1>2 1>3 | 2 3 | a; return 1; return 2"),
        ("main() { x = 1; return; }", "1 |  | 1 | x := 1"),
        ("goto := 1; ret := goto; ifz := ret; L: if ifz goto L", "1 | 1>2 2>3 3>4 4>4 | 4 | goto := 1; ret := goto; ifz := ret; ifz"),
        ("x :=\n 1 +\n (2)\nprint\n 3", "1 | 1>2 | 2 | x := 1 + 2; print 3"),
    ];
    for (source, wanted) in cases {
        assert_eq!(outline(source), wanted, "{source}");
    }
}

#[test]
fn a_return_or_exit_in_a_procedure_leads_to_its_end() {
    for leave in ["return", "goto exit", "goto L"] {
        let source = format!("proc p(val a, res r) is r := 1; if a > 0 then {leave}; r := 2; L: end\nL: call p(5, x)");
        assert_eq!(solve(&source, "")["end"]["x"], "[1,1]", "{leave}");
    }
}

#[test]
fn numbers_and_places_do_not_count_as_indentation() {
    for source in [
        "8: if a then\n9:   x := 1\n10: y := 2\n11: while b do\n12:   y := 3\n13: od",
        "8:  if a then\n9:    x := 1\n10: y := 2\n11: while b do\n12:   y := 3\n13: od",
        "9: if a then x := 1\n10: y := 2",
        "L:  if a then x := 1\n    y := 2",
        "    x := 0\nL:  if a then x := 1\n    y := 2",
        "x := 0\nL:  if a then x := 1\n    y := 2",
        "while a do\n  x := 1\nL: y := 2\nM:\n  z := 3\nod",
    ] {
        graph(source);
    }
    let misleading = Desk::new("9: while a do\n10:   x := 1\n11:   y := 2").run("show p flow");
    assert!(misleading.err.contains("line 3 is indented"), "{}", misleading.err);
}

#[test]
fn a_random_picture_has_exactly_its_edges() {
    for seed in seeds(25) {
        let mut rng = Rng::with_seed(seed);
        let (size, mut source, mut wanted) = (rng.usize(1..9), String::new(), BTreeSet::new());
        for from in 1..=size {
            let targets: Vec<usize> = (0..rng.u8(0..4)).map(|_| rng.usize(1..=size)).collect();
            source += &format!("B{from}: {}\n", if rng.bool() { "x = 1" } else { "" });
            if !targets.is_empty() {
                source +=
                    &format!("goto {}\n", targets.iter().map(|to| format!("B{to}")).collect::<Vec<_>>().join(", "));
            } else if from < size {
                wanted.insert((from, from + 1));
            }
            wanted.extend(targets.iter().map(|&to| (from, to)));
        }
        let wanted: Vec<_> = wanted.iter().map(|(from, to)| format!("{from}>{to}")).collect();
        assert_eq!(outline(&source).split(" | ").nth(1).unwrap(), wanted.join(" "), "{source}");
    }
}

#[test]
fn faults_name_their_line_and_cause() {
    #[rustfmt::skip]
    let cases = [
        ("x := 1\ngoto Lost\nLast: skip", "p:2:6: error: unknown place `Lost`; did you mean `Last`?"),
        ("10: x := 1; y := 2\n20: goto 1", "p:2:10: error: no line or block has the number 1; the nearest is 10"),
        ("L: skip\nL: skip", "p:2:1: error: the place `L` is given twice, first on line 1"),
        ("1: skip\n1: skip", "p:2:1: error: the number 1 is given twice, first on line 1"),
        ("[skip]^2\n2: skip", "p:2:1: error: the label 2 is used twice"),
        ("proc p() is L: skip end\nskip; goto L", "p:2:12: error: `L` is in the procedure `p`"),
        ("1: proc p() is\n2: goto 4\n3: end\n4: skip", "p:2:9: error: `4` is in the main program"),
        ("1: proc p() is\n2: goto 1\n3: end\n4: skip", "p:2:9: error: only a call can lead"),
        ("L: skip\ngoto L,", "error: expected a place or a label"),
        ("L: skip\ngoto\nx := 1", "p:3:1: error: expected a place or a label"),
        ("L: skip\nifz x L", "p:2:1: error: expected a test and `goto` after `ifz`"),
        ("x := 1\n5\ny := 2", "p:2:1: error: expected a statement, found `5`"),
        ("1: x := 1\n2: y := * 2", "p:2:9: error: expected an expression"),
        ("@main {\n  jmp .exit;\n}", "p:2:7: error: unknown place `exit`"),
        ("@main {\n  x: int = add a;\n}", "p:2:12: error: `add` takes 2 variables"),
        ("@main {\n  x: int = add a 1;\n}", "p:2:18: error: expected a variable"),
        ("@main {\n  x: int = const 1.5;\n}", "p:2:18: error: expected a literal of type `int`"),
        ("@main {\n  print x\n}", "p:3:1: error: expected"),
        ("{\"functions\": [\n{]}", "p:2:2: error: this is not valid JSON"),
        (r#"{"functions": [{"name": "f", "instrs": [{"op": 3}]}]}"#, "instruction 1: expected a name for `op`"),
    ];
    for (source, message) in cases {
        Desk::new(source).run("solve p").fails_with(2, message);
    }
}

const BRIL: &str = "@main(n: int) {
  k: int = const -2;
  f: float = const 0.5;
.a.b:
  c: bool = lt k n;
  br c .more .done;
.more:
  f: float = fmul f g;
  jmp .a.b;
.done:
  print k f;
  ret;
}
";

#[test]
fn bril_has_the_graph_of_its_instructions() {
    let blocks = "k := -2; f := 0.5; c := k < n; c; f := fmul(f, g); print k, f; return";
    assert_eq!(outline(BRIL), format!("1 | 1>2 2>3 3>4 4>5 4>6 5>3 6>7 | 7 | {blocks}"));
    assert_eq!(solve(BRIL, "-a lv")["labels"]["1"]["entry"], json!(["g", "n"]));

    let end = &solve(BRIL, "-a cp --start zero")["end"];
    assert_eq!([&end["k"], &end["f"], &end["n"], &end["g"]].map(plain), ["-2", "top", "top", "0"]);
}

#[test]
fn brils_json_is_read_as_its_text() {
    let document = json!({"functions": [{"name": "main", "args": [{"name": "n", "type": "int"}], "instrs": [
        {"op": "const", "dest": "k", "type": "int", "value": -2},
        {"op": "const", "dest": "f", "type": "float", "value": 0.5},
        {"label": "a.b"},
        {"op": "lt", "dest": "c", "type": "bool", "args": ["k", "n"]},
        {"op": "br", "args": ["c"], "labels": ["more", "done"]},
        {"label": "more"},
        {"op": "fmul", "dest": "f", "type": "float", "args": ["f", "g"]},
        {"op": "jmp", "labels": ["a.b"]},
        {"label": "done"},
        {"op": "print", "args": ["k", "f"]},
        {"op": "ret"},
    ]}]});
    assert_eq!(show(&document.to_string(), "labels")["labels"], show(BRIL, "labels")["labels"]);
    assert_eq!(outline(&document.to_string()), outline(BRIL));
}
