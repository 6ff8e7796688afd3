//! Questions about the next step: does A change, to what, and what joins W?

use std::collections::BTreeSet;

use super::notation::{item_notation, value_notation};
use super::read;
use crate::base::error::{Error, Result};
use crate::base::text::{join, quoted};
use crate::context::ALL_CALLS;
use crate::debugger::{Debugger, Status};
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::{Account, Clause, Item, Side};
use crate::flow::{Label, NodeId};

pub struct Question {
    pub prompt: String,
    /// The right answer, as it would be typed.
    pub answer: String,
    /// How to write an answer, by example. Empty for yes or no.
    pub notation: String,
    expected: Expected,
}

/// Words that may stand in a list of items without being labels.
const FILLERS: [&str; 8] = ["", "∅", "and", "empty", "no", "none", "nothing", "push"];

enum Expected {
    YesOrNo(bool),
    /// A block's value, or one variable of it.
    Value(NodeId, Shown, Option<String>),
    Items(BTreeSet<Vec<Label>>),
}

pub struct Quiz {
    /// What the solver is about to do.
    pub lead: String,
    pub questions: Vec<Question>,
    /// The step's own explanation.
    pub story: Vec<Clause>,
}

impl Question {
    pub fn is_yes_or_no(&self) -> bool {
        matches!(self.expected, Expected::YesOrNo(_))
    }
}

/// `None` at the end of the run.
pub fn quiz(debugger: &mut Debugger) -> Option<Quiz> {
    if debugger.status() != Status::Running {
        return None;
    }
    let step = debugger.step();
    debugger.go(step + 1);
    let quiz = debugger.engine().account(ALL_CALLS).map(|account| questions(debugger, account));
    debugger.go(step);
    quiz
}

fn questions(debugger: &Debugger, account: Account) -> Quiz {
    let engine = debugger.engine();
    let program = debugger.program();
    let changed = account.changes.first().map(|&(cell, _)| cell);
    let subject =
        account.target.filter(|_| account.item.is_some()).map_or("A".to_string(), |cell| debugger.cell_name(cell.node));
    let answer = if changed.is_some() { "yes" } else { "no" }.to_string();
    let mut questions = vec![Question {
        prompt: format!("Does {subject} change?"),
        answer,
        notation: String::new(),
        expected: Expected::YesOrNo(changed.is_some()),
    }];
    if let Some(cell) = changed {
        let [old, new] =
            [When::Before, When::Now].map(|when| engine.table(when).value(cell, Side::context(engine.direction())));
        let variable = old.differences(&new).into_iter().next().filter(|name| new.get(name).is_some());
        let name = debugger.cell_name(cell.node);
        // The one set of an analysis that ignores the flow is long, and only grows.
        let new = if engine.follows_flow() { new } else { Shown::Set(new.facts_not_in(&old)) };
        let (prompt, answer) = match &variable {
            Some(variable) => (format!("What does {variable} become in {name}?"), new.datum(variable).pretty()),
            None if !engine.follows_flow() => ("Which pairs are added?".to_string(), new.text()),
            None => (format!("What does {name} become?"), new.text()),
        };
        let notation = value_notation(debugger, cell.node, [&old, &new], variable.as_deref());
        questions.push(Question { prompt, answer, notation, expected: Expected::Value(cell.node, new, variable) });
        if engine.steering().is_some_and(|run| run.strategy().has_worklist()) {
            let labels = |item: &Item| item.from.iter().chain([&item.to]).map(|&node| program.label(node)).collect();
            let items = join(account.pushed.iter().map(|item| &item.text), " ");
            // While narrowing, W holds labels under every solver.
            let holds_edges = account.item.as_ref().is_some_and(|item| item.from.is_some());
            let expected = Expected::Items(account.pushed.iter().map(labels).collect());
            questions.push(Question {
                prompt: "What joins W?".to_string(),
                answer: if items.is_empty() { "nothing".to_string() } else { items },
                notation: item_notation(debugger, holds_edges),
                expected,
            });
        }
    }
    let lead = account.item.map_or("The next step works on the whole array.".to_string(), |item| {
        format!("Next comes {}.", item.with_context(ALL_CALLS))
    });
    Quiz { lead, questions, story: account.story }
}

/// Whether `typed` is right. `Err` if it cannot be read, which should cost the student nothing.
pub fn judge(debugger: &Debugger, question: &Question, typed: &str) -> Result<bool> {
    match &question.expected {
        Expected::YesOrNo(wanted) => match typed.trim().to_lowercase().as_str() {
            "y" | "yes" => Ok(*wanted),
            "n" | "no" => Ok(!wanted),
            _ => Err(Error::new("answer y or n")),
        },
        Expected::Value(node, wanted, None) => {
            Ok(read::counts_as(&read::value(debugger.engine(), *node, typed)?, wanted))
        }
        Expected::Value(node, wanted, Some(variable)) => {
            let value = read::value(debugger.engine(), *node, &format!("{variable} ↦ {typed}"))
                .or_else(|cause| read::value(debugger.engine(), *node, typed).map_err(|_| cause))?;
            Ok(value.get(variable) == wanted.get(variable))
        }
        Expected::Items(wanted) => {
            let words = typed.split(|c: char| c.is_whitespace() || ",;()[]{}⟨⟩→>-".contains(c));
            let is_label =
                |label: &Label| matches!(label, Label::Number(_)) || debugger.program().labelled(label).is_some();
            let mut labels = Vec::new();
            for word in words {
                match Label::parse(word).ok().filter(is_label) {
                    Some(label) => labels.push(label),
                    None if FILLERS.contains(&word.to_lowercase().as_str()) => {}
                    None => return Err(Error::new(format!("{} is not a label", quoted(word)))),
                }
            }
            let width = wanted.first().map_or(1, Vec::len);
            Ok(labels.chunks(width).map(<[Label]>::to_vec).collect::<BTreeSet<_>>() == *wanted)
        }
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::debugger::options::Options;
    use crate::flow::Program;

    #[test]
    fn the_example_of_w_has_edges_while_ascending_and_labels_while_narrowing() {
        let program = Rc::new(Program::parse("p", "i := 0; while i < 9 do i := i + 1; skip").unwrap());
        let mut debugger = Debugger::new(program, Options::default()).unwrap();
        let mut phases = BTreeSet::new();
        while let Some(quiz) = quiz(&mut debugger) {
            debugger.go(debugger.step() + 1);
            if let Some(question) = quiz.questions.iter().find(|question| question.prompt == "What joins W?") {
                assert_eq!(question.notation.contains('('), debugger.phase() == "ascending", "{}", question.notation);
                phases.insert(debugger.phase());
            }
        }
        assert_eq!(phases.len(), 2);
    }
}
