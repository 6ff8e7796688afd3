//! What a step or a scene is about is on the screen.

use fastrand::Rng;
use serde_json::Value;

use super::*;
use crate::context::ALL_CALLS;
use crate::debugger::command::{Command, Presentation};
use crate::domain::spelling::squeezed;
use crate::flow::{Label, NodeId};
use crate::tui::panes::PaneId;

/// A's header, and the lines of one block, as they were drawn.
fn lines_in_array(app: &mut App, size: (u16, u16), node: NodeId) -> Option<(String, Vec<String>)> {
    let screen: Vec<Vec<char>> = app.screen_text(size).lines().map(|line| line.chars().collect()).collect();
    let (_, area) = *app.pane_areas.iter().find(|(pane, _)| *pane == PaneId::Array)?;
    let text = |y: u16| screen[usize::from(y)].iter().skip(area.x.into()).take(area.width.into()).collect::<String>();
    let own = app.targets.iter().filter(|(place, target)| *target == Target::Block(node) && area.intersects(*place));
    Some((text(area.y + 1), own.map(|(place, _)| text(place.y)).collect()))
}

/// Whether the value stands in the variable's column, or after its name on a line below.
fn shows_binding((header, lines): &(String, Vec<String>), name: &str, spellings: &[String]) -> bool {
    let column = header.find(&format!(" {name} ")).or_else(|| header.find(&format!(" {name}┃")));
    let column = column.map(|at| header[..at].chars().count() + 1);
    let is_new = |cell: &str| {
        let cell = cell.split([' ', '┃', '▲', '▼']).next().unwrap_or("");
        spellings.iter().any(|value| cell.rsplit('→').next() == Some(value))
    };
    lines.iter().any(|line| match line.split_once(&format!(" {name} ")).filter(|_| line.contains('╰')) {
        Some((_, rest)) => is_new(rest),
        None => column.is_some_and(|column| is_new(&line.chars().skip(column).collect::<String>())),
    })
}

/// Up to 60 labels and 12 variables.
fn large_program(random: &mut Rng, with_procedures: bool) -> String {
    const NAMES: [&str; 12] = ["a", "b", "count", "d", "e", "first", "g", "high", "i", "j", "key", "low"];
    fn body(random: &mut Rng, labels: &mut usize, depth: usize, calls: bool) -> String {
        let mut statements = Vec::new();
        while statements.is_empty() || (*labels > 3 && (depth == 0 || random.u8(..3) > 0)) {
            let [x, y, z] = [0; 3].map(|_| NAMES[random.usize(..NAMES.len())]);
            *labels = labels.saturating_sub(1);
            statements.push(match random.u8(..if depth < 2 && *labels > 4 { 10 } else { 8 }) {
                0..=2 => format!("{x} := {}", random.i8(-9..=99)),
                3 | 4 => format!("{x} := {y} + {}", random.u8(1..4)),
                5 if calls => {
                    *labels = labels.saturating_sub(1);
                    format!("call p{}({y}, {x})", random.u8(..2))
                }
                5..=7 => format!("{x} := {y} - {z}"),
                8 => format!("while {x} < {} do {} od", random.u8(..100), body(random, labels, depth + 1, calls)),
                _ => format!("if {x} < {y} then {} fi", body(random, labels, depth + 1, calls)),
            });
        }
        statements.join(";\n")
    }
    let mut text = String::new();
    let mut labels = random.usize(25..=58);
    for index in 0..2 * usize::from(with_procedures) {
        text += &format!("proc p{index}(val n, res r) is r := n + 1; {} end;\n", body(random, &mut 7, 0, index == 0));
        labels = labels.saturating_sub(10);
    }
    text + &body(random, &mut labels, 0, with_procedures)
}

#[test]
fn the_changed_part_of_the_changed_cell_is_on_screen_at_every_step() {
    let settings = ["interval", "cp", "rd", "lv", "ae", "sign", "interval solver wto", "zone order rpo"];
    let rounds: u64 = std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let mut checked = 0;
    for seed in 0..12 * rounds {
        let source = large_program(&mut Rng::with_seed(seed), seed % 3 == 0);
        let setting = settings[seed as usize % settings.len()];
        let mut app =
            app(&source, &format!("analysis {setting}{}", if setting.contains("order") { "" } else { " order rpo" }));
        let size = if (seed + seed / 8) % 2 == 0 { (80, 24) } else { (120, 35) };
        while app.model.debugger.status() == crate::debugger::Status::Running {
            app.run_line("step");
            app.settle();
            let engine = app.model.debugger.engine();
            let Some(&(cell, _)) = engine.account(ALL_CALLS).unwrap().changes.first() else { continue };
            let side = Side::context(engine.direction());
            let [old, new] = [When::Before, When::Now].map(|when| engine.table(when).value(cell, side));
            let drawn = lines_in_array(&mut app, size, cell.node).unwrap();
            let (_, area) = *app.pane_areas.iter().find(|(pane, _)| *pane == PaneId::Array).unwrap();
            // A change that is larger than the whole pane fills it.
            let fills_pane = drawn.1.len() + 3 >= area.height.into();
            let text = squeezed(&drawn.1.concat());
            for key in old.differences(&new) {
                let is_shown = match (&new, new.get(&key)) {
                    (Shown::Unreachable, _) => text.contains('⊥'),
                    (_, Some(datum)) if old.get(&key) != Some(datum) => {
                        let short = if datum.is_top() { "⊤".to_string() } else { datum.pretty() };
                        shows_binding(&drawn, &key, &[datum.pretty(), short])
                    }
                    (Shown::State(_), _) => {
                        let changed = new.relations_not_in(&old).chain(old.relations_not_in(&new));
                        changed
                            .filter(|relation| relation.subject() == key)
                            .any(|relation| text.contains(&squeezed(&relation.pretty())))
                    }
                    _ => text.contains(&squeezed(&key)),
                };
                assert!(is_shown || fills_pane, "seed {seed}: no {key} in\n{}", app.screen_text(size));
                checked += usize::from(is_shown);
            }
        }
    }
    assert!(checked > 2000, "{checked}");
}

/// What an expectation says of one side of a block, as the screen spells it.
fn assert_drawn(app: &mut App, node: NodeId, wanted: &Value, place: &str) {
    let drawn = lines_in_array(app, (80, 24), node).unwrap();
    let text = squeezed(&drawn.1.concat());
    let spelt = |value: &Value| {
        let plain = value.as_str().map_or(value.to_string(), str::to_string);
        plain.replace("inf", "∞").replace("top", "⊤")
    };
    // The Dragon Book calls (x,3) d3.
    let definition = |fact: &str| format!("d{}", fact.trim_end_matches(')').rsplit(',').next().unwrap());
    let is_drawn = match wanted {
        Value::Null => text.contains('⊥'),
        Value::Array(facts) if facts.is_empty() => text.contains('∅'),
        Value::Array(facts) => {
            facts.iter().map(spelt).all(|fact| text.contains(&squeezed(&fact)) || text.contains(&definition(&fact)))
        }
        Value::Object(weights) if app.model.subject().has_weights() => {
            weights.values().all(|weight| text.contains(&spelt(weight)))
        }
        Value::Object(state) => state.iter().all(|(name, value)| shows_binding(&drawn, name, &[spelt(value)])),
        other => panic!("{other} is no value"),
    };
    assert!(is_drawn, "{place}: no {wanted} in\n{}", app.screen_text((80, 24)));
}

#[test]
fn every_scene_says_what_it_is_about_and_a_small_screen_shows_that() {
    let mut silent = Vec::new();
    for (name, text) in Shelf::Lessons.files() {
        let trace = Trace::parse(name, text, None).unwrap();
        let scenes = trace.scenes();
        let script = trace.script.clone();
        let mut app = App::with_trace(trace, Look::plain()).unwrap();
        for (scene, commands) in scenes.into_iter().enumerate() {
            app.finish_scene(scene);
            let place = format!("{name}, scene {}", scene + 1);
            let mut claims = 0;
            for command in &script[commands] {
                match command {
                    Command::Present(Presentation::Visible(text)) => {
                        assert!(app.is_visible(text), "{place}: no {text:?} in\n{}", app.screen_text((80, 24)));
                        claims += 1;
                    }
                    Command::Present(Presentation::Expect(wanted)) if app.overlay.is_none() => {
                        let rows = ["labels", "blocks"].into_iter().filter_map(|field| wanted[field].as_object());
                        for (label, row) in rows.flatten() {
                            let node = app.model.debugger.program().node(&Label::parse(label).unwrap()).unwrap();
                            for value in Side::BOTH.into_iter().filter_map(|side| row.get(side.name())) {
                                assert_drawn(&mut app, node, value, &place);
                                claims += 1;
                            }
                        }
                    }
                    _ => {}
                }
            }
            if claims == 0 {
                silent.push(format!("{place}\n{}", app.screen_text((80, 24))));
            }
        }
    }
    assert!(silent.is_empty(), "these scenes name nothing that must be visible:\n{}", silent.join("\n"));
}

#[test]
fn a_scrolls_sideways_and_a_double_click_explains_the_variable_under_it() {
    let source = ('a'..='l').map(|name| format!("{name}{name} := 1000; ")).collect::<String>() + "skip";
    let mut app = app(&source, "");
    let header = |app: &mut App| lines_in_array(app, (80, 24), NodeId::default()).unwrap().0;
    app.keys("End");
    let before = header(&mut app);
    app.keys("< < < < < < > ");
    assert!(header(&mut app) != before && header(&mut app).contains("cc") && !header(&mut app).contains("bb"));

    let (_, area) = *app.pane_areas.iter().find(|(pane, _)| *pane == PaneId::Array).unwrap();
    let line = header(&mut app);
    let column = area.x + line[..line.find("dd").unwrap()].chars().count() as u16;
    for _ in 0..2 {
        app.mouse(Mouse::Click, (column, area.y + 3));
        app.screen_text((80, 24));
    }
    app.shows("", &["dd is [1000,1000]"]);
}

#[test]
fn a_follows_the_steps_context_until_the_join_is_asked_for() {
    let mut app = app("fib", "");
    app.shows(": =30 Enter", &["fib in ⟨6,6⟩", "⊥→2", "⊥→3"]);
    app.shows("x", &["all contexts joined"]);
}
