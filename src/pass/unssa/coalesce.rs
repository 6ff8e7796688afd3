//! Decides which names become one variable: first those that a φ joins, as each such pair saves a copy, and then the
//! versions `x_1`, `x_2` of each x.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::classes::{Claim, Classes, Conflict};
use crate::base::index::{Idx, IndexVec};
use crate::base::sort::StableSort;
use crate::base::text::{join, join_some};
use crate::flow::body::StmtId;
use crate::flow::{Expr, MAIN, NodeId, Program, VarId};
use crate::pass::ssa::{Blocks, Mentions, Variables};
use crate::pass::{Board, Reason, Table, Work};

/// An operand of φ, with its target.
struct Pair {
    join: StmtId,
    target: VarId,
    operand: VarId,
    /// How many loops lie round its edge.
    depth: isize,
}

/// `x` of `x_2`, and of Bril's and LLVM's `x.2`.
fn stem(name: &str) -> Option<&str> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    stem.strip_suffix(['_', '.']).filter(|rest| stem.len() < name.len() && !rest.is_empty())
}

/// For each version, the variable that it is a version of. If the program has none of that name, it is made.
fn origins(work: &mut Work, variables: &Variables, mentions: &Mentions) -> FxHashMap<VarId, VarId> {
    let program = work.program.clone();
    let body = program.body();
    let mut named: FxHashMap<_, _> = body.variables().map(|(id, own)| ((own.scope, own.name.as_str()), id)).collect();
    let stems: FxHashSet<_> = body.variables().filter_map(|(_, own)| Some((own.scope, stem(&own.name)?))).collect();
    let functions = body.procedures().iter().map(|header| &header.name);
    let taken: FxHashSet<&str> = functions.chain(&work.boundary.live).map(String::as_str).collect();
    let mut origins = FxHashMap::default();
    for (id, own) in body.variables() {
        let is_known = variables.is_wanted[id] || variables.is_parameter[id] || !variables.is_free(id);
        let is_single = mentions.definitions[id].len() == 1 || mentions.uses[id].is_empty();
        let Some(stem) = stem(&own.name).filter(|_| is_single && !is_known && !stems.contains(&(own.scope, &own.name)))
        else {
            continue;
        };
        let is_taken = taken.contains(stem) || named.contains_key(&(MAIN, stem));
        let origin = named
            .entry((own.scope, stem))
            .or_insert_with(|| if is_taken { id } else { work.editor.add_like(id, stem) });
        origins.insert(id, *origin);
    }
    origins
}

/// Returns the name that each variable gets. Only the φs whose target `is_needed` count.
pub fn run(
    work: &mut Work,
    blocks: &Blocks,
    variables: &mut Variables,
    mentions: &mut Mentions,
    is_needed: &IndexVec<VarId, bool>,
) -> IndexVec<VarId, VarId> {
    let origins = origins(work, variables, mentions);
    let is_version: IndexVec<VarId, bool> = work.editor.variables().map(|(id, _)| origins.contains_key(&id)).collect();
    while variables.obstacles.len() < is_version.len() {
        variables.add();
        mentions.definitions.push(Vec::new());
        mentions.uses.push(Vec::new());
    }
    let mut classes = Classes::new(blocks, variables, mentions, &is_version);
    let mut pairs = pairs(blocks, is_needed);
    let origin = |variable: VarId| origins.get(&variable).copied().unwrap_or(variable);
    pairs.order_by_key(|pair| (Reverse(pair.depth), origin(pair.target) != origin(pair.operand)));
    let mut conflicts = Vec::new();
    for pair in pairs {
        if let Err(conflict) = classes.join(&work.editor, pair.target, pair.operand) {
            conflicts.push((pair, conflict));
        }
    }
    for version in is_version.ids().filter(|&id| is_version[id]) {
        if classes.name(version) == version && classes.claim(version) == Claim::Version {
            // One that is live beside another version of its variable just keeps its number.
            classes.join(&work.editor, origin(version), version).ok();
        }
    }
    let names: IndexVec<VarId, VarId> = is_version.ids().map(|id| classes.name(id)).collect();
    show(work, &names, conflicts);
    names
}

fn pairs(blocks: &Blocks, is_needed: &IndexVec<VarId, bool>) -> Vec<Pair> {
    let body = blocks.program.statements().body();
    let depths = depths(&blocks.program);
    let mut pairs = Vec::new();
    for join in body.order() {
        for phi in body[join].op.phis().iter().filter(|phi| is_needed[phi.target]) {
            for (from, value) in phi.operands.iter().filter(|(from, _)| blocks.tree.is_reached(blocks.of(*from))) {
                if let Expr::Var(operand) = *value {
                    let depth = depths[blocks.of(*from)].min(depths[blocks.of(join)]);
                    pairs.push(Pair { join, target: phi.target, operand, depth });
                }
            }
        }
    }
    pairs
}

/// For each block, how many jumps lead back over it in the text. That is a guess at how often it runs.
fn depths(program: &Program) -> IndexVec<NodeId, isize> {
    let mut changes = vec![0; program.nodes.len() + 1];
    let successors = program.local_successors();
    for from in program.nodes.ids() {
        for to in successors.of(from).filter(|&to| to <= from) {
            changes[to.index()] += 1;
            changes[from.index() + 1] -= 1;
        }
    }
    let mut depth = 0;
    let add = |change: isize| {
        depth += change;
        depth
    };
    changes.into_iter().map(add).collect()
}

/// Puts the classes on the board, and makes a step of each pair that needs a copy.
fn show(work: &mut Work, names: &IndexVec<VarId, VarId>, conflicts: Vec<(Pair, Conflict)>) {
    if !work.is_watched {
        return;
    }
    let mut members = names.map(|_| Vec::new());
    for (id, &name) in names.enumerated().filter(|&(id, &name)| id != name) {
        members[name].push(work.name(id));
    }
    let classes = members.enumerated().filter(|(_, members)| !members.is_empty());
    let mut rows: Vec<_> = classes.map(|(name, members)| vec![work.name(name), join_some(members, " ", 12)]).collect();
    rows.sort_unstable();
    let header = ["variable", "stands for"].map(String::from).to_vec();
    let table = Rc::new(Table { title: "Names that are joined".to_string(), header, rows, ..Table::default() });
    if !table.rows.is_empty() {
        work.display(move || Board { tables: vec![Table::clone(&table)], ..Board::default() });
    }
    for (Pair { join: id, target, operand, .. }, conflict) in conflicts {
        work.look(id, |work| {
            let both = join([target, operand].map(|variable| work.name(variable)), " and ");
            Reason::new(match conflict {
                Conflict::Interfere(node) => {
                    format!(
                        "{both} cannot share a name, as it would have to hold two values at {}",
                        work.program.label(node)
                    )
                }
                Conflict::Other(why) => format!("{both} cannot share a name, as {why}"),
            })
        });
    }
}
