//! The options, under the names that flags, `// dfa:` comments, traces and `:set` all share.

use super::catalog::{ANALYSES, Entry};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::text::{choose, grouped, quoted, unknown};
use crate::base::weight::{Weight, parse_ratio};
use crate::context::Policy;
use crate::domain::interval::{Bound, Interval};
use crate::domain::shown::plain;
use crate::flow::{Label, Program};
use crate::prob::Abstraction;
use crate::solver::{Narrowing, Order, Strategy};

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

pub struct Spec {
    pub name: &'static str,
    pub value: &'static str,
    pub help: &'static str,
    /// Values to offer, the default first.
    pub choices: &'static [&'static str],
    pub reach: Reach,
}

impl Spec {
    /// Whether each use adds to the ones before.
    pub fn repeats(&self) -> bool {
        self.value.contains('=')
    }

    pub fn offered(&self) -> Vec<&'static str> {
        if self.name == "analysis" { ANALYSES.iter().map(|entry| entry.name).collect() } else { self.choices.to_vec() }
    }
}

const fn spec(
    name: &'static str,
    value: &'static str,
    choices: &'static [&'static str],
    reach: Reach,
    help: &'static str,
) -> Spec {
    Spec { name, value, help, choices, reach }
}

#[rustfmt::skip]
pub const SPECS: &[Spec] = &[
    spec("analysis", "NAME", &["interval"], Reach::Start, "The analysis"),
    spec("solver", "NAME", &["worklist", "round-robin", "kleene", "wto"], Reach::Start, "The fixpoint strategy"),
    spec("order", "ORDER", &["lifo", "fifo", "rpo", "random"], Reach::Onward, "The order of the worklist"),
    spec("seed", "N", &["0", "1", "2", "3"], Reach::Onward, "The seed of the random order"),
    spec("widen", "WHERE", &["heads", "none", "all"], Reach::Onward, "Where to widen; also labels such as 2,7"),
    spec("delay", "N", &["0", "1", "2", "3", "5", "10"], Reach::Onward, "Plain joins at a label before it widens"),
    spec("thresholds", "LIST", &["none", "auto"], Reach::Onward, "Bounds to try before infinity, such as 0,10"),
    spec("narrow", "HOW", &["accelerated", "plain", "none"], Reach::Onward, "How to narrow"),
    spec("narrow-rounds", "N", &["100", "1", "2", "3", "10"], Reach::Onward, "The most rounds of plain narrowing"),
    spec("context", "POLICY", &["last:1", "last:2", "last:3", "none", "full", "bound:2", "bound:auto", "mod:2", "functional"], Reach::Start, "Which calls are told apart"),
    spec("live", "VARIABLES", &["none"], Reach::Start, "Variables of interest at the end, such as x,y"),
    spec("input", "X=RANGE", &["none"], Reach::Start, "What is known at the start, such as x=3 or x=0..9"),
    spec("range", "X=RANGE", &["none"], Reach::Start, "prob: a variable's values, such as i=0..9"),
    spec("abstract", "X=CLASSES", &["none"], Reach::Start, "prob: i=parity, prime, sign, mod:K or forget"),
    spec("branch", "LABEL=P", &["none"], Reach::Start, "prob: a test's probability, such as 4=1/4"),
    spec("max-steps", "N", &["auto", "1000", "10000", "10000000"], Reach::View, "The step limit; auto is 1,000,000, or 100 an edge"),
    spec("mop", "ON", &["off", "on"], Reach::View, "Also join over all paths"),
];

/// Steps are numbered in 32 bits, and each costs a byte of history.
const MAX_STEPS: u64 = 2_000_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Widen {
    Heads,
    None,
    All,
    Labels(Vec<Label>),
}

#[derive(Clone)]
pub struct Options {
    pub analysis: &'static Entry,
    pub solver: Strategy,
    pub order: Order,
    pub seed: u64,
    pub widen: Widen,
    pub delay: u32,
    /// `None` for the program's own constants.
    pub thresholds: Option<Vec<Int>>,
    pub narrow: Narrowing,
    pub narrow_rounds: u32,
    /// `None` for `bound:auto`.
    pub context: Option<Policy>,
    pub live: Vec<String>,
    pub inputs: Vec<(String, Interval)>,
    pub ranges: Vec<(String, (Int, Int))>,
    pub abstractions: Vec<(String, Abstraction)>,
    pub branches: Vec<(Label, Weight)>,
    pub max_steps: Option<usize>,
    pub mop: bool,
    /// The settings that made these options, in turn.
    given: Vec<(&'static str, String)>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            analysis: &ANALYSES[0],
            solver: Strategy::Worklist,
            order: Order::Lifo,
            seed: 0,
            widen: Widen::Heads,
            delay: 0,
            thresholds: Some(Vec::new()),
            narrow: Narrowing::Accelerated,
            narrow_rounds: 100,
            context: Some(Policy::Last(1)),
            live: Vec::new(),
            inputs: Vec::new(),
            ranges: Vec::new(),
            abstractions: Vec::new(),
            branches: Vec::new(),
            max_steps: None,
            mop: false,
            given: Vec::new(),
        }
    }
}

pub fn find(name: &str) -> Result<&'static Spec, String> {
    let wanted = match name.trim_start_matches('-') {
        "a" => "analysis".to_string(),
        name => name.replace('_', "-"),
    };
    SPECS
        .iter()
        .find(|spec| spec.name == wanted)
        .ok_or_else(|| unknown("option", name, SPECS.iter().map(|spec| spec.name)))
}

pub fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let parsed = text.trim().replace('_', "").parse::<u64>().ok().and_then(|number| T::try_from(number).ok());
    parsed.ok_or_else(|| match Int::parse(text.trim()) {
        Some(number) if number > Int::ZERO => format!("{} is too large", quoted(text)),
        _ => format!("expected a whole number from 0 up, found {}", quoted(text)),
    })
}

fn list<T>(text: &str, item: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, String> {
    text.split([',', ' ']).filter(|word| !word.is_empty() && text != "none").map(item).collect()
}

fn range(text: &str) -> Result<Interval, String> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let bounds = Bound::parse(&plain(low)).zip(Bound::parse(&plain(high)));
    let (low, high) =
        bounds.ok_or_else(|| format!("expected a number or a range such as 0..9, found {}", quoted(text)))?;
    Interval::new(low, high).ok_or_else(|| format!("the range {} is empty", quoted(text)))
}

fn finite_range(text: &str) -> Result<(Int, Int), String> {
    match range(text)? {
        Interval { low: Bound::At(low), high: Bound::At(high) } => Ok((low, high)),
        _ => Err(format!("the range {} is not finite", quoted(text))),
    }
}

fn modulus<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    if number::<u32>(text)? == 0 { Err("the modulus must be at least 1".to_string()) } else { number(text) }
}

fn abstraction(text: &str) -> Result<Abstraction, String> {
    use Abstraction::{Forget, Modulo, Parity, Prime, Sign};
    match text.strip_prefix("mod:") {
        Some(size) => modulus(size).map(Modulo),
        None => choose(
            "abstraction",
            text,
            &[("parity", Parity), ("prime", Prime), ("sign", Sign), ("forget", Forget), ("mod:2", Modulo(2))],
        ),
    }
}

fn policy(text: &str) -> Result<Option<Policy>, String> {
    use Policy::{Bound, Full, Functional, Last, Modulo};
    match text.split_once(':') {
        Some(("bound", "auto")) => Ok(None),
        Some(("bound", length)) => number(length).map(|length| Some(Bound(length))),
        Some(("last", length)) => number(length).map(|length| Some(Last(length))),
        Some(("mod", size)) => modulus(size).map(|size| Some(Modulo(size))),
        _ => {
            let named = [
                ("none", Last(0)),
                ("full", Full),
                ("functional", Functional),
                ("last:1", Last(1)),
                ("bound:2", Bound(2)),
                ("mod:2", Modulo(2)),
            ];
            choose("policy", text, &named).map(Some)
        }
    }
}

fn probability(text: &str) -> Result<Weight, String> {
    let chance = parse_ratio(text).filter(|chance| *chance <= dashu_ratio::RBig::ONE);
    chance
        .map(Weight::from)
        .ok_or_else(|| format!("expected a probability such as 1/4 or 0.25, found {}", quoted(text)))
}

/// Adds `x=…,y=…` to a table. `none` empties it, and a later entry for a name replaces an earlier one.
fn bind<K: PartialEq, V>(
    table: &mut Vec<(K, V)>,
    text: &str,
    key: fn(&str) -> Result<K, String>,
    value: fn(&str) -> Result<V, String>,
) -> Result<(), String> {
    for entry in text.split(',').map(str::trim) {
        if entry == "none" {
            table.clear();
            continue;
        }
        let (name, given) =
            entry.split_once('=').ok_or_else(|| format!("expected NAME=VALUE, found {}", quoted(entry)))?;
        let (name, given) = (key(name.trim())?, value(given.trim())?);
        table.retain(|(known, _)| *known != name);
        table.push((name, given));
    }
    Ok(())
}

impl Options {
    /// The defaults, then the program's `// dfa:` comments, then `settings`.
    pub fn of(program: &Program, settings: &[(String, String)]) -> Result<Self> {
        let mut options = Self::default();
        for span in &program.directives {
            let located = |message: String| Error::new(message).at(&program.source, span.start).in_file(&program.name);
            for (name, value) in settings_in(span.of(&program.source)).map_err(located)? {
                options.set(&name, &value).map_err(located)?;
            }
        }
        settings.iter().try_for_each(|(name, value)| options.set(name, value))?;
        Ok(options)
    }

    /// The defaults with these settings; repeats of one option are merged.
    pub fn only(settings: &[(String, String)]) -> Result<Self, String> {
        let mut options = Self::default();
        settings.iter().try_for_each(|(name, value)| options.set(name, value)).map(|()| options)
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<(), String> {
        let (spec, value) = (find(name)?, value.trim());
        self.apply(spec.name, value).map_err(|cause| format!("--{}: {cause}", spec.name))?;
        match self.given.iter_mut().find(|(known, _)| *known == spec.name) {
            Some((_, earlier)) if spec.repeats() && value != "none" => *earlier += &format!(",{value}"),
            Some((_, earlier)) => *earlier = value.to_string(),
            None => self.given.push((spec.name, value.to_string())),
        }
        Ok(())
    }

    fn apply(&mut self, name: &str, value: &str) -> Result<(), String> {
        let variable = |name: &str| Ok(name.to_string());
        let is_numeric = value.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        match name {
            "analysis" => {
                self.analysis =
                    choose("analysis", value, &ANALYSES.iter().map(|entry| (entry.name, entry)).collect::<Vec<_>>())?
            }
            "solver" => {
                use Strategy::{Kleene, RoundRobin, Worklist, Wto};
                self.solver = choose(
                    "solver",
                    value,
                    &[("worklist", Worklist), ("round-robin", RoundRobin), ("kleene", Kleene), ("wto", Wto)],
                )?;
            }
            "order" => {
                self.order = choose(
                    "order",
                    value,
                    &[("lifo", Order::Lifo), ("fifo", Order::Fifo), ("rpo", Order::Rpo), ("random", Order::Random(0))],
                )?
            }
            "seed" => self.seed = number(value)?,
            "widen" if is_numeric => self.widen = Widen::Labels(list(value, number)?),
            "widen" => {
                self.widen =
                    choose("value", value, &[("heads", Widen::Heads), ("none", Widen::None), ("all", Widen::All)])?
            }
            "delay" => self.delay = number(value)?,
            "thresholds" if is_numeric => {
                self.thresholds = Some(list(value, |word| {
                    Int::parse(word).ok_or_else(|| format!("{} is not a number", quoted(word)))
                })?);
            }
            "thresholds" => self.thresholds = choose("value", value, &[("none", Some(Vec::new())), ("auto", None)])?,
            "narrow" => {
                self.narrow = choose(
                    "value",
                    value,
                    &[("accelerated", Narrowing::Accelerated), ("plain", Narrowing::Plain), ("none", Narrowing::None)],
                )?
            }
            "narrow-rounds" => self.narrow_rounds = number(value)?,
            "context" => self.context = policy(value)?,
            "live" => self.live = list(value, variable)?,
            "input" => bind(&mut self.inputs, value, variable, range)?,
            "range" => bind(&mut self.ranges, value, variable, finite_range)?,
            "abstract" => bind(&mut self.abstractions, value, variable, abstraction)?,
            "branch" => bind(&mut self.branches, value, number, probability)?,
            "max-steps" if value == "auto" => self.max_steps = None,
            "max-steps" => match number::<u64>(&value.replace(',', ""))? {
                steps @ 0..=MAX_STEPS => self.max_steps = Some(steps as usize),
                _ => return Err(format!("at most {} steps can be kept", grouped(MAX_STEPS as usize))),
            },
            _ => self.mop = choose("value", value, &[("off", false), ("on", true), ("false", false), ("true", true)])?,
        }
        Ok(())
    }

    pub fn given(&self) -> &[(&'static str, String)] {
        &self.given
    }

    /// An option's value as it was given, or its default.
    pub fn text(&self, name: &str) -> &str {
        let given = self.given.iter().find(|(known, _)| *known == name).map(|(_, value)| value.as_str());
        given.or_else(|| find(name).ok().map(|spec| spec.choices[0])).unwrap_or("")
    }
}

/// Reads `--widen none -a lv`, `widen=none` or `widen none`.
pub fn settings_in(text: &str) -> Result<Vec<(String, String)>, String> {
    let mut words = shlex::split(text).ok_or("a quote is not closed")?.into_iter().peekable();
    let mut settings = Vec::new();
    while let Some(word) = words.next() {
        let (name, value) =
            word.split_once('=').map_or((word.as_str(), None), |(name, value)| (name, Some(value.to_string())));
        let spec = find(name.trim_end_matches(':'))?;
        let flag =
            (spec.name == "mop" && words.peek().is_none_or(|next| next.starts_with('-'))).then(|| "on".to_string());
        let value = value
            .or(flag)
            .or_else(|| words.next())
            .ok_or_else(|| format!("--{} needs a value, such as {}", spec.name, spec.choices[0]))?;
        settings.push((spec.name.to_string(), value));
    }
    Ok(settings)
}
