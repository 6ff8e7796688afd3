//! Why a run has not ended yet. Growth never proves that a run cannot end: a counter may stop at its next trip. Only a
//! state that comes back does.

use super::choices::Widen;
use super::stage::{Status, start};
use super::state::Debugger;
use crate::base::error::Error;
use crate::base::index::Idx;
use crate::base::text::{count, grouped, join, join_some};
use crate::context::{ALL_CALLS, ContextId, Policy};
use crate::domain::datum::Datum;
use crate::engine::data::Growth;
use crate::flow::{ProcId, SiteId};
use crate::solver::{Marks, Order, Stop, Strategy};

impl Debugger {
    /// Cells that keep rising because nothing widens them.
    pub fn growth(&self) -> Vec<Growth> {
        match (&self.options().widen, self.engine().widening()) {
            (Widen::None | Widen::Labels(_), Some(run)) => run.growth(),
            (Widen::Heads | Widen::All, _) | (_, None) => Vec::new(),
        }
    }

    /// The recursive calls along which the newest context was made, while the table may grow without end.
    pub fn growing_cycle(&self) -> Option<Vec<SiteId>> {
        let engine = self.engine();
        if !self.options().context.is_some_and(Policy::is_unbounded)
            || self.status() == Status::Fixpoint
            || engine.steering().is_none()
        {
            return None;
        }
        // Narrowing makes no contexts, and only the recursive strategy ascends again after it.
        if self.marks().has(Marks::SECOND_PHASE) && self.options().solver != Strategy::Wto {
            return None;
        }
        let newest = engine.context(ContextId::new(engine.context_count() - 1)).parent;
        let calls: Vec<SiteId> =
            std::iter::successors(newest, |&(caller, _)| engine.context(caller).parent).map(|(_, site)| site).collect();
        let callee = |site: SiteId| self.program().sites[site].callee;
        let (first, length) = (0..calls.len()).find_map(|at| {
            Some((at, 1 + calls[at + 1..].iter().position(|&site| callee(site) == callee(calls[at]))?))
        })?;
        Some(calls[first..first + length].iter().rev().copied().collect())
    }

    /// What is still growing, and the remedy as an option and its value.
    pub fn banner(&self) -> Option<(String, &'static str, &'static str)> {
        let program = self.program();
        if let Some(cycle) = self.growing_cycle() {
            let name = |procedure: ProcId| &program.procedures[procedure].name;
            let call = |&site: &SiteId| {
                format!(
                    " →{} {}",
                    crate::base::text::subscript(program.call_label(site)),
                    name(program.sites[site].callee)
                )
            };
            let path = format!("{}{}", name(program.sites[cycle[0]].caller), join_some(cycle.iter().map(call), "", 6));
            return Some((
                format!("the table is still growing along {path}: {}", count(self.engine().context_count(), "context")),
                "context",
                "last:2",
            ));
        }
        let Growth { cell, variable, chain, rises } = self.growth().into_iter().next()?;
        let context = cell
            .context
            .filter(|&context| context != ContextId::ROOT)
            .map_or(String::new(), |context| self.engine().context_name(context).tag(ALL_CALLS));
        let place = format!("label {}{context}", program.label(cell.node));
        Some((
            format!(
                "{variable} is still growing at {place}: {} ⊏ … ({})",
                join(chain.iter().map(Datum::pretty), " ⊏ "),
                count(rises, "rise")
            ),
            "widen",
            "heads",
        ))
    }

    /// The equation of a user's that has stopped the run.
    pub fn fault(&self) -> Option<Error> {
        self.stage().fault()
    }

    /// At a limit: which one, what was growing, and what to try.
    pub fn limit_message(&self) -> Option<String> {
        if self.status() != Status::Limit {
            return None;
        }
        let options = self.options();
        let steps = count(self.step(), "step");
        let stop = match self.stage().stop() {
            Some(Stop::Overflow(limit)) => format!("stopped after {steps} at the limit of {limit}"),
            Some(Stop::Fault) => {
                return self.stage().fault().map(|fault| format!("the analysis failed: {}", fault.summary()));
            }
            Some(Stop::Followed) => {
                let first = self.followed()?.first.as_ref()?;
                return self.slip().or_else(|| Some(format!("the first slip was in {first}")));
            }
            Some(Stop::Repeats(earlier)) => {
                let earlier = grouped(earlier);
                let now = grouped(self.step());
                let name = &options.analysis.name;
                return Some(format!(
                    "this run never ends: after step {now} it is exactly where it was after step {earlier}; `dfa-tui laws {name}` shows what is not monotone"
                ));
            }
            None => format!("no fixpoint yet after {steps}"),
        };
        let advice = match self.banner() {
            Some((growing, option, value)) => format!("{growing}; try --{option} {value}"),
            None if self.stage().stop().is_some() => "try a coarser --context".to_string(),
            None => match self.stage().steps_in_rpo.get_or_init(|| self.steps_in_rpo()) {
                Some(steps) => format!(
                    "the order {} takes more steps than needed; try --order rpo, which takes {}, or raise --max-steps",
                    options.text("order"),
                    grouped(*steps)
                ),
                None if self.engine().widening().is_some() && options.widen == Widen::None => {
                    "without widening there may be none; try --widen heads, or raise --max-steps".to_string()
                }
                None => format!("raise --max-steps above {}", grouped(self.step())),
            },
        };
        Some(format!("{stop}: {advice}"))
    }

    /// The order is only blamed if reverse postorder really ends within the limit.
    fn steps_in_rpo(&self) -> Option<usize> {
        let mut options = self.options().clone();
        if !self.engine().steering()?.strategy().has_worklist() || options.order == Order::Rpo {
            return None;
        }
        options.choices.order = Order::Rpo;
        let mut engine = start(self.program(), &options).ok()?;
        engine.clock_mut().seek(self.step(), 100 * self.program().edges.len() + 100_000);
        if engine.steering()?.stop().is_none() { engine.clock().end() } else { None }
    }

    /// K and the known bounds on the length of call strings, where they apply.
    pub fn context_bounds(&self) -> Vec<String> {
        let sites = self.program().sites.len();
        let mut lines = vec![format!("K = {}", count(sites, "call site"))];
        if let Some(facts) = self.engine().kill_gen().map(|run| run.facts()) {
            // Sharir and Pnueli count "not reached" as an element, beside the subsets.
            let whole = if facts <= 12 {
                grouped(sites * ((1_usize << facts) + 1).pow(2))
            } else {
                format!("{sites}·(2^{facts}+1)²")
            };
            lines.extend([
                format!("3K = {}", 3 * sites),
                format!("K·max|Lᵢ|² = {} (Lᵢ: a fact's lattice)", 9 * sites),
                format!("K·|L|² = {whole} (L: the whole lattice)"),
            ]);
        }
        lines
    }
}
