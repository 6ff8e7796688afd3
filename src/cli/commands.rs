//! The commands, as `--help` lists them.

use std::path::PathBuf;

use clap::{Parser, Subcommand};

use super::args::{Drawn, Export, Input, Screen, Settings, What};
use crate::report::Format;

pub const EXAMPLES: &str = "\
Examples:
  dfa-tui                                       pick an example or a lesson
  dfa-tui prog.while -a lv --live z             step through live variables
  dfa-tui diverge                               watch a counter diverge, then press w
  dfa-tui solve prog.while -a ae --steps        print the worklist pop by pop
  dfa-tui show prog.while killgen -a rd         print kill and gen
  dfa-tui solve alarms --witness                find the alarms that are real
  dfa-tui run prog.while --input n=5            execute a program
  dfa-tui transform prog.while -p fold,dce      optimise it
  dfa-tui replay narrowing                      play a built-in lesson
  dfa-tui generate -a rd --seed 7               make an exercise
  dfa-tui check prog.while answers -a ae        mark a class
  dfa-tui laws mine.dfa                         test an analysis of your own
  dfa-tui export prog.while --step 5 -o 5.svg   make a picture for a slide

Exit status: 0 done, 1 an expectation, answer, law, pass or run failed, 2 bad input, 3 a limit stopped the solver or the run.";

#[derive(Parser)]
#[command(name = "dfa-tui", version, about, after_help = EXAMPLES, args_conflicts_with_subcommands = true, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The program: a file, `-` for standard input, or a built-in name. Without it, a picker opens
    pub file: Option<PathBuf>,
    /// Travel through a student's table of steps or rounds, or their solver's log
    #[arg(long, value_name = "TABLE", requires = "file", conflicts_with = "record")]
    pub follow: Option<PathBuf>,
    /// Step through these passes, each after its analysis, such as fold,dce
    #[arg(short, long, value_name = "LIST", requires = "file", conflicts_with = "follow")]
    pub passes: Option<String>,
    #[command(flatten)]
    pub screen: Screen,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the result of an analysis
    Solve {
        #[command(flatten)]
        input: Input,
        /// Add every step
        #[arg(long)]
        steps: bool,
        /// Add the table after each round
        #[arg(long)]
        rounds: bool,
        /// For each alarm, search for a run that really fails there
        #[arg(long)]
        witness: bool,
        /// Print kill and gen instead of the result
        #[arg(long, conflicts_with_all = ["steps", "rounds", "witness"])]
        killgen: bool,
        /// Print the table empty, to hand out; also with --steps, --rounds or --killgen
        #[arg(long, conflicts_with = "witness")]
        blank: bool,
    },
    /// Execute a program once
    Run(super::run::Request),
    /// Optimise a program, and print the result
    Transform(super::transform::Request),
    /// Print the program's structure or its equations
    Show {
        #[command(flatten)]
        input: Input,
        what: What,
        /// Put the solved values on a dot or tikz graph
        #[arg(long)]
        values: bool,
        /// The graph that dot or tikz draws [default: flow]
        #[arg(long, value_enum, conflicts_with = "values")]
        graph: Option<Drawn>,
    },
    /// Play a trace or a built-in lesson
    Replay {
        trace: PathBuf,
        /// Print a transcript and check the `expect` lines, without a screen
        #[arg(long)]
        headless: bool,
        /// With --headless: json or yaml prints the last state instead of the transcript
        #[arg(long, value_enum, default_value_t = Format::Text, requires = "headless")]
        format: Format,
        #[command(flatten)]
        screen: Screen,
    },
    /// Mark tables or optimised programs that students wrote; FILE may be the folder that `generate --students` made
    Check(super::check::Request),
    /// Make an exercise, or one for each student
    Generate(super::generate::Request),
    /// Test whether an analysis is monotone, distributive and sound
    Laws {
        /// A built-in analysis, or a .dfa file
        #[arg(value_name = "ANALYSIS")]
        subject: String,
        /// The program to try it on. Without it, small built-in ones
        file: Option<PathBuf>,
        /// text, json or yaml
        #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true)]
        format: Format,
        #[command(flatten)]
        settings: Settings,
    },
    /// List the analyses, or print one's source to start from
    Analyses {
        /// The analysis whose source to print
        name: Option<String>,
        /// The form of the list: text, json or yaml
        #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true, conflicts_with = "name")]
        format: Format,
    },
    /// Make SVG frames, an asciicast or a web page of a program or a trace
    Export(Export),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}
