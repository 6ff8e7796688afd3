//! What `transform` prints: it has the form of its source, loads again, and runs the same.

use serde_json::Value;

use crate::generate::{Features, PLAIN, RECURSIVE, RICH, source};
use crate::laws::seeds;
use crate::support::Desk;

const PASSES: [&str; 4] = ["none", "all", "tac", "peel"];

#[track_caller]
fn printed(text: &str, passes: &str) -> String {
    let desk = Desk::new(text);
    let done = desk.run(&format!("transform p -p {passes} -o new"));
    assert_eq!(done.status, 0, "{}\n{text}", done.err);
    desk.read("new")
}

#[track_caller]
fn assert_is_kept(text: &str) {
    assert_eq!(printed(text, "none"), text);
}

/// `None` if the run is cut off.
fn output(text: &str) -> Option<Value> {
    let mut run = Desk::new(text).run("run p --start zero --max-steps 2000 --format json").json();
    (run["steps"] != 2000).then(|| run["output"].take())
}

#[test]
fn random_programs_keep_their_nesting_and_their_output() {
    let mut compared = 0;
    for seed in seeds(24) {
        let features = [PLAIN, RICH, RECURSIVE][seed as usize % 3];
        let passes = PASSES[seed as usize % 4];
        let text = source(seed, Features { statements: features.statements + 3, ..features });
        let new = printed(&text, passes);
        // A peeled `break`, or an `and` that is taken apart, may need a jump.
        if passes == "none" {
            assert!(!new.contains("goto"), "seed {seed}:\n{new}");
            assert_eq!(printed(&new, "none"), new, "seed {seed}");
        }
        if let (Some(before), Some(after)) = (output(&text), output(&new)) {
            assert_eq!(before, after, "seed {seed}:\n{new}");
            compared += 1;
        }
    }
    assert!(compared > 9, "{compared}");
}

#[test]
fn the_examples_are_printed_the_same_twice() {
    let paths = std::fs::read_dir("programs").unwrap().map(|entry| entry.unwrap().path());
    for text in paths.filter_map(|path| std::fs::read_to_string(path).ok()) {
        let new = printed(&text, "none");
        assert_is_kept(&new);
        assert_eq!(new.contains("goto"), text.contains("goto"), "{new}");
    }
}

#[test]
fn a_sheet_keeps_its_style() {
    assert_is_kept("while x > 0 do (\n  if x = 3 then\n    break;\n  x := f(x) - 1\n);\nprint x\n");
    assert_is_kept("repeat\n  repeat\n    x := x + 1\n  until x > 3;\n  y := y + x\nuntil y > 9\n");
    assert_is_kept("if [x > 0]^4 then\n  [skip]^2\nelse\n  [x := 1]^7\nfi\n");
    assert_is_kept("do x > y ->\n  x := x - y\n[] y > x ->\n  y := y - x\nod\n");
    assert_is_kept("choose 1/4:\n  x := 1\nor 3/4:\n  x := 2\nro\n");
    assert_is_kept(
        "f(n) {\n  if (n == 0) {\n    return 1;\n  }\n  return n * f(n - 1);\n}\n\nmain() {\n  output f(input);\n}\n",
    );
    assert_is_kept("1: x := 0\n2: if x > 9 goto 5\n3: x := x + 1\n4: goto 2\n5: print x\n");
}

#[test]
fn no_needless_skip_or_jump_is_printed() {
    assert_eq!(printed("skip; if x < 1 then skip else x := 1; skip", "none"), "if x >= 1 then\n  x := 1\n");
    let jumps = "if x < 1 goto A else goto B\nA: x := 1\ngoto C\nB: x := 2\ngoto C\nC: print x\n";
    assert_eq!(printed(jumps, "none"), "  if x >= 1 goto B\nA:\n  x := 1\n  goto C\nB:\n  x := 2\nC:\n  print x\n");
}

#[test]
fn c_stays_c() {
    assert_is_kept(
        r#"#include <stdio.h>

int A[4] = {1, 2, [3] = 4};

int odd_sum(int *p, int n) {
  int s, i;
  s = 0;
  for (i = 0; i < n; i++) {
    if (p[i] % 2 == 0) {
      continue;
    }
    s += p[i];
  }
  return s;
}

int main(void) {
  int n;
  long w;
  scanf("%d", &n);
  w = (long)n * n;
  do {
    n = (unsigned char)n / 2;
  } while (n > 0 && odd_sum(A, n) > 1);
  printf("%ld\n", w);
  puts("done");
  return 0;
}
"#,
    );
}

#[test]
fn records_that_are_pointed_to_stay_records() {
    assert_is_kept(
        "#include <stdlib.h>\n\nstruct Node {\n  int keys[2];\n  struct Node *next;\n};\n\nint main(void) {\n  \
        struct Node *p, r;\n  p = malloc(sizeof(struct Node));\n  p->next = &r;\n  r.keys[1] = 4;\n  \
        return p->next->keys[1];\n}\n",
    );
}

#[test]
fn what_c_cannot_say_is_printed_as_lines_with_jumps() {
    let text = "struct P { int x; }; int g, A[2]; float f = 1.5;\n\
        int main() { struct P r, *p = &r; p->x = 6; while (g < 2) g++; print((r.x & 3) + g + A[1]); }";
    let new = printed(text, "none");
    assert!(new.contains("goto"), "{new}");
    assert_eq!(Desk::new(new).run("run p --format json").json()["output"][0], "4");
}

#[test]
fn a_bril_loop_has_its_test_at_the_bottom() {
    let text = "# ARGS: 3\n@main(n: int) {\n one: int = const 1;\n.test:\n more: bool = gt n one;\n br more .body .done;\n\
        .body:\n nop;\n n: int = sub n one;\n jmp .again;\n.again:\n jmp .test;\n.done:\n print n;\n ret;\n}\n";
    let wanted = "# ARGS: 3\n@main(n: int) {\n  one: int = const 1;\n  jmp .test;\n.body:\n  n: int = sub n one;\n\
        .test:\n  more: bool = gt n one;\n  br more .body .done;\n.done:\n  print n;\n}\n";
    assert_eq!(printed(text, "none"), wanted);
    assert_is_kept(wanted);
}
