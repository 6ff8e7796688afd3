//! The one command language of keys, the `:` line and traces.

use serde_json::Value;

use super::choices::{number, switch};
use super::options::settings_in;
use crate::base::error::{Error, Result};
use crate::base::text::{choose, quoted, unknown};
use crate::flow::Label;
use crate::pass::Pass;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    Change,
    Round,
    Pass,
}

/// A view that a front end can open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Panes,
    Chart,
    Plot,
    Matrix,
    Rounds,
    Lattice,
    Result,
    Equations,
    Operator,
    Pointers,
    Aliases,
    Loops,
    Interference,
    Rules,
    Breakpoints,
    Branches,
    Analyses,
    Passes,
    Options,
    Help,
}

#[rustfmt::skip]
pub const VIEWS: &[(&str, View)] = &[
    ("panes", View::Panes), ("chart", View::Chart), ("rounds", View::Rounds), ("lattice", View::Lattice),
    ("result", View::Result), ("equations", View::Equations), ("operator", View::Operator),
    ("pointers", View::Pointers), ("aliases", View::Aliases), ("rules", View::Rules), ("plot", View::Plot),
    ("matrix", View::Matrix), ("loops", View::Loops), ("interference", View::Interference),
    ("breakpoints", View::Breakpoints), ("branches", View::Branches), ("analyses", View::Analyses),
    ("passes", View::Passes), ("options", View::Options), ("help", View::Help),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Step(usize),
    Back(usize),
    /// `None` is the end.
    Goto(Option<usize>),
    /// The start of the run that goes with a pass, from 1.
    GotoPass(usize),
    Next(Landmark),
    Previous(Landmark),
    Continue,
    ReverseContinue,
    Break(String),
    /// A breakpoint's number, or all.
    Delete(Option<usize>),
    /// An edge's two labels or one label, and a context if several have it.
    Pick(Vec<Label>, Option<String>),
    Set(Vec<(String, String)>),
    /// Turns widening off if it is on, and on if it is off.
    Widen,
    Switch(usize),
    /// A list of passes.
    Pass(String),
    /// For the front end; the run stays as it is.
    Present(Presentation),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Presentation {
    Say(String),
    Ask(String),
    Expect(Value),
    /// A text that must be on a small screen when the scene ends.
    Visible(String),
    Show(View),
    /// A label, and a fact or variable there.
    Select(Label, Option<String>),
    Why(Label, Option<String>),
    /// The one or two variables to plot; with none, the plot chooses.
    Plot(Vec<String>),
    /// With this branch, or else with the one that this one left.
    Compare(Option<usize>),
    /// Turns the samples on or off, or without a value the other way.
    Samples(Option<bool>),
    /// A label, and which of its real alarms, from 1.
    Witness(Label, usize),
    Open(String),
    Save(String),
    Theme(String),
    Edit,
    Quiz,
    Quit,
}

/// The first word of a command.
#[derive(Clone, Copy)]
enum Verb {
    Step,
    Back,
    Goto,
    Next,
    Previous,
    Break,
    Delete,
    Continue,
    ReverseContinue,
    Pick,
    Set,
    Widen,
    Switch,
    Pass,
    Compare,
    Why,
    Select,
    Samples,
    Witness,
    Plot,
    Show,
    Say,
    Ask,
    Expect,
    Visible,
    Quiz,
    Open,
    Save,
    Theme,
    Edit,
    Help,
    Quit,
}

pub struct CommandSpec {
    verb: Verb,
    pub name: &'static str,
    pub argument: &'static str,
    pub help: &'static str,
    /// Whether a trace may use it. None that reads or writes a file, or starts a program, is.
    pub scripted: bool,
}

const fn spec(
    verb: Verb,
    name: &'static str,
    argument: &'static str,
    scripted: bool,
    help: &'static str,
) -> CommandSpec {
    CommandSpec { verb, name, argument, help, scripted }
}

#[rustfmt::skip]
pub const SPECS: &[CommandSpec] = &[
    spec(Verb::Step, "step", "[N]", true, "go N steps forward"),
    spec(Verb::Back, "back", "[N]", true, "go N steps back"),
    spec(Verb::Goto, "goto", "N | start | end | pass N", true, "go to a step, past any breakpoint"),
    spec(Verb::Next, "next", "change | round | pass", true, "go to the next change, end of a round, or pass"),
    spec(Verb::Previous, "previous", "change | round | pass", true, "go to the previous one"),
    spec(Verb::Break, "break", "label 2 | change 2 | widen | phase | context | 2: i >= 10 | 2: has a+b", true, "add a breakpoint"),
    spec(Verb::Delete, "delete", "N | all", true, "remove breakpoints"),
    spec(Verb::Continue, "continue", "", true, "go forward to a breakpoint"),
    spec(Verb::ReverseContinue, "reverse-continue", "", true, "go back to a breakpoint"),
    spec(Verb::Pick, "pick", "2 3 [in CONTEXT]", true, "pop this item next; forks the run"),
    spec(Verb::Set, "set", "OPTION VALUE …", true, "go on with other options; forks the run"),
    spec(Verb::Widen, "widen", "", true, "turn widening on or off from here"),
    spec(Verb::Pass, "pass", "LIST [repeat]", true, "go on from the fixpoint with passes, such as fold,dce"),
    spec(Verb::Switch, "switch", "N", true, "go to another branch"),
    spec(Verb::Compare, "compare", "[N]", true, "put this branch beside another"),
    spec(Verb::Why, "why", "LABEL [FACT]", true, "show how a value came about"),
    spec(Verb::Select, "select", "LABEL [FACT]", true, "move the selection in A"),
    spec(Verb::Samples, "samples", "[on | off]", true, "lay the states of sampled runs over the selection"),
    spec(Verb::Witness, "witness", "LABEL [N]", true, "replay a run that fails at the label"),
    spec(Verb::Plot, "plot", "[X [Y]]", true, "choose the variables of the plot"),
    spec(Verb::Show, "show", "VIEW", true, "open a view"),
    spec(Verb::Say, "say", "TEXT", true, "narrate; starts a new scene in a trace"),
    spec(Verb::Ask, "ask", "[TEXT]", true, "quiz the audience on the next step"),
    spec(Verb::Expect, "expect", "JSON", true, "check a part of the result"),
    spec(Verb::Visible, "visible", "TEXT", true, "check that a screen of 80×24 shows the text"),
    spec(Verb::Quiz, "quiz", "", false, "turn quiz mode on or off"),
    spec(Verb::Open, "open", "FILE", false, "open a program, a trace or a built-in example"),
    spec(Verb::Save, "save", "FILE", false, "write the session as a trace"),
    spec(Verb::Theme, "theme", "NAME | FILE", false, "change the colours"),
    spec(Verb::Edit, "edit", "", false, "edit the program"),
    spec(Verb::Help, "help", "", false, "list the keys and commands"),
    spec(Verb::Quit, "quit", "", false, "leave"),
];

impl Command {
    /// Whether a saved session has the command. Moves are saved as the steps that they led to.
    pub fn is_recorded(&self) -> bool {
        match self {
            Self::Break(_)
            | Self::Delete(_)
            | Self::Pick(..)
            | Self::Set(_)
            | Self::Widen
            | Self::Switch(_)
            | Self::Pass(_) => true,
            Self::Present(presentation) => matches!(presentation, Presentation::Say(_)),
            Self::Step(_)
            | Self::Back(_)
            | Self::Goto(_)
            | Self::GotoPass(_)
            | Self::Next(_)
            | Self::Previous(_)
            | Self::Continue
            | Self::ReverseContinue => false,
        }
    }

    /// Reads a line such as `goto 12`. A lone number goes to that step.
    pub fn parse_line(line: &str) -> Result<Self> {
        let line = line.trim().trim_start_matches(':');
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match name.trim_end_matches(':') {
            "q" => Self::parse("quit", argument),
            step if step.starts_with(|c: char| c.is_ascii_digit()) => Self::parse("goto", line),
            name => Self::parse(name, argument),
        }
    }

    pub fn parse(name: &str, argument: &str) -> Result<Self> {
        let spec = SPECS
            .iter()
            .find(|spec| spec.name == name)
            .ok_or_else(|| unknown("command", name, SPECS.iter().map(|spec| spec.name)))?;
        let argument = argument.trim();
        match (spec.argument, argument) {
            ("", "") => {}
            ("", _) => return Err(Error::new(format!("`{name}` takes no argument, found {}", quoted(argument)))),
            (wanted, "") if !wanted.starts_with('[') => {
                return Err(Error::new(format!("`{name}` needs an argument: {wanted}")));
            }
            _ => {}
        }
        Self::with_argument(spec.verb, argument).map_err(|error| error.within(name))
    }

    fn with_argument(verb: Verb, argument: &str) -> Result<Self> {
        let optional = || Some(argument).filter(|argument| !argument.is_empty()).map(number).transpose();
        let landmark = || {
            choose(
                "landmark",
                argument,
                &[("change", Landmark::Change), ("round", Landmark::Round), ("pass", Landmark::Pass)],
            )
        };
        let cell = || -> Result<(Label, Option<String>)> {
            let (label, part) = argument.split_once([' ', ':', ',']).unwrap_or((argument, ""));
            Ok((Label::parse(label)?, Some(part.trim().to_string()).filter(|part| !part.is_empty())))
        };
        let presentation = match verb {
            Verb::Step => return Ok(Self::Step(optional()?.unwrap_or(1))),
            Verb::Back => return Ok(Self::Back(optional()?.unwrap_or(1))),
            Verb::Goto if argument.starts_with("pass ") => {
                return number(&argument["pass ".len()..]).map(Self::GotoPass);
            }
            Verb::Pass => return read_passes(argument).map(|_| Self::Pass(argument.to_string())),
            Verb::Goto if argument.starts_with(char::is_alphabetic) => {
                return choose("place", argument, &[("start", Some(0)), ("end", None)]).map(Self::Goto);
            }
            Verb::Goto => return Ok(Self::Goto(Some(number(&argument.replace(',', ""))?))),
            Verb::Next => return landmark().map(Self::Next),
            Verb::Previous => return landmark().map(Self::Previous),
            Verb::Continue => return Ok(Self::Continue),
            Verb::ReverseContinue => return Ok(Self::ReverseContinue),
            Verb::Break => return Ok(Self::Break(argument.to_string())),
            Verb::Delete if argument == "all" => return Ok(Self::Delete(None)),
            Verb::Delete => return optional().map(Self::Delete),
            Verb::Pick => return pick(argument),
            Verb::Set => return settings_in(argument).map(Self::Set),
            Verb::Widen => return Ok(Self::Widen),
            Verb::Switch => return number(argument).map(Self::Switch),
            Verb::Compare => Presentation::Compare(optional()?),
            Verb::Why => cell().map(|(label, part)| Presentation::Why(label, part))?,
            Verb::Select => cell().map(|(label, part)| Presentation::Select(label, part))?,
            Verb::Samples if argument.is_empty() => Presentation::Samples(None),
            Verb::Samples => Presentation::Samples(Some(switch(argument)?)),
            Verb::Witness => {
                let (label, which) = cell()?;
                Presentation::Witness(label, which.map_or(Ok(1), |which| number(&which))?)
            }
            Verb::Plot => Presentation::Plot(plotted(argument)?),
            Verb::Show => Presentation::Show(choose("view", argument, VIEWS)?),
            Verb::Say => Presentation::Say(argument.to_string()),
            Verb::Ask => Presentation::Ask(argument.to_string()),
            Verb::Expect => Presentation::Expect(serde_json::from_str(argument).map_err(|cause| cause.to_string())?),
            Verb::Visible => Presentation::Visible(argument.to_string()),
            Verb::Quiz => Presentation::Quiz,
            Verb::Open => Presentation::Open(argument.to_string()),
            Verb::Save => Presentation::Save(argument.to_string()),
            Verb::Theme => Presentation::Theme(argument.to_string()),
            Verb::Edit => Presentation::Edit,
            Verb::Help => Presentation::Show(View::Help),
            Verb::Quit => Presentation::Quit,
        };
        Ok(Self::Present(presentation))
    }
}

fn plotted(argument: &str) -> Result<Vec<String>> {
    let names: Vec<String> = argument.split([' ', ',']).filter(|name| !name.is_empty()).map(String::from).collect();
    match names.as_slice() {
        [x, y] if x == y => Err(Error::new(format!("{} cannot be on both axes", quoted(x)))),
        [_, _, _, ..] => Err(Error::new(format!("expected one or two variables, found {}", names.len()))),
        _ => Ok(names),
    }
}

fn pick(argument: &str) -> Result<Command> {
    // The word `in`, and not those letters inside a block's name.
    let is_word = |&(at, _): &(usize, &str)| {
        !argument[..at].ends_with(char::is_alphabetic) && !argument[at + 2..].starts_with(char::is_alphabetic)
    };
    let word = argument.match_indices("in").find(is_word);
    let (item, context) = word.map_or((argument, None), |(at, _)| (&argument[..at], Some(&argument[at + 2..])));
    let labels: Vec<Label> = item
        .split([' ', ',', ';', '(', ')', '[', ']'])
        .filter(|word| !word.is_empty())
        .map(Label::parse)
        .collect::<Result<_, _>>()?;
    if !(1..=2).contains(&labels.len()) {
        return Err(Error::new("expected an edge such as `2 3`, or one label"));
    }
    Ok(Command::Pick(labels, context.map(|context| context.trim_matches([' ', ',', '"', '⟨', '⟩']).to_string())))
}

/// Reads the argument of `pass`: a list, which the word `repeat` may end.
pub fn read_passes(text: &str) -> Result<(Vec<Pass>, bool)> {
    let list = text.strip_suffix("repeat");
    let (passes, repeats) = Pass::list(list.unwrap_or(text))?;
    if passes.is_empty() {
        return Err(Error::new("expected passes, such as fold,dce"));
    }
    Ok((passes, repeats || list.is_some()))
}
