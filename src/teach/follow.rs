//! A student's own iteration: marks it, and opens it as a run.

use super::answer::{Omitted, Paper, Reading};
use crate::analysis::Start;
use crate::base::error::{Error, Result};
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Followed, Objection, start};
use crate::engine::Engine;
use crate::engine::capabilities::Family;
use crate::solver::Strategy;
use crate::teach::iteration::{self, Judged, Slip, Unit, Worked};
use crate::teach::marking::Verdict;

/// Fails if this analysis has no iteration that a student could write down.
pub fn check_iterates(debugger: &Debugger) -> Result<()> {
    if debugger.engine().steering().is_some() {
        return Ok(());
    }
    let title = &debugger.options().analysis.title;
    Err(Error::new(format!(
        "no iteration over a lattice finds {title}, so there are no steps or rounds to mark or follow"
    ))
    .hint("`check` without --steps or --rounds marks the result"))
}

/// What the options leave open about the solver, as settings to try in turn.
fn readings(debugger: &Debugger, worked: &Worked) -> Vec<Vec<(&'static str, &'static str)>> {
    let options = debugger.options();
    let is_open = |name: &str| !options.is_given(name);
    let is_default = is_open("solver") && options.solver == Strategy::Worklist;
    let mut readings = vec![Vec::new()];
    match worked {
        Worked::Steps(steps) => {
            let mut takes_nodes = options.solver == Strategy::Nodes;
            let first = steps.rows.first().and_then(|row| row.takes.as_ref());
            if let Some(item) = first.filter(|_| is_default || (steps.is_log && is_open("solver"))) {
                takes_nodes = item.from.is_none();
                readings[0].push(("solver", if takes_nodes { "nodes" } else { "worklist" }));
            }
            if takes_nodes && is_open("fill") {
                readings.push(vec![("solver", "nodes"), ("fill", "start")]);
            }
        }
        Worked::Rounds(_) => {
            if options.solver.has_worklist() && is_open("order") {
                readings.extend(["fifo", "rpo", "source"].map(|order| vec![("order", order)]));
            }
            if is_default && is_open("order") {
                readings.splice(0..0, ["round-robin", "kleene"].map(|solver| vec![("solver", solver)]));
            }
        }
    }
    readings
}

/// The marks under the reading that has the fewest slips, with its options and its run.
fn replayed(debugger: &Debugger, worked: &Worked) -> Result<(Judged, Options, Box<dyn Engine>)> {
    check_iterates(debugger)?;
    let is_ordered = debugger.options().is_given("order");
    let mut best: Option<(Judged, Options, Box<dyn Engine>)> = None;
    for reading in readings(debugger, worked) {
        let mut options = debugger.options().clone();
        for (name, value) in reading {
            options.set(name, value)?;
        }
        let engine = start(debugger.program(), &options)?;
        let Family::Lattice(run) = engine.family() else { continue };
        let (judged, run) = iteration::mark(run, worked, is_ordered);
        let is_correct = judged.verdict() == Verdict::Correct;
        if best.as_ref().is_none_or(|(best, ..)| judged.faults().count() < best.faults().count()) {
            best = Some((judged, options, run));
        }
        if is_correct {
            break;
        }
    }
    best.ok_or_else(|| Error::new("this analysis has no steps to mark"))
}

pub(super) fn mark_iteration(debugger: &Debugger, worked: &Worked) -> Result<Judged> {
    replayed(debugger, worked).map(|(judged, ..)| judged)
}

/// Puts the student's run in place of the solver's, and goes to its first slip, or else to its end.
pub fn open(debugger: &mut Debugger, name: &str, paper: &Paper) -> Result<()> {
    let read = |omitted: Omitted| Reading::new(debugger.engine(), paper, omitted).run();
    let mut worked = read(Omitted::Top).map_err(|error| error.in_file(name))?;
    if debugger.options().start == Start::Undefined {
        let other = read(Omitted::Undefined)?;
        if mark_iteration(debugger, &other)?.right() > mark_iteration(debugger, &worked)?.right() {
            worked = other;
        }
    }
    let (judged, options, engine) = replayed(debugger, &worked)?;
    if let Some(slip) = judged.slips.iter().find(|slip| slip.verdict == Verdict::Unreadable) {
        return Err(Error::new(judged.sentence(slip)).in_file(name));
    }
    let step = judged.faults().next().map_or(usize::MAX, |slip| slip.step);
    let objection = |slip: &Slip| {
        let text = if judged.unit == Unit::Round { judged.sentence(slip) } else { slip.text.clone() };
        Objection { step: slip.step, text }
    };
    let followed = Followed {
        name: name.to_string(),
        slips: judged.slips.iter().map(objection).collect(),
        unfinished: judged.unfinished.as_ref().map(|(slip, _)| objection(slip)),
        first: judged.faults().next().map(|slip| judged.sentence(slip)),
    };
    debugger.follow(engine, options, followed);
    debugger.go(usize::MAX);
    debugger.go(step);
    Ok(())
}
