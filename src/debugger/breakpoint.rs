//! Breakpoints, and the search for the steps at which they stop.

use std::ops::RangeInclusive;

use crate::base::error::{Error, Result};
use crate::base::index::Idx;
use crate::base::text::unknown;
use crate::engine::Engine;
use crate::engine::data::Trigger;
use crate::flow::{Label, NodeId, ProcId, Program, VarId};
use crate::solver::Marks;
use crate::syntax::expr::Expr;

#[derive(Clone)]
pub struct Breakpoint {
    /// As it is typed after `break`.
    pub text: String,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Marked(Marks),
    Watch(Trigger),
}

impl Breakpoint {
    pub fn parse(program: &Program, text: &str) -> Result<Self> {
        let node = |label: &str| program.node(&Label::parse(label)?);
        let first = text.split(':').next().unwrap_or(text);
        let is_word = ["label", "change", "widen", "phase", "context"].contains(&text);
        let starts_with_label = text.starts_with(|c: char| c.is_ascii_digit()) || (!is_word && node(first).is_ok());
        let kind =
            match (text.split_once(':').filter(|_| starts_with_label), text.split_once(' ').unwrap_or((text, ""))) {
                (Some((label, condition)), _) => Kind::Watch(watch(program, node(label)?, condition.trim())?),
                _ if starts_with_label => return Self::parse(program, &format!("label {text}")),
                (_, ("label", label)) => Kind::Watch(Trigger::Visit(node(label)?)),
                (_, ("change", "")) => Kind::Marked(Marks::CHANGED),
                (_, ("change", label)) => Kind::Watch(Trigger::Change(node(label)?)),
                (_, ("widen", "")) => Kind::Marked(Marks::WIDENED),
                (_, ("phase", "")) => Kind::Marked(Marks::NEW_PHASE),
                (_, ("context", "")) => Kind::Marked(Marks::NEW_CONTEXT),
                _ => {
                    return Err(Error::new(unknown(
                        "breakpoint",
                        text,
                        ["label 2", "change 2", "widen", "phase", "context", "2: i >= 10"],
                    )));
                }
            };
        Ok(Self { text: text.to_string(), kind })
    }

    /// The text that sets this breakpoint on the same block of an edited program, if that block is still there.
    pub fn after_edit(&self, old: &Program, new: &Program) -> Option<String> {
        let Some(node) = self.node() else { return Some(self.text.clone()) };
        let label = new.label(NodeId::new(same_block(&blocks(old), node.index(), &blocks(new))?));
        Some(match (self.text.split_once(':'), self.trigger()?) {
            (Some((_, condition)), _) => format!("{label}:{condition}"),
            (None, Trigger::Change(_)) => format!("change {label}"),
            (None, _) => format!("label {label}"),
        })
    }

    pub fn trigger(&self) -> Option<&Trigger> {
        if let Kind::Watch(trigger) = &self.kind { Some(trigger) } else { None }
    }

    pub fn node(&self) -> Option<NodeId> {
        self.trigger().map(
            |(Trigger::Visit(node) | Trigger::Change(node) | Trigger::Allows(node, _) | Trigger::Has(node, ..))| *node,
        )
    }
}

/// What identifies each block when labels shift: its procedure's name and its text.
fn blocks(program: &Program) -> Vec<(&str, String)> {
    let procedure = |node: NodeId| program.procedures[program.nodes[node].scope].name.as_str();
    program.nodes.ids().map(|node| (procedure(node), program.text(node))).collect()
}

/// Where `old[at]` is in `new`. `None` if it is gone, or cannot be told from an equal block.
fn same_block<T: PartialEq>(old: &[T], at: usize, new: &[T]) -> Option<usize> {
    if old == new {
        return Some(at);
    }
    let found = best_match(old, at, new)?;
    // When one of two equal blocks was deleted, both find the survivor, but it finds only itself.
    (best_match(new, found, old) == Some(at)).then_some(found)
}

/// Among the blocks of `to` that equal `from[at]`, the only one with the longest run of equal neighbours.
fn best_match<T: PartialEq>(from: &[T], at: usize, to: &[T]) -> Option<usize> {
    /// Looking further would take quadratic time on a long row of equal blocks.
    const NEIGHBOURS: usize = 32;
    let mut candidates = Vec::new();
    for index in (0..to.len()).filter(|&index| to[index] == from[at]) {
        let before = from[..at].iter().rev().zip(to[..index].iter().rev());
        let after = from[at..].iter().zip(&to[index..]);
        let run = before.take(NEIGHBOURS).take_while(|(a, b)| a == b).count()
            + after.take(NEIGHBOURS).take_while(|(a, b)| a == b).count();
        candidates.push((run, index));
    }
    candidates.sort_unstable();
    match candidates[..] {
        [.., (second, _), (best, _)] if second == best => None,
        [.., (_, index)] => Some(index),
        [] => None,
    }
}

fn watch(program: &Program, node: NodeId, text: &str) -> Result<Trigger> {
    if let Some((word @ ("has" | "lacks"), fact)) = text.split_once(' ') {
        return Ok(Trigger::Has(node, fact.trim().to_string(), word == "has"));
    }
    let scope = program.nodes[node].scope;
    let (text_to_parse, stand_ins) = with_stand_ins(program, scope, text);
    let (condition, has_bare_input) = crate::syntax::expression(&text_to_parse)
        .map_err(|error| format!("in the condition, {}", error.summary().trim_start_matches("line 1: ")))?;
    if condition.contains(&|part| matches!(part, Expr::Deref(..))) {
        return Err(Error::new("a breakpoint's condition cannot hold a `*p`"));
    }
    if has_bare_input {
        program.global("input")?;
    }
    let mut failure = Ok(());
    let condition = condition.rename(&mut |name| {
        let stood_for = stand_ins.iter().find(|(stand_in, _)| stand_in == name).map(|&(_, variable)| variable);
        let found =
            stood_for.or_else(|| program.visible(scope).find(|&variable| program.name_in(variable, scope) == *name));
        found.map_or_else(|| program.global(name), Ok).unwrap_or_else(|cause| {
            failure = Err(cause);
            Default::default()
        })
    });
    failure.map(|()| Trigger::Allows(node, condition))
}

/// Tables print names that mean no variable in a condition by itself: `x$2`, `::x`, `r.f`, Bril's `v.1`, a declared
/// `input`. This replaces each by a plain name, and lists those with their variables.
fn with_stand_ins(program: &Program, scope: ProcId, text: &str) -> (String, Vec<(String, VarId)>) {
    let mut names: Vec<(String, VarId)> = Vec::new();
    for variable in program.visible(scope) {
        let name = program.name_in(variable, scope);
        if text.contains(&name) && !is_plain_name(&name) {
            names.push((name, variable));
        }
    }
    names.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
    let continues_name = |c: char| c.is_alphanumeric() || "_'$.".contains(c);
    let mut replaced = String::new();
    let mut stand_ins = Vec::new();
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        let is_here = |name: &str| rest.strip_prefix(name).is_some_and(|after| !after.starts_with(continues_name));
        match names.iter().find(|(name, _)| is_here(name) && !replaced.ends_with(continues_name)) {
            Some((name, variable)) => {
                let stand_in = format!("variable'{}", variable.index());
                replaced += &stand_in;
                stand_ins.push((stand_in, *variable));
                rest = &rest[name.len()..];
            }
            None => {
                replaced.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
    }
    (replaced, stand_ins)
}

fn is_plain_name(name: &str) -> bool {
    crate::syntax::expression(name).is_ok_and(|(read, _)| read == Expr::Var(name.to_string()) && !name.contains('.'))
}

/// Each computed step in `steps` at which a breakpoint stops, with that breakpoint's index, by rising step.
pub fn hits(engine: &dyn Engine, breakpoints: &[Breakpoint], steps: RangeInclusive<usize>) -> Vec<(usize, usize)> {
    let (indices, triggers): (Vec<usize>, Vec<&Trigger>) =
        breakpoints.iter().enumerate().filter_map(|(index, point)| Some((index, point.trigger()?))).unzip();
    let watched = if triggers.is_empty() { Vec::new() } else { engine.hits(steps.clone(), &triggers) };
    let mut hits: Vec<_> = watched.into_iter().map(|(step, which)| (step, indices[which])).collect();
    for (index, point) in breakpoints.iter().enumerate() {
        if let Kind::Marked(marks) = point.kind {
            hits.extend(
                steps.clone().filter(|&step| engine.clock().marks()[step].has(marks)).map(|step| (step, index)),
            );
        }
    }
    hits.sort_unstable();
    hits
}
