//! Runs the pointer analysis that others build on, which says what each `*p` may touch.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::analysis::pointers::points_to::PointsTo;
use crate::analysis::pointers::{Location, Locations, Site};
use crate::analysis::{Analysis, Value};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::context::{ContextId, Policy, System, Unknown};
use crate::flow::{Access, Block, Expr, MAIN, NodeId, Pointees, Pointers, ProcId, Program, Statements, VarId};
use crate::solver::{Fill, Inner, Machine, Narrowing, Order, Phase, Settings, Solver, State, Stop, Strategy};

/// A run without history, on a lattice of finite height. If its policy makes too many contexts, all calls share one.
pub(super) struct SideRun<A: Analysis> {
    solver: Solver<A>,
    state: State<Value<A>>,
    /// Once it has ended: the contexts in use, by procedure.
    instances: OnceCell<Lists<ProcId, ContextId>>,
}

impl<A: Analysis> SideRun<A> {
    pub fn new(program: &Rc<Statements>, analysis: A, policy: Policy) -> Self {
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
        let solver =
            Solver::new(System::new(&Rc::new(Program::by_statements(program)), analysis, policy), Strategy::Worklist);
        Self { state: solver.start(settings), solver, instances: OnceCell::new() }
    }

    pub fn analysis(&self) -> &A {
        &self.solver.system.analysis
    }

    pub fn is_finished(&self) -> bool {
        self.solver.is_finished(&self.state)
    }

    /// Returns the work that the step took.
    pub fn step(&mut self) -> Result<usize> {
        let (_, cost) = self.solver.step(&mut self.state, None);
        if let Some(fault) = self.state.fault.as_deref() {
            return Err(fault.clone());
        }
        if let Phase::Stopped(Stop::Overflow(limit)) = self.state.phase {
            if self.solver.system.policy == Policy::Last(0) {
                return Err(Error::new(format!("following the pointers passes the limit of {limit}")));
            }
            self.solver.system.policy = Policy::Last(0);
            self.state = self.solver.start((*self.state.settings).clone());
        }
        Ok(cost * self.solver.effort(&self.state))
    }

    /// At the end of the run: a statement's entry value in each context.
    pub fn entries(&self, node: NodeId) -> impl Iterator<Item = &Value<A>> {
        let program = &self.solver.system.graph.program;
        let instances = self.instances.get_or_init(|| self.solver.used_by_procedure(&self.state));
        let value = move |instance| &self.solver.cell(&self.state, Unknown { instance, node }).value;
        instances.of(program.nodes[node].scope).map(value)
    }
}

/// Splits locations into the variables that `scope` can name and the rest.
fn pointees(locations: &Locations, touched: &BTreeSet<Location>, scope: ProcId) -> Pointees {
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
pub fn resolved(program: Rc<Statements>) -> Result<Rc<Statements>> {
    if !program.follows_pointers() {
        return Ok(program);
    }
    let mut run = SideRun::new(&program, PointsTo::new(&program, true), Policy::Last(1));
    while !run.is_finished() {
        run.step()?;
    }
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
        let heaps = || run.entries(node).flatten();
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
