//! One program under test.

use std::rc::Rc;

use super::programs::random_program;
use super::reference::{Ending, behaviour};
use crate::flow::Statements;
use crate::pass::catalog::Pass;
use crate::pass::pipeline::{Goal, Transformed, transform};

const FUEL: usize = 300;
/// No list of passes makes a run so many times longer or shorter.
const STRETCH: usize = 60;

pub type Verdict = Result<(), String>;

pub fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

/// Runs `check` on so many programs, times `DFA_TUI_SEEDS`, and shows the shortest that fail.
pub fn on_programs(count: u64, mut check: impl FnMut(&Trial) -> Verdict) {
    let count = count * std::env::var("DFA_TUI_SEEDS").map_or(1, |factor| factor.parse().unwrap());
    let mut faults = Vec::new();
    for seed in 0..count {
        let (text, live) = random_program(seed);
        let verdict = Trial::new(&text, &live, seed).and_then(|trial| check(&trial));
        faults.extend(verdict.err().map(|fault| format!("seed {seed}, live {live:?}: {fault}\n-- from:\n{text}")));
    }
    faults.sort_by_key(String::len);
    let first_lines: Vec<&str> = faults.iter().filter_map(|fault| fault.lines().next()).take(40).collect();
    assert!(faults.is_empty(), "{} of {count} fail:\n{}\n\n{}", faults.len(), first_lines.join("\n"), faults[0]);
}

pub struct Trial {
    pub seed: u64,
    pub program: Rc<Statements>,
    pub goal: Goal,
}

impl Trial {
    pub fn new(text: &str, live: &[String], seed: u64) -> Result<Self, String> {
        let program = Rc::new(Statements::read("p", text, &Default::default()).map_err(|error| error.to_string())?);
        Ok(Self { seed, goal: Goal::of(&program, live), program })
    }

    /// `None` if a pass does not take the program because it has φs, or statements that are too large.
    pub fn after(&self, list: &str, repeats: bool) -> Result<Option<Transformed>, String> {
        let (passes, always_repeats) = Pass::list(list).unwrap();
        match transform(&self.program, &passes, repeats || always_repeats, &self.goal) {
            Ok(done) if done.notices.iter().any(|notice| notice.contains("--repeat")) => {
                Err(format!("{list} never ends"))
            }
            Ok(done) => Ok(Some(done)),
            Err(error) if ["`unssa`", "`tac`"].iter().any(|hint| format!("{error:?}").contains(hint)) => Ok(None),
            Err(error) => Err(format!("{list}: {error}")),
        }
    }

    /// Both the new body, and its text when that is read again, must behave as the program does.
    pub fn check_behaviour(&self, name: &str, new: &Statements) -> Verdict {
        let text = new.print().map_err(|error| format!("{name} cannot be printed: {error}"))?;
        let fault = |fault: String| format!("{name}: {fault}\n{text}");
        self.compare(new).map_err(fault)?;
        let read = Statements::read("new", &text, &Default::default());
        let read = read.map_err(|error| fault(format!("the text does not load: {error}")))?;
        self.compare(&read).map_err(|difference| fault(format!("as text, {difference}")))
    }

    pub fn is_bril(&self) -> bool {
        self.program.source.text.starts_with('@')
    }

    pub fn compare(&self, new: &Statements) -> Verdict {
        for seed in 0..4 {
            let run = |program: &Statements, fuel: usize| behaviour(program, &self.goal.live, seed, fuel);
            let mut wanted = run(&self.program, FUEL);
            let got = run(new, if wanted.ending == Ending::OutOfFuel { FUEL } else { FUEL * STRETCH });
            if wanted.ending == Ending::OutOfFuel && got.ending != Ending::OutOfFuel {
                wanted = run(&self.program, FUEL * STRETCH);
            }
            let is_open = [wanted.ending, got.ending].contains(&Ending::Cut) && wanted.ending != Ending::Ended;
            let is_endless = [wanted.ending, got.ending] == [Ending::OutOfFuel; 2];
            let starts_alike = wanted.events.iter().zip(&got.events).all(|(a, b)| a == b);
            require(wanted == got || ((is_open || is_endless) && starts_alike), || {
                format!("run {seed} differs\n{wanted:?}\n{got:?}")
            })?;
        }
        Ok(())
    }
}
