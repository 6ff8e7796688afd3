//! Makes up exercises: short programs that are worth solving with an analysis.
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
use crate::base::text::alternatives;
use crate::debugger::catalog::{Feature, Theme};
use crate::debugger::options::Options;
use crate::flow::Program;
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
    style: Style,
    seed: u64,
    first: Draft,
    /// The programs that students have got.
    taken: FxHashSet<String>,
}

struct Draft {
    plan: Plan,
    theme: Theme,
    source: String,
    worth: Worth,
}

impl Generator {
    pub fn new(asked: &Options, style: Style, size: usize, seed: u64) -> Result<Self> {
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
        let themes = options.analysis.themes();
        let mut best: Option<Draft> = None;
        for attempt in 0..TRIES {
            let plan = Plan::draw(&mut dice, size, style, options.analysis.has(Feature::NeedsRotation));
            let theme = themes[attempt % themes.len()];
            let source = write(&mut dice, &plan, theme, style, &options);
            let lacks = best.as_ref().map_or(usize::MAX, |best| best.worth.lacks.len());
            if let Some(worth) = appraise(&source, &options, lacks.saturating_sub(1))? {
                best = Some(Draft { plan, theme, source, worth });
            }
            if best.as_ref().is_some_and(|best| best.worth.lacks.is_empty()) {
                break;
            }
        }
        let first = best.ok_or_else(|| {
            Error::new(format!("{} reach no fixpoint on any program that was tried", options.analysis.title))
        })?;
        Ok(Self { options, style, seed, first, taken: FxHashSet::default() })
    }

    pub fn program(&self) -> &str {
        &self.first.source
    }

    /// What the program lacks, if no better one was found.
    pub fn shortcoming(&self) -> Option<String> {
        let lacks = &self.first.worth.lacks;
        let title = &self.options.analysis.title;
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
            let source = write(&mut dice, &first.plan, first.theme, self.style, &self.options);
            if self.taken.contains(&source) {
                continue;
            }
            let Some(worth) = appraise(&source, &self.options, first.worth.lacks.len())? else { continue };
            let distance = worth.distance(&first.worth);
            if nearest.as_ref().is_none_or(|(nearest, _)| distance < *nearest) {
                nearest = Some((distance, source));
            }
            if distance == 0 {
                break;
            }
        }
        let Some((_, source)) = nearest else {
            let message = format!(
                "there are not enough different programs of this size for more than {} students",
                self.taken.len()
            );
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

fn appraise(source: &str, options: &Options, most_lacks: usize) -> Result<Option<Worth>> {
    let program = Rc::new(Program::parse("the sheet", source)?);
    Worth::of(&program, options.clone().with(&program, &[])?, most_lacks)
}
