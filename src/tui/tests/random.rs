//! Random keys, clicks, sizes and programs.

use super::*;

const COMMANDS: [&str; 24] = [
    "step 7",
    "back 3",
    "goto end",
    "goto 2",
    "widen",
    "set order random seed 3",
    "set order fifo",
    "set narrow plain",
    "set solver wto",
    "set solver nodes",
    "set nodes blocks",
    "set book dragon",
    "set tests filter",
    "set analysis lv",
    "set context last:2",
    "set max-steps 40",
    "set input x=1..5 input y=2",
    "break change 2",
    "break widen",
    "delete 1",
    "continue",
    "switch 1",
    "switch 2",
    "say hello: #1",
];

/// Presses random keys, clicks, and draws at random sizes.
pub fn monkey(app: &mut App, seed: u64, events: usize) {
    monkey_with(app, seed, events, &COMMANDS);
}

pub fn monkey_with(app: &mut App, seed: u64, events: usize, commands: &[&str]) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let keys: Vec<Key> = BINDINGS
        .iter()
        .flat_map(|binding| binding.keys)
        .copied()
        .chain(["y", "Enter", "Enter", "Esc", "l", "l", "é", "Backspace", "Tab", "1"].map(key))
        .collect();
    let kinds = [Mouse::Click, Mouse::Click, Mouse::ScrollDown, Mouse::ScrollUp, Mouse::Drag];
    for _ in 0..events {
        match rng.u8(..10) {
            0 | 1 => app.mouse(kinds[rng.usize(..kinds.len())], (rng.u16(..90), rng.u16(..26))),
            2 if app.quiz.is_none() => app.run_line(commands[rng.usize(..commands.len())]),
            _ => app.press(keys[rng.usize(..keys.len())]),
        }
        app.tick();
        // Typed letters must not become a command that writes a file.
        app.prompt.take_if(|prompt| prompt.line.text().starts_with("sa"));
        let size = [(80, 24), (80, 24), (130, 40), (rng.u16(..8), rng.u16(..8)), (rng.u16(..90), rng.u16(..30))]
            [rng.usize(..5)];
        let screen = app.screen_text(size);
        assert!(!app.model.look.ascii || screen.chars().all(|c| c.is_ascii() || c == 'é'), "{screen}");
    }
    app.model.debugger.finish();
}

pub fn fingerprint(debugger: &mut Debugger) -> String {
    let branches: Vec<_> = debugger
        .branches()
        .iter()
        .enumerate()
        .map(|(at, branch)| (&branch.reason, branch.parent, branch.leg, branch.legs.len(), debugger.step_of(at)))
        .collect();
    let session = format!(
        "{branches:?} {} {:?}",
        debugger.current(),
        debugger.breakpoints().iter().map(|point| &point.text).collect::<Vec<_>>()
    );
    session
        + &serde_json::to_string(&Report::new(
            debugger,
            ALWAYS.iter().copied().chain(["worklist", "step", "edits", "program"]),
        ))
        .unwrap()
}

pub fn rounds() -> u64 {
    std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

#[test]
fn random_sessions_never_panic_and_replay_to_the_same_state() {
    for seed in 0..11 * rounds() {
        let analysis = catalog::all()[seed as usize % 11].name.clone();
        let (features, options) = match analysis.as_str() {
            "prob" | "plv" => (
                Features { statements: 4, procs: 1, probabilistic: true, ..PLAIN },
                "--range x=0..2,y=0..2,z=0..2,r=0..2",
            ),
            _ => (if seed % 2 == 0 { RICH } else { RECURSIVE }, "--max-steps 300"),
        };
        let mut app = app(&source(seed, features), &format!("-a {analysis} {options}"));
        app.model.look.ascii = seed % 3 == 0;
        monkey(&mut app, seed, 70);
        assert_replays(&mut app, seed);
    }
}

pub fn assert_replays(app: &mut App, seed: u64) {
    let text = app.model.debugger.to_trace().unwrap();
    let trace = Trace::parse("saved", &text, None).unwrap();
    let mut replayed = trace.start().unwrap();
    headless::replay(&trace, &mut replayed, &mut headless::Transcript::default()).unwrap();
    assert_eq!(fingerprint(&mut replayed), fingerprint(&mut app.model.debugger), "seed {seed}: {text}");
}

#[test]
fn random_keys_in_lessons_never_panic() {
    for (seed, (name, text)) in (0..14 * rounds()).zip(Shelf::Lessons.files().collect::<Vec<_>>().into_iter().cycle()) {
        let mut trace = Trace::parse(name, text, None).unwrap();
        trace.options.set("max-steps", "300").unwrap();
        monkey(&mut App::with_trace(trace, Look::plain()).unwrap(), seed, 60);
    }
}

#[test]
fn every_size_is_safe() {
    let mut app = app("fib", "-a interval");
    app.keys("l l l l");
    let mut picker = crate::tui::picker::Picker::new();
    for size in (0..13).flat_map(|rows| [0, 1, 2, 3, 5, 9, 30, 56, 57, 120].map(|columns| (columns, rows))) {
        assert_eq!(app.frame(size).area.as_size(), size.into());
        picker.draw(&mut app.frame(size), &Look::plain());
    }
}

#[test]
fn every_link_of_a_why_chain_is_an_earlier_step_that_changed_that_fact() {
    let mut links = 0;
    for seed in 0..72 * rounds() {
        let analysis = catalog::all()[seed as usize % 9].name.clone();
        let solver = ["worklist", "round-robin", "kleene", "wto"][seed as usize / 9 % 4];
        let mut debugger = debugger(
            &source(seed, if seed % 2 == 0 { RICH } else { RECURSIVE }),
            &format!("-a {analysis} --solver {solver}"),
        );
        debugger.go(if seed % 5 == 0 { 20 } else { 400 });
        let engine = debugger.engine();
        let side = Side::context(debugger.engine().direction());
        let says = |step: usize, cell: Cell, part: &str| match engine.table(When::At(step)).value(cell, side) {
            Shown::Unreachable => "⊥".to_string(),
            value => format!("{:?}", (value.keys().contains(&part.to_string()), value.get(part))),
        };
        for cell in debugger.program().nodes.ids().map(Cell::joined) {
            for why in engine
                .table(When::Now)
                .value(cell, side)
                .keys()
                .into_iter()
                .take(3)
                .filter_map(|part| engine.why(cell, Some(&part)).ok())
            {
                assert!(why.links.windows(2).all(|pair| pair[1].step < pair[0].step) && !why.origin.is_empty());
                for link in &why.links {
                    assert!(link.step <= debugger.step());
                    assert_ne!(
                        says(link.step - 1, link.cell, &link.part),
                        says(link.step, link.cell, &link.part),
                        "seed {seed}: {why:?}"
                    );
                    links += 1;
                }
            }
        }
    }
    assert!(links > 1000);
}
