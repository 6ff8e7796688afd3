//! `transform`: applies passes, and prints the new program.

use super::args::Input;
use super::console::{columns, emit, tell};
use super::source::load;
use crate::base::error::Result;
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::pass::{self, Goal, Pass};
use crate::report::transform::write;

#[derive(clap::Args)]
pub struct Request {
    #[command(flatten)]
    input: Input,
    /// The passes, in order, such as fold,copy,cse,dce
    #[arg(short, long, value_name = "LIST", default_value = "all", long_help = help())]
    passes: Vec<String>,
    /// Show each edit with its reason
    #[arg(long)]
    steps: bool,
}

fn help() -> String {
    let mut text = "The passes, in order, such as fold,copy,cse,dce\n".to_string();
    for spec in pass::PASSES {
        text += &format!("\n  {:<11}{}", spec.name, spec.help);
    }
    text + "\n  all        the best list for a program that is to run"
}

pub fn transform(request: &Request) -> Result<u8> {
    let input = &request.input;
    let (passes, repeats) = Pass::list(&request.passes.join(",")).map_err(|error| error.within("--passes"))?;
    let parsed = load(&input.file, &input.settings.0)?;
    let output = input.output.as_deref();
    super::console::check_output(output)?;
    let options = Options::of(&parsed, &input.settings.0)?;
    let before = subject(&parsed, &options)?;
    let goal = Goal::of(&before, &options.live);
    let done = pass::transform(&before, &passes, repeats || options.repeats, &goal)?;
    for notice in &done.notices {
        tell(format_args!("warning: {notice}"));
    }
    let text = done.program.print()?;
    emit(output, |out| write(out, &text, &done, input.format(), columns(output), request.steps)).map(|()| 0)
}
