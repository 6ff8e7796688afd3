//! Functions, arrays, pointers and choices, in the spellings of other courses.

use crate::language::graph;
use crate::support::{Desk, holds, show, solve};

const ADD: &str = "add(a, b) { var t; t := a + b; return t } main() { var x; x := add(1, 2); print x }";
const FORK: &str = "A: if x < 1 goto B else goto A; B: y := 1";
const LABELLED: &str = "[x := 1]^7; while [x < 2]^3 do [x := 2]^5";
const STORES: &str = "p := &x; q := &p; *p := 1; **q := *p + 2";

/// A spelling, and a plainer one that gives the same blocks and flow.
#[rustfmt::skip]
pub const PAIRS: &[(&str, &str)] = &[
    ("int add(int, int);\nstatic long add(int a, unsigned int b)\n{ int t = a + b; return t; }\nint main(int n, char **v) { int x = add(1, 2); printf(x); }", ADD),
    ("import java.util.*;\npublic class C {\n private static int add(final int a, int b) { int t = a + b; return t; }\n public static void main(String[] args) { int x = add(1, 2); System.out.println(x); }\n}", ADD),
    ("fun add(a: int, b: int): int { let t = a + b; return t } def main() -> void { var x = call add(1, 2); print x }", ADD),
    ("function add(a, b: integer): integer;\nvar t: integer;\nbegin t := a + b; return t end;\nfunction main()\n  var x; x := add(1, 2); print x\nend", ADD),
    ("```c\nadd(a, b) { var t; t = a + b; return t; }\nmain() { var x; x = add(1, 2); output x; }\n```\n", ADD),
    ("proc f(n:int) returns (res:int) var t:int; begin t = n; res = t; end\nvar a:int;\nbegin (a) = f(1); () = f(2); end", "f(n) returns (res) { var t; t := n; res := t } a := f(1); f(2)"),
    ("proc p(val a: int, res b: int) is b := a end; p(1, x)", "proc p(val a, res b) is b := a end; call p(1, x)"),
    ("even(n) { return odd(n) } odd(n) { return even(n) } x := even(1)", "int even(int n) { return odd(n); } int odd(int n) { return even(n); } x = even(1);"),
    ("p = &x\nq = &p\n*p = 1\n**q = *p + 2", STORES),
    ("int x, *p = &x, **q = &p; (*p) = 1; *(*q) = (*p) + 2; (* done *)", STORES),
    ("1 p = &x\n2 q = &p\n3 *p = 1\n4 **q = *p + 2", STORES),
    ("if (a) *p = 1; else (*p)++; while (a) (*p)--;", "if a then *p := 1 else *p := *p + 1; while a do *p := *p - 1"),
    ("p = (int *) malloc(n); q = new int[n]; r = new Node; s = new(); t = new; u = NULL", "p := malloc(n); q := malloc(n); r := malloc(); s := malloc(); t := malloc(); u := null"),
    ("p = alloc x + 1; q = alloc &x; r = &A[2]; free(p)", "p := alloc (x + 1); q := alloc (&x); r := A + 2; free((p))"),
    ("const N = 3; int[N] A; var B : array[0..2] of int; A[0] += 2; B[1]--; ++A[2]; read B[0]", "N := 3; int A[3], B[3]; A[0] := A[0] + 2; B[1] := B[1] - 1; A[2] := A[2] + 1; B[0] := ?"),
    ("int A[] = {-1, 5,}; int[] B = new int[4]; output[0] = B[1]", "int A[2], B[4]; A[0] := -1; A[1] := 5; [output[0] := B[1]]"),
    ("struct P { int a; int b; }; struct P r; r.a = 1; read r.b; r.a++", "{int a; int b} r; r.a := 1; read r.b; r.a := r.a + 1"),
    ("typedef struct { int a, b; } P; P r; var s : {a: int}; r.b = s.a", "var r, s : record a, b : int end; r.b := s.a"),
    ("while (i-- > 0) A[j++] = ++k; if (--i) x = i--;", "while (i--> 0) do A[j++] := ++k; if (--i) then x := (i--)"),
    ("do x < 5 -> x := x + 1 od; while a do a := 0", "while x < 5 do x := x + 1; while a do a := 0"),
    ("if\n□ x>0→y:=1; y:=2\n□ true→skip\nfi", "if x > 0 -> y := 1; y := 2 [] true -> skip fi"),
    ("do a -> if b then skip; c := 1 [] c -> (x := 1 [] x := 2) od", "do a -> (if b then skip); c := 1 [] c -> { x := 1 } [] { x := 2 } od"),
    ("case x of 1, 2: y := 1; -3: y := 2 else y := 3 esac", "if x = 1 or x = 2 then y := 1 else if x = -3 then y := 2 else y := 3"),
    ("case x of\n  | 7 -> y := 1\n  8: goto exit\n  | default -> y := 3\nesac", "case x of 7: y := 1; 8: goto exit otherwise y := 3 end"),
    ("switch (x) { case 1: y = 1; default: y = 2; }", "if x = 1 then y := 1; y := 2"),
    ("const p = 1//4; choose p: x := 0 or (1 - p): x := 1; skip ro", "choose 1: x := 0 or 3: x := 1; skip ro"),
    ("choose\n  0.5: x := a or b\nor\n  1//2: goto exit\nro; skip", "choose 1/2: x := (a or b) or 1/2: goto exit ro; skip"),
    ("var\n  a : {0,2};\n  b, c : bool;\n  d : [0, 9];\n  e : top;\nbegin b ?= {true, false}; c := b == true end", "a ?= {0, 2}; d := rand(0, 9); e := ?; b ?= {1, 0}; c := b = 1"),
    ("scanf(\"%d %d\", &a, &b); print(\"a =\", a); print_all; fail", "read a; read b; print \"a =\", a; print a, b; assert false"),
    ("while brandom do done; if b then else skip endif", "while ? do (); if b then () else skip"),
    ("while (a);\nif b then else skip", "while a do (); if b then () else skip"),
    ("int main() { return g; } int g = 3;", "g := 3; return g"),
    ("proc main() { x := 1 }", "x := 1"),
    ("--A[2];\n--*p;\n--(*p);", "A[2] := A[2] - 1; *p := *p - 1; *p := *p - 1"),
    ("main() { { return 1; } x = 2; }", "return 1; x := 2"),
    ("var x : int\nassume(x > 0)", "assume x > 0"),
    ("case x of 1: goto L; otherwise: y := 3 esac; L: skip", "case x of 1: goto L else y := 3 esac; L: skip"),
    ("case x of a: goto L; 2: y := 3 esac; L: skip", "if x = a then goto L else if x = 2 then y := 3; L: skip"),
    ("const A = 1, B = 2; case x of A: goto L; B: y := 3 esac; L: skip", "A := 1; B := 2; if x = A then goto L else if x = B then y := 3; L: skip"),
    ("val n = ...\nval b = 0.0\nwhile (…) n ∶= b\nabort", "n := ?; b := 0; while ? do n := b; stop"),
    ("B1: ENTRY\nB2: x = 1\nB3: exit", "B1: skip; B2: x := 1; B3: return"),
    ("A: x < 1; goto B, A\nB: y = 1", FORK),
    ("A: [x < 1]^1\n   goto B, A\nB: y = 1", FORK),
    ("A: br x < 1 B A\nB: y = 1", FORK),
    ("A: branch (x < 1), end, A\nend: y = 1", FORK),
    ("A: if (x < 1) then done else A\ndone: y = 1", FORK),
    ("A: if x < 1 then fail else A\nfail: y = 1", FORK),
    ("A: if x < 1 jump B\n   jmp A\nB: y = 1", FORK),
    ("1: br x < 1 2 1\n2: y = 1", FORK),
    ("A: x = 1; goto A, B\nB: even(x); goto C, exit\nC: print -x; goto A, B", "A: x := 1; goto A, B; B: if even(x) goto C else goto exit; C: [print -x]; goto A, B"),
    ("do x := x + 1; y := x until x > 9; do { skip } until y", "repeat x := x + 1; y := x until x > 9; repeat skip until y"),
    ("x := -a ** b**2 * 3 << 1 + c; x >>= 1", "x := ((-(a ** (b ** 2))) * 3) << (1 + c); x := x >> 1"),
    ("(x, y) := (y, x); [x, A[x] = 1, 2]", "x, y := y, x; x, A[x] := 1, 2"),
    ("f(a) returns (q, r) { q := a; r := a } x, y := f(1)", "f(a) returns (q, r) { q := a; r := a } (x, y) = f(1)"),
    ("(*7*) x := 1; (*3*) while x < 2 do\n(* 5 *)\nx := 2", LABELLED),
    ("x := 1; (*7*) while x < 2 do (*3*)\nx := 2 (*5*)", LABELLED),
    ("x := 1 (*1*); [y := 2]^1", "[x := 1]^2; [y := 2]^1"),
    ("proc [p(val a)]^7 [x := a]^2 [end]^5; proc [q()]8 is skip [end]9; call p(1); call q()", "proc p(val a) is^7 [x := a]^2 end^5; proc q() is^8 skip end^9; call p(1); call q()"),
    ("for (i = 0; i < 9; i++;) skip", "i := 0; while i < 9 do (skip; i := i + 1)"),
    ("1: a = 1\n2: goto 3, 4\n3: b = 2\n4: c = Φ(3: b, 2: a)", "1: a = 1\n2: goto 3, 4\n3: b = 2\n4: c := phi(3: b, 2: a)"),
    ("phi(a) { return a } x := phi(1)", "def phi(a) { return a } x := (phi(1))"),
    ("-- i;\n--i ;\ni -- ;\nif (n) --i;\nif (n) {--i;}\nA[i]--\ni = 1\n--i", "i--; i--; i--; if n then i--; if n then i--; A[i] -= 1; i := 1; i--"),
    ("n = i-- ;\nn = n + --i\nn = n + -- i;\nn = A[0]-- - 1\nn = i --", "n := (i--); n = n + (--i); n = n + (--i); n := (A[0]--) - 1; n := (i--)"),
    ("x = 1 -- note\n-- skip;\ny = a--b\nz = y -- a copy\nw = z + -- more\n  1", "x := 1; y := a - -b; z := y; w := z + 1"),
    ("p = alloc {f: 1, g: null}; (*p).f = 2; p->f++; x = (*p).f; q = &(*p).f", "p := alloc {f: 1, g: null}; p->f := 2; p->f := p->f + 1; x := p->f; q := &p->f"),
    ("if p->f = 1 then while p->g > 0 do p->g := 0 od fi", "if (p->f) = 1 then while (p->g) > 0 do (p->g := 0)"),
    ("if a>b->a:=b [] p->f=1->p->f:=2 fi", "if a > b -> a := b [] p->f = 1 -> p->f := 2 fi"),
];

#[test]
fn each_spelling_means_its_plain_form() {
    for (spelt, plain) in PAIRS {
        assert_eq!(graph(spelt), graph(plain), "{spelt}");
    }
}

#[test]
fn each_spelling_can_be_drawn() {
    for (spelt, _) in PAIRS {
        let output = Desk::new(*spelt).run("export p -a lv");
        assert_eq!(output.status, 0, "{spelt}\n{}", output.err);
    }
}

#[test]
fn the_new_words_are_still_names() {
    let words = "switch case of esac choose ro default fail error print_all const static long class struct record fun def \
        returns alloc new malloc free top brandom sizeof import real printf br branch jump jmp entry exit abort val phi φ calloc";
    for word in words.split_whitespace() {
        holds(&solve(&format!("{word} := 2\nx := {word} * {word}\nvar {word}"), "-a cp"), "2/exit/x 4");
    }
    holds(&solve("(*a) first *) x := 6 //2: note\ny := x\n*x [7]", "-a cp"), "7/exit/y 36");
    holds(&solve("a := 2; if (a) *a = 4 then x := 1 else x := 2", ""), "3/exit/x [1,1]");
}

#[test]
fn a_declaration_is_local_to_its_body_in_a_file_with_functions() {
    let source = "int g = 1; struct P { int a; };
        int f() { struct P r; r.a = 9; { int g = 5; } for (int g = 0; g < 2; g++) skip; return g; }
        main() { struct P r; r.a = 2; int x = f(); }";
    holds(&solve(source, "-a cp"), "end/g 1 | end/x 1 | end/r.a 2");
    holds(&solve("proc p(a) { var t; t := a; return t } t := 1; x := p(2)", "-a cp"), "end/t 1 | end/x 2");
}

#[test]
fn choices_lead_where_they_should() {
    holds(&solve("x := 0;\nx := 1 [] x := 2 [] x := 3;\ny := x", ""), "end/y [1,3]");
    holds(&solve("x = 1; y = 0; switch (x) { case 1: y++; case 2: y++; break; default: y = 9; }", ""), "end/y [2,2]");
    holds(&solve("choose 1: x := 0 or 2: x := 1 or 3: x := 2 ro; if [x = 1]^9 then skip", "-a prob"), "branches/9 1/3");
    holds(&solve("var x : {0, 1, 5}; if [x = 5]^9 then skip", "-a prob"), "branches/9 1/3");
    holds(&show("1: case x of\n2:   7: y := 1\n3:   8: y := 3\n4: esac", "labels"), "2/block x=7 | 3/block x=8");
    holds(&solve("x := [0, 9]; if x > 4 then error x", ""), "end/x [0,4]");
    holds(&show("switch (x > 0) { case 1: skip; }", "labels"), "1/block (x>0)=1");
    holds(&show("x := 1; y := 2; print_all; z := 3", "labels"), "3/block printx,y,z");
}

#[test]
fn a_second_reading_gets_a_warning() {
    let warnings = [
        ("x := 1; y := 2 [] y := 3", "p:1:16: warning: this `[]` is read as choosing between single statements"),
        ("if (a); { x = 1; }", "this `;` is read as the whole body of the `if` on line 1"),
        ("x = 1; whlie (x) { x = 0; }", "`whlie` is read as a function, which is never called"),
        ("p := new", "`new` is read as a variable"),
        ("if (y == 0) skip\nif (x = 1) skip", "p:2:7: warning: this `=` is read as a comparison"),
        ("x = !a == b", "`!a == b` is read as `!(a == b)`"),
        ("assert(x == 010)", "`010` is read as decimal"),
        ("#if 0\nassert(x == 1)\n#endif", "`#if` is read as a comment"),
        ("x := x + y mod 4", "is read as `a + (b mod n)`"),
        ("x := 1.0 / 2", "this division truncates"),
        ("p = &a; x = a**p", "read as a product"),
        ("while a do exit", "`exit` is read as `return`"),
        ("x := 1; (*1*)\ny := 1 (*1*)", "are read as comments, not as labels"),
    ];
    for (source, warning) in warnings {
        Desk::new(source).run("show p flow").fails_with(0, warning);
    }
}

#[test]
fn a_text_with_one_reading_gets_no_warning() {
    graph("if x = 1 and !a = 010 then x := -(x + y) mod 4 + 1\n#if so");
    graph("if (!(a == b) && !c) x = 007 + y % 4;\n# if so");
}

#[test]
fn floor_division_is_no_comment_in_python() {
    let desk = Desk::new("").with("a.py", "x = 7\ny = x // 2\n").with("b.py", "// note\nx = 7\n");
    desk.run("show a.py labels").fails_with(2, "a.py:2:7: error: `//` divides in Python");
    assert_eq!(desk.run("show b.py labels").status, 0);
}

#[test]
fn new_operators_have_their_values() {
    let source = "a := 2 ** 3 ** 2; b := -2 ** 2; c := 1 << 2 + 1; d := (a > b) + 1; e := op$xor(5, 1); a, b := b, a";
    holds(&solve(source, "-a cp"), "end/a -4 | end/b 512 | end/c 8 | end/d 2 | end/e 4");
}

#[test]
fn a_function_is_called_through_any_value() {
    for call in
        ["x = (f)(1)", "x = (*p)(1)", "x = get()(1)", "x = f(1)", "r.g = inc; x = r.g(1)", "A[0] = inc; x = A[0](1)"]
    {
        let source = format!("inc(n) {{ return n + 1; }} get() {{ return inc; }}\nf = inc; p = &f; {call}; print x");
        assert_eq!(Desk::new(source).run("run p").out.lines().next(), Some("2"), "{call}");
    }
}

#[test]
fn what_the_language_lacks_is_named() {
    let errors = [
        ("int (*f)(int);", "C's types of functions"),
        ("x = (a + b)(c);", "write `*` to multiply"),
        ("x = (long)(c);", "casts to other types"),
        ("r = {a: 1, a: 2};", "the field `a` is given twice"),
        ("r = {a = 1};", "a record is written `{f: 1, g: 2}`"),
        ("x = p -> f;", "without spaces"),
        ("x, y := 1, 2, 3", "this assigns 3 values to 2 targets"),
        ("x, x := 1, 2", "`x` is assigned twice at once"),
        ("x := phi(a, b) + 1", "a φ must be all that is assigned"),
        ("x := φ(a + 1, b)", "must be a name or a number"),
        ("A: x := φ(A: a, b)", "give a place to every operand"),
        ("A: br c A", "expected a test and two places after `br`"),
        ("A: x < 1; goto A", "a test needs two targets"),
        ("A: x < 1; goto A, A, A", "a test has only two targets"),
        ("x < 1", "a test is no statement"),
        ("x := 1; ...", "stands for a value or a test"),
        ("x := 0.5", "numbers with a fraction"),
        ("{int a} r; x := r.f", "the record `r` has no field `f`"),
        ("int A[2][2];", "arrays of arrays"),
        ("x = A[1][2];", "arrays of arrays"),
        ("int A[1] = {1, 2};", "too small for its 2 values"),
        ("A[i++] += 1;", "cannot hold a call, `++` or an unknown value"),
        ("*p++;", "write `(*p)++` or `p++`"),
        ("x = a > 0 ? 1 : 2;", "conditional expressions"),
        ("var x : real;", "numbers with a fraction"),
        ("x := \"a\"", "strings as values"),
        ("print \"a", "this string is not closed"),
        ("void f(int &a) { }", "parameters passed by reference"),
        ("f() { static int n; }", "`static` variables inside a function"),
        ("def f(a):\n  return a", "bodies that only indentation ends"),
        ("f() { x = 1;\nint g() { }", "p:2:1: error: a function must be declared at the top level"),
        ("whlie (x > 0) do skip", "did you mean `while`?"),
        ("const N = 1; N := 2", "`N` is a constant"),
        ("if a -> skip", "expected `fi` to close the `if` on line 1"),
        ("choose 1/2: skip or 1/3: skip ro", "the weights sum to 5/6"),
        ("choose 1: skip", "`ro` to close the `choose`"),
        ("case x of 1: skip", "`esac` to close the `case`"),
        ("switch (x) { x = 1; }", "expected `case`, `default` or `}`"),
    ];
    for (source, error) in errors {
        Desk::new(source).run("solve p").fails_with(2, error);
    }
}
