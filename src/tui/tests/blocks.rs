//! The debugger by basic block.

use super::random::fingerprint;
use super::*;

/// B1 is 1 and 2, B2 the test 3, B3 is 4 and 5, and B4 is 6.
const LOOP: &str = "x := 0;\ny := 1;\nwhile x < n do\n  y := y + x;\n  x := x + 1\nod;\nprint y";

#[test]
fn a_change_of_level_keeps_the_selected_statement_the_breakpoints_and_the_fixpoint() {
    let mut app = app(LOOP, "-a rd");
    let selected = |app: &App| app.model.debugger.program().label(app.model.selection.node).to_string();
    app.shows("j j b N", &["4 basic blocks", "step 0", "B3   [y := y + x]⁴", "●B3"]);
    assert_eq!(selected(&app), "B3");
    app.shows("c", &["▶B3   [y := y + x]⁴", "▶     [x := x + 1]⁵"]);
    app.shows("G N", &["6 statements", "fixpoint"]);
    assert_eq!(selected(&app), "5");
    app.shows("d", &["Compare", "branch 3"]);
    app.shows("Esc : =switch_2 Enter Enter", &["block B3", "History of IN[B3]"]);
}

#[test]
fn a_session_that_changes_level_replays() {
    let mut app = app(LOOP, "-a lv --solver nodes");
    app.keys("l l N b : =pick_B2 Enter l N l : =switch_3 Enter l");
    assert!(app.model.debugger.program().is_by_blocks() && app.model.debugger.branches().len() == 4);
    let trace = Trace::parse("saved", &app.model.debugger.to_trace().unwrap(), None).unwrap();
    let mut replayed = trace.start().unwrap();
    headless::replay(&trace, &mut replayed, &mut headless::Transcript::default()).unwrap();
    assert_eq!(fingerprint(&mut replayed), fingerprint(&mut app.model.debugger));
}

#[test]
fn every_step_by_block_is_whole_on_a_small_screen() {
    let letters = |text: &str| text.replace(char::is_whitespace, "");
    for options in ["--book dragon", "--nodes blocks", "--nodes blocks --solver nodes"] {
        let mut app = app(LOOP, &format!("-a rd {options}"));
        while app.model.moment.verdict.is_none() {
            let screen = app.keys("l");
            assert!(screen.contains("= gen ∪ (IN − kill) ="), "{screen}");
            for clause in &app.model.moment.account.story {
                assert!(letters(&screen).contains(&letters(&clause.text())), "{screen}");
            }
        }
    }
}

#[test]
fn the_views_and_the_quiz_speak_of_in_and_out() {
    let dragon = || app(LOOP, "-a rd --book dragon");
    dragon().shows("G r", &["IN values", "B4"]);
    dragon().shows("G z", &["IN and OUT", "end"]);
    dragon().shows("l Q l", &["Does IN[B2] change?"]);
    dragon().shows("l Q l y =d1,d2 Enter", &["score 2/2"]);
}

#[test]
fn conclusions_are_marked_at_the_fixpoint_only() {
    for level in ["statements", "blocks"] {
        let mut dead = app("x := 1;\nx := 2;\nprint x", &format!("-a lv --solver nodes --nodes {level}"));
        assert!(!dead.keys("").contains("dead"));
        dead.shows("G", &["[x := 1]¹;  x is dead"]);
        assert!(!dead.keys("g").contains("dead"));
        let result = dead.keys("G i");
        assert!(result.find("is not live").unwrap() < result.find("Fixpoint after").unwrap());
        app("x := a+b;\ny := a+b", &format!("-a ae --nodes {level}")).shows("G", &["│=", "redundant"]);
    }
}

#[test]
fn the_source_repeats_no_number_and_no_name() {
    app("factorial", "").shows("G Tab z", &["4: if k < 2 goto 9 ", "3: t := 0  t is dead"]);
    app("A: goto B, C\nB: x = 1\nC:\n", "--nodes blocks").shows("", &["│  B: [x = 1]²", "│  C: [skip]³"]);
}
