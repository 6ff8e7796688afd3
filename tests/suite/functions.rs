//! Functions, declarations and choices become the flow graph that their meaning asks for.

use crate::support::{Desk, holds, solve};

#[test]
fn bril_has_calls_locals_and_memory() {
    let source = "@twice(x: int): int {\n y: int = add x x;\n ret y;\n}
@main {\n y: int = const 4;\n z: int = call @twice y;\n p: ptr<int> = alloc y;\n q: ptr<int> = ptradd p y;
 store q z;\n w: int = load q;\n free p;\n}";
    holds(&solve(source, "-a cp"), "end/y 4 | end/z 8 | end/w top");
    holds(&solve(source, "-a points-to"), "end [(p,@8),(q,@8)]");
    holds(&solve(source, "-a lv"), "11/exit [p]");
}

#[test]
fn the_run_starts_at_main_then_at_the_top_level_then_at_the_last_function() {
    holds(&solve("int g = 1; int h = 5; void main() { g = g + h; }", "-a cp"), "end/g 6");
    holds(&solve("int f() { return 2; } x = f();", "-a cp"), "end/x 2");
    holds(&solve("int g = 3; int f() { return g; } int h() { int y = f(); return y; }", "-a cp"), "end/y 3");
    holds(&solve("int g = 0; void main() { g = g + 1; } main();", "-a cp"), "end/g 1");
    // It calls itself, so it stays a function.
    holds(&solve("int g = 0; void f(int n) { g = 7; if (n > 0) f(n - 1); }", "-a cp"), "end/g 7");
}

#[test]
fn an_inner_declaration_hides_an_outer_one() {
    let source =
        "int x = 1; int f() { int x = 5; if (x > 0) { int x = 9; x++; } return x; } void main() { r = f() + x; }";
    holds(&solve(source, "-a cp"), "end/r 6 | end/x 1");
    holds(&solve("int x = 1; int f() { return x; } void main() { int x = 2; r = f() * 10 + x; }", "-a cp"), "end/r 12");
}

#[test]
fn a_loop_repeats_the_calls_in_its_test() {
    let source = "int n = 0; int next() { n = n + 1; return n; } void main() { while (next() < 3) { } }";
    holds(&solve(source, ""), "end/n [1,+inf]");
    holds(
        &solve("int one() { return 1; } void main() { z = 0; b = z > 0 && one() > 0; c = z > 0 || one() > 0; }", ""),
        "end/b [0,0] | end/c [1,1]",
    );
}

#[test]
fn a_switch_falls_through_and_finds_its_default_anywhere() {
    for (x, y) in [(1, 11), (2, 1000), (3, 10), (4, 1100)] {
        let source = format!(
            "x = {x}; y = 0; switch (x) {{ case 1: y += 1; case 3: y += 10; break; default: y += 100; case 2: y += 1000; }}"
        );
        holds(&solve(&source, ""), &format!("end/y [{y},{y}]"));
    }
}

#[test]
fn one_function_alone_keeps_its_labels_and_knows_what_its_callees_touch() {
    let source = "int g = 0; int h = 0;\nvoid set() { g = 1; print h; }\nint f(int a) { g = 5; h = 6; set(); return a; }\nvoid main() { f(1); }";
    let alone = solve(source, "-a cp --function f");
    holds(&alone, "end/g top | end/h 6 | 8/exit/g 5");
    holds(&solve(source, "-a lv --function f"), "9/exit [a,g,h] | 9/entry [a,g]");
    Desk::new(source).run("solve p --function sett").fails_with(2, "did you mean `set`");
}

#[test]
fn a_callee_changes_a_global_that_an_inner_body_hides() {
    let source = "int g; void set() { g = 1; } void f() { { int g = 2; } g = 5; set(); } void main() { f(); }";
    holds(&solve(source, "-a cp --function f"), "end/g top");
}

#[test]
fn misuse_is_named() {
    for (source, message) in [
        ("int A[3]; A = 1;", "`A` is an array"),
        ("f(a) { return a; } x = f(1, 2);", "`f` takes 1 argument, but this call gives 2"),
        ("f(a) { return a; } do f(1) > 0 -> skip [] true -> skip od", "a guard cannot hold a call"),
    ] {
        Desk::new(source).run("solve p").fails_with(2, message);
    }
}
