//! Tests an analysis against the laws, on a user's program or on small ones of our own.

use std::rc::Rc;

use super::samples::{Samples, edge_cases};
use super::{Law, Verdicts, functions, order, sound, widening};
use crate::base::error::{Error, Result};
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Setup};
use crate::engine::capabilities::Family;
use crate::flow::Program;
use crate::run::dice::Dice;

/// One for each form that an equation can match. Few variables keep the lattices and the counterexamples small, and
/// the simplest come first because the first counterexample is the one shown.
const PROGRAMS: &[&str] = &[
    "x := 1",
    "x := 0",
    "x := y",
    "x := x + y",
    "x := x - y",
    "x := x * y",
    "x := -y",
    "x := x / y",
    "x := x % y",
    "x := x + 1; x := x - 2; x := 2 * x",
    "x := -3; x := 4; x := 1000; x := x",
    "x := y + 1; y := y * y",
    "z := x + y; x := z * (y - 1)",
    "read x; print x + 1; skip",
    "x := rand(-1, 2); x ?= {0, 3}",
    "if x < y then skip",
    "if x <= y then skip",
    "if x == y then skip",
    "if x > 0 then skip; if x >= 2 then skip",
    "if x < 1 then skip; if x != 0 then skip",
    "if 0 < x then skip; if x == 1 then skip; if even(x) then skip",
    "if x > 0 and not (y > x) then x := y < 1",
    "assume x > y; assert x != 0",
    "x := 0; while x < 3 do x := x + 1",
    "M[x] := x + 1; x := M[x]",
];

/// An analysis may refuse these.
const EXTRAS: &[&str] = &[
    "int A[2]; A[0] := x; x := A[1]",
    "x := &y; *x := x; y := *x",
    "proc p(val a, res b) is b := a + 1 end; x := 1; call p(x, x)",
];

/// A user's one program gets about as much work as ours together.
const EFFORT_ON_ONE: usize = 12;

/// `effort` multiplies the number of sampled cases. `Err` is an equation of a user's that cannot be evaluated.
fn examine(debugger: &Debugger, effort: usize, verdicts: &mut Verdicts) -> Result<()> {
    let options = debugger.options();
    let Family::Lattice(run) = debugger.engine().family() else {
        let message =
            format!("`{}` is not solved in a monotone framework, so it has none of these laws", options.analysis.name);
        return Err(Error::new(message).hint("`laws` tests the analyses that have a lattice and transfer functions"));
    };
    let analysis = run.analysis();
    let program = run.program().statements();
    let boundary = &Setup::new(debugger.program(), options, &options.analysis.title)?.boundary;
    let mut dice = Dice::new(&program.source.text);
    let checked = || analysis.take_fault().map_or(Ok(()), Err);
    let samples = Samples::new(analysis, program, effort, &mut dice);
    checked()?;
    order::test(&samples, verdicts.on(Law::Lattice));
    functions::test(&samples, effort, &mut dice, verdicts);
    checked()?;
    widening::test(&samples, verdicts.on(Law::Widening));
    checked()?;
    sound::test(&samples, boundary, effort, &mut dice, verdicts.on(Law::Sound));
    checked()
}

pub fn on_program(program: &Rc<Program>, options: &Options) -> Result<Verdicts> {
    let mut verdicts = Verdicts::default();
    examine(&Debugger::new(program.clone(), options.clone())?, EFFORT_ON_ONE, &mut verdicts)?;
    Ok(verdicts)
}

/// Programs in which each edge case of a user's file stands as a constant, and as an operand of each operator.
fn programs_for_numbers(options: &Options) -> Result<Vec<String>> {
    let Some(written) = &options.analysis.written else { return Ok(Vec::new()) };
    let mut programs = Vec::new();
    for n in edge_cases(&written.rules()?.numbers()) {
        programs.push(format!("x := {n}; x := y + {n}; x := y - {n}; x := y * {n}; x := y / {n}; x := y % {n}"));
        programs.push(format!("x := {n} + y; x := {n} - y; x := {n} * y; x := {n} / y; x := {n} % y"));
        // The false edges have the other three comparisons.
        programs.push(format!("if x < {n} then skip; if x <= {n} then skip; if x == {n} then skip"));
        programs.push(format!("if {n} < x then skip; if {n} <= x then skip; if {n} == x then skip"));
    }
    Ok(programs)
}

pub fn on_own_programs(options: &Options) -> Result<Verdicts> {
    let mut verdicts = Verdicts::default();
    let made = programs_for_numbers(options)?;
    for source in PROGRAMS.iter().chain(EXTRAS).copied().chain(made.iter().map(String::as_str)) {
        // Its text is its name, which a counterexample shows.
        match Debugger::new(Rc::new(Program::parse(source, source)?), options.clone()) {
            Ok(debugger) => examine(&debugger, 1, &mut verdicts)?,
            Err(_) if EXTRAS.contains(&source) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(verdicts)
}
