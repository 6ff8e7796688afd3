//! Key scripts, and laws of whole sessions.

mod blocks;
mod in_view;
mod passes;
mod plot;
mod pointers;
mod random;
mod talks;
mod waiting;

use std::rc::Rc;

use super::bindings::BINDINGS;
use super::input::{Input, Key, Mouse};
use super::paint::Target;
use super::{App, Look};
use crate::base::builtin::Shelf;
use crate::debugger::Debugger;
use crate::debugger::catalog;
use crate::debugger::options::{Options, settings_in};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::Program;
use crate::generate::{Features, PLAIN, RECURSIVE, RICH, source};
use crate::report::json::{ALWAYS, Report};
use crate::trace::{Trace, headless};

fn debugger(source: &str, options: &str) -> Debugger {
    let program = Rc::new(Program::parse("p", Shelf::Programs.find(source).map_or(source, |(_, text)| text)).unwrap());
    Debugger::new(program.clone(), Options::of(&program, &settings_in(options).unwrap()).unwrap()).unwrap()
}

fn app(source: &str, options: &str) -> App {
    App::new(debugger(source, options), Look::plain())
}

/// A key by its name on the help page.
fn key(name: &str) -> Key {
    let bound = BINDINGS.iter().flat_map(|binding| binding.keys).copied();
    let others = [Key::Backspace, Key::Ctrl('u')].into_iter().chain(name.chars().map(Key::Char));
    bound.chain(others).find(|key| key.to_string() == name).unwrap()
}

impl App {
    /// Presses keys by name, and types words that start with `=`. Returns the screen at 80×24.
    fn keys(&mut self, script: &str) -> String {
        for word in script.split_whitespace() {
            let keys = match word.strip_prefix('=') {
                Some(text) => text.replace('_', " ").chars().map(Key::Char).collect(),
                None => vec![key(word)],
            };
            self.screen_text((80, 24));
            for key in keys {
                self.press(key);
            }
            self.settle();
        }
        self.screen_text((80, 24))
    }

    #[track_caller]
    fn shows(&mut self, script: &str, texts: &[&str]) {
        let screen = self.keys(script).replace('\u{a0}', " ");
        for text in texts.iter() {
            assert!(screen.contains(text), "no {text:?} in\n{screen}");
        }
    }

    fn mouse(&mut self, kind: Mouse, (column, row): (u16, u16)) {
        self.handle(&Input::Mouse(kind, (column, row).into()));
    }
}

/// Compares with the file of this name in `tests/screens`.
fn assert_screens(name: &str, mut screen: impl FnMut((u16, u16)) -> String) {
    let screens = format!("{}\n\n{}", screen((80, 24)), screen((160, 45)));
    insta::with_settings!({ snapshot_path => "../../tests/screens", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, screens);
    });
}

#[test]
fn screens_that_keys_lead_to_look_as_they_did() {
    for (name, program, script) in [
        ("zoomed_array", "retry", "G z"),
        ("zoomed_source", "fib", "l l Tab Tab j j b z"),
        ("zoomed_cfg", "nested", "l l l Shift-Tab Shift-Tab j s z"),
        ("zoomed_worklist", "available", "l Shift-Tab j z"),
        ("zoomed_call_strings", "recursive", "G Tab j j z"),
        ("one_context", "recursive", "G x ."),
        ("entry_and_exit", "available", "] ] ] ] ] t"),
        ("option_values", "counter", "o j j j j j j Enter"),
        ("prompt", "counter", ": =set_or Tab"),
        ("unknown_command", "counter", ": =stpe Enter"),
        ("quiz", "available", "Q l y ={a"),
    ] {
        let mut app = app(program, "");
        app.keys(script);
        assert_screens(name, |size| app.screen_text(size));
    }
}

#[test]
fn screens_of_a_lesson_an_error_and_the_picker_look_as_they_did() {
    let (name, text) = Shelf::Lessons.find("widening").unwrap();
    let mut lesson = App::with_trace(Trace::parse(name, text, None).unwrap(), Look::plain()).unwrap();
    lesson.keys("n");
    assert_screens("lesson", |size| lesson.screen_text(size));

    let mut broken = app("counter", "");
    broken.reload(Ok("x := ;".to_string()));
    assert_screens("broken_file", |size| broken.screen_text(size));

    assert_screens("picker", |(columns, rows)| {
        let mut buffer = ratatui::buffer::Buffer::empty(ratatui::layout::Rect::new(0, 0, columns, rows));
        super::picker::Picker::new().draw(&mut buffer, &Look::plain());
        super::export::text(&buffer)
    });
}

#[test]
fn a_step_is_explained_with_its_real_values() {
    let widened = [
        "step 3",
        "pop (3,2)",
        "f₃(A[3]) = [1,1] ⋢ A[2] = [0,0]",
        "A[2] := [0,0] ∇ [0,1] = [0,+∞]",
        "push (2,3) (2,4)",
        "[0,0]→[0,+∞]",
        "▶+(2,3)",
    ];
    app("counter", "").shows("l l l", &widened);
    app("counter", "").shows("G [ [", &["narrowing", "A[2] := [0,+∞] Δ [0,42] = [0,42]", "2Δ"]);
    app("available", "").shows("] ] ] ] ] t", &["{a+b, ✗ a*b}", "exit"]);
    app("live", "").shows("l l", &["{+x, +z}", "values flow upward"]);
    app("constants", "").shows("G m", &["≠ MOP"]);
    app("retry", "").shows("l l l", &["A[2] += 1", "█", "T 5/6"]);
    app("speed ?= {0, 1}; gear ?= {0, 1}; if speed < gear then skip", "-a prob").shows("G", &["gear=1,speed=0 "]);
    app("dice", "").shows("G F", &["⊗"]);
}

#[test]
fn the_banner_reports_growth_and_no_more() {
    app("diverge", "").shows(": =21 Enter", &["i is still growing at label 2: [0,8] ⊏ [0,9] ⊏ [0,10] ⊏ …"]);
    assert!(!app("counter", "--widen none").keys("G h").contains("still growing"));
    app("diverge", "--max-steps 30").shows("G l", &["step 31"]);
}

#[test]
fn the_rounds_mark_a_change_in_the_part_of_a_value_that_is_cut() {
    let long = "print a_long_name_one + a_long_name_two + a_long_name_three";
    let mut app = app(&format!("{long}; {long}; skip; print z"), "-a lv --solver kleene");
    app.keys("G r");
    // Label 1 gains the long names in round 1, and z in round 3.
    let screen = app.screen_text((220, 24));
    assert_eq!(screen.matches("+{a_long_name_one").count(), 2, "{screen}");
}

#[test]
fn variables_without_a_column_are_called_top_only_if_all_of_them_are() {
    let unknown: String = (0..110).map(|number| format!("read a{number}; ")).collect();
    let known: String = (0..12).map(|number| format!("z{number} := 1000000; ")).collect();
    app(&format!("{unknown}{known}skip"), "-a cp").shows("G : =select_123 Enter", &["> for "]);
}

#[test]
fn a_view_of_one_block_returns_from_the_step_to_the_selection() {
    let mut app = app("counter", "");
    app.shows("F l l", &["Operator label 3"]);
    app.shows(": =select_2 Enter", &["Operator label 2"]);
}

#[test]
fn a_program_without_an_end_or_without_variables_is_described_as_such() {
    app("L: goto L", "-a lv").shows("", &["The program has no end, so A is ⊥ everywhere, and W holds 1 edge."]);
    app("skip", "-a interval").shows("v", &["There is no variable to chart here."]);
}

#[test]
fn the_table_of_call_strings_grows_and_shrinks() {
    let mut app = app("recursive", "--context full");
    app.shows(
        ": =30 Enter",
        &["Source", "CFG", "Worklist", "Array", "Call strings", "⟨10,5,5⟩ @19", "still growing along p →₅ p", "3K = 6"],
    );
    app.shows(": =300 Enter", &["⟨…,5,5,5⟩³⁴", "⟨…,5,5⟩", "steps 300 ·"]);
    assert!(!app.keys(": =5 Enter").contains("10,5"));
    let story = |options: &str, keys: &str, text: &str| {
        self::app("recursive", options).shows(&format!(": =break_label_1 Enter {keys}"), &[text])
    };
    story("", "c", "create context ⟨10⟩");
    story("", "c c", "truncated from ⟨10,5⟩");
    story("--context none", "c c", "merge into context ⟨⟩");
    self::app("recursive", "--context bound:1").shows(": =10 Enter", &["drop ⟨10,5⟩"]);
    self::app("recursive", "").shows(": =break_label_11 Enter c", &["return from ⟨10⟩ matches call 10 in ⟨⟩"]);
}

#[test]
fn why_jumps_to_its_steps_and_the_worklist_takes_a_choice() {
    app("available", "").shows("G j Enter", &["step 5", "A[4] loses a * b along (3,4)", "History"]);
    app("available", "").shows("G j Enter j Enter", &["step 5 ·"]);
    let mut forked = app("available", "");
    forked.shows("Shift-Tab j j j Enter", &["pop (4,5)", "branch 2"]);
    forked.shows("d", &["the two arrays are equal"]);
    forked.shows("Esc f k Enter", &["branch 1 · step 0"]);
    forked.shows("b B", &["● 1 label 3"]);
    assert!(!forked.keys("Enter").contains("● 1"));
}

#[test]
fn the_command_line_completes_remembers_and_suggests() {
    let mut app = app("counter", "");
    app.shows(": =se Tab Tab Tab Space =or Tab =r Tab", &[":set order rpo"]);
    app.shows("Esc : =step_2 Enter : ↑ Enter", &["step 4"]);
    app.shows(": =stpe Enter", &["did you mean `step`?"]);
    app.shows("a j Enter", &["available expressions"]);
    app.shows("w", &["finite height"]);
}

#[test]
fn a_line_is_edited_as_in_a_shell() {
    let mut line = super::line_edit::LineEdit::new("set input 変=1..5");
    for key in [Key::Left, Key::Ctrl('w'), Key::Char('é'), Key::Ctrl('a'), Key::Delete, Key::Right] {
        line.press(key);
    }
    line.paste("a\r\nb\n");
    assert_eq!((line.before_cursor(), line.text()), ("ea b", "ea bt input é5"));
    line.press(Key::Ctrl('u'));
    assert_eq!(line.text(), "t input é5");
}

#[test]
fn the_quiz_hides_the_step_explains_and_keeps_the_score() {
    let mut app = app("available", "");
    app.shows("Q l", &["Does A[2] change?", "step 0"]);
    app.shows("y =b+a Enter", &["did you mean", "score 1/1"]);
    app.shows(
        "Ctrl-U ={a+b} Enter =(2,4) Enter",
        &["score 2/3", "step 1", "You said (2,4); the answer is (2,3).", "push (2,3)"],
    );
    self::app("counter", "").shows("l l Q l y =[0,_inf) Enter =2_4_2_3 Enter", &["score 3/3"]);
}

#[test]
fn breakpoints_follow_their_blocks_or_are_dropped_with_a_word() {
    let twins = "a := 1; skip; b := 2; skip; c := 3";
    for (before, point, after, wanted) in [
        ("x := 1; y := 2", "2", "z := 0; x := 1; y := 2", Some("label 3")),
        ("x := 1; y := 2", "change 2", "y := 2; x := 1", Some("change 1")),
        ("x := 1; y := 2", "2: x > 0", "skip; x := 1; y := 2", Some("3: x > 0")),
        ("x := 1; y := 2", "2: x > 0", "y := 2", None),
        ("x := 1; y := 2", "2", "x := 1; z := 3", None),
        ("x := 1; y := 2", "phase", "skip", Some("phase")),
        ("skip; skip", "2", "skip;\nskip", Some("label 2")),
        (twins, "4", "skip; a := 1; skip; b := 2; skip; c := 3", Some("label 5")),
        (twins, "2", "a := 1; b := 2; skip; c := 3", None),
        (twins, "4", "a := 1; b := 2; skip; c := 3", Some("label 3")),
    ] {
        let mut app = app(before, "-a interval");
        app.run_line(&format!("break {point}"));
        app.reload(Ok(after.to_string()));
        let screen = app.keys("");
        assert_eq!(
            app.model.debugger.breakpoints().first().map(|point| point.text.as_str()),
            wanted,
            "{point} in {after}"
        );
        assert_eq!(screen.contains("dropped the breakpoint"), wanted.is_none(), "{screen}");
    }
}

#[test]
fn a_paste_answers_a_question_only_where_text_is_typed() {
    let mut app = app("available", "");
    app.keys("Q l");
    app.handle(&Input::Paste("y".to_string()));
    assert_eq!(app.score.asked, 0);
    app.keys("y");
    app.handle(&Input::Paste("{a+b}\n".to_string()));
    app.shows("Enter", &["score 2/2"]);
}

#[test]
fn a_talk_can_be_left_and_resumed() {
    let (name, text) = Shelf::Lessons.find("widening").unwrap();
    let mut app = App::with_trace(Trace::parse(name, text, None).unwrap(), Look::plain()).unwrap();
    let second = app.keys("n");
    assert!(second.contains("scene 2 of 4") && second.contains("step 21"));
    app.shows("h h w", &["off script"]);
    assert_eq!(app.keys("p"), second);
    app.shows("g n", &["scene 3 of 4", "step 23"]);
    assert_eq!(app.keys("p"), second);
}

#[test]
fn the_mouse_selects_scrolls_and_seeks() {
    let mut app = app("available", "");
    app.keys("");
    let place = |app: &App, wanted: Target| app.targets.iter().find(|(_, target)| *target == wanted).unwrap().0;
    let bar = place(&app, Target::TimeBar);
    let block = place(&app, Target::Block(crate::base::index::Idx::new(4)));
    app.mouse(Mouse::Click, (bar.right() - 1, bar.y));
    app.mouse(Mouse::ScrollUp, (bar.x, bar.y));
    app.mouse(Mouse::Click, (block.x, block.y));
    assert_eq!((app.model.debugger.step(), app.model.selection.node), (10, crate::base::index::Idx::new(4)));
}

#[test]
fn labels_stand_in_their_place_around_tabs_and_wide_characters() {
    let screen = app("/*\x1b[2J*/\n\t変数 := 1;\ty\t:= 2", "").screen_text((160, 45));
    assert!(screen.contains("    [変数 := 1]¹;   [y  := 2]²") && screen.contains("␛[2J"), "{screen}");
}

#[test]
fn the_help_has_every_key_once_and_every_theme_every_role() {
    let mut keys: Vec<_> = BINDINGS.iter().flat_map(|binding| binding.keys).collect();
    let mut app = app("counter", "");
    app.press(Key::Char('?'));
    let help = app.screen_text((80, 100));
    assert!(BINDINGS.iter().all(|binding| help.contains(binding.help)), "{help}");
    keys.sort();
    assert!(keys.windows(2).all(|pair| pair[0] != pair[1]));
    let roles = |text: &str| {
        text.lines()
            .filter_map(|line| Some(line.strip_prefix("  ")?.split(':').next()?.to_string()))
            .collect::<Vec<_>>()
    };
    for (name, text) in Shelf::Themes.files() {
        assert!(
            Look::for_export(Some(name), false).is_ok() && roles(text) == roles(include_str!("../../themes/dark.yaml")),
            "{name}"
        );
    }
}
