//! The reader of C and Java. What the programs print is what a compiler's code prints.

use crate::support::{Desk, csv_rows, show, solve};

/// The blocks in the order of their labels, separated by `; `.
fn blocks(source: &str) -> String {
    let table = Desk::new(source).run("show p labels --format csv").out;
    let rows = csv_rows(&table);
    rows[1..].iter().map(|row| row[1].as_str()).collect::<Vec<_>>().join("; ")
}

fn in_main(body: &str) -> String {
    format!("int main() {{ {body} }}")
}

fn printed(source: &str) -> String {
    let run = Desk::new(source).run("run p --format json").json();
    let lines = run["output"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
    lines.collect::<Vec<_>>().join("; ")
}

fn warnings(source: &str) -> String {
    Desk::new(source).run("show p labels").err
}

#[test]
fn a_typed_function_without_a_sheets_syntax_is_c() {
    for (source, dialect) in [
        ("int main() { x = 1; }", "c"),
        ("f(a) { return a; } void main() { print(f(1)); }", "c"),
        ("class A { static int f(int x) { return x; } }", "c"),
        ("int main() { int end = 1, skip = 2, M[3]; M[1] = end; skip; goto fi; fi: return 0; }", "c"),
        ("int main() {\n#if 0\nif it's so then x := 1\n#endif\nx = 1; }", "c"),
        ("main() { x = 1; }", "sheet"),
        ("int main() { x := 1; }", "sheet"),
        ("int main() { print x; }", "sheet"),
        ("int main() { skip; }", "sheet"),
        ("int main() { x = ?; }", "sheet"),
        ("int main() { x <- 1; }", "sheet"),
        ("int main() { x = M[1]; }", "sheet"),
        ("int main() { [x = 1]^2; }", "sheet"),
        ("int main() {\n# a note\nx = 1; }", "sheet"),
        ("int f(int a) { return a; }\nx = f(1);", "sheet"),
    ] {
        assert_eq!(solve(source, "")["dialect"], dialect, "{source}");
        assert_eq!(warnings(source), "", "{source}");
    }
}

#[test]
fn what_only_the_sheet_reader_takes_gets_a_warning() {
    let source = "int main() {\n  x = 1\n  y = 2\n}";
    assert_eq!(show(source, "flow")["init"], show("x := 1; y := 2", "flow")["init"]);
    assert!(warnings(source).contains(":3:3: warning: this file is read as a sheet, because it is not C"));
    Desk::new(source).run("show p labels --dialect c").fails_with(2, "expected an operator or `;`, found `y`");
}

#[test]
fn statements_become_these_blocks() {
    for (body, expected) in [
        ("int n, m; n = m = 010;", "m := 8; n := m"),
        ("int x = a ? 1 : 2;", "a; $1 := 1; $1 := 2; x := $1"),
        ("a ? x++ : y--, z = 1;", "a; x := x + 1; y := y - 1; z := 1"),
        ("int A[2][3]; A[i][j] += 1;", "A[i * 3 + j] := A[i * 3 + j] + 1"),
        ("int A[4]; A[i++] += 1;", "$2 := i; i := i + 1; $1 := $2; A[$1] := A[$1] + 1"),
        ("struct { int f; } A[2], *p = 0; A[i].f = p->f;", "p := null; A.f[i] := p->f"),
        ("enum { A, B = 5, C }; _Bool b = x; unsigned u = -1; x = C;", "b := x != 0; u := 4294967295; x := 6"),
        ("double d = 1.5; int i = d * 2;", "d := 1.5; i := int(fmul(d, 2))"),
        ("int *p = malloc(2 * sizeof(int)); x = sizeof(long);", "p := malloc(2 * sizeof(int)); x := 8"),
        ("static int n = 1; n++; exit(n);", "n$main := 1; n$main := n$main + 1; stop"),
        (
            "x = __VERIFIER_nondet_uchar(); __goblint_check(x); reach_error();",
            "x := rand(0, 255); assert x; assert false",
        ),
    ] {
        assert_eq!(blocks(&in_main(body)), expected, "{body}");
    }
}

#[test]
fn macros_expand_as_in_a_compiler() {
    let source = "#define x (x + 1)\n#define JOIN(a, b) a ## b\n#define SHOW(...) print(__VA_ARGS__)
        #define TWICE(f, a) f(f(a))\n#define SQUARE(a) \\\n a * a\n#define NAME(a) #a
        #if defined(JOIN) && !defined OTHER && INT_MIN < 0\n#define K 1\n#elif 1 / 0\n#else\n#error no\n#endif
        int main() { JOIN(y, 1) = x; SHOW(K, TWICE(SQUARE, 2), NAME(a + b)); }";
    assert_eq!(blocks(source), "y1 := x + 1; print 1, 2 * 2 * 2 * 2, \"a + b\"");
}

#[test]
fn records_are_copied_passed_and_returned() {
    let source = "typedef struct { int x, y; } P;
        struct W { int n; int A[2]; } w = {1, 2, 3};
        typedef struct node node;
        struct node { node *next; P at; };
        P add(P a, P b) { return (P){a.x + b.x, a.y + b.y}; }
        struct W twice(struct W v) { v.A[1] *= 2; return v; }
        int main() {
          P a = {1, 2}, b = {.y = 5};
          print(add(a, b).y, twice(w).A[1], w.A[1]);
          node *node = malloc(sizeof *node);
          node->next = calloc(1, sizeof *node);
          node->next->at = a;
          *node = *node->next;
          print(node->at.y, !node->next, sizeof(struct node));
        }";
    assert_eq!(printed(source), "7 6 3; 2 1 16");
}

#[test]
fn declarations_have_cs_lifetimes_and_scopes() {
    let source = "int count(void) { static int n; return ++n; }
        int last(int n, int m, int A[n][m]) { m = 0; return A[1][2]; }
        int main() {
          for (int i = 0; i < 2; i++) { int A[40] = {1}, B[3] = {[1] = 4}; print(A[7] + B[2]); A[7] = B[2] = 5; }
          int (*f)(void) = count, G[2][3] = {1, 2, 3, {4, 5, 6}}, t = 9;
          f();
          switch ((*f)()) { case 1: ; int t; case 2: t = 1; default: print(t); }
          char s[] = \"hi\";
          print(t, last(2, 3, G), s[1], s[2]);
        }";
    assert_eq!(printed(source), "0; 0; 1; 9 6 105 0");
}

#[test]
fn java_has_objects_and_arrays() {
    let source = "import java.util.*;
        public class Main {
          static int total = 0;
          static class Node {
            int value; Node next; int extra = 4;
            Node(int value, Node next) { this.value = value; this.next = next; }
            int sum() { return value + extra + (next == null ? 0 : next.sum()); }
          }
          static int[] make(int n) { int[] made = new int[n]; made[1] = 5; return made; }
          public static void main(String[] args) throws Exception {
            int[][] M = new int[3][2];
            M[2][1] = 7;
            for (int i = 0; i < M.length; i++) total += M[i][1];
            assert total == 7 : \"seven\";
            int[] A = make(4);
            System.out.println(new Node(1, new Node(2, null)).sum());
            System.out.println(Main.total + A[0] + A[1]);
          }
        }";
    assert_eq!(printed(source), "11; 12");
    assert_eq!(blocks("class A { void main() { System.out.println(\"x=\" + x); } }"), "print \"x=\", x");
}

#[test]
fn doubtful_c_gets_a_warning() {
    for (body, warning) in [
        ("if (x = 1) y = 2;", "this `=` assigns"),
        ("x = a < b < c;", "compares the 0 or 1"),
        ("int x; char *p = (char *)&x;", "reads memory as another type"),
        ("length_t n = 1;", "the type `length_t` is not declared"),
    ] {
        assert!(warnings(&in_main(body)).contains(warning), "{body}");
    }
    let plain = "if ((x = 1)) y = (a < b) < c; struct { int f; } r; int *p = (int *)&r; size_t n = strlen(s);";
    assert_eq!(warnings(&in_main(plain)), "");
}

#[test]
fn what_is_not_modelled_is_named() {
    for (source, message) in [
        (in_main("pthread_create(&t, 0, f, 0);"), "threads are not supported"),
        (in_main("union { int a; char b; } u; u.a = 1;"), "unions are not supported"),
        (in_main("longjmp(b, 1);"), "`longjmp` are not supported"),
        (in_main("switch (x) { case 0: while (x) { case 1: x--; } }"), "cases that do not stand directly"),
        (in_main("x = 08;"), "must be octal"),
        (in_main("x + 1 = 2;"), "`x + 1` cannot be assigned"),
        (in_main("struct { int a; } r; r.b = 1;"), "no field `b`"),
        ("class A extends B { int f() { return 1; } }".to_string(), "inheritance"),
        ("class A { void f() { try { g(); } finally { } } }".to_string(), "exceptions"),
        ("class A { void f() { List<A> all; } }".to_string(), "generics"),
    ] {
        Desk::new(&source).run("show p labels").fails_with(2, message);
    }
}

#[test]
fn limits_are_errors() {
    let doubling = |first: &str, step: fn(usize) -> String| first.to_string() + &(1..40).map(step).collect::<String>();
    let macros = doubling("#define M0 x++;\n", |n| format!("#define M{n} M{0} M{0}\n", n - 1));
    let records = doubling("struct R0 { int f; };", |n| format!("struct R{n} {{ struct R{} a, b; }};", n - 1));
    for (source, message) in [
        (macros + &in_main("M39"), "the macros expand past the limit"),
        (records + &in_main("struct R39 r;"), "past the limit of 1,000,000 parts"),
        (in_main(&format!("{}x++;", "if (x) ".repeat(9_000))), "deeper than the limit of 500"),
        (in_main(&format!("x = {}x;", "!".repeat(9_000))), "deeper than the limit of 500"),
        (in_main(&format!("int {}p;", "*".repeat(9_000))), "deeper than the limit of 500"),
        (in_main(&format!("x = 1{};", " + x".repeat(9_000))), "longer than the limit of 4,000 tokens"),
    ] {
        Desk::new(&source).run("show p labels --dialect c").fails_with(2, message);
    }
}
