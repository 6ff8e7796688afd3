//! The typed value of each option, and how it is read from text.

use crate::analysis::{Start, Tests};
use crate::base::error::{Error, Result};
use crate::base::int::Int;
use crate::base::text::{choose, grouped, quoted};
use crate::base::weight::{Weight, parse_ratio};
use crate::context::Policy;
use crate::domain::interval::{Bound, Interval};
use crate::domain::spelling::plain;
use crate::flow::{Book, Label, Leaders, Variant};
use crate::pass::Pass;
use crate::pass::interference::Rule;
use crate::prob::Abstraction;
use crate::solver::{Fill, Inner, Narrowing, Order, Strategy};
use crate::syntax::dialect::Dialect;

/// An option. A new one does not compile until [`Choices::apply`] handles it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptionKey {
    Analysis,
    Solver,
    Order,
    Seed,
    Widen,
    Delay,
    Thresholds,
    Narrow,
    NarrowRounds,
    Context,
    Live,
    Input,
    Range,
    Abstract,
    Branch,
    MaxSteps,
    Mop,
    Interference,
    Nodes,
    Fill,
    Inner,
    Start,
    Tests,
    ShortCircuit,
    Book,
    Function,
    Taint,
    Dialect,
    Leaders,
    After,
    Repeat,
}

/// The name under which `--input` bounds all inputs.
pub const EVERY_INPUT: &str = "?";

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
pub struct Choices {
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
    pub tainted: Vec<String>,
    pub inputs: Vec<(String, Interval)>,
    /// The inputs that are written `p=&g`.
    pub addresses: Vec<(String, String)>,
    pub ranges: Vec<(String, (Int, Int))>,
    pub abstractions: Vec<(String, Abstraction)>,
    pub branches: Vec<(Label, Weight)>,
    pub max_steps: Option<usize>,
    pub mop: bool,
    pub interference: Rule,
    pub by_blocks: bool,
    pub fill: Fill,
    pub inner: Inner,
    pub start: Start,
    pub tests: Tests,
    pub short_circuit: bool,
    pub book: Book,
    /// The function to analyse alone.
    pub function: Option<String>,
    /// `None` to let the text decide.
    pub dialect: Option<Dialect>,
    pub leaders: Leaders,
    /// The passes that have changed the program first, as they were typed.
    pub after: String,
    pub repeats: bool,
}

impl Default for Choices {
    fn default() -> Self {
        Self {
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
            tainted: Vec::new(),
            inputs: Vec::new(),
            addresses: Vec::new(),
            ranges: Vec::new(),
            abstractions: Vec::new(),
            branches: Vec::new(),
            max_steps: None,
            mop: false,
            interference: Rule::Definition,
            by_blocks: false,
            fill: Fill::All,
            inner: Inner::Restart,
            start: Start::Unknown,
            tests: Tests::Auto,
            short_circuit: false,
            book: Book::Nielson,
            function: None,
            dialect: None,
            leaders: Leaders::Places,
            after: String::new(),
            repeats: false,
        }
    }
}

impl Choices {
    /// The form of the flow graph that these choices ask for.
    pub fn variant(&self) -> Variant {
        Variant {
            by_blocks: self.by_blocks,
            decides_constant_tests: self.tests == Tests::Filter,
            book: self.book,
            leaders: self.leaders,
        }
    }

    /// The variables that these choices give a first value.
    pub fn given_names(&self) -> Vec<&str> {
        let inputs = self.inputs.iter().map(|(name, _)| name).chain(self.addresses.iter().map(|(name, _)| name));
        inputs.chain(&self.tainted).map(String::as_str).collect()
    }

    /// From `--input ?=0..9`.
    pub fn every_input(&self) -> Option<&Interval> {
        self.inputs.iter().find(|(name, _)| name == EVERY_INPUT).map(|(_, range)| range)
    }

    /// A later entry for a name replaces an earlier one, whether that is a range or an address.
    fn bind_inputs(&mut self, text: &str) -> Result<()> {
        for entry in text.split(',').map(str::trim) {
            let (name, value) = entry.split_once('=').unwrap_or((entry, ""));
            let name = name.trim();
            self.addresses.retain(|(known, _)| known != name && entry != "none");
            if let Some(target) = value.trim().strip_prefix('&') {
                self.inputs.retain(|(known, _)| known != name);
                self.addresses.push((name.to_string(), target.to_string()));
            } else {
                bind(&mut self.inputs, entry, |name| Ok(name.to_string()), range)?;
            }
        }
        Ok(())
    }

    /// The analysis itself is not a choice here: the catalog resolves its name.
    pub fn apply(&mut self, key: OptionKey, value: &str) -> Result<()> {
        let variable = |name: &str| Ok(name.to_string());
        let is_numeric = value.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        match key {
            OptionKey::Analysis => {}
            OptionKey::Solver => {
                use Strategy::{Kleene, Nodes, RoundRobin, Worklist, Wto};
                self.solver = choose(
                    "solver",
                    value,
                    &[
                        ("worklist", Worklist),
                        ("round-robin", RoundRobin),
                        ("kleene", Kleene),
                        ("wto", Wto),
                        ("nodes", Nodes),
                    ],
                )?;
            }
            OptionKey::Order => {
                self.order = choose(
                    "order",
                    value,
                    &[
                        ("lifo", Order::Lifo),
                        ("fifo", Order::Fifo),
                        ("rpo", Order::Rpo),
                        ("random", Order::Random(0)),
                        ("source", Order::Source),
                    ],
                )?
            }
            OptionKey::Seed => self.seed = number(value)?,
            OptionKey::Widen if is_numeric || names_blocks(value) => {
                self.widen = Widen::Labels(list(value, Label::parse)?)
            }
            OptionKey::Widen => {
                self.widen =
                    choose("value", value, &[("heads", Widen::Heads), ("none", Widen::None), ("all", Widen::All)])?
            }
            OptionKey::Delay => self.delay = number(value)?,
            OptionKey::Thresholds if is_numeric => {
                self.thresholds = Some(list(value, |word| {
                    Int::parse(word).ok_or_else(|| Error::new(format!("{} is not a number", quoted(word))))
                })?);
            }
            OptionKey::Thresholds => {
                self.thresholds = choose("value", value, &[("none", Some(Vec::new())), ("auto", None)])?
            }
            OptionKey::Narrow => {
                self.narrow = choose(
                    "value",
                    value,
                    &[("accelerated", Narrowing::Accelerated), ("plain", Narrowing::Plain), ("none", Narrowing::None)],
                )?
            }
            OptionKey::NarrowRounds => self.narrow_rounds = number(value)?,
            OptionKey::Context => self.context = policy(value)?,
            OptionKey::Live => self.live = list(value, variable)?,
            OptionKey::Taint => self.tainted = list(value, variable)?,
            OptionKey::Input => self.bind_inputs(value)?,
            OptionKey::Range => bind(&mut self.ranges, value, variable, finite_range)?,
            OptionKey::Abstract => bind(&mut self.abstractions, value, variable, abstraction)?,
            OptionKey::Branch => bind(&mut self.branches, value, Label::parse, probability)?,
            OptionKey::MaxSteps if value == "auto" => self.max_steps = None,
            OptionKey::MaxSteps => match number::<u64>(&value.replace(',', ""))? {
                steps @ 0..=MAX_STEPS => self.max_steps = Some(steps as usize),
                _ => return Err(Error::new(format!("at most {} steps can be kept", grouped(MAX_STEPS as usize)))),
            },
            OptionKey::Nodes => self.by_blocks = choose("value", value, &[("statements", false), ("blocks", true)])?,
            OptionKey::Fill => self.fill = choose("value", value, &[("all", Fill::All), ("start", Fill::Start)])?,
            OptionKey::Inner => {
                self.inner = choose("value", value, &[("restart", Inner::Restart), ("resume", Inner::Resume)])?
            }
            OptionKey::Start => {
                self.start = choose(
                    "value",
                    value,
                    &[
                        ("unknown", Start::Unknown),
                        ("undefined", Start::Undefined),
                        ("zero", Start::Zero),
                        ("language", Start::Language),
                    ],
                )?
            }
            OptionKey::Tests => {
                self.tests = choose(
                    "value",
                    value,
                    &[("auto", Tests::Auto), ("ignore", Tests::Ignore), ("filter", Tests::Filter)],
                )?
            }
            OptionKey::ShortCircuit => self.short_circuit = switch(value)?,
            OptionKey::Function if value.contains(',') => {
                return Err(Error::new(format!("expected one name, found {}", quoted(value))));
            }
            OptionKey::Function => self.function = (value != "none").then(|| value.to_string()),
            OptionKey::Book => {
                self.book = choose("book", value, &[("nielson", Book::Nielson), ("dragon", Book::Dragon)])?
            }
            OptionKey::Dialect => self.dialect = Dialect::parse(value)?,
            OptionKey::Leaders => {
                self.leaders = choose("value", value, &[("places", Leaders::Places), ("jumps", Leaders::Jumps)])?
            }
            OptionKey::After => {
                let (passes, _) = Pass::list(value)?;
                self.after = if passes.is_empty() { String::new() } else { value.to_string() };
            }
            OptionKey::Repeat => self.repeats = switch(value)?,
            OptionKey::Interference => {
                self.interference = choose("rule", value, &[("definition", Rule::Definition), ("live", Rule::Live)])?
            }
            OptionKey::Mop => self.mop = switch(value)?,
        }
        Ok(())
    }
}

pub fn switch(text: &str) -> Result<bool> {
    choose("value", text, &[("off", false), ("on", true), ("false", false), ("true", true)])
}

/// Whether a value of `--widen` is the names of blocks or places, and not a word or a slip for one.
fn names_blocks(text: &str) -> bool {
    let words = ["heads", "none", "all", "on", "off", "yes", "no", "true", "false"];
    let is_word = |word: &&str| {
        word.eq_ignore_ascii_case(text)
            || (!text.starts_with(char::is_uppercase) && strsim::osa_distance(word, text) <= word.len() / 3)
    };
    !text.is_empty() && !words.iter().any(is_word)
}

pub fn number<T: TryFrom<u64>>(text: &str) -> Result<T> {
    let parsed = text.trim().replace('_', "").parse::<u64>().ok().and_then(|number| T::try_from(number).ok());
    parsed.ok_or_else(|| {
        Error::new(match Int::parse(text.trim()) {
            Some(number) if number > Int::ZERO => format!("{} is too large", quoted(text)),
            _ => format!("expected a whole number from 0 up, found {}", quoted(text)),
        })
    })
}

fn list<T>(text: &str, item: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    text.split([',', ' ']).filter(|word| !word.is_empty() && text != "none").map(item).collect()
}

fn range(text: &str) -> Result<Interval> {
    let text = match text {
        "+" => "1..inf",
        "-" => "-inf..-1",
        "0+" | "+0" => "0..inf",
        "0-" => "-inf..0",
        range => range,
    };
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let bounds = Bound::parse(&plain(low)).zip(Bound::parse(&plain(high)));
    let (low, high) =
        bounds.ok_or_else(|| format!("expected a number or a range such as 0..9, found {}", quoted(text)))?;
    Interval::new(low, high).ok_or_else(|| Error::new(format!("the range {} is empty", quoted(text))))
}

fn finite_range(text: &str) -> Result<(Int, Int)> {
    match range(text)? {
        Interval { low: Bound::At(low), high: Bound::At(high) } => Ok((low, high)),
        _ => Err(Error::new(format!("the range {} is not finite", quoted(text)))),
    }
}

fn modulus<T: TryFrom<u64>>(text: &str) -> Result<T> {
    if number::<u32>(text)? == 0 { Err(Error::new("the modulus must be at least 1")) } else { number(text) }
}

fn abstraction(text: &str) -> Result<Abstraction> {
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

fn policy(text: &str) -> Result<Option<Policy>> {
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

fn probability(text: &str) -> Result<Weight> {
    let chance = parse_ratio(text).filter(|chance| *chance <= dashu_ratio::RBig::ONE);
    chance
        .map(Weight::from)
        .ok_or_else(|| Error::new(format!("expected a probability such as 1/4 or 0.25, found {}", quoted(text))))
}

/// Adds `x=…,y=…` to a table. `none` empties it, and a later entry for a name replaces an earlier one.
fn bind<K: PartialEq, V>(
    table: &mut Vec<(K, V)>,
    text: &str,
    key: fn(&str) -> Result<K>,
    value: fn(&str) -> Result<V>,
) -> Result<()> {
    for entry in text.split(',').map(str::trim) {
        if entry == "none" {
            table.clear();
            continue;
        }
        let (name, given) =
            entry.split_once('=').ok_or_else(|| format!("expected NAME=VALUE, found {}", quoted(entry)))?;
        let name = key(name.trim())?;
        let given = value(given.trim())?;
        table.retain(|(known, _)| *known != name);
        table.push((name, given));
    }
    Ok(())
}
