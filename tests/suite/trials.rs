//! Sampled comparisons of two programs, through `check -p`; what `transform` writes; and the counts of `run`.

use serde_json::{Value, json};

use crate::support::{Desk, csv_rows};

const CHAIN: &str = "a := n + 1; b := a * 2; c := 5; print b";

/// What `check` says of one answer.
fn marked(original: &str, answer: &str, flags: &str) -> Value {
    Desk::new(original).with("a", answer).run(&format!("check p a --format json {flags}")).json()["answers"][0].clone()
}

#[test]
fn a_run_counts_what_it_evaluates() {
    let source = "while n > 0 do (A[n] := -(a * b) + M[a * b]; n := n - 1); if n < 0 and n / 2 > 1 then x := ? + 1";
    let run = Desk::new(source).run("run p --input n=2 --format json").json();
    let wanted = json!({"a * b": 4, "-(a * b)": 2, "M[a * b]": 2, "-(a * b) + M[a * b]": 2, "n - 1": 2});
    assert_eq!((&run["evaluated"], &run["operations"], run.get("instructions")), (&wanted, &json!(12), None));
    let guarded = Desk::new("if x + 1 > 0 -> skip [] x + 1 <= 0 -> skip fi").run("run p --input x=1");
    assert!(guarded.out.contains("\ncost: 1 operation\n"), "{}", guarded.out);
}

#[test]
fn bril_counts_each_instruction_of_its_text() {
    for (source, instructions) in [
        ("@main { jmp .a; .b: nop; ret; .a: .c: jmp .b; }", 4),
        ("@main { call @f; jmp .a; nop; .a: } @f { jmp .b; .b: }", 3),
        ("@main { t: bool = const true; br t .a .a; .a: print t; jmp .b; jmp .a; .b: }", 4),
        ("@main { x: int = call @f; print x; } @f: int { jmp: int = const 1; ret jmp; }", 4),
        ("@main { f: bool = const false; br f .a .b; .a: call @main; .b: }", 2),
        ("@main { .a: x: int = const 1; jmp .b; .b: y: int = phi x .a; z: int = phi x .a; jmp .c; .c: }", 5),
    ] {
        assert_eq!(Desk::new(source).run("run p --format json").json()["instructions"], instructions, "{source}");
    }
}

#[test]
fn each_kind_of_difference_is_seen() {
    let function = |body: &str| format!("int g; int f(int *p, int *q) {{ {body} }}");
    let aliased = function("*p = 1; *q = 2; return *p;");
    let global = function("g = 1; *p = 2; return g;");
    for (original, answer, flags, message) in [
        ("print a", "print b", "", "where the original prints"),
        ("print 1; print 2", "print 1", "", "after 1 line it prints no more"),
        ("if x = 4711 then print 1", "skip", "", "it prints nothing"),
        ("if x < 100 then print 1", "if x <= 100 then print 1", "", "it prints `1`"),
        ("x := 1 / y; print 0", "print 0", "", "the original fails (the divisor `y` is zero)"),
        ("assert y != 0", "x := 1 / y", "--live y", "it fails (the divisor"),
        ("print 0; read x", "print 0", "", "it reads 0 inputs, where the original reads 1 input"),
        ("read x; read y; print x - y", "read y; read x; print x - y", "", "it prints"),
        ("x := 1; y := 2", "x := 1", "--live y", "the original ends with y = 2"),
        ("A[i] := 1; A[0] := 2", "A[0] := 2; A[i] := 1", "", "it ends with A[0] = 1"),
        ("M[i] := 1", "skip", "", "the original ends with M["),
        ("M[p] := 1; M[q] := 2; print M[p]", "M[p] := 1; M[q] := 2; print 1", "", "the original prints `2`"),
        ("send(x + 1); print 0", "send(x); print 0", "", "it calls `send("),
        ("int f(int n) { return n + 1; }", "int f(int n) { return n; }", "", "it returns"),
        ("int f(int n) { return n > 0 ? f(n - 1) : 1; }", "int f(int n) { return 0; }", "", "it returns `0`"),
        (&aliased, &function("*p = 1; *q = 2; return 1;"), "", "the original returns `2`"),
        (&global, &function("g = 1; *p = 2; return 1;"), "", "the original returns `2`"),
        (&global, "int f(int *p, int *q) { int g = 1; *p = 2; return g; }", "", "the original returns `2`"),
        (&function("*p = 1; return 0;"), &function("int x = *p; return 0;"), "", "ends with"),
        ("while true do print 1", "print 1; while true do print 2", "", "after 1 line it prints `2`"),
        ("print 1", "print 1; while true do skip", "", "it is still running"),
        ("(x := 1 [] x := 2); print x", "print 1", "", "the original prints `2`"),
    ] {
        let mark = marked(original, answer, &format!("-p none {flags}"));
        let said = mark["violations"][0]["message"].as_str().unwrap_or("");
        assert!(mark["verdict"] == "wrong" && said.contains(message), "{original} | {answer}: {mark}");
    }
}

#[test]
fn what_cannot_be_seen_is_no_difference() {
    let bril = "@main(v.1: int) { t: bool = lt v.1 v.1; print t v.1; }";
    for (original, answer) in [
        ("print a - b", "r1 := b; r2 := a; print r2 - r1"),
        ("x := M[1]; y := A[2]; read z; print x, y, z", "read z; y := A[2]; w := M[7]; print M[1], y, z"),
        ("x := x + 0; y := 1", "y := 1"),
        ("x := a + b", "x_1 := a + b; x := x_1"),
        ("d := alloc 0; p := alloc 1; print p; print p", "skip; skip; p := alloc 1; print p; print p"),
        ("d := 0; p := &x; q := &y; print p < q, p * 2", "q := &y; p := &x; print p < q, p * 2"),
        ("(d := 1 [] d := 2); (x := 1 [] x := 2); read y; print x, y", "(x := 2 [] x := 1); read y; print x, y"),
        ("while true do (d := d + 1; print 1)", "while true do print 1"),
        ("int f(int n) { if (0) return f(1); return n; }", "int f(int m) { return m; }"),
        ("int f(unsigned n) { return n >= 0; }", "int f(unsigned n) { return 1; }"),
        ("int f(float x) { if (x > 0) return 1; return 1; }", "int f(float x) { return 1; }"),
        (bril, "print 0, v_1"),
    ] {
        let mark = marked(original, answer, "-p none");
        assert_eq!(mark["verdict"], "correct", "{original} | {answer}: {mark}");
    }
}

/// `if guard > 0 then target := left op right`, over the variables a to d.
#[derive(Clone, Copy)]
struct Line([usize; 5]);

fn text(lines: &[Line]) -> String {
    let mut text = String::new();
    for Line(parts) in lines {
        let [guard, target, left, right, _] = parts.map(|part| ["a", "b", "c", "d"][part]);
        text += &format!("if {guard} > 0 then {target} := {left} {} {right};\n", ["+", "-", "*", "+"][parts[4]]);
    }
    text + "print a, b"
}

fn printed(lines: &[Line], mut values: [i128; 4]) -> [i128; 2] {
    for &Line([guard, target, left, right, op]) in lines {
        let (left, right) = (values[left], values[right]);
        if values[guard] > 0 {
            values[target] = [left + right, left - right, left * right, left + right][op];
        }
    }
    [values[0], values[1]]
}

#[test]
fn seeded_wrong_edits_are_caught() {
    let inputs: Vec<[i128; 4]> = (0..625).map(|n| [1, 5, 25, 125].map(|unit| n / unit % 5 - 2)).collect();
    let mut caught = 0;
    for seed in 0..6_u64 {
        let mut state = seed;
        let mut below = |count: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % count
        };
        let lines: Vec<Line> = (0..5).map(|_| Line([(); 5].map(|()| below(4)))).collect();
        let mut desk = Desk::new(text(&lines));
        let mut differing = Vec::new();
        for nth in 10..25 {
            let mut edited = lines.clone();
            edited[below(5)].0[below(5)] = below(4);
            differing.push(inputs.iter().filter(|&&input| printed(&lines, input) != printed(&edited, input)).count());
            desk = desk.with(&format!("answers/{nth}.while"), text(&edited));
        }
        let marks = desk.run("check p answers -p none --format json").json();
        for (mark, differing) in marks["answers"].as_array().unwrap().iter().zip(differing) {
            if mark["verdict"] == "wrong" {
                assert_ne!(desk.read(mark["file"].as_str().unwrap()), text(&lines));
                caught += 1;
            } else {
                assert!(differing < inputs.len() / 20, "seed {seed}: {differing} inputs differ, but {mark}");
            }
        }
    }
    assert!(caught >= 20, "{caught}");
}

#[test]
fn the_commands_of_a_wrong_answer_show_the_difference() {
    let desk = Desk::new("x := M[k]; read y; print x - y + k").with("a", "read y; x := M[k]; print x + y + k");
    let marks = desk.run("check p a -p dce");
    let first_line = |whose: &str| {
        let command = marks.out.lines().find_map(|line| line.trim().strip_prefix(whose)).unwrap();
        desk.run(command).out.lines().next().unwrap().to_string()
    };
    let [yours, original] = ["yours: dfa-tui ", "the original: dfa-tui "].map(first_line);
    assert!(
        marks.out.contains(&format!("it prints `{yours}`, where the original prints `{original}`")),
        "{}",
        marks.out
    );
    assert_eq!(marks.status, 1);
}

#[test]
fn a_folder_of_programs_is_marked() {
    let desk = Desk::new(CHAIN)
        .with("in/bold.while", "b := a * 2; print b")
        .with("in/broken.while", "b := := 2")
        .with("in/right.while", "print (n + 1) * 2")
        .with("in/timid.while", CHAIN)
        .with("in/scan.png", "");
    let rows = csv_rows(&desk.run("check p in -p dce --format csv --feedback back").out);
    let verdicts: Vec<&str> = rows.iter().map(|row| row[1].as_str()).collect();
    assert_eq!(verdicts, ["verdict", "wrong", "unreadable", "correct", "imprecise"]);
    assert!(desk.read("back/timid.txt").contains("dce can still remove `c := 5` at label 3"));
    assert!(desk.read("back/right.txt").contains("sampling proves nothing"));
    assert!(desk.read("back/bold.txt").contains("yours: dfa-tui run "));
    desk.run("check p in -p dce -o in/marks.json");
    assert!(desk.run("check p in -p dce").out.contains("marks.json: it holds marks"));
    desk.run("check p in -p dce --steps").fails_with(2, "cannot be used with");
    desk.run("check p in -p dce -a lv").fails_with(2, "--analysis has no effect on passes");
}

#[test]
fn a_class_is_marked_against_each_student_s_own_program() {
    let desk = Desk::new("").with("roster.txt", "Ada\nBob\n");
    assert_eq!(desk.run("generate -a lv --students roster.txt -o class").status, 0);
    assert_eq!(desk.run("transform class/handout/ada/ada.while -p dce --repeat -o ada.while").status, 0);
    let marks = desk.run("check class ada.while -p dce --format json").json();
    let verdicts = [0, 1].map(|nth| [&marks["answers"][nth]["student"], &marks["answers"][nth]["verdict"]]);
    assert_eq!(json!(verdicts), json!([["Ada", "correct"], ["Bob", "incomplete"]]));
}

#[test]
fn peeling_is_judged_by_the_trips_that_are_left() {
    let original = "while n > 0 do n := n - 1; print n";
    let once = "if n > 0 then (n := n - 1; while n > 0 do n := n - 1); print n";
    for (answer, list, verdict) in
        [(original, "peel", "imprecise"), (once, "peel", "correct"), (once, "peel:2", "imprecise")]
    {
        assert_eq!(marked(original, answer, &format!("-p {list}"))["verdict"], verdict, "{answer} {list}");
    }
}

#[test]
fn transform_says_what_it_has_saved() {
    let done = Desk::new("d := n * n; print n + 1").run("transform p -p dce --format json");
    assert_eq!(done.err, "1 edit; in 200 sampled runs, 400 operations became 200\n");
    assert_eq!(
        done.json()["sampled"],
        json!({"runs": 200, "finished": 200, "operations": {"before": 400, "after": 200}})
    );
    let endless = Desk::new("while true do print 1").run("transform p -p dce");
    endless.fails_with(0, "only the output so far was compared");
}

#[test]
fn transform_writes_each_format() {
    let desk = Desk::new(CHAIN);
    let program = desk.run("transform p -p copy,dce").out;
    let steps = desk.run("transform p -p copy,dce --steps -o new.while");
    assert_eq!(desk.read("new.while"), program);
    assert!(steps.out.starts_with("dce: 1 edit\n") && !steps.out.contains("print"), "{}", steps.out);
    assert_eq!(desk.run("transform p -p dce --format markdown").out, format!("```\n{program}```\n"));
    let rows = csv_rows(&desk.run("transform p -p copy,dce --format csv").out);
    assert_eq!((rows.len(), &rows[1][..4]), (2, &["dce", "3", "remove", "c := 5"].map(String::from)[..]));
    let latex = desk.run("transform p -p dce --steps --format latex").out;
    assert!(latex.contains(r"3 & remove c := 5 & c ${\notin}$") && latex.contains(r"\hfill\dfaline"), "{latex}");
}

#[test]
fn transform_refuses_what_makes_no_sense() {
    let desk = Desk::new(CHAIN);
    desk.run("transform p -o p").fails_with(2, "would replace this input");
    desk.run("transform p -o new.html").fails_with(2, "not .html");
    desk.run("transform p --input n=1").fails_with(2, "a pass holds for all inputs");
    desk.run("transform p -a lv").fails_with(2, "each pass has its own analysis");
    desk.run("transform p -o new.bril").fails_with(0, "named .bril, but the program in it is written in While");
}

#[test]
fn the_notice_of_a_silent_program_is_given_once() {
    let desk = Desk::new("x := 1; x := n");
    for command in
        ["transform p", "transform p --after dce", "solve p --after dce", "run p --after dce", "check p p -p dce"]
    {
        assert_eq!(desk.run(command).err.matches("prints and returns nothing").count(), 1, "{command}");
    }
    assert_eq!(desk.run("solve p --after dce --live x").err, "");
    assert!(
        desk.run("run p --after dce --live x").out.contains("again: dfa-tui run p --after dce --live x --input n=")
    );
}
