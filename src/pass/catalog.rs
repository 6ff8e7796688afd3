//! The passes on offer. A new one is a file beside this one, and a line in [`PASSES`].

use super::{Work, coalesce, copy, cse, dce, fold, lcm, licm, lvn, peel, registers, sccp, ssa, strength, tac, unssa};
use crate::base::error::{Error, Result};
use crate::base::text::{quoted, unknown};

/// The options of the run that justifies a pass, given the pass's argument. There are none if it needs no fixpoint.
type Settings = fn(&str) -> Vec<(&'static str, String)>;

pub struct Spec {
    pub name: &'static str,
    /// The other names under which it is offered.
    pub variants: &'static [&'static str],
    pub help: &'static str,
    /// Whether `--repeat` runs it again. One that always finds work runs only in the first round.
    pub repeats: bool,
    /// The passes that put an ordinary program into the form that it is meant for.
    pub starts_from: Option<&'static str>,
    /// Whether the analysis that justifies it can be run on a program with calls. If not, no run comes before it there.
    pub follows_calls: bool,
    accepts: fn(&str) -> bool,
    settings: Settings,
    pub(super) run: fn(&mut Work) -> Result<()>,
}

const fn spec(name: &'static str, help: &'static str, run: fn(&mut Work) -> Result<()>, settings: Settings) -> Spec {
    Spec {
        name,
        variants: &[],
        help,
        repeats: true,
        starts_from: None,
        follows_calls: true,
        accepts: |_| false,
        settings,
        run,
    }
}

fn by(analysis: &str) -> Vec<(&'static str, String)> {
    vec![("analysis", analysis.to_string())]
}

fn or<'a>(argument: &'a str, default: &'a str) -> &'a str {
    if argument.is_empty() { default } else { argument }
}

#[rustfmt::skip]
pub const PASSES: &[Spec] = &[
    Spec { variants: &["fold:interval"], accepts: fold::accepts,
        ..spec("fold", "put in constants, and remove decided tests", fold::run, fold::settings) },
    spec("copy", "use y for x after x := y", copy::run, |_| by("copies")),
    spec("cse", "keep an available expression in a variable", cse::run, |_| [by("ae"), vec![("short-circuit", "on".to_string())]].concat()),
    Spec { variants: &["dce:slv"], accepts: |analysis| ["lv", "slv"].contains(&analysis),
        ..spec("dce", "remove dead assignments and unreachable code", dce::run, |analysis| by(or(analysis, "lv"))) },
    spec("coalesce", "write to x at once in t := a; x := t", coalesce::run, |_| by("lv")),
    Spec { variants: &["ssa:pruned"], accepts: |kind| kind == "pruned", repeats: false,
        ..spec("ssa", "place φs, and assign each name once", ssa::run, |kind| by(if kind.is_empty() { "dom" } else { "lv" })) },
    Spec { repeats: false, starts_from: Some("ssa:pruned,copy,dce"),
        ..spec("unssa", "turn φs into copies, and join the names again", unssa::run, |_| Vec::new()) },
    Spec { starts_from: Some("ssa:pruned"),
        ..spec("sccp", "find constants and dead branches together, on SSA form", sccp::run, |_| Vec::new()) },
    Spec { follows_calls: false, ..spec("lcm", "remove partial redundancies by lazy code motion", lcm::run, |_| by("anticipated")) },
    Spec { repeats: false, ..spec("split", "put an empty block on each edge into a join", lcm::split, |_| Vec::new()) },
    spec("lvn", "number the values of each basic block", lvn::run, |_| Vec::new()),
    spec("tac", "one operator a statement", tac::run, |_| Vec::new()),
    Spec { variants: &["peel:2"], accepts: |trips| matches!(trips.parse(), Ok(1..=100_u8)), repeats: false,
        ..spec("peel", "copy each loop's first trip before it", peel::run, |_| Vec::new()) },
    spec("licm", "move invariant assignments out of loops", licm::run, |_| by("lv")),
    spec("strength", "replace an induction variable's product by sums", strength::run, |_| Vec::new()),
    Spec { variants: &["registers:3"], accepts: registers::accepts, repeats: false,
        ..spec("registers", "colour the interference graph, and spill", registers::run, |_| by("lv")) },
];

/// What `all` stands for. It is always repeated.
const BEST: &str = "fold,lvn,cse,copy,dce:slv,coalesce,licm";

/// A pass with its argument.
#[derive(Clone)]
pub struct Pass {
    /// As it is typed, such as `fold:interval`.
    pub name: String,
    pub spec: &'static Spec,
}

impl PartialEq for Pass {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Pass {
    pub fn parse(name: &str) -> Result<Self> {
        let name = name.trim().to_lowercase();
        let (stem, argument) = name.split_once(':').map_or((name.as_str(), None), |(stem, rest)| (stem, Some(rest)));
        let known = || PASSES.iter().map(|spec| spec.name).chain(["all"]);
        let spec = PASSES.iter().find(|spec| spec.name == stem).ok_or_else(|| unknown("pass", stem, known()))?;
        if let Some(argument) = argument.filter(|argument| !(spec.accepts)(argument)) {
            let error = Error::new(format!("the pass `{stem}` does not take {}", quoted(argument)));
            return Err(match spec.variants.first() {
                Some(example) => error.hint(format!("write `{stem}`, or for example `{example}`")),
                None => error,
            });
        }
        Ok(Self { name, spec })
    }

    /// Reads `fold,dce`, and says whether the list asks to be repeated, as `all` does. `none` is the empty list.
    pub fn list(text: &str) -> Result<(Vec<Self>, bool)> {
        let mut passes = Vec::new();
        let mut repeats = false;
        for name in text.split([',', ' ']).filter(|name| !name.is_empty() && *name != "none") {
            if name.eq_ignore_ascii_case("all") {
                passes.extend(Self::list(BEST)?.0);
                repeats = true;
            } else {
                passes.push(Self::parse(name)?);
            }
        }
        Ok((passes, repeats))
    }

    pub fn help(&self) -> String {
        match self.name.split_once(':') {
            Some((stem, argument)) if self.settings().contains(&("analysis", argument.to_string())) => {
                format!("{stem}, by the analysis {argument}")
            }
            Some(("ssa", _)) => "ssa, with φs only for live variables".to_string(),
            Some(("peel", trips)) => format!("the same, for {trips} trips"),
            _ => self.spec.help.to_string(),
        }
    }

    /// The options of the run whose fixpoint justifies it. There are none if it needs no fixpoint.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        (self.spec.settings)(self.name.split_once(':').map_or("", |(_, argument)| argument))
    }
}
