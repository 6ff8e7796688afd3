//! Makes up exercises: short programs that are worth solving with an analysis, or worth some passes.
//!
//! `plan` draws the loops and branches, `writer` fills them with statements, and `layout` prints them in a style.
//! `worth` then solves the program, and programs are drawn until one has all that an exercise should have.
//!
//! A seed must give the same program in every release. Any change to these files that changes which dice are thrown
//! breaks that promise, and a test holds it.

mod layout;
mod plan;
mod worth;
mod writer;

use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::base::error::{Error, Result};
use crate::base::text::{alternatives, join};
use crate::debugger::catalog::{Feature, Theme};
use crate::debugger::options::Options;
use crate::flow::Program;
use crate::pass::{Goal, Pass, transform};
use crate::run::dice::Dice;
pub use layout::Style;
use plan::Plan;
use worth::Worth;

/// How many labels a program may have.
pub const SIZES: RangeInclusive<i64> = 6..=40;

/// How many programs are drawn before the best of them has to do.
const TRIES: usize = 1000;
/// For a student: how many are drawn in search of one of like difficulty, and how many in search of any.
const PATIENCE: usize = 150;
const MOST_TRIES: usize = 10_000;

pub struct Generator {
    /// Only the analysis, so that no other option changes which program a seed gives.
    options: Options,
    /// If there are any, the exercise is about these and not the analysis.
    passes: Passes,
    style: Style,
    seed: u64,
    first: Draft,
    /// The programs that students have got.
    taken: FxHashSet<String>,
}

/// A list of passes, and whether it is repeated.
pub type Passes = (Vec<Pass>, bool);

struct Draft {
    plan: Plan,
    theme: Theme,
    source: String,
    worth: Worth,
}

impl Generator {
    pub fn new(asked: &Options, passes: Passes, style: Style, size: usize, seed: u64) -> Result<Self> {
        let mut options = asked.cleared();
        options.analysis = asked.analysis.clone();
        if style == Style::Blocks {
            if options.analysis.has(Feature::NoBlocks) {
                let message = format!("--style blocks does not go with {}", options.analysis.title);
                return Err(Error::new(message).hint("choose --style while or goto"));
            }
            options.set("nodes", "blocks")?;
        }
        let mut dice = Dice::seeded(seed);
        let themes = if passes.0.is_empty() { options.analysis.themes() } else { vec![Theme::Waste] };
        let mut best: Option<Draft> = None;
        for attempt in 0..TRIES {
            let plan = Plan::draw(&mut dice, size, style, options.analysis.has(Feature::NeedsRotation));
            let theme = themes[attempt % themes.len()];
            let source = fit_for(write(&mut dice, &plan, theme, style, &options), &passes)?;
            let lacks = best.as_ref().map_or(usize::MAX, |best| best.worth.lacks.len());
            if let Some(worth) = appraise(&source, &options, &passes, lacks.saturating_sub(1))? {
                best = Some(Draft { plan, theme, source, worth });
            }
            if best.as_ref().is_some_and(|best| best.worth.lacks.is_empty()) {
                break;
            }
        }
        let first = best.ok_or_else(|| {
            let lack = if passes.0.is_empty() { "reach no fixpoint on any" } else { "can be applied to no" };
            Error::new(format!("{} {lack} program that was tried", title(&options, &passes)))
        })?;
        Ok(Self { options, passes, style, seed, first, taken: FxHashSet::default() })
    }

    pub fn program(&self) -> &str {
        &self.first.source
    }

    /// What the program lacks, if no better one was found.
    pub fn shortcoming(&self) -> Option<String> {
        let lacks = &self.first.worth.lacks;
        let title = title(&self.options, &self.passes);
        (!lacks.is_empty())
            .then(|| format!("for {title}, no program of this size and style was found with {}", alternatives(lacks)))
    }

    /// Another program with the same loops and branches, and about as much to work out. It depends on the seed and
    /// the student alone, unless an earlier student has drawn the very same.
    pub fn variant(&mut self, student: &str) -> Result<String> {
        let mut dice = Dice::new(&format!("{} {student}", self.seed));
        let first = &self.first;
        let mut nearest: Option<(usize, String)> = None;
        for attempt in 0..MOST_TRIES {
            if attempt >= PATIENCE && nearest.is_some() {
                break;
            }
            let source = fit_for(write(&mut dice, &first.plan, first.theme, self.style, &self.options), &self.passes)?;
            if self.taken.contains(&source) {
                continue;
            }
            let Some(worth) = appraise(&source, &self.options, &self.passes, first.worth.lacks.len())? else {
                continue;
            };
            let distance = worth.distance(&first.worth);
            if nearest.as_ref().is_none_or(|(nearest, _)| distance < *nearest) {
                nearest = Some((distance, source));
            }
            if distance == 0 {
                break;
            }
        }
        let Some((_, source)) = nearest else {
            let count = self.taken.len();
            let message =
                format!("there are not enough different programs of this size for more than {count} students");
            return Err(Error::new(message).hint("choose a larger --size, or another --seed"));
        };
        self.taken.insert(source.clone());
        Ok(source)
    }
}

fn write(dice: &mut Dice, plan: &Plan, theme: Theme, style: Style, options: &Options) -> String {
    let (statements, input) = writer::fill(dice, plan, theme);
    let source = layout::print(&statements, style, plan.is_rotated);
    let has_sources = options.analysis.written.as_ref().is_some_and(|written| written.text.contains("start sources"));
    match input {
        Some(input) if has_sources => format!("// dfa: --taint {input}\n{source}"),
        Some(_) | None => source,
    }
}

fn title(options: &Options, (passes, _): &Passes) -> String {
    if passes.is_empty() { options.analysis.title.clone() } else { join(passes.iter().map(|pass| &pass.name), ", ") }
}

/// The program in the form that the first pass starts from.
fn fit_for(source: String, (passes, _): &Passes) -> Result<String> {
    let Some(before) = passes.first().and_then(|pass| pass.spec.starts_from) else { return Ok(source) };
    let program = Program::parse("the sheet", &source)?.statements().clone();
    transform(&program, &Pass::list(before)?.0, false, &Goal::of(&program, &[]))?.program.print()
}

fn appraise(source: &str, options: &Options, (passes, repeats): &Passes, most_lacks: usize) -> Result<Option<Worth>> {
    let program = Rc::new(Program::parse("the sheet", source)?);
    if !passes.is_empty() {
        return Worth::for_passes(&program, passes, *repeats, most_lacks);
    }
    Worth::of(&program, options.clone().with(&program, &[])?, most_lacks)
}
