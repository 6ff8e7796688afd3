//! The options, under the names that flags, `// dfa:` comments, traces and `:set` all share.

use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use super::catalog::{self, Offer};
use super::choices::{Choices, OptionKey};
use super::written::not_held;
use crate::base::error::{Error, Result};
use crate::base::text::unknown;
use crate::flow::{Book, Program};

/// When a changed option takes effect.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// At once: the steps stay the same.
    View,
    /// From the current step on.
    Onward,
    /// From step 0.
    Start,
}

pub struct OptionSpec {
    pub key: OptionKey,
    pub name: &'static str,
    pub value: &'static str,
    pub help: &'static str,
    /// Values to offer, the default first.
    pub choices: &'static [&'static str],
    pub reach: Reach,
}

impl OptionSpec {
    /// Whether each use adds to the ones before.
    pub fn repeats(&self) -> bool {
        self.value.contains('=')
    }

    /// Whether it is on or off, and so needs no value on the command line.
    pub fn is_flag(&self) -> bool {
        self.choices == ["off", "on"]
    }

    pub fn offered(&self) -> Vec<String> {
        if self.key == OptionKey::Analysis {
            return catalog::all().iter().map(|offer| offer.name.clone()).collect();
        }
        self.choices.iter().map(|choice| choice.to_string()).collect()
    }
}

const fn spec(
    key: OptionKey,
    name: &'static str,
    value: &'static str,
    choices: &'static [&'static str],
    reach: Reach,
    help: &'static str,
) -> OptionSpec {
    OptionSpec { key, name, value, help, choices, reach }
}

#[rustfmt::skip]
pub const SPECS: &[OptionSpec] = &[
    spec(OptionKey::Analysis, "analysis", "NAME", &["interval"], Reach::Start, "The analysis"),
    spec(OptionKey::Book, "book", "BOOK", &["nielson", "dragon"], Reach::Start, "Whose conventions and notation to follow"),
    spec(OptionKey::Nodes, "nodes", "LEVEL", &["statements", "blocks"], Reach::Start, "What the unknowns are"),
    spec(OptionKey::Leaders, "leaders", "WHERE", &["places", "jumps"], Reach::Start, "Whether a place that no jump names starts a basic block"),
    spec(OptionKey::Dialect, "dialect", "NAME", &["auto", "sheet", "c", "bril", "llvm"], Reach::Start, "The language of the program"),
    spec(OptionKey::Start, "start", "VALUE", &["unknown", "undefined", "zero", "language"], Reach::Start, "What a variable holds before it is assigned"),
    spec(OptionKey::Tests, "tests", "HOW", &["auto", "ignore", "filter"], Reach::Start, "What the edges of a test tell"),
    spec(OptionKey::ShortCircuit, "short-circuit", "ON", &["off", "on"], Reach::Start, "An operand that `and` or `or` may skip is not generated"),
    spec(OptionKey::Solver, "solver", "NAME", &["worklist", "round-robin", "kleene", "wto", "nodes"], Reach::Start, "The fixpoint strategy"),
    spec(OptionKey::Order, "order", "ORDER", &["lifo", "fifo", "rpo", "random", "source"], Reach::Onward, "The order of the worklist"),
    spec(OptionKey::Fill, "fill", "NODES", &["all", "start"], Reach::Start, "What W holds at first under --solver nodes"),
    spec(OptionKey::Inner, "inner", "HOW", &["restart", "resume"], Reach::Onward, "What --solver wto does with an inner loop"),
    spec(OptionKey::Seed, "seed", "N", &["0", "1", "2", "3"], Reach::Onward, "The seed of the random order"),
    spec(OptionKey::Widen, "widen", "WHERE", &["heads", "none", "all"], Reach::Onward, "Where to widen; also labels such as 2,7"),
    spec(OptionKey::Delay, "delay", "N", &["0", "1", "2", "3", "5", "10"], Reach::Onward, "Plain joins at a label before it widens"),
    spec(OptionKey::Thresholds, "thresholds", "LIST", &["none", "auto"], Reach::Onward, "Bounds to try before infinity, such as 0,10"),
    spec(OptionKey::Narrow, "narrow", "HOW", &["accelerated", "plain", "none"], Reach::Onward, "How to narrow"),
    spec(OptionKey::NarrowRounds, "narrow-rounds", "N", &["100", "1", "2", "3", "10"], Reach::Onward, "The most rounds of plain narrowing"),
    spec(OptionKey::Context, "context", "POLICY", &["last:1", "last:2", "last:3", "none", "full", "bound:2", "bound:auto", "mod:2", "functional"], Reach::Start, "Which calls are told apart"),
    spec(OptionKey::Function, "function", "NAME", &["none"], Reach::Start, "Analyse this function alone"),
    spec(OptionKey::After, "after", "PASSES", &["none"], Reach::Start, "Work on the program that these passes give, such as fold,dce"),
    spec(OptionKey::Repeat, "repeat", "ON", &["off", "on"], Reach::Start, "Run the passes until nothing changes"),
    spec(OptionKey::Live, "live", "VARIABLES", &["none"], Reach::Start, "Variables of interest at the end, such as x,y"),
    spec(OptionKey::Taint, "taint", "VARIABLES", &["none"], Reach::Start, "taint: the variables that start tainted, such as x,y"),
    spec(OptionKey::Input, "input", "X=RANGE", &["none"], Reach::Start, "What is known at the start, such as x=3, x=0..9 or y=+; ?=0..9 bounds every input"),
    spec(OptionKey::Range, "range", "X=RANGE", &["none"], Reach::Start, "prob: a variable's values, such as i=0..9"),
    spec(OptionKey::Abstract, "abstract", "X=CLASSES", &["none"], Reach::Start, "prob: i=parity, prime, sign, mod:K or forget"),
    spec(OptionKey::Branch, "branch", "LABEL=P", &["none"], Reach::Start, "prob: a test's probability, such as 4=1/4"),
    spec(OptionKey::MaxSteps, "max-steps", "N", &["auto", "1000", "10000", "10000000"], Reach::View, "The step limit; auto is 1,000,000, or 100 an edge"),
    spec(OptionKey::Interference, "interference", "RULE", &["definition", "live"], Reach::View, "When two variables interfere"),
    spec(OptionKey::Mop, "mop", "ON", &["off", "on"], Reach::View, "Also join over all paths"),
];

/// What `--book dragon` stands for, where the option itself is not given.
const DRAGON: [(&str, &str); 3] = [("nodes", "blocks"), ("solver", "round-robin"), ("start", "undefined")];

#[derive(Clone)]
pub struct Options {
    pub analysis: Rc<Offer>,
    pub choices: Choices,
    /// The settings that made these options, in turn.
    given: Vec<(&'static str, String)>,
    /// The analyses that a trace holds. They stand for any file of their name.
    pub held: Vec<Rc<Offer>>,
    /// False while a trace is read, since a trace may open no file but its program.
    pub reads_files: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            analysis: catalog::all().remove(0),
            choices: Choices::default(),
            given: Vec::new(),
            held: Vec::new(),
            reads_files: true,
        }
    }
}

impl Deref for Options {
    type Target = Choices;

    fn deref(&self) -> &Choices {
        &self.choices
    }
}

pub fn find(name: &str) -> Result<&'static OptionSpec> {
    let wanted = match name.trim_start_matches('-') {
        "a" => "analysis".to_string(),
        name => name.replace('_', "-"),
    };
    SPECS
        .iter()
        .find(|spec| spec.name == wanted)
        .ok_or_else(|| Error::new(unknown("option", name, SPECS.iter().map(|spec| spec.name))))
}

/// Reads a program in the dialect that the settings name.
pub fn parse_with(name: &str, text: &str, settings: &[(String, String)]) -> Result<Program> {
    let mut choices = Choices::default();
    for (_, value) in settings.iter().filter(|(name, _)| name == "dialect") {
        choices.apply(OptionKey::Dialect, value.trim()).map_err(|error| error.within("--dialect"))?;
    }
    Program::parse_as(name, text, choices.dialect)
}

impl Options {
    /// The defaults, then the program's `// dfa:` comments, then `settings`.
    pub fn of(program: &Program, settings: &[(String, String)]) -> Result<Self> {
        Self::default().with(program, settings)
    }

    /// The defaults, knowing the analyses that these options hold.
    pub fn cleared(&self) -> Self {
        Self { held: self.held.clone(), reads_files: self.reads_files, ..Self::default() }
    }

    /// These options, then the program's `// dfa:` comments, then `settings`.
    pub fn with(self, program: &Program, settings: &[(String, String)]) -> Result<Self> {
        let mut options = self;
        for span in &program.source.directives {
            let located = |error: Error| error.at(&program.source.text, span.start).in_file(&program.source.name);
            for (name, mut value) in settings_in(span.of(&program.source.text)).map_err(located)? {
                if name == "analysis" && catalog::is_file(&value) {
                    value = Path::new(&program.source.name).with_file_name(&value).to_string_lossy().into_owned();
                }
                options.set(&name, &value).map_err(located)?;
            }
        }
        options.set_all(settings)?;
        Ok(options)
    }

    /// The defaults with these settings; repeats of one option are merged. No analysis is read from its file.
    pub fn only(settings: &[(String, String)]) -> Result<Self> {
        let files = settings.iter().map(|(_, value)| value.trim()).filter(|value| catalog::is_file(value));
        let held = files.map(|file| catalog::from_text(catalog::short_name(file), None, "")).collect();
        let mut options = Self { held, ..Self::default() };
        options.set_all(settings)?;
        Ok(options)
    }

    pub fn set_all(&mut self, settings: &[(String, String)]) -> Result<()> {
        for (name, value) in settings {
            self.set(name, value)?;
        }
        Ok(())
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let spec = find(name)?;
        let value = value.trim();
        let named = |error: Error| error.within(format_args!("--{}", spec.name));
        if spec.key == OptionKey::Analysis {
            self.analysis = match self.held.iter().find(|held| held.name == catalog::short_name(value)) {
                Some(held) => held.clone(),
                None if catalog::is_file(value) && !self.reads_files => return Err(named(not_held(value))),
                None => catalog::find(value).map_err(named)?,
            };
        }
        self.choices.apply(spec.key, value).map_err(named)?;
        match self.given.iter_mut().find(|(known, _)| *known == spec.name) {
            Some((_, earlier)) if spec.repeats() && value != "none" => *earlier += &format!(",{value}"),
            Some((_, earlier)) => *earlier = value.to_string(),
            None => self.given.push((spec.name, value.to_string())),
        }
        if spec.key == OptionKey::Book {
            for (name, _) in DRAGON {
                let value = self.text(name).to_string();
                self.choices.apply(find(name)?.key, &value)?;
            }
        }
        Ok(())
    }

    pub fn given(&self) -> &[(&'static str, String)] {
        &self.given
    }

    /// The flags that say which program a file stands for.
    pub fn program_flags(&self) -> Vec<String> {
        let has_passes = !self.after.is_empty();
        let mut flags = Vec::new();
        for name in ["dialect", "function", "after", "live"] {
            if self.is_given(name) && (has_passes || name != "live") {
                flags.extend([format!("--{name}"), self.text(name).to_string()]);
            }
        }
        flags.extend((has_passes && self.repeats).then(|| "--repeat".to_string()));
        flags
    }

    pub fn is_given(&self, name: &str) -> bool {
        self.given.iter().any(|(known, _)| *known == name)
    }

    /// What was given, as it would be typed: `--analysis lv`, `--short-circuit`.
    pub fn flags(&self) -> Vec<String> {
        let flag = |(name, value): &(&str, String)| match value.as_str() {
            "on" if find(name).is_ok_and(OptionSpec::is_flag) => format!("--{name}"),
            _ if value.chars().all(|c| c.is_alphanumeric() || "+-.,:=/_".contains(c)) => format!("--{name} {value}"),
            _ => format!("--{name} {}", shlex::try_quote(value).unwrap_or_default()),
        };
        self.given.iter().map(flag).collect()
    }

    /// An option's value as it was given, or its default.
    pub fn text(&self, name: &str) -> &str {
        let given = self.given.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str());
        let implied =
            DRAGON.iter().find(|(known, _)| *known == name && self.book == Book::Dragon).map(|(_, value)| *value);
        given.or(implied).or_else(|| find(name).ok().map(|spec| spec.choices[0])).unwrap_or("")
    }
}

/// Reads `--widen none -a lv`, `widen=none` or `widen none`.
pub fn settings_in(text: &str) -> Result<Vec<(String, String)>> {
    let mut words = shlex::split(text).ok_or("a quote is not closed")?.into_iter().peekable();
    let mut settings = Vec::new();
    while let Some(word) = words.next() {
        let (name, value) =
            word.split_once('=').map_or((word.as_str(), None), |(name, value)| (name, Some(value.to_string())));
        let spec = find(name.trim_end_matches(':'))?;
        let flag = (spec.is_flag() && words.peek().is_none_or(|next| next.starts_with('-'))).then(|| "on".to_string());
        let value = value
            .or(flag)
            .or_else(|| words.next())
            .ok_or_else(|| format!("--{} needs a value, such as {}", spec.name, spec.choices[0]))?;
        settings.push((spec.name.to_string(), value));
    }
    Ok(settings)
}
