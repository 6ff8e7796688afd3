//! `run`: executes a program once.

use std::path::PathBuf;

use super::console::{FAILED, LIMIT, columns, emit, tell};
use super::source::load;
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::debugger::options::Options;
use crate::debugger::prepared;
use crate::debugger::runner::Runner;
use crate::report::{Format, runs};
use crate::run::record::DEFAULT_STEPS;
use crate::run::{Decisions, Status};

#[derive(clap::Args)]
pub struct Request {
    /// The program: a file, `-` for standard input, or a built-in name
    file: PathBuf,
    /// A variable's first value, such as x=3, or a range to draw it from, such as x=0..9
    #[arg(long, value_name = "X=RANGE")]
    input: Vec<String>,
    /// What each `read`, `?`, `rand` and fork gives, in turn, such as 5,1x3,0
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    choices: Vec<String>,
    /// The seed for the inputs and choices that are not given [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// What a variable holds before it is assigned [unknown, undefined, zero]
    #[arg(long, value_name = "VALUE")]
    start: Option<String>,
    /// The language of the program [auto, sheet, c, bril, llvm]
    #[arg(long, value_name = "NAME")]
    dialect: Option<String>,
    /// Run this function alone
    #[arg(long, value_name = "NAME")]
    function: Option<String>,
    /// Run the program that these passes give, such as fold,dce
    #[arg(long, value_name = "PASSES")]
    after: Option<String>,
    /// Run those passes until nothing changes
    #[arg(long)]
    repeat: bool,
    /// For those passes: the variables that must end the same, such as x,y
    #[arg(long, value_name = "VARIABLES")]
    live: Option<String>,
    /// The most blocks to carry out [default: 1,000,000]
    #[arg(long, value_name = "N")]
    max_steps: Option<String>,
    /// List the last 1,000 steps, each with the state before it
    #[arg(long)]
    steps: bool,
    /// text, json or yaml
    #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true)]
    format: Format,
}

pub fn run(request: &Request) -> Result<u8> {
    if request.format != Format::Text && !request.format.is_data() {
        return Err(Error::new("--format: a run is printed as text, json or yaml"));
    }
    let choices = Decisions::read_choices(&request.choices.join(",")).map_err(|error| error.within("--choices"))?;
    // A step limit in the program's `// dfa:` comment is meant for the solver.
    let mut settings = vec![("max-steps".to_string(), request.max_steps.clone().unwrap_or("auto".to_string()))];
    settings.extend(request.input.iter().map(|input| ("input".to_string(), input.clone())));
    for (name, value) in [
        ("seed", &request.seed),
        ("start", &request.start),
        ("function", &request.function),
        ("dialect", &request.dialect),
        ("after", &request.after),
        ("repeat", &request.repeat.then(|| "on".to_string())),
        ("live", &request.live),
    ] {
        settings.extend(value.clone().map(|value| (name.to_string(), value)));
    }
    let program = load(&request.file, &settings)?;
    let options = Options::of(&program, &settings)?;
    let runner = Runner::new(&prepared(&program, &options)?, &options)?;
    let most = options.max_steps.unwrap_or(DEFAULT_STEPS);
    let mut record = runner.run(&choices, options.seed, most)?;
    if !options.after.is_empty() && record.status != Status::Limit {
        record.counts.instructions = record.instructions_as_printed(runner.program(), most);
    }
    let made = record.decisions.choices.len();
    if made < choices.len() && record.status != Status::Limit {
        tell(format_args!("warning: --choices has {}, but the run made {made}", count(choices.len(), "choice")));
    }
    if let Some(overflow) = &record.overflow {
        let hint = "integers are unbounded here, so from this point the run may differ from the real one";
        tell(runner.program().error_at(overflow.node, &overflow.text).hint(hint).into_warning());
    }
    emit(None, |out| runs::write(out, &runner, &record, request.format, columns(None), request.steps))?;
    Ok(match record.status {
        Status::Ended => 0,
        Status::Failed => FAILED,
        Status::Limit => LIMIT,
    })
}
