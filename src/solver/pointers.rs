//! Runs the pointer analysis that others build on, which says what each `*p` may touch.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::solution::Solution;
use crate::analysis::pointers::points_to::PointsTo;
use crate::analysis::pointers::{Location, Locations, Site};
use crate::base::error::Result;
use crate::context::Policy;
use crate::flow::{Access, Block, Expr, MAIN, NodeId, Pointees, Pointers, ProcId, Statements, VarId};

/// Splits locations into the variables that `scope` can name and the rest.
fn pointees(locations: &Locations, touched: &BTreeSet<Location>, scope: ProcId) -> Pointees {
    let mut pointees = Pointees::default();
    for &location in touched {
        match locations.site(location) {
            Site::Variable(variable) if !locations.program.variables[variable].has_value() => {}
            Site::Variable(variable) if locations.program.in_scope(variable, scope) => {
                pointees.variables.push(variable);
                // Under recursion it may be the same variable of an outer activation.
                pointees.elsewhere |=
                    locations.program.variables[variable].scope != MAIN && locations.is_recursive(scope);
            }
            Site::Variable(_) | Site::Cell(_) | Site::Caller | Site::Outside | Site::Null => pointees.elsewhere = true,
        }
    }
    pointees
}

/// The program with each statement's [`Access`] and each `*p`'s [`Pointees`] filled in.
pub fn resolved(program: Rc<Statements>) -> Result<Rc<Statements>> {
    if !program.follows_pointers() {
        return Ok(program);
    }
    let run = Solution::solved(&program, PointsTo::new(&program, true), Policy::Last(1))?;
    let analysis = run.analysis();
    let locations = &analysis.locations;
    let mut found = Pointers {
        accesses: program.nodes.ids().map(|node| program.access(node).cloned().map(Box::new)).collect(),
        loads: Vec::new(),
    };
    // For each procedure, what it reads and writes through pointers.
    let mut indirect = program.procedures.map(|_| [BTreeSet::new(), BTreeSet::new()]);
    for node in program.nodes.ids() {
        let scope = program.nodes[node].scope;
        let heaps = || run.values(node).flatten();
        let [read, written] = &mut indirect[scope];
        let touched = |pointer: &Expr| -> BTreeSet<Location> {
            heaps().flat_map(|heap| locations.touched(&analysis.targets(node, pointer, heap))).collect()
        };
        for expr in program.expressions(node) {
            expr.walk(&mut |part| {
                if let Expr::Deref(pointer, load) = part {
                    let touched = touched(pointer);
                    let index = load.0 as usize;
                    found.loads.resize(found.loads.len().max(index + 1), Pointees::default());
                    found.loads[index] = pointees(locations, &touched, scope);
                    read.extend(touched);
                }
            });
        }
        if let Block::StoreThrough(pointer, _) = program.block(node) {
            let touched = touched(pointer);
            let Pointees { variables, elsewhere } = pointees(locations, &touched, scope);
            let is_certain = !elsewhere && matches!(variables[..], [only] if locations.is_single(only.into()));
            found.accesses[node] =
                Some(Box::new(Access { reads: Vec::new(), writes: variables, is_certain, elsewhere }));
            written.extend(touched);
        } else if matches!(program.block(node), Block::External(_)) {
            let touched: BTreeSet<Location> = heaps().flat_map(|heap| analysis.reach(node, heap)).collect();
            let Pointees { variables, elsewhere } = pointees(locations, &touched, scope);
            add_access(&program, &mut found, node, &variables, &variables);
            found.accesses[node].get_or_insert_default().elsewhere |= elsewhere;
            read.extend(&touched);
            written.extend(touched);
        }
    }
    // A caller's own variables wait with it during a call, so the call stands for what the callee does to them.
    for site in program.sites.iter().filter(|site| site.caller != MAIN) {
        let escaping: Vec<VarId> = program.procedures[site.caller]
            .variables()
            .filter(|&variable| program.variables[variable].escapes)
            .collect();
        let called = if escaping.is_empty() { Vec::new() } else { program.called_from(site.callee) };
        let [reads, writes] = [0, 1].map(|side| -> Vec<VarId> {
            escaping
                .iter()
                .copied()
                .filter(|variable| {
                    called.iter().any(|&procedure| indirect[procedure][side].contains(&Location::from(*variable)))
                })
                .collect()
        });
        add_access(&program, &mut found, site.call, &reads, &[]);
        add_access(&program, &mut found, site.back, &[], &writes);
    }
    let mut resolved = Statements::clone(&program);
    resolved.set_pointers(found);
    Ok(Rc::new(resolved))
}

fn add_access(program: &Statements, found: &mut Pointers, node: NodeId, reads: &[VarId], writes: &[VarId]) {
    // What receives a result is overwritten whatever the callee did to it.
    let writes: Vec<VarId> =
        writes.iter().copied().filter(|variable| !program.targets(node).contains(variable)).collect();
    if reads.is_empty() && writes.is_empty() {
        return;
    }
    let access = found.accesses[node].get_or_insert_default();
    for (known, more) in [(&mut access.reads, reads), (&mut access.writes, &writes)] {
        known.extend(more);
        known.sort_unstable();
        known.dedup();
    }
}
