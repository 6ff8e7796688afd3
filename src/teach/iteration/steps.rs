//! Judges a worklist table or a log, row by row: the item taken, the new values, and W.

use rustc_hash::FxHashSet;

use super::judge::{Fault, Judge};
use super::replay::Taken;
use super::work::{Claim, Named, Row, Steps};
use crate::base::error::{Error, Result};
use crate::base::sort::StableSort;
use crate::base::text::join_some;
use crate::context::{ArcKind, Constraint, Unknown};
use crate::engine::data::Cell;
use crate::solver::{Course, Phase, Strategy, Take, Work};
use crate::teach::marking::Verdict;

/// How many items of W a remark writes out.
const ITEMS: usize = 8;

struct RowJudge<'j, 'a> {
    judge: &'j mut Judge<'a>,
    is_ordered: bool,
    /// W after the last row, if the student wrote it.
    listed: Option<Vec<Work>>,
    /// Whether the last row's W said that the ascent is over.
    has_turned: bool,
}

pub fn replay(judge: &mut Judge, steps: &Steps, is_ordered: bool) {
    let mut table = RowJudge { judge, is_ordered, listed: None, has_turned: false };
    if let Some(fault) = table.worklist(steps.start.as_deref(), None, false) {
        table.judge.count(0, None, Some((Verdict::Wrong, fault)));
    }
    for (index, row) in steps.rows.iter().enumerate() {
        let fault = if matches!(table.judge.phase(), Phase::Stopped(_)) {
            Some((Verdict::Wrong, "the solver has met a limit or an error before this step".to_string()))
        } else {
            table.row(row, index + 1)
        };
        table.judge.count(index + 1, None, fault);
    }
    table.end(steps.rows.len());
}

fn wrong(text: String) -> Fault {
    (Verdict::Wrong, text)
}

impl RowJudge<'_, '_> {
    /// The items that a name can mean. A test whose two edges lead to one block has two with the same name.
    fn meanings(&self, named: &Named) -> Result<Vec<Work>> {
        let judge = &*self.judge;
        let graph = self.judge.replay.graph();
        let context = named.context.as_deref();
        let Some(from) = named.from else {
            return Ok(vec![Work::Label(Unknown { instance: judge.instance(named.to, context)?, node: named.to })]);
        };
        let mut meanings = Vec::new();
        for arc in graph.outgoing.of(from).filter(|&arc| graph.arcs[arc].to == named.to) {
            // Both edges of a call belong to the caller.
            let owner = if matches!(graph.arcs[arc].kind, ArcKind::Leave(_)) { named.to } else { from };
            meanings.push(Work::Edge(Constraint { instance: judge.instance(owner, context)?, arc }));
        }
        if meanings.is_empty() {
            let is_reversed = graph.outgoing.of(named.to).any(|arc| graph.arcs[arc].to == from);
            let hint = if is_reversed { " in the direction of this analysis" } else { "" };
            return Err(Error::new(format!("{} is not an edge{hint}", judge.program.edge_text(from, named.to, false))));
        }
        Ok(meanings)
    }

    /// The first item with the same name.
    fn first_meaning(&self, work: Work) -> Work {
        let Work::Edge(Constraint { instance, arc }) = work else { return work };
        let graph = self.judge.replay.graph();
        let twin = graph.outgoing.of(graph.arcs[arc].from).find(|&other| graph.arcs[other].to == graph.arcs[arc].to);
        Work::Edge(Constraint { instance, arc: twin.unwrap_or(arc) })
    }

    fn names(&self, items: impl IntoIterator<Item = Work>) -> String {
        let mut seen = FxHashSet::default();
        join_some(
            items.into_iter().filter(|&work| seen.insert(work)).map(|work| self.judge.item_name(work)),
            " ",
            ITEMS,
        )
    }

    fn row(&mut self, row: &Row, number: usize) -> Option<Fault> {
        let early = self.turn(row);
        let (take, misplaced) = self.choose(row);
        let is_due = self.is_due(take);
        let mut taken = self.judge.replay.take(take);
        if !is_due && taken.changed.is_empty() {
            self.judge.idle.insert(number, 1);
        }
        // A row that names a wrong item may still have the values that the later rows build on.
        let adopts = self.judge.adopts;
        self.judge.adopts |= misplaced.is_some();
        let miscalculated = self.values(row, &mut taken);
        self.judge.adopts = adopts;
        let fault = early.or(misplaced).map(wrong).or(miscalculated);
        let mislisted = self.worklist(row.worklist.as_deref(), Some(&taken), fault.is_some());
        fault.or(mislisted.map(wrong))
    }

    /// Whether the solver itself still has this to do.
    fn is_due(&self, take: Take) -> bool {
        match take {
            Take::Item(work) if self.judge.strategy.has_worklist() => self.judge.replay.is_pending(work),
            Take::Item(_) | Take::Next => !self.judge.has_ended,
            Take::Nothing => false,
        }
    }

    /// Starts narrowing if this row is the first of that phase. Returns what is wrong with doing so now.
    fn turn(&mut self, row: &Row) -> Option<String> {
        let progress = self.judge.replay.progress();
        if !self.judge.strategy.has_worklist() || progress.phase != Phase::Ascending || !progress.may_narrow {
            return None;
        }
        let failing = |judge: &Judge| judge.unmet().filter(|(_, is_narrowing)| !is_narrowing).map(|(text, _)| text);
        let narrows = match (row.narrows, self.judge.strategy) {
            (Some(narrows), _) => narrows,
            (None, Strategy::Worklist) => row.takes.as_ref().is_some_and(|item| item.from.is_none()),
            (None, _) => {
                self.has_turned || (progress.overshot && !self.fits(row, None) && failing(self.judge).is_none())
            }
        };
        if !narrows {
            return None;
        }
        let failing = failing(self.judge).filter(|_| self.judge.judged.slips.is_empty());
        self.judge.replay.course().starts_narrowing = true;
        self.judge.replay.steer(&Course { take: Take::Nothing, listed: None, queue: None, starts_narrowing: true });
        self.listed = None;
        failing.map(|reason| format!("narrowing starts too early; {reason}"))
    }

    /// Whether the row's values are those that taking `work` gives, or else the item that it names.
    fn fits(&mut self, row: &Row, work: Option<Work>) -> bool {
        let Some(work) = work.or_else(|| self.meanings(row.takes.as_ref()?).ok()?.first().copied()) else {
            return true;
        };
        let adopts = std::mem::take(&mut self.judge.adopts);
        let mut taken = self.judge.replay.take(Take::Item(work));
        let fits = self.values(row, &mut taken).is_none();
        self.judge.replay.undo();
        self.judge.adopts = adopts;
        fits
    }

    /// What the row takes, and why it may not.
    fn choose(&mut self, row: &Row) -> (Take, Option<String>) {
        let strategy = self.judge.strategy;
        let phase = self.judge.phase();
        if strategy == Strategy::Kleene {
            return (Take::Next, None);
        }
        let holds_edges = strategy == Strategy::Worklist && phase != Phase::Narrowing;
        let kind = if holds_edges { "an edge" } else { "a node" };
        let mut meanings = match &row.takes {
            Some(named) if named.from.is_some() == holds_edges => match self.meanings(named) {
                Ok(meanings) => meanings,
                Err(cause) => return (Take::Nothing, Some(cause.summary())),
            },
            Some(_) | None => return (Take::Nothing, Some(format!("this step must take {kind}"))),
        };
        if meanings.len() > 1 {
            let (queue, _) = self.judge.replay.pending(usize::MAX);
            meanings.order_by_key(|work| queue.iter().position(|other| other == work).unwrap_or(usize::MAX));
            meanings.order_by_key(|&work| !self.fits(row, Some(work)));
        }
        let work = meanings[0];
        let next = self.judge.replay.pending(1).0.first().copied();
        let name = self.judge.item_name(work);
        let fault = if self.is_ordered || !strategy.has_worklist() {
            match next {
                Some(next) if meanings.contains(&next) => None,
                Some(next) => Some(format!("in this order {} comes next, not {name}", self.judge.item_name(next))),
                // Another round that changes nothing does no harm.
                None if strategy == Strategy::RoundRobin => None,
                None => Some(format!("{name} is taken, but nothing is left to do")),
            }
        } else {
            let is_unlisted = self.listed.as_ref().is_some_and(|listed| !listed.contains(&self.first_meaning(work)));
            if is_unlisted && !self.judge.replay.is_pending(work) { Some(format!("{name} is not in W")) } else { None }
        };
        match strategy {
            Strategy::Wto => (if fault.is_none() { Take::Next } else { Take::Nothing }, fault),
            Strategy::Worklist | Strategy::Nodes | Strategy::RoundRobin | Strategy::Kleene => (Take::Item(work), fault),
        }
    }

    /// The cell that a claim is about. `None` if the step worked on none.
    fn cell(&self, claim: &Claim, taken: &Taken) -> Result<Option<Cell>> {
        let own = taken.target.filter(|target| claim.node.is_none_or(|node| node == target.node));
        let unknown = match (own, claim.node, claim.context.as_deref()) {
            (Some(target), _, None) if taken.work.is_some() => target,
            (_, Some(node), context) => Unknown { instance: self.judge.instance(node, context)?, node },
            (_, None, _) => return Ok(None),
        };
        Ok(Some(Cell { node: unknown.node, context: Some(unknown.instance) }))
    }

    /// Judges A first. What leaves a block is then judged from the student's own A.
    fn values(&mut self, row: &Row, taken: &mut Taken) -> Option<Fault> {
        let own = self.judge.side;
        let is_whole_equation = !matches!(taken.work, Some(Work::Edge(_)));
        let mut claims: Vec<&Claim> = Vec::new();
        for claim in &row.claims {
            let cell = self.cell(claim, taken).ok().flatten();
            if cell.is_none_or(|cell| self.judge.is_claim(cell, claim.side.unwrap_or(own), &claim.text)) {
                claims.push(claim);
            }
        }
        let mut first = None;
        for side in [own, own.other()] {
            let mut claimed = FxHashSet::default();
            for claim in claims.iter().filter(|claim| claim.side.unwrap_or(own) == side) {
                let fault = match self.cell(claim, taken) {
                    Ok(Some(cell)) if claimed.insert(cell) => {
                        self.judge.value(cell, side, Some(&claim.text), is_whole_equation)
                    }
                    Ok(Some(cell)) => {
                        Some((Verdict::Unreadable, format!("{} is given twice", self.judge.cell_name(cell, side))))
                    }
                    Ok(None) => None,
                    Err(cause) => Some(wrong(cause.summary())),
                };
                first = first.or(fault);
            }
            // A row that has only what leaves the block says nothing of A.
            if side == own && !row.is_cut && (claims.is_empty() || !claimed.is_empty()) {
                for unknown in &taken.changed {
                    let cell = Cell { node: unknown.node, context: Some(unknown.instance) };
                    if !claimed.contains(&cell) {
                        let fault = self.judge.value(cell, side, None, false);
                        first = first.or(fault);
                    }
                }
            }
            if std::mem::take(&mut self.judge.must_retake) {
                *taken = self.judge.replay.retake();
            }
        }
        first
    }

    /// Judges W as a set. It must have what the solver's has, and may also keep duplicates of its own.
    /// `is_excused` says that the row has a slip already, from which W may follow.
    fn worklist(&mut self, written: Option<&[Named]>, taken: Option<&Taken>, is_excused: bool) -> Option<String> {
        let earlier = self.listed.take();
        let strategy = self.judge.strategy;
        self.has_turned = false;
        if !strategy.has_worklist() {
            return None;
        }
        let written = written?;
        let mut listed = Vec::new();
        let mut unknown = None;
        for named in written {
            match self.meanings(named) {
                Ok(meanings) => listed.push(meanings[0]),
                Err(cause) => unknown = unknown.or(Some(format!("in W, {}", cause.summary()))),
            }
        }
        self.judge.replay.course().listed = Some(listed.clone());
        let (queue, _) = self.judge.replay.pending(usize::MAX);
        let mut required: Vec<Work> = queue.iter().map(|&work| self.first_meaning(work)).collect();
        let mut allowed: FxHashSet<Work> = required.iter().copied().collect();
        let work = taken.and_then(|taken| taken.work).map(|work| self.first_meaning(work));
        // Without the row before, any item may be a duplicate.
        let mut kept = earlier.clone().unwrap_or_else(|| if taken.is_some() { listed.clone() } else { Vec::new() });
        if let Some(position) = kept.iter().position(|&other| earlier.is_some() && Some(other) == work) {
            kept.remove(position);
        }
        if let (Some(Work::Label(node)), Some(taken)) = (work, taken) {
            // Books differ on whether a node's successors join W when A changes but what leaves the node does not.
            let (readers, is_news) = self.judge.replay.readers(node);
            if !is_news && !self.is_ordered && earlier.is_some() {
                required.retain(|work| !readers.contains(work) || kept.contains(work));
            }
            if !taken.changed.is_empty() {
                allowed.extend(readers);
            }
        }
        allowed.extend(kept);

        let has: FxHashSet<Work> = listed.iter().copied().collect();
        let missing: Vec<Work> = required.iter().copied().filter(|work| !has.contains(work)).collect();
        let extra: Vec<Work> = listed.iter().copied().filter(|work| !allowed.contains(work)).collect();
        let progress = self.judge.replay.progress();
        if progress.phase == Phase::Ascending && progress.may_narrow && required.is_empty() && unknown.is_none() {
            // When the ascent ends, W is empty, or it has all nodes, with which narrowing starts.
            let all = self.judge.program.nodes.ids().map(|node| self.judge.replay.instances(node).len()).sum::<usize>();
            let has_all = has.len() == all && has.iter().all(|work| matches!(work, Work::Label(_)));
            if has.is_empty() || (has_all && (progress.overshot || !extra.is_empty()) && taken.is_some()) {
                self.has_turned = true;
                self.listed = Some(listed);
                return None;
            }
        }
        let mut parts = Vec::new();
        for (word, items) in [("missing", &missing), ("extra", &extra)] {
            if !items.is_empty() {
                parts.push(format!("{word}: {}", self.names(items.iter().copied())));
            }
        }
        let fault = unknown.or((!parts.is_empty()).then(|| format!("W is not right ({})", parts.join("; "))));
        if self.judge.adopts || fault.is_none() {
            self.adopt_worklist(queue, &has, &extra);
            self.listed = Some(listed);
        }
        if is_excused { None } else { fault }
    }

    /// Makes the solver's W lose what the student's lacks, and gain their `extra` items.
    fn adopt_worklist(&mut self, queue: Vec<Work>, has: &FxHashSet<Work>, extra: &[Work]) {
        let holds_edges = self.judge.strategy == Strategy::Worklist && self.judge.phase() != Phase::Narrowing;
        let mut new: Vec<Work> =
            queue.iter().copied().filter(|&work| has.contains(&self.first_meaning(work))).collect();
        new.extend(extra.iter().filter(|work| matches!(work, Work::Edge(_)) == holds_edges));
        if new != queue {
            self.judge.replay.course().queue = Some(new);
            let course = self.judge.replay.course().clone();
            self.judge.replay.steer(&course);
        }
    }

    fn end(&mut self, rows: usize) {
        let waiting = self.listed.as_ref().map_or(self.judge.replay.pending(0).1, Vec::len);
        // A value that was too small leaves its constraint failing for good, and that slip is counted already.
        let is_settled = waiting == 0 && !self.judge.judged.slips.is_empty();
        let reason = match (self.judge.unmet(), &self.listed) {
            (Some((reason, is_narrowing)), _) if is_narrowing || !is_settled => reason,
            (_, Some(listed)) if !listed.is_empty() && !self.has_turned => {
                format!("W still holds {}", self.names(listed.iter().copied()))
            }
            _ if rows == 0 && self.judge.phase() != Phase::Fixpoint => String::new(),
            _ => return,
        };
        self.judge.stop_early(rows, &reason, waiting);
    }
}
