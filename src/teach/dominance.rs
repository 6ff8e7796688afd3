//! Marks a table of dominators, of dominance frontiers, or of the places of φ.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use serde_json::json;

use super::answer::Paper;
use super::answer::rows::{self, Row};
use super::marking::Verdict;
use super::marks::{Answer, Miss};
use super::ssa::Surveyed;
use crate::base::error::{Error, Result};
use crate::base::index::{Idx, IndexVec};
use crate::base::text::{join, join_some, quoted};
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::flow::dominators::{Dominators, iterated_frontier};
use crate::flow::{Block, Label, NodeId, Program, Statements, VarId, Variant};
use crate::pass::Goal;

/// How many slips of one row are explained.
const EXPLAINED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sets {
    Dominators,
    Frontiers,
    Phis,
    PrunedPhis,
}

pub struct DominanceMarker {
    statements: Rc<Statements>,
    variant: Variant,
    live: Vec<String>,
    sets: Sets,
}

/// The graph at the level that the answer is written at.
struct Graph {
    program: Program,
    tree: Dominators,
    frontiers: IndexVec<NodeId, BTreeSet<NodeId>>,
}

/// For each row that is not right, why.
type Slips = BTreeMap<NodeId, Vec<String>>;

impl DominanceMarker {
    pub fn new(parsed: &Program, options: &Options, sets: Sets) -> Result<Self> {
        let statements = subject(parsed, options)?;
        Ok(Self { live: Goal::of(&statements, &options.live).live, statements, variant: options.variant(), sets })
    }

    pub fn mark(&self, paper: &Paper) -> Result<Answer> {
        let [given, blocks] = [self.variant.by_blocks, true]
            .map(|by_blocks| self.statements.variant(Variant { by_blocks, ..self.variant }));
        let (words, title) = match self.sets {
            Sets::Dominators => (rows::DOMINATORS, "Dom"),
            Sets::Frontiers => (rows::FRONTIERS, "DF"),
            Sets::Phis | Sets::PrunedPhis => (rows::PHIS, "φ"),
        };
        let is_variable =
            |word: &str| words == rows::PHIS && given.variables.iter().any(|variable| variable.name == word);
        let rows = paper.rows(words, &|word| {
            is_variable(word) || [&given, &blocks].iter().any(|own| Paper::node(own, word).is_ok())
        })?;
        // An answer that names basic blocks is about them.
        let names =
            || rows.iter().flat_map(|row| row.members.iter().chain([&row.key])).filter(|word| !is_variable(word));
        let is_block =
            |word: &String| matches!(Label::parse(word), Ok(name @ Label::Name(_)) if blocks.labelled(&name).is_some());
        let program = if names().any(is_block) { blocks.clone() } else { given.clone() };
        let tree = Dominators::new(&program);
        let graph = Graph { frontiers: tree.frontiers(), tree, program };

        let (slips, missing, advice) = match self.sets {
            Sets::Dominators | Sets::Frontiers => graph.mark_nodes(&rows, self.sets == Sets::Dominators)?,
            Sets::Phis | Sets::PrunedPhis => {
                let (slips, is_other_form) = graph.mark_phis(
                    &rows,
                    &Surveyed::new(&self.statements, &self.live),
                    self.sets == Sets::PrunedPhis,
                )?;
                let other = if self.sets == Sets::Phis { "pruned-phis" } else { "phis" };
                (slips, Vec::new(), is_other_form.then(|| format!("this would be correct with --what {other}")))
            }
        };
        let cells = graph.reached().count();
        let mut answer = Answer { cells, right: cells - slips.len() - missing.len(), advice, ..Answer::default() };
        for node in graph.reached() {
            let Some(reasons) = slips.get(&node) else { continue };
            let (place, message) = (format!("{title}({})", graph.name(node)), join_some(reasons, "; ", EXPLAINED));
            answer.verdict = Verdict::Wrong;
            answer.remarks.push(format!("{place}: {message}"));
            answer.violations.push(json!({"label": graph.program.label(node), "message": message}));
            let kind = if graph.tree.predecessors(node).len() > 1 { "where paths join" } else { "along a single edge" };
            answer.misses.push(Miss { place, kind: format!("{title} {kind}"), values: None });
        }
        if !missing.is_empty() {
            answer.verdict = Verdict::Incomplete;
            answer
                .remarks
                .insert(0, format!("missing: {}", join_some(missing.iter().map(|&node| graph.name(node)), ", ", 20)));
        }
        Ok(answer)
    }
}

impl Graph {
    fn name(&self, node: NodeId) -> String {
        self.program.label(node).to_string()
    }

    fn reached(&self) -> impl Iterator<Item = NodeId> {
        self.program.by_label.iter().copied().filter(|&node| self.tree.is_reached(node))
    }

    fn node(&self, row: &Row, word: &str) -> Result<NodeId> {
        Paper::node(&self.program, word).map_err(|error| error.within(&row.place))
    }

    /// The slips, the rows that are left out, and advice. A frontier that is left out is empty.
    fn mark_nodes(&self, rows: &[Row], are_dominators: bool) -> Result<(Slips, Vec<NodeId>, Option<String>)> {
        // The Dragon Book's graphs have nodes ENTRY and EXIT, which ours lack.
        let is_ours = |word: &&String| {
            !["entry", "exit"].contains(&word.to_lowercase().as_str()) || Paper::node(&self.program, word).is_ok()
        };
        let mut written = BTreeMap::new();
        for row in rows.iter().filter(|row| is_ours(&&row.key)) {
            let set =
                row.members.iter().filter(is_ours).map(|word| self.node(row, word)).collect::<Result<BTreeSet<_>>>()?;
            if written.insert(self.node(row, &row.key)?, set.clone()).is_some_and(|earlier| earlier != set) {
                return Err(Error::new(format!("{}: {} is given twice", row.place, row.key)));
            }
        }
        let mut slips = Slips::new();
        let mut missing = Vec::new();
        let mut is_strict = are_dominators;
        for node in self.reached() {
            let set = written.remove(&node);
            if set.is_none() && are_dominators {
                missing.push(node);
                continue;
            }
            let right = if are_dominators { self.tree.of(node).collect() } else { self.frontiers[node].clone() };
            let differing: Vec<NodeId> = right.symmetric_difference(&set.unwrap_or_default()).copied().collect();
            is_strict &= differing == [node];
            let why = |(at, other): (usize, NodeId)| match (at < EXPLAINED, are_dominators) {
                (false, _) => String::new(),
                (true, true) => self.why_dominator(other, node),
                (true, false) => self.why_frontier(node, other),
            };
            if !differing.is_empty() {
                slips.insert(node, differing.into_iter().enumerate().map(why).collect());
            }
        }
        let advice = (is_strict && !slips.is_empty())
            .then(|| "these are the strict dominators; add each node to its own set".to_string());
        Ok((slips, missing, advice))
    }

    fn why_dominator(&self, upper: NodeId, node: NodeId) -> String {
        let (name, own) = (self.name(upper), self.name(node));
        if upper == node {
            return format!("{name} is missing, as each node dominates itself");
        } else if self.tree.dominates(upper, node) {
            return format!("{name} is missing, as every path to {own} passes it");
        }
        let mut towards = BTreeMap::from([(node, None)]);
        let mut pending = VecDeque::from([node]);
        let mut start = node;
        while let Some(at) = pending.pop_front().filter(|_| self.tree.idom[start].is_some()) {
            start = at;
            for from in self.tree.predecessors(at).filter(|&from| from != upper) {
                towards.entry(from).or_insert_with(|| {
                    pending.push_back(from);
                    Some(at)
                });
            }
        }
        let path = std::iter::successors(Some(start), |at| towards[at]).map(|at| self.name(at));
        format!("{name} does not belong, as the path {} avoids it", join_some(path, " → ", 12))
    }

    fn why_frontier(&self, node: NodeId, other: NodeId) -> String {
        let (own, name) = (self.name(node), self.name(other));
        match self.tree.predecessors(other).find(|&from| self.tree.dominates(node, from)) {
            None => format!("{name} does not belong, as {own} dominates none of its predecessors"),
            Some(_) if !self.frontiers[node].contains(&other) => {
                format!("{name} does not belong, as {own} strictly dominates it")
            }
            Some(from) => format!(
                "{name} is missing, as {own} dominates its predecessor {}, and does not strictly dominate {name}",
                self.name(from)
            ),
        }
    }

    /// A row may have a node's variables, or a variable's nodes.
    fn read_phis(&self, rows: &[Row]) -> Result<BTreeSet<(VarId, NodeId)>> {
        let program = &self.program;
        let mut named: BTreeMap<&str, Vec<VarId>> = BTreeMap::new();
        for (id, variable) in program.statements().body().variables() {
            named.entry(&variable.name).or_default().push(id);
        }
        let mut written = BTreeSet::new();
        for row in rows {
            let is_node = |word: &str| Paper::node(program, word).is_ok();
            let is_by_variable = named.contains_key(row.key.as_str()) && row.members.iter().all(|word| is_node(word));
            for member in &row.members {
                let (node, name) = if is_by_variable { (member, &row.key) } else { (&row.key, member) };
                let node = self.node(row, node)?;
                let stem = name.trim_end_matches(char::is_numeric).trim_end_matches('_');
                let all = named.get(name.as_str()).or(named.get(stem)).into_iter().flatten();
                let variable = all
                    .filter(|&&id| program.in_scope(id, program.scope(node)))
                    .max_by_key(|&&id| program.variables[id].scope.index());
                let unknown = || {
                    Error::new(format!("{}: there is no variable {} at {}", row.place, quoted(name), self.name(node)))
                };
                written.insert((*variable.ok_or_else(unknown)?, node));
            }
        }
        Ok(written)
    }

    /// Also says whether it is the other of minimal and pruned form. Where `ssa` places no φ although the frontiers
    /// do, as for an array, either is right.
    fn mark_phis(&self, rows: &[Row], survey: &Surveyed, is_pruned: bool) -> Result<(Slips, bool)> {
        let program = &self.program;
        let mut written = self.read_phis(rows)?;
        let mut slips = Slips::new();
        let mut is_other_form = true;
        let by_pointers = self.tree.phi_places(program);
        for (variable, definitions) in survey.mentions.definitions.enumerated() {
            let name = program.statements().body().name(variable);
            let mut assigning: Vec<NodeId> = definitions.iter().map(|at| program.node_with(at.node())).collect();
            assigning.dedup();
            let range = survey.mentions.range(&survey.blocks, variable);
            for (node, cause) in iterated_frontier(&self.frontiers, assigning.clone()) {
                let is_written = written.remove(&(variable, node));
                let is_live = range.is_live_before(program.ends(node).0);
                let is_open = !survey.variables.is_free(variable) || program.variables[variable].is_hidden();
                if is_open || matches!(program.opening(node), Block::Exit) {
                    continue;
                }
                is_other_form &= is_written == (is_live || is_pruned);
                let (own, from) = (self.name(node), self.name(cause));
                let deed = if assigning.contains(&cause) { "assigns it" } else { "has a φ for it" };
                match (is_written, is_live || !is_pruned) {
                    (false, true) => slips
                        .entry(node)
                        .or_default()
                        .push(format!("{name} is missing, as {own} ∈ DF({from}), and {from} {deed}")),
                    (true, false) => {
                        slips.entry(node).or_default().push(format!("{name} needs no φ, as it is not live here"))
                    }
                    _ => {}
                }
            }
            let extra = written.range((variable, NodeId::new(0))..).take_while(|(own, _)| *own == variable);
            for &(_, node) in
                extra.filter(|&&(_, node)| self.tree.is_reached(node) && !by_pointers[node].contains(&variable))
            {
                let nodes = join(assigning.iter().take(12).map(|&node| self.name(node)), ", ");
                let why = format!(
                    "{name} needs no φ, as {} is not in the iterated frontier of its assignments {{{nodes}}}",
                    self.name(node)
                );
                slips.entry(node).or_default().push(why);
                is_other_form = false;
            }
        }
        let is_other_form = is_other_form && !slips.is_empty();
        Ok((slips, is_other_form))
    }
}
