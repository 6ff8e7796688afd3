//! From the program as it was read to the flow graph that the options ask for.

use std::rc::Rc;

use super::inputs;
use super::options::Options;
use crate::base::error::Result;
use crate::flow::{Program, Statements};
use crate::pass::{Goal, Pass, transform};
use crate::solver::pointers;

/// The program that passes work on. They hold for all inputs, so it knows nothing of `--input`.
pub fn subject(parsed: &Program, options: &Options) -> Result<Rc<Statements>> {
    let source = &parsed.source;
    let mut program = match options.dialect.filter(|&dialect| dialect != source.dialect) {
        Some(dialect) => Program::parse_as(&source.name, &source.text, Some(dialect))?.statements().clone(),
        None => parsed.statements().clone(),
    };
    if let Some(name) = &options.function {
        program = Rc::new(program.function_alone(name)?);
    }
    if !options.after.is_empty() {
        let (passes, repeats) = Pass::list(&options.after)?;
        let goal = Goal::of(&program, &options.live);
        program = Rc::new(transform(&program, &passes, repeats || options.repeats, &goal)?.program.printed()?);
    }
    Ok(program)
}

/// The flow graph of a [`subject`], with what its pointers may touch.
pub fn graph_of(subject: &Rc<Statements>, options: &Options) -> Result<Rc<Program>> {
    let mut program = subject.clone();
    let positions = program.parameters_named(&options.given_names());
    if options.function.is_none() && !positions.is_empty() {
        program = Rc::new(program.with_arguments(&positions)?);
    }
    if let Some(range) = options.every_input() {
        program = Rc::new(inputs::bounded(&program, range)?);
    }
    Ok(Rc::new(pointers::resolved(program)?.variant(options.variant())))
}

pub fn prepared(parsed: &Program, options: &Options) -> Result<Rc<Program>> {
    graph_of(&subject(parsed, options)?, options)
}

/// Whether [`subject`] gives the same program for both.
pub fn is_same_subject(a: &Options, b: &Options) -> bool {
    (a.dialect, &a.function, &a.after) == (b.dialect, &b.function, &b.after)
        && (a.after.is_empty() || (a.repeats, &a.live) == (b.repeats, &b.live))
}

/// Whether [`prepared`] gives the same graph for both.
pub fn is_same_graph(parsed: &Program, a: &Options, b: &Options) -> bool {
    let given = |options: &Options| parsed.statements().parameters_named(&options.given_names());
    is_same_subject(a, b) && (a.variant(), a.every_input()) == (b.variant(), b.every_input()) && given(a) == given(b)
}
