//! Every spelling gives the same program, and the rest is refused with its place and cause.

use serde_json::Value;

use crate::dialects::PAIRS;
use crate::generate::{CORE, RECURSIVE, RICH, Spelling, tree};
use crate::laws::seeds;
use crate::support::{Desk, holds, result, show, solve};

fn raised(label: u32, digits: &str) -> String {
    label.to_string().bytes().map(|digit| digits.chars().nth(usize::from(digit - b'0')).unwrap()).collect()
}

const UNLABELLED: Spelling = Spelling { label: |block, _| block.to_string(), ..CORE };

#[rustfmt::skip]
const SPELLINGS: &[Spelling] = &[
    UNLABELLED,
    Spelling { loops: ["while {} do", "od"], branches: ["if {} then", "else", "fi"], label: |block, label| format!("[{block}]^{{{label}}}"), ..CORE },
    Spelling { loops: ["while {} do", "done"], branches: ["if {} then", "else", "endif"], separator: "\n", wrapper: ["program", "end"], ..UNLABELLED },
    Spelling { loops: ["while {} do", "end"], branches: ["if {} then", "else", "end"], terminator: ";", wrapper: ["begin", "end"], ..UNLABELLED },
    Spelling { loops: ["while {} do", "end while"], branches: ["if {} then", "else", "end if"], separator: ";; -- next\n", ..UNLABELLED },
    Spelling { loops: ["while {} do begin", "end"], branches: ["if {} then begin", "end; else begin", "end"], separator: "; (* so *)\n", wrapper: ["program demo; var x, y, z : int; begin", "end."], ..UNLABELLED },
    Spelling { loops: ["while {} do {", "}"], branches: ["if {} then", "else", "fi"], label: |block, label| format!("[{block}]{label}"), separator: "; {- so -}\n", ..CORE },
    Spelling { loops: ["while {} do", "od"], label: |block, label| format!("[{block}] [{label}]"), separator: " # next\n", ..CORE },
    Spelling {
        loops: ["while ({}) {", "}"], branches: ["if ({}) {", "} else {", "}"], terminator: "; /* last */", wrapper: ["{ int x; int y, z;", "}"],
        words: &[(":=", "="), ("=", "=="), ("and", "&&"), ("or", "||"), ("not", "!"), ("print", "output"), ("stop", "halt"), ("rand", "["), (",", ";")],
        ..UNLABELLED
    },
    Spelling {
        label: |block, label| format!("[{block}]{}", raised(label, "⁰¹²³⁴⁵⁶⁷⁸⁹")), separator: ";\u{a0}",
        words: &[(":=", "≔"), ("<=", "≤"), (">=", "≥"), ("!=", "≠"), ("and", "∧"), ("or", "∨"), ("not", "¬"), ("-", "−"), ("*", "×"), ("rand", "random")],
        ..CORE
    },
    Spelling {
        loops: ["WHILE {} DO", "OD"], branches: ["IF {} THEN", "ELSE", "FI"], label: |block, label| format!("[{block}]{}", raised(label, "₀₁₂₃₄₅₆₇₈₉")),
        words: &[("!=", "<>"), ("and", "&"), ("or", "|"), ("%", "MOD"), ("*", "∗"), ("print", "WRITE"), ("skip", "SKIP"), ("call", "CALL"), ("repeat", "REPEAT")],
        ..CORE
    },
];

/// The flow graph with the text of each block.
pub fn graph(source: &str) -> (Value, Vec<Value>) {
    let desk = Desk::new(source);
    let labels = desk.run("show p labels --format json");
    assert_eq!(labels.err, "", "{source}");
    (
        desk.run("show p flow --format json").json(),
        labels.json()["labels"].as_object().unwrap().values().map(|row| row["block"].clone()).collect(),
    )
}

#[test]
fn random_programs_read_the_same_in_every_spelling() {
    for seed in seeds(6) {
        let tree = tree(seed, if seed % 2 == 0 { RICH } else { RECURSIVE });
        let wanted = graph(&CORE.print(&tree));
        for source in SPELLINGS.iter().map(|spelling| spelling.print(&tree)) {
            assert_eq!(graph(&source), wanted, "{source}");
        }
    }
}

#[test]
fn each_other_spelling_means_its_core_form() {
    let pairs = [
        ("x++; y--; --z; w += 2", "x := x + 1; y := y - 1; z := z - 1; w := w + 2"),
        ("x := x--1 -- a comment\ny--\n--note this\nz := 1", "x := x - -1; y := y - 1; z := 1"),
        (
            "for (int i = 0; i < 3; i++) { s = s + i; } print s;",
            "i := 0; while i < 3 do (s := s + i; i := i + 1); print s",
        ),
        ("for i := 1 to n do s := s + i od", "i := 1; while i <= n do (s := s + i; i := i + 1)"),
        ("for i := 9 downto 0 by 3 do skip", "i := 9; while i >= 0 do (skip; i := i - 3)"),
        ("int main(void) { int x = 1; return x; }", "x := 1; return x"),
        ("main(n) { var f; f = input; output f; return 0; }", "f := ?; print f; print 0"),
        (
            "output := 1; done := output; input := done; print input",
            "[output := 1]; [done := output]; [input := done]; [print input]",
        ),
        ("done := 0; while not done do done := 1; skip", "done := 0; while not done do (done := 1); skip"),
        ("x := random; y := input(); z := [1, 6]; input w", "x := ?; y := ?; z := rand(1, 6); read w"),
        (
            "if a then x := 1 else if b then x := 2 else x := 3 fi; skip",
            "if a then x := 1 else (if b then x := 2 else x := 3); skip",
        ),
        ("if a then x := 1 else if b then x := 2 fi; y := 1 fi", "if a then x := 1 else ((if b then x := 2); y := 1)"),
        ("if a then x := 1 elif b then x := 2 else x := 3 end", "if a then x := 1 else (if b then x := 2 else x := 3)"),
        ("if (a) x = 1; else if (b) x = 2; else x = 3;", "if a then x := 1 else (if b then x := 2 else x := 3)"),
        ("if 0 <= i < 42 then skip", "if 0 <= i and i < 42 then skip"),
        ("while (x + 1) * 2 > y do (x := 1) y := 2", "while (x + 1) * 2 > y do x := 1; y := 2"),
        (
            "while a do\n  if b then\n    x := 1\n  else if c then\n    x := 2\n  end;\n  y := 1\nend;\nz := 1",
            "while a do ((if b then x := 1 else (if c then x := 2)); y := 1); z := 1",
        ),
        (
            "while a do\n  if c then c := 0;\n  a := a - 1\nend;\nskip",
            "while a do ((if c then c := 0); a := a - 1); skip",
        ),
        (
            "if a then\n  while c do c := 0;\n  a := a - 1\nend;\nskip",
            "if a then ((while c do c := 0); a := a - 1); skip",
        ),
        (
            "if a then skip else if b then skip fi; if c then skip else if d then skip fi fi; skip",
            "(if a then skip else (if b then skip)); (if c then skip else (if d then skip)); skip",
        ),
        ("program p;\nbegin\n  while a do\n    x := 1;\n    y := 1\n  end\nend.", "while a do (x := 1; y := 1)"),
        (
            "begin proc p(val a) is begin x := a; skip end; call p(1) end",
            "proc p(val a) is x := a; skip end; call p(1)",
        ),
        (
            "proc p() is { x := 1 }; proc q() is (skip); call p()",
            "proc p() is x := 1 end; proc q() is skip end; call p()",
        ),
        ("proc p() is (x := 1); skip end; call p()", "proc p() is x := 1; skip end; call p()"),
        ("x := [0, +inf]; y := [-oo; 5]; z := rand(-∞, ∞)", "x := rand(0, ?); y := rand(-?, 5); z := rand(-?, ?)"),
        ("inf := 1; x := [0, inf]; y := M[a + oo]", "[inf := 1]; x := rand(0, (inf)); y := M[a + (oo)]"),
        ("repeat x-- until x < 0", "repeat x := x - 1 until x < 0"),
        (
            "for (int i = 0; i < 1; i++) skip; { int i; } if (x = 1 & y = 2 | !z) { int i; }",
            "i := 0; while i < 1 do (skip; i := i + 1); if x = 1 and y = 2 or not z then ()",
        ),
        ("y b= y or true", "y := y or true"),
        ("x ?= {-1, 1}", "x ?= { -1, 1 }"),
        (
            "proc mod(val a, val b; res c) is c := a mod b end call mod(1, 2, x)",
            "begin proc mod(val a, b, res c) is c := a % b end; call mod(1, 2, x) end",
        ),
        ("proc p() is¹ [skip]² end³; [call p()]⁴₅", "proc p() is^1 [skip]^2 end^3; [call p()]^{4}_{5}"),
    ];
    for (spelt, core) in pairs.iter() {
        assert_eq!(graph(spelt), graph(core), "{spelt}");
    }
}

#[test]
fn jumps_and_labels_shape_the_flow() {
    holds(
        &show("for (i = 0; i < 9; i++) { if (a) continue; if (b) break; skip; }", "flow"),
        "flow [[1,2],[2,3],[3,4],[3,5],[4,8],[5,6],[5,7],[7,8],[8,2]] | final [2,6]",
    );
    holds(
        &show("repeat x := 1 until x > 0; do { skip; } while (x);", "flow"),
        "flow [[1,2],[2,1],[2,3],[3,4],[4,3]] | final [4]",
    );
    holds(
        &show("skip; [skip]^1; [skip]^0; if a then stop; skip", "flow"),
        "flow [[2,1],[1,0],[0,3],[3,4],[3,5]] | final [4,5]",
    );
    holds(&solve("x := [0, +oo]; y := [-oo, 5]", ""), "2/exit/x [0,+inf] | 2/exit/y [-inf,5]");
    holds(&show("x := a - (b - c) + (d * e) * -(f + 1)", "labels"), "1/block x:=a-(b-c)+d*e*-(f+1)");
}

#[test]
fn a_text_with_two_readings_gets_a_warning_that_says_which_was_taken() {
    let warnings = [
        (
            "while x > 0 do\n  y := 1;\n  x := x - 1",
            "p:3:3: warning: line 3 is indented, but this statement is outside the loop of line 1",
        ),
        ("while x > 0 do\n  y := 1;\nx := x - 1\nod", "p:3:1: warning: line 3 is inside the `while` on line 1"),
        ("if a then if b then skip else skip", "read as part of the nearest `if`"),
        (
            "if (a)\n  if (b) x = 1;\nelse x = 2;",
            "p:3:1: warning: this `else` is read as part of the nearest `if`, on line 2",
        ),
        ("while a do if b then skip; skip od", "read as outside the `if` of line 1"),
        (
            "while a do\nif b then\nx := 1;\ny := 2\nend",
            "p:3:7: warning: a body could end here or later; each `end` is read as closing loops, not `if`s",
        ),
        (
            "while a do\n  if c then c := 0;\n  a := a - 1\nend;\nif d then skip end",
            "p:3:3: warning: line 3 is inside the `if` on line 2",
        ),
        (
            "int x = 1;\nif (a) { int x = 2; }",
            "p:2:14: warning: this `x` is read as the same variable as that of line 1",
        ),
        ("int i; for (int i = 0; i < 3; i++) skip;", "same variable"),
        ("#define N 10\nx = N;", "`#define` is read as a comment"),
        ("if (y & 1) skip;", "`&` is read as `and`, not as an operator on bits"),
        ("x = a | b;", "`|` is read as `or`"),
        ("x := 1 --note", "read here as two minus signs"),
        ("y:=--x;", "read here as two minus signs"),
        ("y := x-- + 1;", "read here as a comment"),
        ("y := x--\nskip", "read here as a comment"),
        ("y = x -- + 1", "read here as a comment"),
        ("proc p() is var t; t := 1 end; call p()", "read as global"),
    ];
    for (source, warning) in warnings.iter() {
        Desk::new(source).run("show p flow").fails_with(0, warning);
    }
}

#[test]
fn errors_name_their_place_and_cause() {
    let errors = [
        ("x := 1;\ny := * 2\n", "p:2:6: error: expected an expression, found `*`\n 2 | y := * 2\n   |      ^"),
        ("x := 1 + <= 2", "1 | x := 1 + <= 2\n   |          ^^\n"),
        ("[x := 1]^1; [y := 2]^1", "p:1:21: error: the label 1 is used twice"),
        ("while x > 0 x := 1", "expected `do`, found `x`"),
        ("if x > 0 thn skip", "did you mean `then`?"),
        ("whlie x > 0 do skip", "did you mean `while`?"),
        ("while a do\n  while b do skip od", "expected `od` to close the `while` on line 1"),
        ("if a then (skip", "expected `)` to close the `(` on line 1"),
        ("if a then x := 1; y := 2 else skip", "this `else` has no `if`"),
        ("x := 1 y := 2", "expected `;` or an operator, found `y`"),
        ("x := (1 + 2;\ny := 3", "p:1:12: error: expected an operator or a closing bracket"),
        ("for i in 1..10 do skip", "write `for i := 1 to 10 do`"),
        ("x-- y := 1", "`-- ` starts a comment"),
        ("x := ∞", "only a bound"),
        ("while a do skip end; while b do skip", "expected `end` to close the `while`"),
        ("if ((y & 1) == 0) skip;", "operators on bits are not supported"),
        ("x := 1 +", "found the end of the file"),
        ("x = y = 0", "a second `=`"),
        ("x := y^2", "write `y ** 2`"),
        ("x := true + 1", "expected a number here, found a condition"),
        ("goto done", "p:1:6: error: unknown place `done`"),
        ("Y := [[x := 1]]", "macros"),
        ("x := 1 /* open", "never closed"),
        ("x := 1 @", "unexpected character `@`"),
        ("begin skip end. x := 1", "expected the end of the file, found `x`"),
        ("int f(a 5;\nx = 1", "expected `,` or `)`, found `5`"),
        ("break", "not inside a loop"),
        ("// nothing", "the program has no statement"),
        ("begin proc inc() is skip end; call inx() end", "p:1:31: error: unknown procedure `inx`; did you mean `inc`?"),
        ("proc p(val a, res b) is skip end; call p(1)", "takes 2 arguments, but this call gives 1"),
        ("proc p(res b) is skip end; call p(1)", "must be a variable"),
        ("// dfa: --analysis lw\nskip", "p:1:8: error: --analysis: unknown analysis `lw`; did you mean `lv`?"),
    ];
    for (source, error) in errors.iter() {
        Desk::new(source).run("solve p").fails_with(2, error);
    }
}

#[test]
fn limits_give_a_short_refusal() {
    let inputs = [
        ("(".repeat(100_000), "nested deeper than the limit"),
        ("if a then ".repeat(50_000), "nested deeper than the limit"),
        (format!("x := {}1", "-".repeat(100_000).replace("--", "- (")), "longer than the limit"),
        (format!("x := 1{}", " + 1".repeat(100_000)), "longer than the limit"),
        (format!("x := {}", "9".repeat(100_000)), "longer than the limit"),
        (format!("{} := 1", "x".repeat(100_000)), "longer than the limit"),
        (format!("x := {}1", "f(".repeat(100_000)), "longer than the limit"),
        (format!("x := {}1", "A[".repeat(100_000)), "longer than the limit"),
        (format!("{}p := 1", "*".repeat(100_000)), "longer than the limit"),
        (format!("p := {}1", "alloc ".repeat(100_000)), "longer than the limit"),
        (format!("x := {}1", "{f: ".repeat(100_000)), "longer than the limit"),
        (format!("p{} := 1", "->f".repeat(100_000)), "longer than the limit"),
        (format!("f() {}", "{".repeat(100_000)), "nested deeper than the limit"),
        ("do a -> if b -> ".repeat(2_000), "nested deeper than the limit"),
        ("skip [] (".repeat(2_000), "nested deeper than the limit"),
        ("switch (a) { case 1: ".repeat(2_000), "nested deeper than the limit"),
        ("case a of 1: ".repeat(2_000), "nested deeper than the limit"),
        ("choose 1: ".repeat(2_000), "nested deeper than the limit"),
        (format!("choose 1: skip{} ro", " or 1: skip".repeat(2_000)), "nested deeper than the limit"),
        (format!("var {}b : [0, 1{}]", "a, ".repeat(5_000), " + 1".repeat(1_000)), "longer than the limit"),
        ("class C { ".repeat(2_000), "nested deeper than the limit"),
        ("f() { ".repeat(2_000), "at the top level"),
        (" ".repeat(17 << 20), "larger than the limit"),
    ];
    for (source, refusal) in inputs {
        let output = Desk::new(source).run("solve p");
        output.fails_with(2, refusal);
        assert!(output.err.len() < 600);
    }
}

#[test]
fn programs_just_within_the_limits_are_solved() {
    let nested = format!("{}x := 1", "if a then ".repeat(498));
    let long = format!("x := 0{}; if {}true then skip", " + 1".repeat(1990), "not ".repeat(3900));
    holds(&solve(&nested, "-a lv --order rpo"), "1/entry [a]");
    holds(&solve(&long, ""), "2/entry/x [1990,1990]");
    let calls = format!("x := {}1{}", "f(".repeat(1300), ")".repeat(1300));
    let elements = format!("x := {}1{}; y := {}p", "A[".repeat(1300), "]".repeat(1300), "*".repeat(3900));
    let guards = format!("{}skip{}", "if a -> ".repeat(498), " fi".repeat(498));
    for source in [calls, elements, guards, format!("skip{}", " [] skip".repeat(2000))] {
        holds(&solve(&source, "-a lv --order rpo"), "status fixpoint");
    }
    holds(&show(&"x := x + 1;\n".repeat(100_000), "flow"), "final [100000]");
}

#[test]
fn a_long_statement_keeps_its_alarms_and_their_guards() {
    let alarms = |source: String| Desk::new(source).run("solve p").out.matches("may be zero").count();
    assert_eq!(alarms(format!("x := {}1 / z", "a / 2 + ".repeat(100))), 1);
    assert_eq!(alarms(format!("z := 0; if z != 0{} then skip", " and 1 / z > 0".repeat(10))), 0);
}

/// The ways in which editors save a text.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{windows}").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        windows.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ]
}

#[test]
fn every_encoding_gives_the_same_result() {
    let source = "// café\ngröße := 1;\nwhile größe < 9 do\n\tgröße := größe\u{a0}+ 1\n";
    let trace = "version: 1\nprogram: p\nscript:\n  - say: déjà vu\n  - goto: end\n  - expect: {labels: {2: {entry: {größe: '[1,9]'}}}}\n";
    let theme = "# thème\nstyles:\n  text: \"#123456 on #fedcba\"\n";
    let outputs = |desk: Desk| {
        ["solve p", "replay t --headless", "export p --theme ./c"]
            .map(|command| desk.run(command))
            .map(|output| (output.status, output.out))
    };
    let wanted = outputs(Desk::new(source).with("t", trace).with("c", theme));
    assert!(wanted.iter().all(|(status, _)| *status == 0) && wanted[2].1.contains("#fedcba"));
    for ((source, trace), theme) in encodings(source).into_iter().zip(encodings(trace)).zip(encodings(theme)) {
        assert_eq!(outputs(Desk::new(source).with("t", trace).with("c", theme)), wanted);
    }
    let mixed = Desk::new(["x ≔ 2 × 3 // caf".as_bytes(), &[0xe9]].concat());
    holds(&mixed.run("solve p --format json").json(), "1/exit/x [6,6]");
    Desk::new([0x7f, b'E', b'L', b'F', 0, 0, 1]).run("solve p").fails_with(2, "not a text file");
}

#[test]
fn mangled_programs_never_panic() {
    let pieces = [
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ";",
        "\n",
        "^",
        "--",
        "end",
        "od",
        "if",
        "else",
        "for",
        ":=",
        "=",
        "²",
        "é",
        "(*",
        ",",
        " ",
        "call",
        "0",
        "*",
        "&",
        "->",
        "[]",
        ":",
        ".",
        "..",
        "++",
        "//",
        "\"",
        "int ",
        "f(",
        " or ",
        " fi ",
        "case ",
        "var ",
        "const ",
        "new ",
        "alloc ",
        "return ",
        "r.a",
        "1",
        "**",
        "...",
        " br ",
        "φ(",
        "(*1*)",
        "->f",
        "{f: ",
        " goto A, B",
        "[end]",
    ];
    let mut accepted = 0;
    for seed in seeds(1200) {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut letters: Vec<char> = match seed % 3 {
            0 => SPELLINGS[rng.usize(..SPELLINGS.len())].print(&tree(seed % 50, RECURSIVE)).chars().collect(),
            _ => PAIRS[rng.usize(..PAIRS.len())].0.chars().collect(),
        };
        for _ in 0..rng.u8(1..3) {
            let at = rng.usize(..=letters.len());
            letters.splice(at..(at + rng.usize(..4)).min(letters.len()), pieces[rng.usize(..pieces.len())].chars());
        }
        let source: String = letters.into_iter().collect();
        match dfa_tui::Program::parse("p", &source) {
            Ok(_) => accepted += usize::from(result(&source, "analysis=lv order=rpo")["status"] == "fixpoint"),
            Err(error) => assert!(error.to_string().starts_with("p:") && error.to_string().contains('^'), "{error}"),
        }
    }
    assert!(accepted > 20);
}
