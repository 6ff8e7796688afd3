//! Whether a program is worth solving, and how much work it is.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use crate::analysis::{Conclusion, Direction};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::debugger::catalog::{self, Feature, Offer};
use crate::debugger::options::Options;
use crate::debugger::{Debugger, Status};
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::{NodeId, Program};
use crate::pass::{Applied, Goal, Pass, transform};
use crate::solver::Marks;

/// No exercise needs more steps.
const MOST_STEPS: usize = 2000;
/// Sheets are of like difficulty if their sizes differ by at most this share, in percent.
const LEEWAY: usize = 20;

/// Each node's value before and after its block, in the direction of the analysis.
type Values = IndexVec<NodeId, [Shown; 2]>;

pub struct Worth {
    /// What an exercise should have and this one has not.
    pub lacks: Vec<&'static str>,
    /// The rounds of round-robin iteration.
    rounds: usize,
    /// How many facts, values and relations the solution has.
    size: usize,
}

impl Worth {
    /// `None` if the program reaches no fixpoint, or lacks more than `most_lacks` things.
    pub fn of(program: &Rc<Program>, mut options: Options, most_lacks: usize) -> Result<Option<Self>> {
        options.set("solver", "round-robin")?;
        let mut debugger = Debugger::new(program.clone(), options)?;
        debugger.go(MOST_STEPS);
        if let Some(fault) = debugger.fault() {
            return Err(fault);
        }
        if debugger.status() != Status::Fixpoint {
            return Ok(None);
        }
        let engine = debugger.engine();
        let analysis = &debugger.options().analysis;
        let table = engine.table(When::Now);
        let marks = engine.clock().marks();
        let own = Side::context(engine.direction());
        let value = |node: NodeId, side: Side| table.value(Cell::joined(node), side).informative();
        let values: Values =
            engine.program().nodes.ids().map(|node| [value(node, own), value(node, own.other())]).collect();
        let has_mark = |mark: Marks| marks.iter().any(|marks| marks.has(mark));
        let mut later = marks.iter().skip_while(|marks| !marks.has(Marks::ROUND_END)).skip(1);
        let needs_second_pass = later.any(|marks| marks.has(Marks::CHANGED) && !marks.has(Marks::SECOND_PHASE));
        let wins_back = has_mark(Marks::WIDENED) && has_mark(Marks::NARROWED);
        let is_reached = |[before, _]: &[Shown; 2]| {
            *before != Shown::Unreachable && (engine.kind() != ValueKind::Visits || !before.keys().is_empty())
        };

        let wanted = [
            ("every label reached", values.iter().all(is_reached)),
            ("a need for a second pass", needs_second_pass || analysis.has(Feature::OnePass)),
            ("a join that matters", !engine.follows_flow() || has_join(&debugger, &values)),
            ("a kill that matters", !engine.follows_flow() || analysis.has(Feature::NeverKills) || has_kill(&debugger)),
            ("something known inside a loop", knows_at_heads(&debugger, &values)),
            ("a bound that narrowing wins back", engine.widening().is_none() || wins_back),
        ];
        let mut lacks: Vec<&str> = wanted.iter().filter(|(_, is_there)| !is_there).map(|&(name, _)| name).collect();
        if lacks.len() <= most_lacks && !is_tidy(program, analysis)? {
            lacks.push("a use for every assignment");
        }
        let rounds = marks.iter().filter(|marks| marks.has(Marks::ROUND_END)).count();
        let size = values.iter().flatten().map(|value| value.items().len()).sum();
        Ok((lacks.len() <= most_lacks).then_some(Self { lacks, rounds, size }))
    }

    /// For passes, the rounds are those that make an edit, and the size is the number of edits.
    pub fn for_passes(program: &Program, passes: &[Pass], repeats: bool, most_lacks: usize) -> Result<Option<Self>> {
        let before = program.statements();
        let Ok(done) = transform(before, passes, repeats, &Goal::of(before, &[])) else { return Ok(None) };
        let edits = |applied: &Applied| applied.edits().count();
        let size = done.passes.iter().map(edits).sum::<usize>();
        let rounds = done.passes.iter().filter(|applied| edits(applied) > 0).count();
        let is_at_work =
            |pass: &Pass| done.passes.iter().any(|applied| applied.name == pass.name && edits(applied) > 0);
        let idle = passes.iter().filter(|pass| !is_at_work(pass)).count();
        let touched: FxHashSet<u32> = done.passes.iter().flat_map(Applied::edits).map(|(edit, _)| edit.label).collect();
        let is_touched = |node: NodeId| touched.contains(&before.body()[before.id(node)].label);
        let heads = || before.nodes.ids().filter(|&node| before.nodes[node].is_loop_head);
        let is_in_loop = |node: NodeId| heads().any(|head| node > head);

        let wanted = [
            ("work for a pass", size > 0),
            // Of a long list, such as `all`, half will do.
            ("work for each pass", idle == 0 || (passes.len() > 4 && 2 * idle <= passes.len())),
            ("several edits", size >= 2 + before.nodes.len() / 10),
            (
                "an edit in or after a loop",
                before.nodes.ids().any(|node| is_touched(node) && is_in_loop(node)) || size > before.nodes.len() / 4,
            ),
            ("a need for a second round", !repeats || rounds > passes.len() - idle),
            ("a loop that is left", done.program.nodes.iter().any(|node| node.is_loop_head)),
        ];
        let mut lacks: Vec<&str> = wanted.iter().filter(|(_, is_there)| !is_there).map(|&(name, _)| name).collect();
        if passes.iter().any(|pass| pass.spec.name == "lcm") && lacks.len() <= most_lacks {
            let rest = transform(before, &Pass::list("cse,lcm")?.0, false, &Goal::of(before, &[]))?;
            lacks.extend((edits(&rest.passes[1]) == 0).then_some("a partial redundancy"));
        }
        let removes_dead_code = passes.iter().any(|pass| pass.spec.name == "dce");
        if lacks.len() <= most_lacks
            && !removes_dead_code
            && !is_tidy(&Rc::new(program.clone()), &Options::default().analysis)?
        {
            lacks.push("a use for every assignment");
        }
        Ok((lacks.len() <= most_lacks).then_some(Self { lacks, rounds, size }))
    }

    /// 0 if the two are of like difficulty.
    pub fn distance(&self, other: &Self) -> usize {
        let percent = 100 * self.size.abs_diff(other.size) / other.size.max(1);
        100 * self.rounds.abs_diff(other.rounds) + percent.saturating_sub(LEEWAY)
    }
}

/// Whether two edges bring different values to one node.
fn has_join(debugger: &Debugger, values: &Values) -> bool {
    let is_forward = debugger.engine().direction() == Direction::Forward;
    let edges = &debugger.program().edges;
    let arcs = edges.iter().map(|edge| if is_forward { (edge.from, edge.to) } else { (edge.to, edge.from) });
    let leaving = |node: NodeId| &values[node][1];
    arcs.clone().any(|(from, to)| arcs.clone().any(|(other, same)| same == to && leaving(other) != leaving(from)))
}

/// Whether a statement removes a fact, or from the first loop on gives a variable another value.
fn has_kill(debugger: &Debugger) -> bool {
    let table = debugger.engine().statement_table(When::Now);
    let own = Side::context(debugger.engine().direction());
    let nodes = &debugger.program().statements().nodes;
    let is_state = debugger.engine().kind() == ValueKind::States;
    nodes.ids().skip_while(|&node| is_state && !nodes[node].is_loop_head).any(|node| {
        let [before, after] = [own, own.other()].map(|side| table.value(Cell::joined(node), side).items());
        before.iter().any(|item| !after.contains(item))
    })
}

/// A table that is empty or ⊤ all round a loop takes no thought.
fn knows_at_heads(debugger: &Debugger, values: &Values) -> bool {
    let mut heads = debugger.program().nodes.iter().zip(values).filter(|(node, _)| node.is_loop_head);
    heads.any(|(_, sides)| sides.iter().any(|value| !value.items().is_empty()))
}

/// Whether few assignments are dead: one for every 16 labels, and one more if the exercise is about finding them.
fn is_tidy(program: &Rc<Program>, analysis: &Offer) -> Result<bool> {
    let mut options = Options::default();
    options.analysis = catalog::with(Feature::Liveness)?;
    let mut debugger = Debugger::new(program.clone(), options)?;
    debugger.go(usize::MAX);
    let dead = debugger.conclusions(Conclusion::Dead).unwrap_or_default().len();
    Ok(dead <= usize::from(analysis.has(Feature::Liveness)) + program.nodes.len() / 16)
}
