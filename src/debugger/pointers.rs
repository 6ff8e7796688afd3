//! Runs the pointer analyses that others build on: what each `*p` may touch, and which pointers are aliases.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::analysis::pointers::must_alias::{MustAlias, Term};
use crate::analysis::pointers::points_to::PointsTo;
use crate::analysis::pointers::{Location, Locations, Site};
use crate::analysis::{Analysis, Value};
use crate::base::error::{Error, Result};
use crate::base::index::{Idx, IndexVec};
use crate::context::{Policy, System};
use crate::domain::Lattice;
use crate::flow::{Access, Block, Expr, MAIN, NodeId, ProcId, Program, VarId};
use crate::solver::{Fill, Inner, Machine, Narrowing, Order, Phase, Settings, Solver, Stop, Strategy};
use crate::syntax::expr::Pointees;

/// An analysis on a lattice of finite height, and for each statement its entry value in each context.
type Solved<A> = (A, IndexVec<NodeId, Vec<Value<A>>>);

/// Solves without keeping history. If `policy` makes too many contexts, all calls share one.
fn solve<A: Analysis>(program: &Rc<Program>, analysis: A, policy: Policy) -> Result<Solved<A>> {
    let settings = Settings {
        order: Order::Rpo,
        fill: Fill::All,
        inner: Inner::Restart,
        points: IndexVec::default(),
        delay: 0,
        thresholds: Vec::new(),
        narrowing: Narrowing::None,
        narrow_rounds: 0,
    };
    let solver = Solver::new(System::new(program, analysis, policy), Strategy::Worklist);
    let mut state = solver.start(settings);
    while !solver.is_finished(&state) {
        solver.step(&mut state, None);
    }
    if let Phase::Stopped(Stop::Overflow(limit)) = state.phase {
        if policy == Policy::Last(0) {
            return Err(Error::new(format!("following the pointers passes the limit of {limit}")));
        }
        return solve(program, solver.system.analysis, Policy::Last(0));
    }
    let mut values = program.nodes.map(|_| Vec::new());
    for (instance, _) in solver.in_use(&state).into_iter().enumerate().filter(|&(_, is_used)| is_used) {
        for unknown in solver.unknowns(&state, instance) {
            values[unknown.node].push(solver.cell(&state, unknown).value.clone());
        }
    }
    Ok((solver.system.analysis, values))
}

/// Splits locations into the variables that `scope` can name and the rest.
fn pointees(locations: &Locations, touched: &BTreeSet<Location>, scope: ProcId) -> Pointees<VarId> {
    let mut pointees = Pointees::default();
    for &location in touched {
        match locations.site(location) {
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
pub fn resolved(program: Rc<Program>) -> Result<Rc<Program>> {
    if !program.follows_pointers() {
        return Ok(program);
    }
    let (analysis, heaps) = solve(&program, PointsTo::new(&program, true), Policy::Last(1))?;
    let (locations, mut resolved) = (&analysis.locations, (*program).clone());
    // For each procedure, what it reads and writes through pointers.
    let mut indirect = program.procedures.map(|_| [BTreeSet::new(), BTreeSet::new()]);
    for node in program.nodes.ids() {
        let (scope, heaps) = (program.nodes[node].scope, heaps[node].iter().flatten());
        let [read, written] = &mut indirect[scope];
        let touched = |pointer: &Expr| -> BTreeSet<Location> {
            heaps.clone().flat_map(|heap| locations.touched(&analysis.targets(node, pointer, heap))).collect()
        };
        for expr in resolved.expressions_mut(node) {
            expr.walk_mut(&mut |part| {
                if let Expr::Deref(pointer, found) = part {
                    let touched = touched(pointer);
                    *found = pointees(locations, &touched, scope);
                    read.extend(touched);
                }
            });
        }
        if let Block::StoreThrough(pointer, _) = &program.nodes[node].block {
            let touched = touched(pointer);
            let Pointees { variables, elsewhere } = pointees(locations, &touched, scope);
            let is_certain = !elsewhere && matches!(variables[..], [only] if locations.is_single(only.index()));
            resolved.nodes[node].access =
                Some(Box::new(Access { reads: Vec::new(), writes: variables, is_certain, elsewhere }));
            written.extend(touched);
        } else if matches!(program.nodes[node].block, Block::External(_)) {
            let touched: BTreeSet<Location> = heaps.clone().flat_map(|heap| analysis.reach(node, heap)).collect();
            let Pointees { variables, elsewhere } = pointees(locations, &touched, scope);
            add_access(&mut resolved, node, &variables, &variables);
            resolved.nodes[node].access.get_or_insert_default().elsewhere |= elsewhere;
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
                    called.iter().any(|&procedure| indirect[procedure][side].contains(&variable.index()))
                })
                .collect()
        });
        add_access(&mut resolved, site.call, &reads, &[]);
        add_access(&mut resolved, site.back, &[], &writes);
    }
    resolved.list_mentions();
    Ok(Rc::new(resolved))
}

fn add_access(program: &mut Program, node: NodeId, reads: &[VarId], writes: &[VarId]) {
    // What receives a result is overwritten whatever the callee did to it.
    let writes: Vec<VarId> =
        writes.iter().copied().filter(|variable| !program.targets(node).contains(variable)).collect();
    if reads.is_empty() && writes.is_empty() {
        return;
    }
    let access = program.nodes[node].access.get_or_insert_default();
    for (known, more) in [(&mut access.reads, reads), (&mut access.writes, &writes)] {
        known.extend(more);
        known.sort_unstable();
        known.dedup();
    }
}

/// Pairs of variables, each pair and the list in the order of their names.
#[derive(Default)]
pub struct Aliases {
    pub may: Vec<(VarId, VarId)>,
    pub must: Vec<(VarId, VarId)>,
}

/// At each statement's entry: the pointers that may hold the same address, and those that must. `null` is no address.
pub fn aliases(program: &Rc<Program>, policy: Policy) -> Result<IndexVec<NodeId, Aliases>> {
    let (points_to, heaps) = solve(program, PointsTo::new(program, false), policy)?;
    let (must_alias, equalities) = solve(program, MustAlias::new(program), policy)?;
    let (null, mut all) = (points_to.locations.null(), program.nodes.map(|_| Aliases::default()));
    for node in program.nodes.ids() {
        let heaps: Vec<_> = heaps[node].iter().flatten().collect();
        let is_pointer = |&variable: &VarId| {
            !program.variables[variable].is_hidden() && heaps.iter().any(|heap| !heap.get(variable).is_empty())
        };
        let pointers: Vec<VarId> = program.visible(program.nodes[node].scope).filter(is_pointer).collect();
        let equal = equalities[node].iter().fold(None, |joined, known| must_alias.lattice().join(&joined, known));
        for (index, &p) in pointers.iter().enumerate() {
            for &q in &pointers[index + 1..] {
                if heaps.iter().any(|heap| heap.get(p).intersection(heap.get(q)).members().iter().any(|&to| to != null))
                {
                    all[node].may.push((p, q));
                    let pair = (Term::Variable(p.min(q)), Term::Variable(p.max(q)));
                    if equal.as_ref().is_some_and(|known| known.contains(&pair)) {
                        all[node].must.push((p, q));
                    }
                }
            }
        }
    }
    Ok(all)
}
