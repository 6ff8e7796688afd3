//! The arguments that commands take. The analysis options come from the debugger's own table.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Args, FromArgMatches, ValueEnum};

use crate::base::error::{Error, Result};
use crate::base::system::output::{self, extension};
use crate::base::text::join;
use crate::debugger::options::SPECS;
use crate::report::Format;

#[derive(Args)]
pub struct Input {
    /// The program: a file, `-` for standard input, or a built-in name
    pub file: PathBuf,
    /// The form of the output [default: text, or what the name after -o suggests]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
}

impl Input {
    /// Fails before any work is done if the output cannot be written, or if its name promises none of the `written`
    /// formats. With `--format` the user has said what the file is to hold.
    pub fn check_output(&self, written: &[&str]) -> Result<()> {
        if self.format.is_none() {
            output::check_name(self.output.as_deref(), written)?;
        }
        super::console::check_output(self.output.as_deref())
    }

    /// The drawing that the name after `-o` asks for, unless `--format` says otherwise.
    pub fn drawing(&self) -> Option<What> {
        match extension(self.output.as_deref()).as_str() {
            _ if self.format.is_some() => None,
            "dot" | "gv" => Some(What::Dot),
            "tex" => Some(What::Tikz),
            _ => None,
        }
    }

    pub fn format(&self) -> Format {
        self.format.unwrap_or(match extension(self.output.as_deref()).as_str() {
            "json" => Format::Json,
            "yaml" | "yml" => Format::Yaml,
            "md" => Format::Markdown,
            "csv" => Format::Csv,
            "tex" => Format::Latex,
            _ => Format::Text,
        })
    }
}

pub fn extension_of(format: Format) -> &'static str {
    match format {
        Format::Text => "txt",
        Format::Json => "json",
        Format::Yaml => "yaml",
        Format::Markdown => "md",
        Format::Csv => "csv",
        Format::Latex => "tex",
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum What {
    Labels,
    Flow,
    Killgen,
    Equations,
    Lattice,
    Chains,
    Dominators,
    Loops,
    Aliases,
    Interference,
    Dot,
    Tikz,
}

/// What `dot` and `tikz` draw.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Drawn {
    Flow,
    Interference,
}

#[derive(Args)]
pub struct Appearance {
    /// dark, light, projector, mono, or a YAML file
    #[arg(long, value_name = "NAME|FILE")]
    pub theme: Option<String>,
    /// Draw with ASCII characters only
    #[arg(long)]
    pub ascii: bool,
}

#[derive(Args)]
pub struct Screen {
    #[command(flatten)]
    pub appearance: Appearance,
    /// Leave the mouse to the terminal
    #[arg(long)]
    pub no_mouse: bool,
    /// Write the session to this file as a trace when it ends
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Medium {
    Svg,
    #[value(alias = "asciicast")]
    Cast,
    Html,
}

#[derive(Args)]
pub struct Export {
    /// A program or a trace: a file or a built-in name
    pub file: PathBuf,
    /// The file to write; with --all, the folder. Without it, standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// By default svg, or what the output's name ends in: .cast or .html
    #[arg(long, value_enum)]
    pub format: Option<Medium>,
    /// The step to show: a number, start or end (the default)
    #[arg(long, value_name = "N")]
    pub step: Option<String>,
    /// The scene of a trace to show (the last by default)
    #[arg(long, value_name = "N")]
    pub scene: Option<usize>,
    /// One picture for every step of a program, or every frame of a trace
    #[arg(long, requires = "output", conflicts_with_all = ["step", "scene"])]
    pub all: bool,
    /// Show a student's table of steps or rounds, or their solver's log
    #[arg(long, value_name = "TABLE")]
    pub follow: Option<PathBuf>,
    /// Go on from the fixpoint with these passes, such as fold,dce
    #[arg(short, long, value_name = "LIST")]
    pub passes: Option<String>,
    /// Columns by rows
    #[arg(long, value_name = "COLSxROWS", default_value = "100x30", value_parser = size)]
    pub size: (u16, u16),
    #[command(flatten)]
    pub appearance: Appearance,
    #[command(flatten)]
    pub settings: Settings,
}

fn size(text: &str) -> Result<(u16, u16)> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=500).contains(side));
    text.split_once(['x', '×'])
        .and_then(|(columns, rows)| side(columns).zip(side(rows)))
        .ok_or(Error::new("expected a size such as 100x30, up to 500x500"))
}

/// The analysis options that were given, as names and values.
pub struct Settings(pub Vec<(String, String)>);

impl Args for Settings {
    fn augment_args(command: clap::Command) -> clap::Command {
        let mut command = command;
        for spec in SPECS {
            let offered = spec.offered();
            let is_numeric = offered.last().is_some_and(|value| value.parse::<u64>().is_ok());
            let values = if offered.len() > 1 && !is_numeric {
                join(&offered, ", ")
            } else {
                format!("default: {}", offered[0])
            };
            let arg =
                Arg::new(spec.name).long(spec.name).help_heading("Analysis options (the first value is the default)");
            let arg = if spec.is_flag() {
                arg.help(spec.help).action(ArgAction::Set).num_args(0).default_missing_value("on")
            } else {
                arg.help(format!("{} [{values}]", spec.help))
                    .value_name(spec.value)
                    .action(ArgAction::Append)
                    .short((spec.name == "analysis").then_some('a'))
                    .allow_hyphen_values(spec.name == "thresholds")
                    .value_parser(Offered(offered))
                    .hide_possible_values(true)
            };
            command = command.arg(arg);
        }
        command
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

/// Accepts any text, which the debugger checks, and gives shell completions the usual values.
#[derive(Clone)]
struct Offered(Vec<String>);

impl clap::builder::TypedValueParser for Offered {
    type Value = String;

    fn parse_ref(&self, _: &clap::Command, _: Option<&Arg>, value: &std::ffi::OsStr) -> Result<String, clap::Error> {
        Ok(value.to_string_lossy().into_owned())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(clap::builder::PossibleValue::new)))
    }
}

impl FromArgMatches for Settings {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |name: &'static str| {
            matches.get_many::<String>(name).into_iter().flatten().map(move |value| (name.to_string(), value.clone()))
        };
        Ok(Self(SPECS.iter().flat_map(|spec| given(spec.name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|settings| *self = settings)
    }
}
