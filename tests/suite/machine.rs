//! What a run makes of types, fields, φs and values that are not modelled.

use serde_json::{Value, json};

use crate::support::{Desk, Output, holds, solve};

fn attempt(source: &str, flags: &str) -> Output {
    Desk::new(source).run(&format!("run p --format json {flags}"))
}

fn run(source: &str, flags: &str) -> Value {
    attempt(source, flags).json()
}

fn in_main(body: &str) -> String {
    format!("int main() {{ {body} }}")
}

#[test]
fn each_field_is_a_cell_of_its_own() {
    let types = "struct S { int a; int v[2]; struct S *next; };\n";
    let check = |body: &str, facts: &str| holds(&run(&format!("{types}{}", in_main(body)), ""), facts);
    check("struct S *p = calloc(2, sizeof(struct S)); p[1].v[1] = 4; print(p->a, p[1].v[1]);", "output [04]");
    check("struct S *p = malloc(8); p->a = 1; print(&p->next);", "end/@1#1.a 1 | output [&@1#1.next]");
    check("struct S A[3]; struct S *p = &A[2]; p->v[1] = 7; (p - 1)->a = 5; print(A[2].v[1], A[1].a);", "output [75]");
    check("struct S A[3]; struct S *p = A + 3; p->a = 1;", "stop/kind pointer");
    check("struct S *p = 0; print(p->a);", "stop/text `p`isnull");
    let nested = "void f(struct S *up, int n) { struct S own; own.a = n; if (n) f(&own, n - 1); print(up->a); }\n";
    let source = format!("{types}{nested}{}", in_main("struct S r; r.a = 9; f(&r, 2);"));
    assert_eq!(run(&source, "")["output"], json!(["1", "2", "9"]));
    let source = format!("{types}{}", in_main("struct S r; void *any = &r; int *p = any; print(*p);"));
    attempt(&source, "").fails_with(2, "`p` points to `r` and is followed as another type");
}

#[test]
fn phis_act_at_once_and_read_nothing_early() {
    let swap = "A: a0 = 1; b0 = 2; i = 0\nB: a = φ(A: a0, B: b); b = φ(A: b0, B: a); i = i + 1; if i < 2 goto B\nC: print a, b";
    holds(&run(swap, ""), "output [21] | steps 12");
    let late = |last: &str| format!("A: skip\nB: y = φ(A: x); {last}");
    for flags in ["", "--start undefined"] {
        holds(&run(&late("skip"), flags), "status ended | inputs {}");
    }
    holds(&run(&late("print y"), "--start undefined"), "stop/kind undefined");
    holds(&run(&late("x = 0; print y"), "--input x=7..8 --seed 1"), "end/x 0 | choices []");
    let both = run(&late("print y - x, y"), "--input x=5..900");
    assert_eq!(both["output"][0], format!("0 {}", both["inputs"]["x"].as_str().unwrap()));
}

#[test]
fn a_value_that_is_not_modelled_stops_the_run_only_where_it_is_needed() {
    let start = "x := op$root(2) + 1; y := 1 / x; M[0] := y;\n";
    holds(&run(&format!("{start}print \"done\""), ""), "output [done] | end/y ? | choices []");
    for (last, verb) in [
        ("print M[0]", "print"),
        ("if y > 0 then z := 1", "branch on"),
        ("M[y] := 1", "index by"),
        ("z := *y", "follow"),
    ] {
        let output = attempt(&format!("{start}{last}"), "");
        output.fails_with(2, &format!("would {verb} a value that comes from `root`"));
        output.fails_with(2, "p:2:");
    }
    holds(&run("print op$select(0, op$root(2), 5)", ""), "output [5]");
    holds(&solve("x := op$root(4); assert x = 2", "--witness"), "findings/0/witness null");
    attempt(&in_main("double d = 1; int less = d < 2; print(less);"), "").fails_with(2, "not modelled");
    attempt(&in_main("int A[2]; memset(A, 0, 8); print(A[0]);"), "").fails_with(2, "`memset` writes through a pointer");
}

#[test]
fn a_negative_count_fails() {
    holds(&run("n := -1; x := 1 << n", ""), "stop/kind negative | status failed");
    holds(&run("n := -1; x := 2 ** n", ""), "stop/text theexponent`n`is-1,andmustnotbenegative");
    holds(&run("n := 99999999999; x := 2 ** n", ""), "stop/kind number");
}

#[test]
fn what_the_language_zeroes_starts_at_zero() {
    let source = "int g, A[2], *p;\nint main() { static int s; print(g, A[1], p, s); }";
    for flags in ["", "--start language"] {
        holds(&run(source, flags), "output [00null0] | inputs {} | choices []");
    }
    holds(&run(source, "--input g=3"), "output [30null0]");
}

#[test]
fn draws_are_small_and_within_the_type() {
    let body = "unsigned n = input(), unset; _Bool b = other(); int r = rand(); print(n, unset, r, 10 * b);";
    for seed in 0..12 {
        let found = run(&in_main(body), &format!("--seed {seed}"));
        let mut numbers = found["output"][0].as_str().unwrap().split(' ');
        assert!(numbers.all(|number| (0..=10).contains(&number.parse().unwrap())), "{found}");
        assert!(found["overflow"].is_null(), "{found}");
    }
}

#[test]
fn a_value_that_leaves_its_type_gets_one_warning_and_makes_no_witness() {
    for (body, text) in [
        ("unsigned u = 0; u = u - 1; u = u - 1;", "is -1, outside the range 0..4294967295 of `unsigned int`"),
        ("char c = 127; char *p = &c; *p = *p + 1;", "is 128, outside the range -128..127"),
        ("int n = 65536; long m = n * n / n;", "`n * n` is 4294967296"),
        ("int n = 300; print((unsigned char)n);", "`n` is 300"),
    ] {
        let source = in_main(&format!("{body} assert(0);"));
        let output = attempt(&source, "");
        assert!(output.err.contains(text) && output.err.matches("outside the range").count() == 1, "{}", output.err);
        holds(&output.json(), "overflow/kind overflow | stop/kind assert");
        let result = solve(&source, "--witness");
        assert!(result["findings"].as_array().unwrap().iter().all(|finding| finding["witness"].is_null()), "{result}");
    }
    let quiet = run(&in_main("long n = 65536; int A[2]; int *p = A + 1; print(n * n + 1);"), "");
    assert_eq!((&quiet["output"], &quiet["overflow"]), (&json!(["4294967297"]), &Value::Null));
}

#[test]
fn formats_are_those_of_printf() {
    let call = r#"printf("%c%3c|%-4d|%+05d|%#x %X %o|%.3d|%*d|%5.2s|%u %lx\t\"\101\\%%\n",
        'a', 98, 1, 2, 255, 255, 8, -7, 3, 4, "text", -1, -1L);"#;
    let wanted = "a  b|1   |+0002|0xff FF 10|-007|  4|   te|4294967295 ffffffffffffffff\t\"A\\%";
    assert_eq!(run(&in_main(call), "")["output"], json!([wanted]));
    let bril = "@main {\n  t: bool = const true;\n  f: bool = not t;\n  n: int = const 1;\n  print t f n;\n}\n";
    assert_eq!(run(bril, "")["output"], json!(["true false 1"]));
}
