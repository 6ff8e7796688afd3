//! Questions in a talk and in quiz mode, and what pauses behind a view.

use super::{App, Key, Look, Trace, app, catalog, debugger};
use crate::teach::quiz;

fn talk(script: &str) -> App {
    let text = format!("version: 1\nprogram: available\nscript:\n{script}");
    App::with_trace(Trace::parse("t", &text, None).unwrap(), Look::plain()).unwrap()
}

const ASKING: &str = "- say: One\n- say: Two\n- ask\n- step\n- break: label 4\n- say: Three";

#[test]
fn the_keys_that_turn_a_scene_never_score() {
    for keys in ["n", "PageDown", "y PageDown"] {
        let mut app = talk(ASKING);
        app.shows(&format!("n {keys}"), &["step 1", "What does A[2] become? {a + b}.", "What joins W? (2,3)."]);
        assert_eq!((app.score.right, app.score.asked), if keys.starts_with('y') { (1, 1) } else { (0, 0) });
        app.shows("n", &["scene 3 of 3"]);
    }
    for keys in ["p", "PageUp", "y PageUp"] {
        assert!(!talk(ASKING).keys(&format!("n {keys}")).contains("Quiz"));
    }
    talk("- ask").shows("p", &["Does A[2] change?"]);
    talk("- ask\n- step\n- ask").shows("n", &["Does A[2] change? yes.", "Does A[3] change?"]);
}

#[test]
fn feedback_puts_the_answer_beside_what_was_written() {
    talk(ASKING).shows("n x", &["score 0/1", "You said no; the answer is yes.", "Write it like {u+v, v*w}, or {}"]);
    let mut app = app("counter", "");
    app.shows("Q l", &["y yes  n no"]);
    app.shows("n =zero Enter", &["Not counted", "Write it like [-17,+inf]", "score 0/1"]);
    app.shows("Ctrl-U =[1,2] Enter", &["You said [1,2]; the answer is [0,0].", "or nothing"]);
    app.shows("=what Enter", &["`what` is not a label", "score 0/2"]);
}

#[test]
fn no_example_of_the_notation_is_the_answer() {
    let mut examples = 0;
    for analysis in catalog::all() {
        let source = match analysis.name.as_str() {
            "prob" | "plv" => "dice",
            "points-to" | "andersen" | "steensgaard" => "aliases",
            _ => "x := 17; y := a + b; while x < 20 do (x := x + 1; z := x); print a + b",
        };
        let mut debugger = debugger(source, &format!("-a {}", analysis.name));
        for step in 0..12 {
            debugger.go(step);
            for question in quiz::quiz(&mut debugger)
                .iter()
                .flat_map(|quiz| &quiz.questions)
                .filter(|question| !question.is_yes_or_no())
            {
                if let Some(example) = question.notation.strip_prefix("like ") {
                    let example = example.split(", or ").next().unwrap();
                    assert_ne!(
                        quiz::judge(&debugger, question, example).ok(),
                        Some(true),
                        "{}: {example}",
                        analysis.name
                    );
                    examples += 1;
                }
            }
        }
    }
    assert!(examples > 100);
}

#[test]
fn play_pauses_behind_a_view_that_hides_the_run() {
    for (key, goes_on) in [('?', false), ('o', false), ('a', false), ('v', true), ('r', true)] {
        let mut app = app("counter", "");
        app.press(Key::Char(' '));
        app.press(Key::Char(key));
        app.tick();
        assert_eq!((app.model.debugger.step() > 0, app.next_tick().is_some()), (goes_on, goes_on), "{key}");
    }
    let mut animated = talk("- step: 5");
    animated.shows("?", &["step 0", "Help"]);
    animated.shows("Esc", &["step 5"]);
    let mut scripted = talk("- show: options\n- step: 5");
    scripted.settle();
    scripted.shows("", &["step 5", "Options"]);
}

#[test]
fn the_legend_is_on_the_first_screen_of_help() {
    app("counter", "").shows(
        "?",
        &[
            "▷ the",
            "▶ the",
            "› your",
            "✓ in",
            "◆ a",
            "● a",
            "∇ a",
            "Δ a",
            "+ just",
            "✗ just",
            "Colours",
            "a step forward",
        ],
    );
}

#[test]
fn nothing_on_screen_gives_the_next_value_away() {
    for (source, options, keys, answer) in [
        ("x := 170 + 5; skip", "-a cp", "Q l y", "175"),
        ("x := 170 + 5; skip", "-a interval", "Q l y", "175"),
        ("x := 170 + 5; y := x; skip", "-a octagon", "Q l y", "175"),
        ("B1: x = 170 + 5\nB2: print x", "-a cp --book dragon", "l Q l y", "175"),
        ("x := 170 + 5; skip", "-a interval", ": =samples_on Enter Q l y", "175"),
    ] {
        let mut app = app(source, options);
        assert!(app.keys(keys).contains("What does"), "{options}");
        for size in [(80, 24), (160, 45)] {
            let screen = app.screen_text(size);
            assert!(!screen.contains(answer), "{options}\n{screen}");
        }
        app.shows("PageDown", &[answer]);
    }
}
