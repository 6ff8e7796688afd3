//! Constraints, steps and causes of the analyses that ignore the flow, in words.

use super::InclusionEngine;
use crate::analysis::pointers::inclusion::{Method, Reason};
use crate::analysis::pointers::{Assignment, Destination, Pair};
use crate::base::error::Result;
use crate::base::sort::StableSort;
use crate::base::text::{join, join_some, quoted};
use crate::context::ContextId;
use crate::domain::shown::Shown;
use crate::engine::capabilities::Inclusions;
use crate::engine::data::{Account, Cause, Cell, Clause, Counter, Tone, Why};
use crate::engine::{Engine, Explain};
use crate::flow::{Expr, MAIN, NodeId};
use crate::solver::constraints::{Applied, Pairs};
use crate::solver::{Machine, Marks};

/// How many pairs of one step are written out.
const LISTED: usize = 8;

impl InclusionEngine {
    /// The two sides of `⟦p⟧ ⊇ ⟦q⟧`.
    pub(super) fn sides(&self, Assignment { node, destination, source }: &Assignment) -> [String; 2] {
        let locations = self.locations();
        let program = self.program();
        let left = match destination {
            Destination::At(location) => locations.name(*location, MAIN),
            Destination::Through(pointer) => {
                program.show(&Expr::Deref(Box::new(pointer.clone()), Default::default()), MAIN)
            }
        };
        let right = if matches!(source, Expr::Address(_) | Expr::Null | Expr::Alloc(..)) {
            let targets = locations.evaluate(*node, source, &|_| Default::default()).ids();
            format!("{{{}}}", join(targets.into_iter().map(|target| locations.name(target, MAIN)), ","))
        } else {
            format!("⟦{}⟧", program.show(source, MAIN))
        };
        [format!("⟦{left}⟧"), right]
    }

    fn pair_name(&self, pair: Pair) -> String {
        self.locations().fact(pair, MAIN).into_name()
    }

    fn statement_name(&self, constraint: usize) -> String {
        let constraint = &self.system().constraints[constraint];
        if constraint.is_initial() {
            return "the caller".to_string();
        }
        format!("{} at label {}", quoted(&self.program().text(constraint.node)), self.program().label(constraint.node))
    }

    /// The steps so far that have added a pair, newest first, each with the state before it.
    fn changing_steps(&self) -> impl Iterator<Item = (usize, Pairs)> {
        let mut last = self.timeline.step();
        let mut rebuilt = Vec::new();
        std::iter::from_fn(move || {
            while rebuilt.is_empty() && last > 0 {
                let stretch = self.timeline.stretch_before(last);
                last = stretch.start() - 1;
                let mut state = self.timeline.state_at(last);
                for step in stretch {
                    if self.timeline.marks()[step].has(Marks::CHANGED) {
                        rebuilt.push((step, state.clone()));
                    }
                    self.system().step(&mut state, None);
                }
            }
            rebuilt.pop()
        })
    }

    /// The account of the step that follows this state.
    fn account_after(&self, mut state: Pairs) -> Applied {
        let mut event = Applied::default();
        self.system().step(&mut state, Some(&mut event));
        event
    }

    fn merger(&self, reason: Reason) -> Option<String> {
        let Reason::Merged(a, b) = reason else { return None };
        Some(format!("{} with {}", self.locations().name(a, MAIN), self.locations().name(b, MAIN)))
    }
}

impl Explain for InclusionEngine {
    fn phases(&self) -> [&'static str; 2] {
        ["ascending"; 2]
    }

    fn account(&self, _: usize) -> Option<Account> {
        let event = self.timeline.event()?;
        let item = self.item(event.constraint);
        let cell = Cell { node: item.to, context: Some(ContextId::ROOT) };
        let mut story = vec![
            Clause::new(Tone::Verb, "apply ")
                .and(Tone::Value, &item.text)
                .and(Tone::Aside, format!(" from {}", self.statement_name(event.constraint))),
        ];
        let (merged, direct): (Vec<_>, Vec<_>) =
            event.added.iter().partition(|(_, reason)| matches!(reason, Reason::Merged(..)));
        let names =
            |added: &[&(Pair, Reason)]| join_some(added.iter().map(|(pair, _)| self.pair_name(*pair)), " ", LISTED);
        story.push(if direct.is_empty() {
            Clause::new(Tone::Aside, "it holds already: no change")
        } else {
            Clause::new(Tone::Verb, "add ").and(Tone::New, names(&direct))
        });
        if let Some(merger) = merged.first().and_then(|(_, reason)| self.merger(*reason)) {
            story.push(
                Clause::new(Tone::Widened, "merge ")
                    .and(Tone::Plain, format!("{merger}, which adds "))
                    .and(Tone::New, names(&merged)),
            );
        }
        if self.timeline.marks()[self.timeline.step()].has(Marks::ROUND_END) && self.timeline.state().next == 0 {
            story.push(Clause::new(Tone::Aside, "this round added a pair, so another follows"));
        }
        let changes = if event.added.is_empty() { Vec::new() } else { vec![(cell, Tone::New)] };
        Some(Account { item: Some(item), target: Some(cell), changes, story, ..Account::default() })
    }

    fn history(&self, _: Cell, most: usize) -> Vec<(usize, Shown)> {
        let mut history = Vec::new();
        for (step, state) in self.changing_steps().take(most) {
            let mut pairs: Vec<Pair> = self.account_after(state).added.into_iter().map(|(pair, _)| pair).collect();
            pairs.order_by_key(|&(from, to)| (self.locations().sort_key(from), self.locations().sort_key(to)));
            history.push((step, Shown::Set(pairs.into_iter().map(|pair| self.locations().fact(pair, MAIN)).collect())));
        }
        if history.len() < most {
            history.push((0, Shown::Set(Vec::new())));
        }
        history
    }

    fn why(&self, _: Cell, part: Option<&str>) -> Result<Why> {
        let mut followed = part.map(|name| self.pair(name)).transpose()?;
        let mut asked = followed;
        let mut links = Vec::new();
        let mut origin = None;
        let is_in_solution = followed.is_none_or(|pair| self.timeline.state().has(pair));
        for (step, state) in self.changing_steps().take_while(|_| is_in_solution) {
            // An account can list very many pairs, so it is only made of a step that adds the followed one.
            if followed.is_some_and(|pair| state.has(pair)) {
                continue;
            }
            let event = self.account_after(state);
            let Some(&(pair, reason)) =
                event.added.iter().find(|(pair, _)| followed.is_none_or(|followed| followed == *pair))
            else {
                continue;
            };
            asked.get_or_insert(pair);
            let node = self.system().constraints[event.constraint].node;
            let part = self.pair_name(pair);
            let text = format!("{part} is added by {}", self.constraint_text(event.constraint));
            links.push(Cause { step, cell: Cell { node, context: Some(ContextId::ROOT) }, part, text });
            if let Reason::Copied(premise) = reason {
                followed = Some(premise);
                continue;
            }
            let statement = self.statement_name(event.constraint);
            let lead = if self.system().constraints[event.constraint].is_initial() { "" } else { "the block " };
            origin =
                Some(self.merger(reason).map_or(format!("{lead}{statement}"), |merger| {
                    format!("the merging of {merger}, for {statement}")
                }));
            break;
        }
        let part = self.pair_name(asked.ok_or("no pair has been added yet")?);
        let claim = if !links.is_empty() {
            format!("{part} is in the solution")
        } else if self.timeline.end() == Some(self.timeline.step()) {
            format!("{part} is not in the solution")
        } else {
            format!("{part} is not in the solution so far")
        };
        let origin = origin.unwrap_or_else(|| "the empty set: no constraint has added it".to_string());
        Ok(Why { cell: None, part, claim, links, lead: crate::engine::data::BEGAN, origin })
    }

    fn counters(&self) -> Vec<Counter> {
        let heap = self.timeline.state().heap();
        let pairs = (0..self.locations().count()).map(|location| heap.get(location).len()).sum();
        let counts = [("steps", self.timeline.step()), ("pairs", pairs)];
        counts.into_iter().map(|(name, value)| Counter { name, value, bound: None }).collect()
    }

    fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    fn equations(&self) -> Vec<[String; 2]> {
        let merges = if self.system().method == Method::Steensgaard { ", merged into one class" } else { "" };
        let equation = |constraint: &Assignment| {
            let [left, right] = self.sides(constraint);
            [left.clone(), format!("{left} ∪ {right}{merges}")]
        };
        self.system().constraints.iter().map(equation).collect()
    }

    fn transfer_function(&self, node: NodeId) -> String {
        let own = (0..self.system().constraints.len()).filter(|&index| self.system().constraints[index].node == node);
        let text = join(own.map(|index| self.constraint_text(index)), ", ");
        if text.is_empty() { "no constraint: this block moves no pointer".to_string() } else { text }
    }
}
