//! Concrete runs beside an analysis: samples of a cell, and witnesses for its alarms.

use std::rc::Rc;

use super::runner::{Alarms, Runner};
use super::state::{Debugger, index};
use crate::analysis::Direction;
use crate::base::error::{Error, Result};
use crate::context::{Context, Policy};
use crate::domain::shown::ValueKind;
use crate::engine::data::{Cell, Finding, Side};
use crate::flow::Program;
use crate::flow::{Label, SiteId};
use crate::run::record::Record;
use crate::run::sample::{Point, Samples};
use crate::run::search::{Alarm, Verdict, witnesses};

/// How many cells keep their samples.
const KEPT: usize = 16;

/// The context that a call-string policy gives to these open calls; `None` under `functional`, which goes by values.
fn context_after(policy: Option<Policy>, calls: &[SiteId]) -> Option<Context> {
    match policy {
        Some(Policy::Functional) => None,
        Some(Policy::Last(length)) => Some(Context::Calls(calls[calls.len().saturating_sub(length)..].into())),
        Some(Policy::Full | Policy::Bound(_)) | None => Some(Context::Calls(calls.into())),
        Some(policy @ Policy::Modulo(_)) => {
            calls.iter().try_fold(policy.initial(), |context, &site| policy.after_call(&context, site))
        }
    }
}

impl Debugger {
    /// Fails unless the analysis's values describe the states that runs have.
    pub fn check_samples(&self) -> Result<()> {
        if self.engine().kind() == ValueKind::States && self.engine().direction() == Direction::Forward {
            return Ok(());
        }
        let name = &self.options().analysis.name;
        Err(Error::new(format!("`{name}` does not describe the variables' values; try samples with `interval`")))
    }

    /// Whether the samples of a cell in one context are those of all contexts, since a run cannot tell them apart.
    pub fn samples_join_contexts(&self) -> bool {
        self.options().context == Some(Policy::Functional)
    }

    /// The states that random runs have at one side of a cell. `--seed` picks the runs.
    pub fn samples(&self, cell: Cell, side: Side) -> Result<Rc<Samples>> {
        self.check_samples()?;
        let options = self.options();
        let mut kept = self.stage().runs.samples.borrow_mut();
        let key = (cell, side, options.seed);
        if let Some((_, samples)) = kept.iter().find(|(known, _)| *known == key) {
            return Ok(samples.clone());
        }
        let runner = Runner::new(self.program(), options)?;
        let (first, last) = self.program().ends(cell.node);
        let wanted = cell.context.map(|context| self.engine().context_name(context));
        let accepts = |calls: &[SiteId]| {
            wanted.as_ref().is_none_or(|wanted| {
                context_after(options.context, calls).is_none_or(|context| context.name(self.program()) == *wanted)
            })
        };
        let is_exit = side == Side::Exit;
        let point = Point { node: if is_exit { last } else { first }, is_exit, accepts: &accepts };
        let samples = Rc::new(Samples::new(runner.program(), &runner.beginning, &point, options.seed));
        if kept.len() == KEPT {
            kept.remove(0);
        }
        kept.push((key, samples.clone()));
        Ok(samples)
    }

    /// Fails unless the analysis raises alarms at all.
    pub fn check_alarms(&self) -> Result<()> {
        if self.engine().ordered().is_some_and(|run| run.judges_conditions()) {
            return Ok(());
        }
        let name = &self.options().analysis.name;
        Err(Error::new(format!("`{name}` does not judge assertions, divisors or indices, so it has no alarms"))
            .hint("a witness needs an analysis of numbers, such as `interval`"))
    }

    /// At a fixpoint: each alarm, with a run that fails there if the search finds one.
    pub fn alarms(&self) -> Option<Rc<Alarms>> {
        let mut findings = self.findings()?;
        findings.retain(|finding| finding.alarm().is_some());
        let wanted: Vec<Alarm> = findings.iter().filter_map(Finding::alarm).collect();
        let mut kept = self.stage().runs.alarms.borrow_mut();
        let is_current = |known: &Rc<Alarms>| known.verdicts.iter().map(|(finding, _)| finding).eq(&findings);
        if !kept.as_ref().is_some_and(is_current) {
            let runner = Runner::new(self.program(), self.options()).ok()?;
            let verdicts = witnesses(runner.program(), &runner.beginning, &wanted);
            *kept = Some(Rc::new(Alarms { runner, verdicts: findings.into_iter().zip(verdicts).collect() }));
        }
        kept.clone()
    }

    /// The run that shows the `number`th real alarm at a label, counted from 1.
    pub fn witness(&self, label: &Label, number: usize) -> Result<(Rc<Alarms>, Record)> {
        self.check_alarms()?;
        let node = Program::by_statements(self.program().statements()).node(label)?;
        let alarms =
            self.alarms().ok_or_else(|| Error::new("alarms are raised at the fixpoint; go to the end first"))?;
        let mut real = Vec::new();
        let mut is_raised = false;
        for (_, verdict) in alarms.verdicts.iter().filter(|(finding, _)| finding.node == node) {
            is_raised = true;
            if let Verdict::Real(decisions) = verdict {
                real.push(decisions);
            }
        }
        if real.is_empty() {
            let cause = if is_raised { "an open alarm: no failing run was found" } else { "no alarm" };
            return Err(Error::new(format!("label {label} has {cause}")));
        }
        let record = alarms.runner.replay(real[index(number, real.len(), "real alarm")?])?;
        Ok((alarms, record))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::debugger::options::Options;
    use crate::engine::When;
    use crate::flow::Program;

    #[test]
    fn samples_keep_to_their_context() {
        let source = "proc q(val b) is [skip]^20 end; proc p(val a) is call q(a) end; call p(1); call p(7)";
        for (policy, wanted) in [
            ("last:1", "1..7"),
            ("last:2", "1..1 7..7"),
            ("full", "1..1 7..7"),
            ("mod:2", "1..1 7..7"),
            ("functional", "1..7 1..7"),
        ] {
            let program = Rc::new(Program::parse("p", source).unwrap());
            let options = Options::of(&program, &[("context".to_string(), policy.to_string())]).unwrap();
            let mut debugger = Debugger::new(program.clone(), options).unwrap();
            debugger.go(usize::MAX);
            let node = program.node(&Label::Number(20)).unwrap();
            let mut found = Vec::new();
            for context in debugger.engine().table(When::Now).contexts_of(node) {
                let samples = debugger.samples(Cell { node, context: Some(context) }, Side::Entry).unwrap();
                let (low, high) = samples.seen[0].range.clone().unwrap();
                found.push(format!("{low}..{high}"));
            }
            assert_eq!(found.join(" "), wanted, "{policy}");
        }
    }
}
