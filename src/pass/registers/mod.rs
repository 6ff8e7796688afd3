//! Register allocation by graph colouring, after Chaitin and Briggs.
//!
//! For each function: build the interference graph, simplify it onto a stack, and select colours in reverse. A variable
//! that finds none is spilled, and all starts again. In the end each variable is renamed to its register.

mod classes;
mod colour;
mod ends;
mod rename;
mod spill;
mod told;
mod used;

use std::rc::Rc;

use self::colour::{Cost, colour};
use self::ends::Ends;
use self::spill::Spills;
pub use self::used::registers_used;
use super::interference::{Interference, Rule, Scope, scopes};
use super::{Reason, Work};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::count;
use crate::flow::forest::Forest;
use crate::flow::{Program, Statements, VarId};

const DEFAULT_REGISTERS: usize = 8;
/// Deeper loops weigh no more.
const DEEPEST: u32 = 9;

pub fn accepts(argument: &str) -> bool {
    matches!(argument.parse(), Ok(1..=1024_u16))
}

/// The K of `registers:K`.
pub fn register_count(argument: &str) -> usize {
    argument.parse().unwrap_or(DEFAULT_REGISTERS)
}

pub fn run(work: &mut Work) -> Result<()> {
    let program = work.program.clone();
    if program.has_phis() {
        return Err(Error::new("the program has φs, which no machine carries out").hint("run `unssa` first"));
    }
    let costs = costs(&program);
    let scopes = scopes(&program, &work.boundary.live);
    let mut names = rename::Names::new(work);
    let mut spilled = Vec::new();
    for scope in &scopes {
        for variable in allocate(work, scope.clone(), &costs, &mut names)? {
            spilled.push(program.name_in(variable, scopes[0].id));
        }
    }
    for (id, node) in program.statements() {
        work.keep(node, |work| {
            let named = program.body()[id].op.names();
            let in_memory = scopes.iter().flat_map(|scope| &scope.in_memory).find(|(own, _)| named.contains(own));
            Reason::new(match in_memory {
                Some(&(variable, why)) => format!("{} stays in memory: {why}", work.name(variable)),
                None => "it names no variable that changes its place".into(),
            })
        });
    }
    spilled.sort_unstable();
    work.done.findings.push(("spilled", spilled));
    Ok(())
}

/// Returns the variables that were spilled.
fn allocate(
    work: &mut Work,
    mut scope: Scope,
    costs: &IndexVec<VarId, u64>,
    names: &mut rename::Names,
) -> Result<Vec<VarId>> {
    let registers = register_count(&work.argument);
    let mut spills = Spills::default();
    let mut ends = Ends::new(work, &scope);
    while !scope.variables.is_empty() {
        let graph = Rc::new(Interference::new(work.editor.snapshot(), &scope, Rule::Definition)?);
        let mut lengths = vec![0; graph.variables.len()];
        for vertex in graph.points.iter().flat_map(|point| point.exit.iter::<usize>()) {
            lengths[vertex] += 1;
        }
        let cost = |(vertex, &variable): (usize, &VarId)| match costs.get(variable) {
            _ if spills.statement_of(variable).is_some() => Cost::Reloaded,
            Some(&cost) if lengths[vertex] > 1 || graph.live_at_start().contains(vertex) => Cost::Uses(cost),
            _ => Cost::Brief,
        };
        let round = Rc::new(colour(&graph, graph.variables.iter().enumerate().map(cost).collect(), registers));
        told::tell(work, &round, spills.variables.is_empty());

        let uncoloured = round.uncoloured();
        if uncoloured.is_empty() {
            rename::rename(work, &scope, &round, &mut ends, names);
            break;
        }
        if let Some(id) = uncoloured.iter().find_map(|&vertex| spills.statement_of(graph.variables[vertex])) {
            let message = format!("this statement needs more than {} at once", count(registers, "register"));
            let error = work.program.error_at(work.program.nodes_of(id).0, message);
            return Err(error.hint("take more, or run `tac` first, after which two will do"));
        }
        spills.spill(work, &mut scope, &graph, &uncoloured, &mut ends, names);
    }
    Ok(spills.variables)
}

/// Each use and definition counts 1, and ten times as much for each loop around it.
fn costs(program: &Rc<Statements>) -> IndexVec<VarId, u64> {
    let forest = Forest::new(&Program::by_statements(program));
    let depths = forest.innermost.map(|own| own.map_or(0, |own| forest[own].depth as u32));
    let mut costs = program.variables.map(|_| 0);
    for id in program.body().order() {
        for variable in program.body()[id].op.names() {
            costs[variable] += 10_u64.pow(DEEPEST.min(depths[program.nodes_of(id).0]));
        }
    }
    costs
}
