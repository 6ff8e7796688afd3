//! Scripts, and the built-in lessons.

use crate::support::{Desk, Output, holds, open, state};

const COUNTER: &str = "[i := 0]^1; while [i < n]^2 do [i := i + 1]^3; [skip]^4";
const AVAILABLE: &str = include_str!("../../programs/available.while");

/// `script` has a command on each line, and starts on line 5.
fn replay(source: &str, options: &str, script: &str) -> Output {
    let script: String = script.lines().map(|line| format!("  - {}\n", line.trim())).collect();
    Desk::new(source)
        .with("t.yaml", format!("version: 1\nprogram: p\noptions: {{{options}}}\nscript:\n{script}"))
        .run("replay t.yaml --headless")
}

#[track_caller]
fn passes(source: &str, options: &str, script: &str) -> String {
    let output = replay(source, options, script);
    assert_eq!((output.status, output.err.as_str()), (0, ""));
    output.out
}

#[test]
fn every_lesson_meets_its_expectations() {
    let mut lessons = 0;
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/programs/lessons")).unwrap() {
        let output = Desk::new("")
            .run(&format!("replay {} --headless", entry.unwrap().path().file_stem().unwrap().to_str().unwrap()));
        assert!(output.status == 0 && output.out.contains("✓ as expected"), "{}{}", output.out, output.err);
        lessons += 1;
    }
    assert!(lessons >= 11);
}

#[test]
fn widening_can_be_turned_on_in_mid_run() {
    let script = r#"step: 21
        expect: {step: 21, status: running, labels: {2: {entry: {i: "[0,10]"}}}}
        back: 18
        expect: {step: 3, labels: {2: {entry: {i: [0, 1]}}}}
        break: "2: i >= 5"
        continue
        expect: {step: 11}
        set: {widen: heads}
        goto: end
        expect: {status: fixpoint, labels: {2: {entry: {i: "[0,+inf]"}}}}
        switch: 1
        step: 2
        expect: {step: 13, labels: {2: {entry: {i: "[0,6]"}}}}"#;
    passes(COUNTER, "analysis: interval, widen: none", script);
    passes(
        COUNTER,
        "widen: none, max-steps: 100",
        "goto: end\nexpect: {status: limit}\nwiden\ngoto: end\nexpect: {status: fixpoint}",
    );
}

#[test]
fn a_pick_forks_the_run() {
    let script = "pick: [4, 5]
        expect: {step: 1, worklist: [[5,3], [1,2], [2,3], [3,4], [5,3]], labels: {5: {entry: []}}}
        goto: end
        expect: {labels: {3: {entry: [a+b]}, 2: {exit: '{a*b, a+b}'}, 1: {entry: ∅}}}
        compare";
    assert!(passes(AVAILABLE, "", script).contains("the two arrays are equal"));
    assert!(
        passes(AVAILABLE, "", "step: 3\nset: {solver: wto}\nexpect: {step: 0}").contains("cannot apply in mid-run")
    );
}

#[test]
fn breakpoints_stop_in_both_directions() {
    let stops = |source: &str, options: &str, point: &str| {
        let (mut session, mut steps) = (open(source, options), Vec::new());
        session.run(&format!("break {point}")).unwrap();
        while session.run("continue").is_ok() && state(&mut session)["status"] == "running" {
            steps.push(session.step());
        }
        for &step in steps.iter().rev().chain(&[0]) {
            session.run("reverse-continue").unwrap();
            assert_eq!(session.step(), step, "{point}");
        }
        steps
    };
    let counter = include_str!("../../programs/counter.while");
    assert_eq!(stops(AVAILABLE, "", "label 4"), [3, 6, 9]);
    assert_eq!(stops(AVAILABLE, "", "change 3"), [2, 5]);
    assert_eq!(stops(AVAILABLE, "", "3: lacks a * b"), [5]);
    assert_eq!(stops(include_str!("../../programs/reaching.while"), "", "3: has (x,5)"), [5]);
    assert_eq!(stops(counter, "", "widen"), [3]);
    assert_eq!(stops(counter, "solver=round-robin", "phase"), [13]);
    assert_eq!(stops(include_str!("../../programs/wrapper.while"), "context=last:2", "context").len(), 4);
    assert_eq!(stops(COUNTER, "widen=none order=lifo max-steps=30000", "2: i >= 9000"), [18_001]);
    assert_eq!(stops(include_str!("../../programs/retry.while"), "", "2: c = 2"), [3]);
}

#[test]
fn why_follows_one_variable_through_calls() {
    let source =
        "begin proc id(val a, res b) is skip; b := a end; [x := 7]^20; [y := 1]^21; call id(x, z); [skip]^22 end";
    let transcript = passes(source, "analysis: cp", "goto: end\nwhy: 3 a\nwhy: 22 z");
    assert!(
        transcript.contains("A[21] x: ⊥ → 7 along (20,21)\n    it began with the block `x := 7` at label 20"),
        "{transcript}"
    );
    assert!(transcript.contains("it began with the block `b := a` at label 3"));
    let cut = passes("i := 0; while i < 10 do i := i + 1; skip", "", "goto: 6\nwhy: 4 i\ngoto: 0\nwhy: 4 i");
    assert!(cut.contains("[10,+∞] along (2,4), cut by `i < 10`") && cut.contains("began with the widening at label 2"));
    assert!(cut.contains("no state has reached A[4]"), "{cut}");
    assert!(passes("if x > 0 then skip", "", "goto: end\nwhy: 2 x").contains("began with the test `x > 0`"));
    assert!(passes(COUNTER, "", "goto: end\nwhy: 4 i").contains("it began with the widening at label 2"));
    assert!(
        passes(COUNTER, "analysis: rd", "goto: end\nwhy: 4 (n,?)")
            .contains("it began with the extremal value ι at label 1")
    );
}

#[test]
fn a_false_expectation_shows_the_step_and_both_values() {
    let output = replay(COUNTER, "", "goto: end\nexpect: {labels: {2: {entry: {i: '[0,9]'}}}}");
    output
        .fails_with(1, "t.yaml:6:5: the expectation fails at step 14: labels.2.entry.i: wanted [0,9], found [0,+inf]");
    replay(AVAILABLE, "", "expect: {labels: {2: {entry: {}}}}").fails_with(1, "wanted {}");
    replay(AVAILABLE, "", "expect: {labels: {9: {entry: []}}}").fails_with(1, "found no such key");
}

#[test]
fn a_faulty_trace_gets_its_line_and_the_nearest_name() {
    let faults = [
        ("", "step\nstpe: 3", "t.yaml:6:5: error: unknown command `stpe`; did you mean `step`?"),
        ("widn: none", "step", "t.yaml:3:11: error: unknown option `widn`; did you mean `widen`?"),
        ("order: stack", "step", "t.yaml:3:18: error: order: unknown order `stack`"),
        ("", "expect: {staus: running}", "did you mean `status`?"),
        ("", "say: step #3 is the key", "reads this `#` as the start of a comment"),
        ("", "say: Note: this", "in quotes"),
        ("", "step: -1", "expected a whole number"),
        ("", "say: &x", "needs a value"),
        ("", "break: label 9", "t.yaml:5:5: error: the program has no label 9"),
        ("", "step\npick: [4, 1]", "t.yaml:6:5: error: pick: (4,1) is not in the worklist at step 1"),
        ("", "save: out.yaml", "neither writes files nor starts programs"),
        ("", "edit", "neither writes files nor starts programs"),
    ];
    for (options, script, error) in faults.iter() {
        replay(COUNTER, options, script).fails_with(2, error);
    }
    let run = |trace: &str| Desk::new(COUNTER).with("t", trace).run("replay t --headless");
    run("version: 2\nnew: key").fails_with(2, "reads traces of version 1");
    run("version: 1\nprogram: p\nscirpt: []")
        .fails_with(2, "t:3:1: error: unknown key `scirpt`; did you mean `script`?");
    run("version: 1\nprogram: .").fails_with(2, "there is no file");
}

#[test]
fn a_recording_replays_without_its_program() {
    let desk = Desk::new(COUNTER).with(
        "t",
        "version: 1\nprogram: p\noptions: {widen: none, input: {n: 0..99}}\nscript: [step 7, widen, step 2]",
    );
    assert_eq!(desk.run("replay t --headless --record r").status, 0);
    let elsewhere = Desk::new("").with("r", desk.read("r"));
    holds(&elsewhere.run("replay r --headless --format json").json(), "step 9 | 2/entry {i:[0,+inf],n:[0,99]}");
}

#[test]
fn the_schema_and_the_docs_know_every_command_and_option() {
    let schema: serde_json::Value = serde_json::from_str(include_str!("../../docs/trace.schema.json")).unwrap();
    let names = |error: String| {
        error
            .split("known: ")
            .nth(1)
            .unwrap()
            .split(')')
            .next()
            .unwrap()
            .split(", ")
            .map(String::from)
            .collect::<Vec<_>>()
    };
    for command in names(replay(COUNTER, "", "zzzzzzzzzzzz").err) {
        assert!(schema["$defs"]["command"]["properties"].get(&command).is_some(), "{command}");
        assert!(include_str!("../../docs/traces.md").contains(&format!("`{command}")), "{command}");
    }
    for option in names(replay(COUNTER, "zzzzzzzzzzzz: 1", "step").err) {
        assert!(schema["$defs"]["options"]["properties"].get(&option).is_some(), "{option}");
        assert!(include_str!("../../docs/commands.md").contains(&format!("`--{option}")), "{option}");
    }
}
