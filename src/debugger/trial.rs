//! Turns options into a comparison of a transformed program with its original.

use std::rc::Rc;

use super::options::Options;
use crate::base::error::{Error, Result};
use crate::flow::{Program, Statements};
use crate::pass::Goal;
use crate::run::same::{self, Agreement, Difference, Interest};

/// The options that mean something to a pass, or to the runs that try its result.
pub const FOR_PASSES: [&str; 6] = ["dialect", "function", "after", "repeat", "live", "seed"];

/// Refuses an option that a pass would ignore.
pub fn check_settings(settings: &[(String, String)]) -> Result<()> {
    let Some((name, _)) = settings.iter().find(|(name, _)| !FOR_PASSES.contains(&name.as_str())) else { return Ok(()) };
    let hint = match name.as_str() {
        "analysis" => "each pass has its own analysis, and some take another, as in `-p fold:interval`",
        "input" | "start" | "range" => {
            "a pass holds for all inputs; write what is known into the program, with `assume`"
        }
        _ => "passes take --live, --repeat, --after, --function, --dialect and --seed",
    };
    Err(Error::new(format!("--{name} has no effect on passes")).hint(hint))
}

/// Reads a transformed program. It need not be in the language that `--dialect` gives the original.
pub fn read_alike(name: &str, text: &str, options: &Options) -> Result<Rc<Statements>> {
    let mut program = Program::parse_as(name, text, options.dialect);
    if options.dialect.is_some() {
        program = program.or_else(|error| Program::parse_as(name, text, None).map_err(|_| error));
    }
    Ok(program?.statements().clone())
}

pub fn compare(
    old: &Statements,
    new: &Statements,
    goal: &Goal,
    options: &Options,
) -> Result<Agreement, Box<Difference>> {
    // A goal has a notice if it keeps everything, and that includes the memory.
    same::compare(old, new, Interest { variables: &goal.live, has_memory: goal.notice.is_some() }, options.seed)
}
