//! Every pass on seeded random programs, against an interpreter of its own. They need watched runs, which the library's
//! facade does not give. A new pass is tested as soon as it is in the catalog.

mod leftovers;
mod loops;
mod motion;
mod programs;
mod reference;
mod registers;
mod ssa;
mod trial;

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use self::programs::{KINDS, Writer};
use self::reference::{Ending, behaviour};
use self::trial::{Trial, on_programs, require};
use super::{Applied, EditKind, PASSES, Pass, apply};
use crate::flow::Statements;
use crate::flow::body::Body;

/// Beside each pass of the catalog, and its variants.
const FURTHER: &[&str] = &["fold:sign", "fold:congruence", "fold:octagon", "fold:interval+congruence", "fold:zone"];

fn names() -> Vec<&'static str> {
    let offered = PASSES.iter().flat_map(|spec| [&[spec.name][..], spec.variants].concat());
    offered.chain(FURTHER.iter().copied()).collect()
}

#[test]
fn most_random_programs_run_to_their_end() {
    let mut ended = [0; KINDS as usize];
    on_programs(10 * KINDS, |trial| {
        let runs = (0..4).map(|seed| behaviour(&trial.program, &[], seed, 300));
        ended[(trial.seed % KINDS) as usize] += runs.filter(|run| run.ending == Ending::Ended).count();
        Ok(())
    });
    assert!(ended.iter().all(|&count| count >= 8), "{ended:?}");
}

#[test]
fn each_pass_keeps_behaviour() {
    let mut edits: BTreeMap<&str, usize> = BTreeMap::new();
    on_programs(3 * KINDS, |trial| {
        for name in names() {
            let Some(done) = trial.after(name, false)? else { continue };
            *edits.entry(name).or_default() += done.passes[0].edits().count();
            trial.check_behaviour(name, &done.program)?;
        }
        Ok(())
    });
    assert!(names().iter().all(|&name| edits[name] > 0 || name == "coalesce"), "{edits:?}");
}

/// Random programs have hardly any copy of a dead variable, so here assignments go through one.
#[test]
fn coalescing_keeps_behaviour() {
    let mut edits = 0;
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let mut text = String::new();
        for line in Writer::new(seed).sheet(10).lines() {
            let between = rng.choice(["", "", "print t;", "t := t + 1;", "print a;", "b := t;"]).unwrap();
            let later = rng.choice(["", "", "", "print t;"]).unwrap();
            text += &match line.split_once(" := ").filter(|(target, _)| target.len() == 1 && line.ends_with(';')) {
                Some((target, value)) => format!("t := {value} {between} {target} := t; {later}\n"),
                None => format!("{line}\n"),
            };
        }
        let trial = Trial::new(&text, &[], seed).unwrap();
        let done = trial.after("coalesce", false).unwrap().unwrap();
        edits += done.passes[0].edits().count();
        trial.check_behaviour("coalesce", &done.program).unwrap_or_else(|fault| panic!("{fault}\n{text}"));
    }
    assert!(edits > 30, "{edits}");
}

#[test]
fn lists_of_passes_keep_behaviour_and_end_when_repeated() {
    on_programs(6 * KINDS, |trial| {
        let mut rng = Rng::with_seed(trial.seed);
        let mut names = names();
        // The further ones are slow, and so is a program that has been peeled several times.
        names.retain(|name| !FURTHER.contains(name) && *name != "peel:2");
        rng.shuffle(&mut names);
        let list = if rng.u8(..5) == 0 { "tac,all".to_string() } else { names[..rng.usize(2..7)].join(",") };
        let repeats = rng.u8(..3) > 0;
        let Some(done) = trial.after(&list, repeats)? else { return Ok(()) };
        trial.check_behaviour(&format!("{list}, repeated: {repeats}"), &done.program)
    });
}

fn edits(applied: &Applied) -> Vec<String> {
    applied.edits().map(|(edit, because)| format!("{edit:?} {because:?}")).collect()
}

fn labels(body: &Body) -> BTreeSet<u32> {
    body.order().flat_map(|id| body[id].op.later_labels().chain([body[id].label])).collect()
}

#[test]
fn a_watched_run_makes_the_same_edits_and_each_of_its_steps_is_a_program() {
    on_programs(2 * KINDS, |trial| {
        let old = trial.program.body();
        for spec in PASSES {
            let pass = Pass::parse(spec.name).unwrap();
            let Ok(quiet) = apply(&trial.program, &pass, &trial.goal, false) else { continue };
            let watched = apply(&trial.program, &pass, &trial.goal, true).unwrap();
            let fault = |what: &str| format!("{}: {what}", spec.name);
            require(edits(&quiet) == edits(&watched), || fault("the edits differ"))?;
            for step in &watched.steps {
                let body = step.body.as_ref().unwrap();
                body.verify().map_err(|error| fault(&error.to_string()))?;
                Statements::new(trial.program.source.clone(), body);
                require(!step.because.text.is_empty(), || fault("a step has no reason"))?;
            }
            let explained = watched.kept.iter().map(|&(node, _)| watched.before.id(node));
            let explained: BTreeSet<_> = explained.chain(watched.steps.iter().map(|step| step.statement)).collect();
            if let Some(id) = old.order().find(|id| !explained.contains(id) && watched.after.contains(*id)) {
                return Err(fault(&format!("nothing says why {} stays", old[id].label)));
            }
            for id in old.order().filter(|&id| quiet.after.contains(id) && old[id].op.phis().is_empty()) {
                require(old[id].label == quiet.after[id].label, || fault("a label has changed"))?;
            }
            let last = *labels(old).last().unwrap();
            let new: Vec<u32> = labels(&quiet.after).into_iter().filter(|label| !labels(old).contains(label)).collect();
            let has_removed = quiet.edits().any(|(edit, _)| edit.kind == EditKind::Remove);
            let are_next =
                new.iter().zip(last + 1..).all(|(&label, next)| label == next || (has_removed && label > next));
            require(are_next, || fault(&format!("the new labels are {new:?}")))?;
        }
        Ok(())
    });
}

/// Facts are forgotten in long programs. That must change nothing but the time.
#[test]
fn a_fact_lasts_to_its_furthest_use() {
    let filler = |count: usize| (0..count).map(|at| format!("f{at} := n + {at};\n")).collect::<String>();
    let [short, long] = [filler(70), filler(300)];
    for text in [
        format!("x := a + b; y := c; {long} print a + b, y"),
        format!("x := a + b; y := c; while n > 0 do print a + b, y; {long} n := n - 1 od; {long}"),
        format!("while n > 0 do {short} x := a + b; y := c; repeat print a + b, y; {long} until ?; {short} od"),
        format!("goto S; L: print a + b, y; stop; {short} S: x := a + b; y := c; {long} goto L"),
        format!("proc p() is print a + b, y; x := c end; x := a + b; y := c; {long} call p(); {long}"),
        format!("function f(a, b, c) {{ var x, y; x := a + b; y := c; {long} print a + b, y; {long} }} f(1, 2, 3)"),
    ] {
        let trial = Trial::new(&text, &[], 0).unwrap();
        let done = trial.after("cse,copy", false).unwrap().unwrap();
        assert!(done.program.print().unwrap().contains("print x, c"), "{}", text.replace(&long, "…"));
    }
    for seed in 0..2 {
        for text in [Writer::new(seed).sheet(120), Writer::new(seed).picture(80, seed == 0)] {
            let trial = Trial::new(&text, &[], seed).unwrap();
            trial.compare(&trial.after("cse,copy", false).unwrap().unwrap().program).unwrap();
        }
    }
}

#[test]
fn what_a_type_or_the_start_of_the_run_decides_stays() {
    let in_c = |body: &str| format!("#include <stdio.h>\nint main(int n) {{ {body} return 0; }}");
    let in_llvm = |body: &str| format!("define i32 @main(i32 %n) {{\n{body}\n}}");
    for (text, list, label) in [
        (in_c(r#"unsigned char c = 255; c = c + 1; printf("%d", c);"#), "fold,lvn", 3),
        (in_c(r#"long k = 100000; printf("%ld", k * n);"#), "fold,lvn", 2),
        (in_c(r#"long k = n; printf("%ld", k * k);"#), "copy,lvn", 2),
        (
            in_llvm("%a = add i32 2147483647, 1\n%b = icmp slt i32 %a, 0\n%c = zext i1 %b to i32\nret i32 %c"),
            "fold,lvn",
            2,
        ),
        (
            "@main(n: int) {\na: int = const 4611686018427387904;\nb: int = mul a a;\nprint b n;\n}".into(),
            "fold,lvn",
            2,
        ),
        ("x := op$f(a); y := op$f(a); print x, y".into(), "lvn,cse", 2),
    ] {
        let done = Trial::new(&text, &[], 0).unwrap().after(list, false).unwrap().unwrap();
        assert!(done.passes.iter().flat_map(Applied::edits).all(|(edit, _)| edit.label != label), "{text}");
    }
    let recursive = Trial::new("@main(n: int) {\ncall @main n;\n}", &[], 0).unwrap();
    assert_eq!(recursive.after("tac", false).unwrap().unwrap().passes[0].edits().count(), 0);
}

#[test]
fn the_phis_of_llvm_still_swap() {
    let text = "define i32 @main(i32 %n) {
entry:
  %one = add nsw i32 0, 1
  br label %loop
loop:
  %a = phi i32 [ %one, %entry ], [ %b, %loop ]
  %b = phi i32 [ 2, %entry ], [ %a, %loop ]
  %idle = phi i32 [ 0, %entry ], [ %idle, %loop ]
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add nsw i32 %i, %one
  %more = icmp slt i32 %next, %n
  br i1 %more, label %loop, label %done
done:
  ret i32 %a
}";
    let trial = Trial::new(text, &[], 0).unwrap();
    assert_eq!(behaviour(&trial.program, &[], 0, 300).ending, Ending::Ended);
    for list in names().into_iter().chain(["all"]) {
        let Some(done) = trial.after(list, false).unwrap() else { continue };
        trial.check_behaviour(list, &done.program).unwrap();
        assert!(list != "all" || !done.program.print().unwrap().contains("idle"));
    }
}
