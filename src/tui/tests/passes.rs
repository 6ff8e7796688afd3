//! Travelling through passes.

use super::random::{assert_replays, monkey_with, rounds};
use super::*;
use crate::debugger::command::Command;
use crate::pass::{Goal, PASSES, Pass, transform};

fn run(debugger: &mut Debugger, script: &str) {
    for line in script.split(';') {
        debugger.run(&Command::parse_line(line).unwrap()).unwrap_or_else(|error| panic!("{line}: {error}"));
    }
}

fn place(debugger: &Debugger) -> (usize, usize) {
    (debugger.branch().leg, debugger.position())
}

#[test]
fn random_sessions_with_passes_never_panic_and_replay_to_the_same_state() {
    let mut commands: Vec<String> = PASSES.iter().map(|spec| format!("pass {}", spec.name)).collect();
    let moves = "next pass;previous pass;step 9;back 4;goto end;goto end;goto pass 1;break label 3;continue;\
        reverse-continue;set nodes blocks;set analysis rd;set order fifo;switch 1;compare;pass fold:interval,dce:slv";
    commands.extend(moves.split(';').map(String::from));
    let commands: Vec<&str> = commands.iter().map(String::as_str).collect();
    for seed in 0..PASSES.len() as u64 * rounds() {
        let features = Features { statements: 6, ..[PLAIN, RICH, RECURSIVE][seed as usize % 3] };
        let mut app = app(&source(seed, features), "-a lv");
        app.model.look.ascii = seed % 2 == 0;
        app.run_line(commands[seed as usize % PASSES.len()]);
        app.run_line("next pass");
        monkey_with(&mut app, seed, 50, &commands);
        assert_replays(&mut app, seed);
    }
}

#[test]
fn stepping_back_retraces_every_step_and_ends_with_the_program_of_transform() {
    let mut debugger = debugger("wasteful", "");
    run(&mut debugger, "pass fold,lvn,cse,copy,dce repeat");
    let last = debugger.branch().legs.len() - 1;
    let mut seen = Vec::new();
    while debugger.branch().leg < last {
        seen.push((place(&debugger), debugger.editing().map(|editing| editing.program().source.text.clone())));
        run(&mut debugger, "step");
    }
    let start = Program::parse("p", Shelf::Programs.find("wasteful").unwrap().1).unwrap().statements().clone();
    let passes = Pass::list("fold,lvn,cse,copy,dce").unwrap().0;
    let done = transform(&start, &passes, true, &Goal::of(&start, &[])).unwrap();
    assert_eq!(debugger.program().source.text, done.program.printed().unwrap().source.text);
    assert!(last > 4 && seen.len() > 100);

    for expected in seen.iter().rev() {
        run(&mut debugger, "back");
        assert_eq!(
            (place(&debugger), debugger.editing().map(|editing| editing.program().source.text.clone())),
            *expected
        );
    }
    run(&mut debugger, &format!("step {}", seen.len() - 1));
    assert_eq!(place(&debugger), seen[seen.len() - 1].0);
}

#[test]
fn a_pass_gets_the_run_that_it_rests_on() {
    let mut debugger = debugger("bounds", "--input i=7 --widen none");
    run(&mut debugger, "goto end; pass fold:interval");
    assert_eq!(
        (debugger.current(), debugger.options().text("widen"), debugger.options().text("input")),
        (1, "heads", "none")
    );
    assert!(debugger.editing().is_some());

    // The solver makes no difference to live variables, so the run stays.
    let mut debugger = self::debugger("cascade", "--solver kleene");
    run(&mut debugger, "goto end; pass dce");
    assert_eq!((debugger.branches().len(), debugger.options().text("solver")), (1, "kleene"));
}

#[test]
fn a_breakpoint_stops_at_an_edit_and_outlives_its_statement() {
    let mut debugger = debugger("cascade", "");
    run(&mut debugger, "pass dce repeat; break label 3; goto end; continue");
    assert_eq!(debugger.editing().unwrap().label().unwrap().to_string(), "3");
    run(&mut debugger, "continue");
    assert!(debugger.breakpoints().is_empty() && debugger.branch().leg == 3);
    run(&mut debugger, "reverse-continue");
    assert_eq!((debugger.branch().leg, debugger.editing().unwrap().taken, debugger.breakpoints().len()), (0, 1, 1));
}

#[test]
fn one_key_offers_the_passes_and_enter_explains() {
    let mut app = app("cascade", "");
    assert!(app.keys("End").contains("u optimise"));
    assert!(app.keys("u Enter").contains("because c ∉ LV_exit(3) = {n}"));
    assert!(app.keys("Enter").contains("c is not in A[3]"));
    assert!(app.keys("Esc j").contains("q is dead, but 10 / n can fail"));
    let why = app.keys("k k Enter");
    assert!(why.contains("b is live: it is read at 3") && why.contains("b is in A[2]"), "{why}");
}

#[test]
fn the_next_pass_selects_its_own_first_edit() {
    let mut app = app("cascade", "");
    app.run_line("pass dce repeat");
    assert!(app.keys(") )").contains("because b ∉ LV_exit(2)"));
}

#[test]
fn enter_on_an_edge_of_the_interference_graph_selects_where_its_ends_meet() {
    for opening in ["show interference", "goto end;pass registers:4"] {
        let mut app = app(Shelf::Programs.find("colouring").unwrap().1, "");
        opening.split(';').for_each(|line| app.run_line(line));
        // The third edge is (i,s).
        for key in [Key::Tab, Key::Down, Key::Down, Key::Down, Key::Enter] {
            app.press(key);
        }
        assert!(app.is_visible("(i,s)  s is live where"), "{opening}");
        assert_eq!(app.model.debugger.program().label(app.model.selection.node).to_string(), "2");
        monkey_with(&mut app, 1, 60, &["show interference", "step 5", "set interference live"]);
    }
}
