//! The analyses on offer. A new one is a file under `analysis` and a line in [`built_in`].

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::setup::Setup;
pub use super::written::{Written, is_file, short_name};
use crate::analysis::constants::Constants;
use crate::analysis::numeric::Numbers;
use crate::analysis::pointers::inclusion::Method;
use crate::analysis::pointers::points_to::PointsTo;
use crate::analysis::product::{Factors, Product};
use crate::analysis::relations::{Kind, Relations};
use crate::analysis::values::Values;
use crate::analysis::{Direction, available, busy, dominators, live, reaching};
use crate::base::builtin::Shelf;
use crate::base::error::{Error, Result};
use crate::base::host;
use crate::base::text::{choose, join, quoted};
use crate::domain::compact::Compact;
use crate::domain::congruence::Congruence;
use crate::domain::sign::{Sign, SignSet};
use crate::engine::data::{Cell, Side};
use crate::engine::{Engine, When};
use crate::prob::Model;
use crate::rules::{self, Fixpoint, Rules, UserAnalysis};

type Start = dyn Fn(&Setup) -> Result<Box<dyn Engine>>;

/// An analysis, ready to be run on any program. One can be made at run time.
pub struct Offer {
    pub name: String,
    pub title: String,
    /// `Some` if it is written in the language of `rules`.
    pub written: Option<Rc<Written>>,
    pub(super) start: Box<Start>,
    features: &'static [Feature],
}

/// What exercises, commands and panes need to know of an analysis beside its values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    /// Its exercises have this theme.
    About(Theme),
    /// It cannot be solved by basic block.
    NoBlocks,
    /// No statement removes anything.
    NeverKills,
    /// It never needs a second pass.
    OnePass,
    /// It needs a second pass only if a loop is entered at its foot.
    NeedsRotation,
    /// It is about finding dead assignments.
    Liveness,
    /// It links uses to their definitions.
    Chains,
    /// It merges locations into classes.
    Classes,
}

/// What the program of an exercise is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Flow,
    Expressions,
    Numbers,
    Constants,
    Copies,
    Pointers,
    Chance,
    /// For passes: something of all that an optimiser looks for.
    Waste,
}

impl Offer {
    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// The themes to try in turn.
    pub fn themes(&self) -> Vec<Theme> {
        for feature in self.features {
            if let Feature::About(theme) = feature {
                return vec![*theme];
            }
        }
        vec![Theme::Numbers, Theme::Flow, Theme::Constants, Theme::Expressions]
    }
}

/// The lattices of the analyses in Rust that a file can `use`, as that file would declare them.
const USABLE: [(&str, &str); 8] = [
    ("ae", "must set of expr"),
    ("vb", "must set of expr"),
    ("lv", "set of var"),
    ("rd", "set of (var, label)"),
    ("dom", "must set of label"),
    ("postdom", "must set of label"),
    ("cp", "map var to flat int"),
    ("interval", "map var to interval"),
];

/// The runs that have ended, each by its analysis's [`Written`] or name, so that none is made twice.
type Solved = Vec<((Option<*const Written>, String), Rc<dyn Engine>)>;

impl Written {
    pub fn rules(&self) -> Result<Rc<Rules>> {
        let compile = || rules::compile(&self.file, &self.text, &|name| self.rules_of(name)).map(Rc::new);
        self.rules.get_or_init(compile).clone()
    }

    /// The text of what it uses under this name. `None` for an analysis in Rust.
    fn used(&self, name: &str) -> Result<Option<Rc<Self>>> {
        match self.uses.iter().find(|(known, _)| known == name) {
            Some((_, file)) => file.clone().map(Some),
            None => Ok(find_built_in(name)?.written.clone()),
        }
    }

    /// For an analysis in Rust, they have only its lattice.
    fn rules_of(&self, name: &str) -> Result<Rc<Rules>> {
        if let Some(written) = self.used(name)? {
            return written.rules();
        }
        let offer = find_built_in(name)?;
        let Some((_, lattice)) = USABLE.iter().find(|(known, _)| *known == offer.name) else {
            let error = Error::new(format!("the language has no type for the values of {}", quoted(name)));
            let usable = join(USABLE.map(|(name, _)| name), ", ");
            return Err(error.hint(format!("`use` takes {usable}, and analyses that are written as equations")));
        };
        Self::new(name, None, &format!("lattice {lattice} start top"), &[]).rules()
    }

    /// Solves what it uses, and then starts its own run.
    fn start(&self, setup: &Setup, solved: &mut Solved) -> Result<Box<dyn Engine>> {
        let rules = self.rules()?;
        let mut results: Vec<Fixpoint> = Vec::new();
        for name in rules.used() {
            let written = self.used(name)?;
            let key = (written.as_ref().map(Rc::as_ptr), if written.is_some() { "" } else { name }.to_string());
            let engine = match solved.iter().find(|(known, _)| *known == key) {
                Some((_, engine)) => engine.clone(),
                None => Rc::from(setup.solve_first(name, |first| match &written {
                    Some(written) => written.start(first, solved),
                    None => (find_built_in(name)?.start)(first),
                })?),
            };
            solved.push((key, engine.clone()));
            results.push(Box::new(move |node, is_exit| {
                let side = if is_exit { Side::Exit } else { Side::Entry };
                engine.table(When::Now).data(Cell { node, context: None }, side)
            }));
        }
        setup.lattice(UserAnalysis::new(&rules, setup.program, &setup.boundary, results)?)
    }
}

/// The analysis that `text` defines. A mistake in it is reported when a run starts, with its excerpt.
pub fn from_text(name: &str, path: Option<PathBuf>, text: &str) -> Rc<Offer> {
    Rc::new(of_rules(name, Written::new(name, path, text, &[])))
}

/// The analyses that a trace holds, from their names and texts. They can use one another, and no other file.
pub fn held(texts: &[(&str, &str)]) -> Vec<Rc<Offer>> {
    texts.iter().map(|(name, text)| Rc::new(of_rules(name, Written::new(name, None, text, texts)))).collect()
}

fn of_rules(name: &str, written: Rc<Written>) -> Offer {
    let title = rules::title(&written.text).unwrap_or_else(|| name.to_string());
    let source = written.clone();
    let start = move |s: &Setup| source.start(s, &mut Vec::new());
    Offer { name: name.to_string(), title, written: Some(written), start: Box::new(start), features: &[] }
}

fn offer(
    name: &str,
    title: &str,
    features: &'static [Feature],
    start: impl Fn(&Setup) -> Result<Box<dyn Engine>> + 'static,
) -> Rc<Offer> {
    Rc::new(Offer { name: name.to_string(), title: title.to_string(), written: None, start: Box::new(start), features })
}

/// A reduced product, from a name such as `interval+congruence`.
fn product(name: &str) -> Result<Rc<Offer>> {
    let factors = Factors::parse(name)?;
    let name = factors.name.clone();
    let title = factors.title.clone();
    Ok(offer(&name, &title, &[], move |s| s.lattice(Product::new(s.program, &s.boundary, &factors))))
}

/// The first is the default.
pub fn all() -> Vec<Rc<Offer>> {
    // Finding the titles reads every built-in file of rules.
    thread_local!(static ALL: Vec<Rc<Offer>> = built_in());
    ALL.with(Vec::clone)
}

#[rustfmt::skip]
fn built_in() -> Vec<Rc<Offer>> {
    use Feature::*;
    let mut offers = vec![
        offer("interval", "intervals", &[About(Theme::Numbers)], |s| s.lattice(Numbers::<Compact>::new(s.program, &s.boundary))),
        offer("ae", "available expressions", &[About(Theme::Expressions)], |s| s.lattice(available::new(s.program, &s.boundary)?)),
        offer("rd", "reaching definitions", &[About(Theme::Flow), Chains], |s| s.lattice(reaching::new(s.program, &s.boundary))),
        offer("vb", "very busy expressions", &[About(Theme::Expressions)], |s| s.lattice(busy::new(s.program, &s.boundary)?)),
        offer("lv", "live variables", &[About(Theme::Flow), Liveness], |s| s.lattice(live::new(s.program, &s.boundary))),
        offer("cp", "constant propagation", &[About(Theme::Constants)], |s| s.lattice(Constants::new(s.program, &s.boundary))),
        offer("sign", "signs", &[About(Theme::Numbers)], |s| s.lattice(Numbers::<Sign>::new(s.program, &s.boundary))),
        offer("sign-set", "sets of signs", &[About(Theme::Numbers)], |s| s.lattice(Numbers::<SignSet>::new(s.program, &s.boundary))),
        offer("zone", "zones", &[About(Theme::Numbers)], |s| s.lattice(Relations::new(s.program, &s.boundary, Kind::Zone))),
        offer("octagon", "octagons", &[About(Theme::Numbers)], |s| s.lattice(Relations::new(s.program, &s.boundary, Kind::Octagon))),
        offer("polyhedra", "polyhedra", &[About(Theme::Numbers)], |s| s.lattice(Relations::new(s.program, &s.boundary, Kind::Polyhedra))),
        offer("values", "values of variables", &[About(Theme::Copies)], |s| s.lattice(Values::new(s.program)?)),
        offer("dom", "dominators", &[About(Theme::Flow), NeverKills, NeedsRotation], |s| s.lattice(dominators::new(s.graph, Direction::Forward))),
        offer("postdom", "postdominators", &[About(Theme::Flow), NeverKills], |s| s.lattice(dominators::new(s.graph, Direction::Backward))),
        offer("points-to", "points-to sets", &[About(Theme::Pointers)], |s| s.lattice(PointsTo::new(s.program, false))),
        offer("andersen", "Andersen's points-to sets", &[About(Theme::Pointers), NoBlocks], |s| s.inclusion(Method::Andersen)),
        offer("steensgaard", "Steensgaard's points-to sets", &[About(Theme::Pointers), NoBlocks, OnePass, Classes], |s| s.inclusion(Method::Steensgaard)),
        offer("prob", "branch probabilities", &[About(Theme::Chance), NoBlocks, NeverKills, OnePass], |s| s.linear(Model::branch_prediction)),
        offer("plv", "probabilistic liveness", &[About(Theme::Chance), NoBlocks, NeverKills, OnePass, Liveness], |s| s.linear(Model::live_variables)),
        offer("congruence", "congruences", &[About(Theme::Numbers)], |s| s.lattice(Numbers::<Congruence>::new(s.program, &s.boundary))),
    ];
    offers.extend(["interval+congruence", "interval+parity"].into_iter().flat_map(product));
    for (name, text) in Shelf::Analyses.files() {
        let features: &[Feature] = match name {
            "assigned" => &[About(Theme::Flow), NeverKills],
            "anticipated" | "will-be-available" | "postponable" | "used" => &[About(Theme::Expressions)],
            "copies" => &[About(Theme::Copies)],
            "slv" => &[About(Theme::Flow), Liveness],
            "taint" => &[About(Theme::Flow)],
            _ => &[],
        };
        offers.push(Rc::new(Offer { features, ..of_rules(name, Written::new(&format!("{name}.dfa"), None, text, &[])) }));
    }
    offers
}

/// The first analysis that has this feature.
pub fn with(feature: Feature) -> Result<Rc<Offer>> {
    all().into_iter().find(|offer| offer.has(feature)).ok_or_else(|| Error::new("no analysis can tell this"))
}

pub fn find(name: &str) -> Result<Rc<Offer>> {
    if is_file(name) {
        let text = host::read(Path::new(name)).map_err(|error| error.summary())?;
        return Ok(from_text(name, Some(host::absolute(Path::new(name))), &text));
    }
    find_built_in(name)
}

fn find_built_in(name: &str) -> Result<Rc<Offer>> {
    if name.contains('+') {
        return product(name);
    }
    let offers = all();
    choose("analysis", name, &offers.iter().map(|offer| (offer.name.as_str(), offer.clone())).collect::<Vec<_>>())
}
