//! An analysis's result in its own type, for a pass or another analysis to build on.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Fill, Inner, Machine, Narrowing, Order, Phase, Point, Settings, Solver, State, Stop, Strategy};
use crate::analysis::{Analysis, Value};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::lists::Lists;
use crate::context::{ContextId, Policy, System, Unknown};
use crate::domain::Lattice;
use crate::flow::{NodeId, ProcId, Program, Statements};

/// A run without history. It widens at the loop heads if it must, and then narrows. If its policy makes too many contexts, all calls share one.
pub struct Solution<A: Analysis> {
    solver: Solver<A>,
    state: State<Value<A>>,
    /// Once it has ended: the contexts in use, by procedure.
    instances: OnceCell<Lists<ProcId, ContextId>>,
}

impl<A: Analysis> Solution<A> {
    pub fn new(program: &Rc<Statements>, analysis: A, policy: Policy) -> Self {
        let widens = analysis.lattice().height().is_none();
        let system = System::new(&Rc::new(Program::by_statements(program)), analysis, policy);
        let settings = Settings {
            order: Order::Rpo,
            fill: Fill::All,
            inner: Inner::Restart,
            points: if widens {
                Point::at_heads(&system.graph.program, &system.graph.heads())
            } else {
                IndexVec::default()
            },
            delay: 0,
            thresholds: Vec::new(),
            narrowing: Narrowing::Accelerated,
            narrow_rounds: 0,
        };
        let solver = Solver::new(system, Strategy::Worklist);
        Self { state: solver.start(settings), solver, instances: OnceCell::new() }
    }

    /// The same, run to its end.
    pub fn solved(program: &Rc<Statements>, analysis: A, policy: Policy) -> Result<Self> {
        let mut solution = Self::new(program, analysis, policy);
        while !solution.is_finished() {
            solution.step()?;
        }
        Ok(solution)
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
                return Err(Error::new(format!("a supporting analysis passes the limit of {limit}")));
            }
            self.solver.system.policy = Policy::Last(0);
            self.state = self.solver.start((*self.state.settings).clone());
        }
        Ok(cost * self.solver.effort(&self.state))
    }

    /// At the end of the run: A at a statement, in each context. Going forward, that is the entry value.
    pub fn values(&self, node: NodeId) -> impl Iterator<Item = &Value<A>> {
        let program = &self.solver.system.graph.program;
        let instances = self.instances.get_or_init(|| self.solver.used_by_procedure(&self.state));
        let value = move |instance| &self.solver.cell(&self.state, Unknown { instance, node }).value;
        instances.of(program.nodes[node].scope).map(value)
    }
}
