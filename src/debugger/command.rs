//! The one command language of keys, the `:` line and traces.

use serde_json::Value;

use super::options::{number, settings_in};
use crate::base::text::{choose, quoted, unknown};
use crate::flow::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    Change,
    Round,
}

/// A view that a front end can open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Panes,
    Chart,
    Rounds,
    Lattice,
    Result,
    Equations,
    Operator,
    Breakpoints,
    Branches,
    Analyses,
    Options,
    Help,
}

#[rustfmt::skip]
pub const VIEWS: &[(&str, View)] = &[
    ("panes", View::Panes), ("chart", View::Chart), ("rounds", View::Rounds), ("lattice", View::Lattice),
    ("result", View::Result), ("equations", View::Equations), ("operator", View::Operator),
    ("breakpoints", View::Breakpoints), ("branches", View::Branches), ("analyses", View::Analyses),
    ("options", View::Options), ("help", View::Help),
];

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Step(usize),
    Back(usize),
    /// `None` is the end.
    Goto(Option<usize>),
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
    /// For the front end; the run stays as it is.
    Present(Presentation),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Presentation {
    Say(String),
    Ask(String),
    Expect(Value),
    Show(View),
    /// A label, and a fact or variable there.
    Select(Label, Option<String>),
    Why(Label, Option<String>),
    /// With this branch, or else with the one that this one left.
    Compare(Option<usize>),
    Save(String),
    Theme(String),
    Edit,
    Quiz,
    Quit,
}

pub struct Spec {
    pub name: &'static str,
    pub argument: &'static str,
    pub help: &'static str,
    /// Whether a trace may use it. None that reads or writes a file, or starts a program, is.
    pub scripted: bool,
}

const fn spec(name: &'static str, argument: &'static str, scripted: bool, help: &'static str) -> Spec {
    Spec { name, argument, help, scripted }
}

#[rustfmt::skip]
pub const SPECS: &[Spec] = &[
    spec("step", "[N]", true, "go N steps forward"),
    spec("back", "[N]", true, "go N steps back"),
    spec("goto", "N | start | end", true, "go to a step, past any breakpoint"),
    spec("next", "change | round", true, "go to the next change to A, or end of a round"),
    spec("previous", "change | round", true, "go to the previous one"),
    spec("break", "label 2 | change 2 | widen | phase | context | 2: i >= 10 | 2: has a+b", true, "add a breakpoint"),
    spec("delete", "N | all", true, "remove breakpoints"),
    spec("continue", "", true, "go forward to a breakpoint"),
    spec("reverse-continue", "", true, "go back to a breakpoint"),
    spec("pick", "2 3 [in CONTEXT]", true, "pop this item next; forks the run"),
    spec("set", "OPTION VALUE …", true, "go on with other options; forks the run"),
    spec("widen", "", true, "turn widening on or off from here"),
    spec("switch", "N", true, "go to another branch"),
    spec("compare", "[N]", true, "put this branch beside another"),
    spec("why", "LABEL [FACT]", true, "show how a value came about"),
    spec("select", "LABEL [FACT]", true, "move the selection in A"),
    spec("show", "VIEW", true, "open a view"),
    spec("say", "TEXT", true, "narrate; starts a new scene in a trace"),
    spec("ask", "[TEXT]", true, "quiz the audience on the next step"),
    spec("expect", "JSON", true, "check a part of the result"),
    spec("quiz", "", false, "turn quiz mode on or off"),
    spec("save", "FILE", false, "write the session as a trace"),
    spec("theme", "NAME | FILE", false, "change the colours"),
    spec("edit", "", false, "edit the program"),
    spec("help", "", false, "list the keys and commands"),
    spec("quit", "", false, "leave"),
];

impl Command {
    /// Reads a line such as `goto 12`. A lone number goes to that step.
    pub fn parse_line(line: &str) -> Result<Self, String> {
        let line = line.trim().trim_start_matches(':');
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        match name.trim_end_matches(':') {
            "q" => Self::parse("quit", argument),
            step if step.starts_with(|c: char| c.is_ascii_digit()) => Self::parse("goto", line),
            name => Self::parse(name, argument),
        }
    }

    pub fn parse(name: &str, argument: &str) -> Result<Self, String> {
        let spec = SPECS
            .iter()
            .find(|spec| spec.name == name)
            .ok_or_else(|| unknown("command", name, SPECS.iter().map(|spec| spec.name)))?;
        let argument = argument.trim();
        match (spec.argument, argument) {
            ("", "") => {}
            ("", _) => return Err(format!("`{name}` takes no argument, found {}", quoted(argument))),
            (wanted, "") if !wanted.starts_with('[') => return Err(format!("`{name}` needs an argument: {wanted}")),
            _ => {}
        }
        Self::with_argument(name, argument).map_err(|cause| format!("{name}: {cause}"))
    }

    fn with_argument(name: &str, argument: &str) -> Result<Self, String> {
        let optional = || Some(argument).filter(|argument| !argument.is_empty()).map(number).transpose();
        let landmark = || choose("landmark", argument, &[("change", Landmark::Change), ("round", Landmark::Round)]);
        let cell = || -> Result<(Label, Option<String>), String> {
            let (label, part) = argument.split_once([' ', ':', ',']).unwrap_or((argument, ""));
            Ok((number(label)?, Some(part.trim().to_string()).filter(|part| !part.is_empty())))
        };
        let presentation = match name {
            "step" => return Ok(Self::Step(optional()?.unwrap_or(1))),
            "back" => return Ok(Self::Back(optional()?.unwrap_or(1))),
            "goto" if argument.starts_with(char::is_alphabetic) => {
                return choose("place", argument, &[("start", Some(0)), ("end", None)]).map(Self::Goto);
            }
            "goto" => return Ok(Self::Goto(Some(number(&argument.replace(',', ""))?))),
            "next" => return landmark().map(Self::Next),
            "previous" => return landmark().map(Self::Previous),
            "continue" => return Ok(Self::Continue),
            "reverse-continue" => return Ok(Self::ReverseContinue),
            "break" => return Ok(Self::Break(argument.to_string())),
            "delete" if argument == "all" => return Ok(Self::Delete(None)),
            "delete" => return optional().map(Self::Delete),
            "pick" => return pick(argument),
            "set" => return settings_in(argument).map(Self::Set),
            "widen" => return Ok(Self::Widen),
            "switch" => return number(argument).map(Self::Switch),
            "compare" => Presentation::Compare(optional()?),
            "why" => cell().map(|(label, part)| Presentation::Why(label, part))?,
            "select" => cell().map(|(label, part)| Presentation::Select(label, part))?,
            "show" => Presentation::Show(choose("view", argument, VIEWS)?),
            "say" => Presentation::Say(argument.to_string()),
            "ask" => Presentation::Ask(argument.to_string()),
            "expect" => Presentation::Expect(serde_json::from_str(argument).map_err(|cause| cause.to_string())?),
            "quiz" => Presentation::Quiz,
            "save" => Presentation::Save(argument.to_string()),
            "theme" => Presentation::Theme(argument.to_string()),
            "edit" => Presentation::Edit,
            "help" => Presentation::Show(View::Help),
            _ => Presentation::Quit,
        };
        Ok(Self::Present(presentation))
    }
}

fn pick(argument: &str) -> Result<Command, String> {
    let (item, context) = argument.split_once("in").map_or((argument, None), |(item, context)| (item, Some(context)));
    let labels: Vec<Label> = item
        .split([' ', ',', ';', '(', ')', '[', ']'])
        .filter(|word| !word.is_empty())
        .map(number)
        .collect::<Result<_, _>>()?;
    if !(1..=2).contains(&labels.len()) {
        return Err("expected an edge such as `2 3`, or one label".to_string());
    }
    Ok(Command::Pick(labels, context.map(|context| context.trim_matches([' ', ',', '"', '⟨', '⟩']).to_string())))
}
