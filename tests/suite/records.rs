//! Records and functions as values on sheets, where no declaration says what a value is.

use crate::support::{Desk, holds, open, solve};

const TIP: &str = "
inc(x) { return x + 1; }
dbl(x) { return x * 2; }
app(f, v) { return f(v); }
main() {
  var r, s, p, q, g;
  r = {a: 1, b: 2};
  s = r;
  s.a = 5;
  p = alloc {a: 3, next: null};
  q = alloc {a: 4, next: p};
  (*q).a = 9;
  if (input > 0) { g = inc; } else { g = dbl; }
  output app(g, s.a) + r.a + (*(*q).next).a;
  return 0;
}";

fn printed(source: &str, options: &str) -> String {
    Desk::new(source).run(&format!("run p --format json {options}")).json()["output"][0].as_str().unwrap().to_string()
}

#[test]
fn a_record_is_copied_and_a_pointer_is_shared() {
    assert_eq!(printed(TIP, "--input ?=1..1"), "10");
    assert_eq!(printed(TIP, "--input ?=0..0"), "14");
    assert_eq!(printed("r := {a: 1, b: 2}; r := {a: r.b, b: r.a}; print r.a, r.b", ""), "2 1");
    assert_eq!(printed("r := {i: {x: 1}}; s := r.i; s.x := 2; print r.i.x, s.x", ""), "1 2");
    assert_eq!(printed("r := {x: 1}; p := &r; p.x := 2; print r.x", ""), "2");
    let swap = "swap(r) { return {a: r.b, b: r.a}; } main() { var s; s = swap({a: 1, b: 2}); output s.a; return 0; }";
    assert_eq!(printed(swap, ""), "2");
}

#[test]
fn what_is_never_given_a_value_is_a_record_and_not_a_pointer() {
    holds(&solve("r.g := 1; r.i.x := 2; print r.g", "-a cp"), "end/r.g 1 | end/r.i.x 2");
    holds(&solve("r.f := 1; s := r; s.f := 2", "-a cp"), "end/r.f 1 | end/s.f 2");
    let walk = Desk::new("while p != null do p := p.next").run("show p labels").out;
    assert!(walk.contains("p := p->next"), "{walk}");
}

#[test]
fn a_call_goes_to_each_function_that_the_pointer_may_hold() {
    holds(&solve(TIP, "-a interval"), "33/entry/$1 [6,10] | 33/entry/r.a [1,1] | 33/entry/s.a [5,5]");
    let pairs = Desk::new(TIP).run("solve p -a andersen --format json").out.replace(' ', "");
    for pair in ["(g,inc)", "(g,dbl)", "(@24.next,@21)", "(@21.next,null)"] {
        assert!(pairs.contains(pair), "{pair} in {pairs}");
    }
}

#[test]
fn every_analysis_ends_and_can_be_travelled_through() {
    let listed = Desk::new("").run("analyses --format json").json();
    let all = listed.get("analyses").unwrap_or(&listed).as_array().unwrap().clone();
    for name in all.iter().map(|analysis| analysis["name"].as_str().unwrap()) {
        // These take no such calls.
        if ["prob", "plv", "anticipated", "will-be-available", "postponable", "used"].contains(&name) {
            continue;
        }
        let mut session = open(TIP, &format!("analysis={name}"));
        for command in ["goto end", "back", "goto 0", "goto end"] {
            session.run(command).unwrap();
        }
        assert_eq!(crate::support::state(&mut session)["status"], "fixpoint", "{name}");
    }
}

#[test]
fn a_call_through_null_fails() {
    let source = "inc(x) { return x + 1; } main() { var f; f = null; if (input > 0) { f = inc; } return f(1); }";
    let run = Desk::new(source).run("run p --input ?=0..0");
    assert!(run.status == 1 && run.out.contains("`f` holds no function"), "{}", run.out);
}
