//! What the judges of steps and of rounds share: names, the comparison of one value, and the end of a table.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::replay::{Agreement, Claimed, Replay};
use super::work::{Judged, Slip};
use crate::base::error::{Error, Result};
use crate::base::text::subscript;
use crate::context::{ALL_CALLS, ContextId, Unknown};
use crate::domain::shown::Shown;
use crate::domain::typed;
use crate::engine::data::{Cell, Side};
use crate::flow::{NodeId, Program};
use crate::solver::{Phase, Strategy, Unmet, Work};
use crate::teach::marking::{Verdict, difference};

/// How many facts or variables of one value a remark writes out.
const ITEMS: usize = 8;

/// What is wrong with a row or a cell.
pub type Fault = (Verdict, String);

pub struct Judge<'a> {
    pub replay: Replay<'a>,
    pub program: Rc<Program>,
    pub strategy: Strategy,
    /// The side that A holds.
    pub side: Side,
    /// Whether the run goes on with the student's values, or with the solver's.
    pub adopts: bool,
    /// Whether a value has been adopted since the last step was taken.
    pub must_retake: bool,
    pub judged: Judged,
    /// Whether the solver has reached its fixpoint, whatever the student did after that.
    pub has_ended: bool,
    /// The rows or rounds that the solver had no need of, each with its number of cells.
    pub idle: FxHashMap<usize, usize>,
}

/// Two values, each cut so that what differs stays.
pub fn contrasted(values: &[Shown; 2]) -> [String; 2] {
    let first = values[0].differences(&values[1]);
    values.each_ref().map(|value| value.clone().informative().cut(&first, ITEMS, usize::MAX))
}

impl<'a> Judge<'a> {
    pub fn new(replay: Replay<'a>, strategy: Strategy, adopts: bool) -> Self {
        let program = replay.graph().program.clone();
        let side = Side::context(replay.graph().direction);
        Self {
            replay,
            program,
            strategy,
            side,
            adopts,
            must_retake: false,
            judged: Judged::default(),
            has_ended: false,
            idle: FxHashMap::default(),
        }
    }

    pub fn phase(&self) -> Phase {
        self.replay.progress().phase
    }

    fn tag(&self, instance: Option<ContextId>) -> String {
        instance
            .filter(|&id| id != ContextId::ROOT)
            .map_or(String::new(), |id| self.replay.context_name(id).tag(ALL_CALLS))
    }

    /// `A[3]⟨9⟩`, `exit(3)` or `IN[B1]`
    pub fn cell_name(&self, cell: Cell, side: Side) -> String {
        if side == self.side && !self.program.speaks_of_in_and_out() {
            return format!("A[{}]{}", self.program.label(cell.node), self.tag(cell.context));
        }
        side.of(&self.program, cell.node) + &self.tag(cell.context)
    }

    pub fn item_name(&self, work: Work) -> String {
        match work {
            Work::Edge(edge) => self.replay.graph().arc_text(edge.arc) + &self.tag(Some(edge.instance)),
            Work::Label(Unknown { instance, node }) => self.program.label(node).to_string() + &self.tag(Some(instance)),
        }
    }

    /// The context of a node that has this name. The name may be left out where there is only one.
    pub fn instance(&self, node: NodeId, name: Option<&str>) -> Result<ContextId> {
        let instances = self.replay.instances(node);
        let label = self.program.label(node);
        if let ([only], None) = (instances.as_slice(), name) {
            return Ok(*only);
        }
        let found = instances.iter().find(|&&id| self.replay.context_name(id).to_string() == name.unwrap_or(""));
        found.copied().ok_or_else(|| {
            Error::new(match name {
                _ if instances.is_empty() => format!("no call has reached label {label} yet"),
                Some(name) => format!("label {label} has no context ⟨{name}⟩ yet"),
                None => format!(
                    "label {label} has several contexts; name one, as in {label}{}",
                    self.tag(instances.last().copied())
                ),
            })
        })
    }

    /// Whether a text claims a value. `--` is no claim, unless it stands where ∅ is right.
    pub fn is_claim(&mut self, cell: Cell, side: Side, text: &str) -> bool {
        let empty = Claimed { cell, side, text: Some(text), adopts: false, may_recompute: false };
        !typed::does_not_apply(text) || matches!(self.replay.compare(empty), Agreement::Same)
    }

    /// Judges what a cell is said to hold after the last step. Without `text` it is said not to have changed.
    pub fn value(&mut self, cell: Cell, side: Side, text: Option<&str>, is_whole_equation: bool) -> Option<Fault> {
        let may_recompute = is_whole_equation && !self.judged.slips.is_empty();
        let agreement = self.replay.compare(Claimed { cell, side, text, adopts: self.adopts, may_recompute });
        self.must_retake |= self.adopts && matches!(agreement, Agreement::Recomputed | Agreement::Differs(_));
        match agreement {
            Agreement::Same | Agreement::Recomputed => None,
            Agreement::Unreadable(cause) => {
                Some((Verdict::Unreadable, format!("{}: {cause}", self.cell_name(cell, side))))
            }
            Agreement::Misnamed(cause) => Some((Verdict::Wrong, format!("{}: {cause}", self.cell_name(cell, side)))),
            Agreement::Differs(values) => {
                let [written, wanted] = contrasted(&values);
                let name = self.cell_name(cell, side);
                let done = if text.is_some() { "wrote" } else { "left it at" };
                // Before the fixpoint, ⊥ does not say that the point cannot be reached.
                let difference = if values[1] == Shown::Unreachable {
                    "no state has reached this point so far".to_string()
                } else {
                    difference(&values[0], &values[1])
                };
                Some((
                    Verdict::Wrong,
                    format!("the equations give {name} = {wanted}, but you {done} {written} ({difference})"),
                ))
            }
        }
    }

    /// Counts a row or a cell.
    pub fn count(&mut self, row: usize, cell: Option<(NodeId, Side)>, fault: Option<Fault>) {
        self.judged.judged += 1;
        self.has_ended |= self.phase() == Phase::Fixpoint;
        if let Some((verdict, text)) = fault {
            self.judged.slips.push(Slip { row, cell, step: self.replay.progress().step, verdict, text });
        }
    }

    /// Why A is not the result yet, and whether only narrowing is left to do.
    pub fn unmet(&self) -> Option<(String, bool)> {
        let (unmet, Unknown { instance, node }, values) = self.replay.unmet()?;
        let name = self.cell_name(Cell { node, context: Some(instance) }, self.side);
        let [held, wanted] = contrasted(&values);
        let label = self.item_name(Work::Label(Unknown { instance, node }));
        let text = match unmet {
            Unmet::Constraint(edge) => {
                let edge = self.item_name(Work::Edge(edge));
                format!("the constraint of {edge} still fails: it brings {wanted} ⋢ {name} = {held}")
            }
            Unmet::Extremal => format!("the constraint at the start still fails: ι = {wanted} ⋢ {name} = {held}"),
            Unmet::Call => format!("the call at {label} has not been followed into its procedure"),
            Unmet::Unvisited => {
                format!("{label} has never been computed: f{}({name}) = {wanted}", subscript(self.program.label(node)))
            }
            Unmet::Narrowing => format!("narrowing still improves {name} from {held} to {wanted}"),
        };
        Some((text, matches!(unmet, Unmet::Narrowing)))
    }

    /// Notes that the table stops after `rows` although it may not, and lacks at least so many rows or cells.
    pub fn stop_early(&mut self, rows: usize, reason: &str, lacking: usize) {
        let text = if rows == 0 { "nothing is filled in".to_string() } else { format!("you stop too early; {reason}") };
        let slip =
            Slip { row: rows + 1, cell: None, step: self.replay.progress().step, verdict: Verdict::Incomplete, text };
        self.judged.unfinished = Some((slip, lacking.max(1)));
    }
}
