//! Turns options into a run, and checks them against the program.

use std::rc::Rc;

use super::choices::{Choices, EVERY_INPUT, Widen};
use super::inputs;
use crate::analysis::pointers::inclusion::{Inclusion, Method};
use crate::analysis::{Boundary, Direction, Presented, Start, Tests};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::base::text::{join_some, quoted};
use crate::context::{Graph, Policy, System};
use crate::domain::Lattice;
use crate::domain::interval::Interval;
use crate::engine::Engine;
use crate::engine::inclusion::InclusionEngine;
use crate::engine::lattice::{LatticeEngine, LatticeRun, proven_bound};
use crate::engine::linear::LinearEngine;
use crate::flow::cycles::uncut_cycle;
use crate::flow::{BARE_INPUT, Block, Expr, Label, Leaders, NodeId, Program, Statements, VarId};
use crate::prob::{Assumptions, Model};
use crate::solver::{Fill, Inner, Order, Point, Settings, Solver, Strategy};

pub struct Setup<'a> {
    /// The statements, which are what an analysis is about.
    pub program: &'a Rc<Statements>,
    /// The graph that is solved: the statements, or their basic blocks.
    pub graph: &'a Rc<Program>,
    pub boundary: Boundary,
    /// From `--input p=&g`. It is for runs: an analysis allows for every such address anyway.
    pub addresses: Vec<(VarId, VarId)>,
    options: &'a Choices,
    title: &'a str,
}

impl<'a> Setup<'a> {
    pub fn new(graph: &'a Rc<Program>, options: &'a Choices, title: &'a str) -> Result<Self> {
        let program = graph.statements();
        let input = |(name, range): &(String, _)| {
            Ok((program.global(name).map_err(|error| error.within("--input"))?, Clone::clone(range)))
        };
        let source = |name: &String| program.global(name).map_err(|error| error.within("--taint"));
        let named = options.inputs.iter().filter(|(name, _)| name != EVERY_INPUT);
        let mut inputs: Vec<(VarId, Interval)> = named.map(input).collect::<Result<_>>()?;
        if let Some(range) = options.every_input() {
            let is_input = |&variable: &VarId| {
                let is_set =
                    program.variables[variable].is_zeroed || !matches!(options.start, Start::Unknown | Start::Language);
                (!is_set || program.start().parameters.contains(&variable)) && !program.is_pointer(variable)
            };
            for variable in inputs::read_at_start(program)?.into_iter().filter(is_input) {
                if inputs.iter().all(|(given, _)| *given != variable) {
                    inputs.push((variable, range.clone()));
                }
            }
        }
        let boundary = Boundary {
            inputs,
            live: options.live.clone(),
            tainted: options.tainted.iter().map(source).collect::<Result<_>>()?,
            start: options.start,
            tests: options.tests,
            short_circuit: options.short_circuit,
        };
        let addresses = addresses(program, options)?;
        Ok(Self { program, graph, boundary, addresses, options, title })
    }

    /// Runs an analysis that another one uses to its fixpoint. It goes by statements, with the options that say what
    /// the values mean, and with the defaults of those that say how they are found.
    pub fn solve_first(
        &self,
        name: &str,
        start: impl FnOnce(&Setup) -> Result<Box<dyn Engine>>,
    ) -> Result<Box<dyn Engine>> {
        let graph = Rc::new(Program::by_statements(self.program));
        let options = Choices { context: self.options.context, order: Order::Rpo, ..Choices::default() };
        let boundary = self.boundary.clone();
        let mut engine = start(&Setup {
            program: self.program,
            graph: &graph,
            boundary,
            addresses: Vec::new(),
            options: &options,
            title: name,
        })?;
        engine.clock_mut().seek(default_limit(&graph), usize::MAX);
        if let Some(fault) = engine.steering().and_then(|run| run.fault()) {
            return Err(fault);
        }
        let is_stopped = engine.steering().is_some_and(|run| run.stop().is_some());
        if is_stopped || engine.clock().end() != Some(engine.clock().step()) {
            let error = Error::new(format!("{} is used, but finds no fixpoint within the limits", quoted(name)));
            return Err(error.hint(format!("`-a {name}` shows where it stops")));
        }
        Ok(engine)
    }

    pub fn lattice<A: Presented>(&self, analysis: A) -> Result<Box<dyn Engine>> {
        let policy = match (self.options.context, proven_bound(self.program, &analysis)) {
            (Some(policy), _) => policy,
            (None, Some(bound)) => Policy::Bound(bound),
            (None, None) if self.program.sites.is_empty() => Policy::Bound(0),
            (None, None) => {
                let reason = "Sharir and Pnueli's bounds need a finite lattice and distributive functions, and 3K needs bit vectors";
                let message = format!("--context bound:auto: no bound is proven for {}: {reason}", self.title);
                return Err(Error::new(message).hint("last:K and functional are safe for every analysis"));
            }
        };
        let infinite = analysis.lattice().height().is_none();
        let system = System::new(self.graph, analysis, policy);
        let settings = settings(self.graph, self.options, infinite, || system.graph.heads())?;
        Ok(Box::new(LatticeEngine::new(LatticeRun::new(Solver::new(system, self.options.solver), settings))))
    }

    pub fn inclusion(&self, method: Method) -> Result<Box<dyn Engine>> {
        if self.graph.is_by_blocks() {
            return Err(Error::new(format!("{} ignore the flow, and so have no basic blocks", self.title))
                .hint("add --nodes statements"));
        }
        Ok(Box::new(InclusionEngine::new(Inclusion::new(self.program, method))))
    }

    pub fn linear(&self, solve: fn(&Rc<Statements>, &Assumptions) -> Result<Model>) -> Result<Box<dyn Engine>> {
        if self.graph.is_by_blocks() {
            let message = format!(
                "the equations for {} go by statement, as a block may change the state between its tests",
                self.title
            );
            return Err(Error::new(message).hint("add --nodes statements"));
        }
        if self.options.tests == Tests::Ignore {
            return Err(Error::new(format!("--tests ignore: the equations for {} need the tests", self.title))
                .hint("--branch 4=1/2 replaces a test by a coin"));
        }
        let test = |label: &Label| {
            let node = self.graph.node(label).map_err(|error| error.within("--branch"))?;
            let is_test = matches!(self.program.block(node), Block::Test(_));
            if is_test { Ok(node) } else { Err(Error::new(format!("--branch: label {label} is not a test"))) }
        };
        let assumptions = Assumptions {
            boundary: self.boundary.clone(),
            ranges: self
                .options
                .ranges
                .iter()
                .map(|(name, (low, high))| (name.clone(), low.clone(), high.clone()))
                .collect(),
            abstractions: self.options.abstractions.clone(),
            branches: self
                .options
                .branches
                .iter()
                .map(|(label, chance)| Ok((test(label)?, chance.clone())))
                .collect::<Result<_>>()?,
        };
        Ok(Box::new(LinearEngine::new(solve(self.program, &assumptions)?)))
    }
}

/// The steps after which a run is stopped, unless `--max-steps` says otherwise.
pub fn default_limit(program: &Program) -> usize {
    (100 * program.edges.len()).max(1_000_000)
}

fn addresses(program: &Statements, options: &Choices) -> Result<Vec<(VarId, VarId)>> {
    let global = |name: &str| program.global(name).map_err(|error| error.within("--input"));
    let mut addresses = Vec::new();
    for (pointer, name) in &options.addresses {
        let target = global(name)?;
        if !program.is_shared(target) {
            let error = Error::new(format!("--input: no caller can have the address of {}", quoted(name)));
            return Err(error.hint("a function other than `main` can be given the address of a global"));
        }
        addresses.push((global(pointer)?, target));
    }
    Ok(addresses)
}

fn chosen(program: &Program, labels: &[Label]) -> Result<IndexVec<NodeId, bool>> {
    let mut chosen = program.nodes.map(|_| false);
    for label in labels {
        chosen[program.node(label).map_err(|error| error.within("--widen"))?] = true;
    }
    Ok(chosen)
}

pub fn settings(
    program: &Program,
    options: &Choices,
    infinite: bool,
    heads: impl FnOnce() -> IndexVec<NodeId, bool>,
) -> Result<Settings> {
    // Labels are checked even where a lattice of finite height has no use for them.
    let labelled =
        if let Widen::Labels(labels) = &options.widen { chosen(program, labels)? } else { IndexVec::default() };
    let points = match &options.widen {
        _ if !infinite => IndexVec::default(),
        Widen::Labels(_) => labelled.map(|&on| if on { Point::Always } else { Point::Never }),
        Widen::Heads => Point::at_heads(program, &heads()),
        Widen::All => program.nodes.map(|_| Point::Always),
        Widen::None => IndexVec::default(),
    };
    let mut thresholds = options.thresholds.clone().unwrap_or_else(|| constants(program.statements()));
    thresholds.order_by(Ord::cmp);
    thresholds.dedup();
    let order = if matches!(options.order, Order::Random(_)) { Order::Random(options.seed) } else { options.order };
    Ok(Settings {
        order,
        fill: options.fill,
        inner: options.inner,
        points,
        delay: options.delay,
        thresholds,
        narrowing: options.narrow,
        narrow_rounds: options.narrow_rounds,
    })
}

/// The program's constants and their neighbours.
fn constants(program: &Statements) -> Vec<Int> {
    let mut found = Vec::new();
    for node in program.nodes.ids() {
        for expr in program.expressions(node) {
            expr.walk(&mut |part| found.extend(if let Expr::Number(value) = part { Some(value) } else { None }));
        }
        if let Block::Choose(_, choice) = program.block(node) {
            found.extend(choice.runs.iter().flat_map(|(low, high, _)| [low, high]));
        }
    }
    found.into_iter().flat_map(|value| [value - &Int::ONE, value.clone(), value + &Int::ONE]).collect()
}

/// Where the table is right by its equations, but does not say what a reader would take it to say.
fn program_warnings(program: &Program, engine: &dyn Engine) -> Vec<String> {
    let mut warnings = Vec::new();
    let uncalled = program.statements().uncalled();
    if let Some(&first) = uncalled.first().filter(|_| engine.follows_flow()) {
        let names = join_some(uncalled.iter().map(|&procedure| quoted(&program.procedures[procedure].name)), ", ", 4);
        let first = &program.procedures[first].name;
        warnings.push(format!("no run calls {names}, so those labels are not analysed; try --function {first}"));
    }
    let is_backward = engine.direction() == Direction::Backward;
    let endless = if is_backward && engine.is_must() { program.without_exit() } else { Vec::new() };
    if !endless.is_empty() {
        let labels = join_some(endless.iter().map(|&node| program.label(node)), ", ", 8);
        warnings.push(format!("no path leads from {labels} to an exit, so the facts there hold only vacuously"));
    }
    warnings.extend(program.statements().wrap_notice());
    // Liveness is where a variable that is only read makes a difference.
    if program.source.has_bare_input && is_backward && !engine.is_must() {
        warnings.push(BARE_INPUT.to_string());
    }
    warnings
}

/// What is doubtful about the program and the options, though they can run.
pub fn warnings(program: &Rc<Program>, options: &Choices, engine: &dyn Engine) -> Vec<String> {
    let mut warnings = program_warnings(program, engine);
    if program.is_by_blocks() && options.leaders == Leaders::Places && program.statements().has_place_on_every_line() {
        warnings
            .push("every line has a place, and so starts a block; with --leaders jumps only a jump does".to_string());
    }
    let strangers = options.live.iter().filter(|name| program.global(name).is_err());
    warnings.extend(strangers.map(|name| format!("--live: {} does not occur in the program", quoted(name))));
    if !engine.follows_flow() && (options.solver != Strategy::Worklist || options.context != Choices::default().context)
    {
        warnings.push("--solver and --context have no effect on an analysis that ignores the flow".to_string());
    }
    if options.fill == Fill::Start && options.solver != Strategy::Nodes {
        warnings.push("--fill start has no effect without --solver nodes".to_string());
    }
    if options.inner == Inner::Resume && options.solver != Strategy::Wto {
        warnings.push("--inner resume has no effect without --solver wto".to_string());
    }
    if engine.widening().is_some()
        && let Widen::Labels(labels) = &options.widen
        && let Ok(cut) = chosen(program, labels)
        && let Some(cycle) = uncut_cycle(&Graph::new(program, Direction::Forward).dependents, &cut)
    {
        let path = join_some(cycle.iter().chain(cycle.first()).map(|&node| program.label(node)), " → ", 16);
        warnings.push(format!("the widening labels leave the cycle {path} uncut, so the run may not end"));
    }
    warnings
}
