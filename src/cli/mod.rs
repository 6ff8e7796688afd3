//! Arguments → debugger. Results go to standard output, and messages to standard error.

mod args;
mod check;
mod class;
mod commands;
mod console;
mod export;
mod generate;
mod interactive;
mod iteration;
mod own;
mod print;
mod run;
mod source;
mod transform;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::base::error::Result;
use crate::base::system::{draft, status_line};
use crate::report::solve::Extras;
use args::What;
use commands::{Cli, Command, EXAMPLES};
use console::{BAD_INPUT, PANICKED, emit, tell};
use iteration::TaskFlags;

/// Enough for the deepest nesting that the parser lets through, on every platform.
const STACK: usize = 256 << 20;

/// A release build does not unwind, so a panic would leave drafts behind and end with a signal.
fn exit_on_panic() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        draft::remove_after_panic();
        std::process::exit(PANICKED.into());
    }));
}

pub fn main() -> ExitCode {
    exit_on_panic();
    let work = || match Cli::try_parse() {
        Ok(cli) => dispatch(cli).unwrap_or_else(|error| {
            tell(&error);
            BAD_INPUT
        }),
        // clap quotes the arguments in its messages, so those are printed like any other text.
        Err(error) if error.use_stderr() => {
            tell(error.render().to_string().trim_end());
            BAD_INPUT
        }
        Err(help) => {
            // A closed pipe is no error.
            let _ = help.print();
            0
        }
    };
    let status = match std::thread::Builder::new().stack_size(STACK).spawn(work) {
        Ok(thread) => thread.join().unwrap_or(PANICKED),
        // A system that refuses so large a stack can still work on all but the deepest programs.
        Err(_) => work(),
    };
    ExitCode::from(status)
}

fn dispatch(cli: Cli) -> Result<u8> {
    if !matches!(cli.command, None | Some(Command::Replay { headless: false, .. })) {
        status_line::start();
        draft::remove_on_signals();
    }
    let outcome = carry_out(cli);
    status_line::stop();
    outcome
}

fn carry_out(cli: Cli) -> Result<u8> {
    match cli.command {
        None => interactive::debug(cli),
        Some(Command::Run(request)) => run::run(&request),
        Some(Command::Solve { input, steps, rounds, killgen, blank: true, .. }) => {
            print::blank(&input, TaskFlags { steps, rounds, killgen })
        }
        Some(Command::Solve { input, killgen: true, .. }) => print::show(&input, What::Killgen, false, None),
        Some(Command::Solve { input, steps, rounds, witness, .. }) => {
            print::solve(&input, Extras { steps, rounds, witness })
        }
        Some(Command::Show { input, what, values, graph }) => print::show(&input, what, values, graph),
        Some(Command::Transform(request)) => transform::transform(&request),
        Some(Command::Check(request)) => check::check(&request),
        Some(Command::Generate(request)) => generate::generate(&request),
        Some(Command::Replay { trace, headless: true, format, screen }) => {
            print::replay(&trace, format, screen.record.as_deref())
        }
        Some(Command::Replay { trace, screen, .. }) => interactive::replay(&trace, &screen),
        Some(Command::Laws { subject, file, format, settings }) => {
            own::laws(&subject, file.as_deref(), format, settings.0)
        }
        Some(Command::Analyses { name, format }) => own::analyses(name.as_deref(), format),
        Some(Command::Export(request)) => export::export(&request),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "dfa-tui", &mut script);
            // For bash, clap_complete spells the hyphen of our name in two ways, and its cases then never match.
            let script = String::from_utf8_lossy(&script).replace("dfa__subcmd__tui", "dfa__tui");
            emit(None, |out| out.write_all(script.as_bytes())).map(|()| 0)
        }
        Some(Command::Man) => emit(None, write_manual).map(|()| 0),
    }
}

/// One page, with each command's own options after the common part.
fn write_manual(out: &mut dyn Write) -> io::Result<()> {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let page = clap_mangen::Man::new(cli.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in cli.get_subcommands() {
        let own = command.clone().mut_args(|arg| if arg.get_help_heading().is_some() { arg.hide(true) } else { arg });
        writeln!(out, ".SH \"{}\"\n.nf", command.get_name().to_uppercase())?;
        for line in own.term_width(76).render_help().to_string().lines() {
            writeln!(out, "\\&{}", line.replace('-', "\\-"))?;
        }
        writeln!(out, ".fi")?;
    }
    writeln!(out, ".SH EXAMPLES\n.nf\n{}\n.fi", EXAMPLES.trim_start_matches("Examples:\n").replace('-', "\\-"))
}
