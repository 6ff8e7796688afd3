//! Finds the convention under which an answer that was not accepted would be correct.

use std::cell::OnceCell;

use crate::base::text::join;
use crate::debugger::Debugger;
use crate::engine::marking::Verdict;

/// The options on which courses differ, with their values.
const CONVENTIONS: [(&str, &[&str]); 4] = [
    ("nodes", &["statements", "blocks"]),
    ("start", &["unknown", "undefined", "zero"]),
    ("tests", &["auto", "ignore", "filter"]),
    ("short-circuit", &["off", "on"]),
];
/// A larger program is no exercise, and solving it dozens of times would take long.
const MAX_NODES: usize = 500;

type Changes = Vec<(&'static str, &'static str)>;

pub struct Conventions<'a> {
    debugger: &'a Debugger,
    /// The fewest changes first, each with its run once that is needed.
    others: Vec<(Changes, OnceCell<Option<Debugger>>)>,
}

impl<'a> Conventions<'a> {
    pub fn new(debugger: &'a Debugger) -> Self {
        let mut all: Vec<Changes> = vec![Vec::new()];
        for (name, values) in CONVENTIONS {
            let earlier = all.clone();
            for value in values.iter().filter(|&&value| value != debugger.options().text(name)) {
                all.extend(earlier.iter().map(|changes| [changes.as_slice(), &[(name, value)]].concat()));
            }
        }
        all.sort_by_key(Vec::len);
        if debugger.program().statements().nodes.len() > MAX_NODES || debugger.engine().ordered().is_none() {
            all.clear();
        }
        Self { debugger, others: all.into_iter().skip(1).map(|changes| (changes, OnceCell::new())).collect() }
    }

    /// A sentence that names the options with which `answer` is correct.
    pub fn excuse(&self, answer: &str) -> Option<String> {
        let (changes, _) = self.others.iter().find(|(changes, run)| {
            run.get_or_init(|| self.debugger.solved_with(changes)).as_ref().is_some_and(|other| {
                let sheet = crate::answer::read(other.program(), answer);
                sheet.is_ok_and(|sheet| other.engine().mark(&sheet).verdict == Verdict::Correct)
            })
        })?;
        let flag = |&(name, value): &(&str, &str)| match value {
            "on" => format!("--{name}"),
            "off" => format!("no --{name}"),
            _ => format!("--{name} {value}"),
        };
        Some(format!("it follows another convention, and is correct with {}", join(changes.iter().map(flag), " ")))
    }
}
