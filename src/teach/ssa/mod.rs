//! Marks a student's SSA form, whatever its names are.
//!
//! `pairing` finds the original's statement for each of the answer's. Then `reaching` follows each use back to its
//! assignments, and the φs are compared with the frontiers. That is a proof, and needs no run.

mod pairing;
mod reaching;

use std::collections::BTreeMap;
use std::rc::Rc;

use serde_json::json;

use super::marking::Verdict;
use super::marks::Answer;
use crate::base::text::join_some;
use crate::flow::body::{StmtId, Target};
use crate::flow::{NodeId, Statements, VarId};
use crate::pass::ssa::{Blocks, Flaw, Mentions, Site, Variables, flaws, sites};
use pairing::{Pairing, next_action};
use reaching::cited;

/// A program with what SSA form asks of it.
pub struct Surveyed {
    pub blocks: Blocks,
    pub variables: Variables,
    pub mentions: Mentions,
}

impl Surveyed {
    pub fn new(program: &Rc<Statements>, live: &[String]) -> Self {
        let variables = Variables::new(&program.clone().with_open_calls(), live);
        Self { blocks: Blocks::new(program), mentions: Mentions::new(program, &variables, |_| true), variables }
    }

    fn flaws(&self) -> Vec<(VarId, Flaw)> {
        flaws(&self.blocks, &self.variables, &self.mentions)
    }

    /// Why it is not in SSA form. Without `with_uses`, only its assignments are looked at.
    pub fn breaches(&self, with_uses: bool) -> Vec<String> {
        let program = self.blocks.program.statements();
        let at = |node: NodeId| cited(program, program.id(node));
        let text = |(variable, flaw): (VarId, Flaw)| {
            let name = program.body().name(variable);
            match flaw {
                Flaw::Twice(first, second) => {
                    Some(format!("{name} is assigned twice: by {} and by {}", at(first), at(second)))
                }
                Flaw::Parameter(node) => Some(format!("{name} is a parameter, so {} needs a new name", at(node))),
                Flaw::Undominated { definition, user } => with_uses.then(|| {
                    format!("{name} is read at {}, and not every path there passes {}", at(user), at(definition))
                }),
            }
        };
        self.flaws().into_iter().filter_map(text).collect()
    }
}

/// The first list makes an answer wrong, and the second imprecise.
pub fn verdict(wrong: Vec<String>, imprecise: Vec<String>) -> Answer {
    let verdict = match (wrong.is_empty(), imprecise.is_empty()) {
        (false, _) => Verdict::Wrong,
        (true, false) => Verdict::Imprecise,
        (true, true) => Verdict::Correct,
    };
    let violations = wrong.iter().map(|message| json!({"message": message})).collect();
    Answer { verdict, violations, remarks: [wrong, imprecise].concat(), ..Answer::default() }
}

/// `None` if the answer has other statements than the original, beside φs and jumps.
pub fn mark(original: &Rc<Statements>, answer: &Rc<Statements>, live: &[String], is_pruned: bool) -> Option<Answer> {
    let ours = Surveyed::new(original, live);
    let pairing = Pairing::new(original, answer, &ours.variables)?;
    let mut wrong = Surveyed::new(answer, live).breaches(false);
    let mut imprecise = Vec::new();
    let owners = reaching::owners(&pairing);

    // A φ is known by the statement that it stands before. None is asked for at the end.
    let mut expected: BTreeMap<(StmtId, VarId), Site> = BTreeMap::new();
    for variable in ours.variables.obstacles.ids().filter(|&id| ours.variables.is_free(id)) {
        for site in sites(&ours.blocks, &ours.mentions, variable, true) {
            let next = next_action(original.body(), Target::Statement(ours.blocks.first(site.join)));
            expected.extend(next.map(|next| ((next, variable), site)));
        }
    }
    let mut missing = expected.clone();
    let body = answer.body();
    for id in body.order() {
        let next = || next_action(body, Target::Statement(id)).and_then(|next| *pairing.statements.get(&next)?);
        for phi in body[id].op.phis() {
            let (Some(next), Some(&variable)) = (next(), owners.get(&phi.target)) else { continue };
            let (own, name) = (body.name(phi.target), original.body().name(variable));
            let join = ours.blocks.name(ours.blocks.program.node_with(original.nodes_of(next).0));
            missing.remove(&(next, variable));
            match expected.get(&(next, variable)) {
                None => {
                    let blocks = ours.mentions.assigning(&ours.blocks, variable).into_iter();
                    let blocks = join_some(blocks.map(|block| ours.blocks.name(block)), ", ", 8);
                    imprecise.push(format!(
                        "the φ for {own} is needless: {join} is not in the iterated frontier of {{{blocks}}}, where {name} is assigned"
                    ));
                }
                Some(site) if is_pruned && !site.has_phi => {
                    imprecise.push(format!("the φ for {own} is needless: {name} is not live at the start of {join}"));
                }
                Some(_) => {}
            }
        }
    }
    let asks_for_dead = !is_pruned && !ours.flaws().is_empty();
    for site in missing.into_values() {
        let (name, join) = (original.body().name(site.variable), ours.blocks.name(site.join));
        let cause = site.cause(&ours.blocks, &ours.mentions);
        if site.has_phi {
            wrong.push(format!("a φ for {name} is missing at {join}: {cause}"));
        } else if asks_for_dead && !original.variables[site.variable].is_hidden() {
            imprecise
                .push(format!("minimal SSA has a φ for {name} at {join} too, although {name} is dead there: {cause}"));
        }
    }
    wrong.extend(reaching::stale_uses(&pairing, &owners));
    Some(verdict(wrong, imprecise))
}
