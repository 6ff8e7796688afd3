//! What every component is given to show: the run, the current step and the user's selection, all read-only.

use std::borrow::Cow;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::paint::Look;
use super::scroll::moved;
use super::spotlight::Spot;
use super::theme::Role;
use crate::base::index::Idx;
use crate::context::ContextId;
use crate::debugger::choices::Widen;
use crate::debugger::{Debugger, Editing};
use crate::domain::fact::Fact;
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::data::{Account, Cell, Side, Tone};
use crate::engine::{Pointer, When};
use crate::flow::{NodeId, Program, VarId, Variant};
use crate::pass::Board;
use crate::run::sample::Samples;

/// In a table, a longer name of a block is cut.
const WIDEST_LABEL: usize = 20;

/// What is worked out once for each step that is shown.
#[derive(Default)]
pub struct Moment {
    /// Grows with each new moment, so that a component can tell when what it has cached is stale.
    pub serial: usize,
    pub account: Account,
    pub banner: Option<String>,
    /// At a fixpoint: how many constraints hold, or a block where one fails.
    pub verdict: Option<Result<usize, NodeId>>,
    /// In a pass: the flow graph as its edits have left it, and the node of the run's graph that the step has selected.
    pub edited: Option<Rc<Program>>,
    pub about: Option<NodeId>,
    pub board: Board,
    /// The variables that the step changed in the cell that it worked on.
    changed: Vec<String>,
    has_arrows: bool,
}

impl Moment {
    /// The moment that replaces this one, for the debugger's current step.
    pub fn next(&self, debugger: &Debugger) -> Self {
        let engine = debugger.engine();
        let banner = match (debugger.banner(), debugger.limit_message()) {
            (Some((growing, ..)), None) => Some(growing),
            (Some((growing, ..)), Some(_)) => Some(format!("at the limit, {growing}")),
            (None, limit) => limit.or_else(|| debugger.notices().pop()),
        };
        let banner = debugger.slip().or(banner);
        let verdict = debugger.verdict();
        let first = Cell { node: debugger.program().init, context: Some(ContextId::ROOT) };
        let has_arrows = !engine.follows_flow()
            || (engine.kind() == ValueKind::Facts && engine.table(When::Now).arrows(first, Side::Entry).is_some());
        // Long call strings are cut so that the values stay in view.
        let editing = debugger.editing();
        let account = engine.account(4).filter(|_| editing.is_none()).unwrap_or_default();
        // A constant test keeps both its edges until a pass takes one away.
        let variant = Variant { decides_constant_tests: false, ..debugger.options().variant() };
        let edited = editing.map(|editing| Rc::new(editing.program().variant(variant)));
        let board = editing.map(Editing::board).unwrap_or_default();
        let mut changed = Vec::new();
        if engine.kind() == ValueKind::States
            && let Some(cell) = account.target
        {
            let side = Side::context(engine.direction());
            let [old, new] = [When::Before, When::Now].map(|when| engine.table(when).value(cell, side));
            changed = old.differences(&new);
        }
        Self { serial: self.serial + 1, account, banner, verdict, edited, about: None, board, changed, has_arrows }
    }
}

/// Which context the user wants A to show.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ContextChoice {
    /// The one that the current step worked in.
    #[default]
    OfStep,
    /// The join of all.
    Joined,
    One(ContextId),
}

impl ContextChoice {
    /// The context, if the choice is a single one.
    pub fn fixed(self) -> Option<ContextId> {
        match self {
            Self::One(context) => Some(context),
            Self::OfStep | Self::Joined => None,
        }
    }
}

/// The user's cursor, which all components share.
#[derive(Default)]
pub struct Selection {
    pub node: NodeId,
    /// A variable or fact.
    pub part: Option<String>,
    /// The variables that the user has chosen for the plot, the horizontal one first.
    pub plotted: Vec<String>,
    pub context: ContextChoice,
    /// What the current scene is about, until the run or the selection moves.
    pub spots: Vec<Spot>,
    /// The text that the scene wants to be `visible`.
    pub sought: Option<String>,
    /// The block that was last stepped to or selected.
    pub followed: NodeId,
    /// Whether the states of sampled runs are laid over the selected cell.
    pub shows_samples: bool,
}

impl Selection {
    /// Selects a block, without scrolling the panes to it.
    pub fn point_at(&mut self, node: NodeId) {
        self.node = node;
        self.followed = node;
    }
}

#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub debugger: &'a Debugger,
    pub look: &'a Look,
    pub moment: &'a Moment,
    pub selection: &'a Selection,
    /// Whether a lesson or trace is being played.
    pub in_talk: bool,
    /// Whether the next step is asked about. Only A is shown then: what leaves a block is the answer, or most of it.
    pub in_quiz: bool,
}

impl<'a> Subject<'a> {
    /// The context that is shown; `None` is the join of all. A finished run, and a scene's cells, are joined.
    pub fn context(&self) -> Option<ContextId> {
        let Moment { account, verdict, .. } = self.moment;
        let is_about_step = !account.changes.is_empty() || (verdict.is_none() && self.selection.spots.is_empty());
        match self.selection.context {
            ContextChoice::One(context) => Some(context),
            ContextChoice::OfStep if is_about_step => {
                account.target?.context.filter(|&context| context != ContextId::ROOT)
            }
            ContextChoice::OfStep | ContextChoice::Joined => None,
        }
    }

    /// The block in the context that is shown, if that belongs to the block's procedure.
    pub fn cell_at(&self, node: NodeId) -> Cell {
        let engine = self.debugger.engine();
        let scope = self.debugger.program().nodes[node].scope;
        Cell { node, context: self.context().filter(|&context| engine.context(context).procedure == scope) }
    }

    /// The selected block's cell.
    pub fn cell(&self) -> Cell {
        self.cell_at(self.selection.node)
    }

    /// The variables that a block reads, and then those that it writes, without temporaries.
    pub fn mentioned(&self, node: NodeId) -> Vec<String> {
        let program = self.debugger.program();
        let mut variables = Vec::new();
        for statement in program.members(node) {
            for expr in program.statements().expressions(statement) {
                program.statements().each_read(expr, |&variable| variables.push(variable));
            }
            variables.extend(program.statements().targets(statement));
        }
        variables.retain(|&variable| !program.variables[variable].is_hidden());
        variables.into_iter().map(|variable| program.name_in(variable, program.nodes[node].scope)).collect()
    }

    /// The states that sampled runs have there. `None` while samples are off, or make no sense for the analysis.
    pub fn samples(&self, cell: Cell, side: Side) -> Option<Rc<Samples>> {
        if self.selection.shows_samples && !self.in_quiz { self.debugger.samples(cell, side).ok() } else { None }
    }

    /// The variables or facts that the selected cell has, or has had lately.
    pub fn parts(&self) -> Vec<String> {
        let engine = self.debugger.engine();
        let mut parts = engine.table(When::Now).value(self.cell(), Side::context(engine.direction())).keys();
        // Where the flow is ignored, no pair ever leaves.
        if !self.follows_flow() {
            return parts;
        }
        for (_, value) in engine.history(self.cell(), 4) {
            parts.extend(value.keys());
        }
        let mut seen = FxHashSet::default();
        parts.retain(|part| seen.insert(part.clone()));
        if parts.is_empty() && self.has_states() {
            let program = self.debugger.program();
            let scope = program.nodes[self.selection.node].scope;
            parts.extend(program.visible(scope).map(|variable| program.name_in(variable, scope)));
        }
        parts
    }

    /// The variable to chart: the selected one, or else one that the step changed or the selected block mentions.
    /// One that is ⊤ in the selected cell is the last choice.
    pub fn variable(&self) -> Option<String> {
        let program = self.debugger.program();
        let node = self.selection.node;
        let scope = program.nodes[node].scope;
        let is_visible =
            |name: &&String| program.visible(scope).any(|variable| program.name_in(variable, scope) == **name);
        if let Some(part) = self.selection.part.as_ref().filter(is_visible) {
            return Some(part.clone());
        }
        let mentioned = self.mentioned(node);
        let changed = &self.moment.changed;
        let engine = self.debugger.engine();
        // Only a state has variables, and a set of facts may be very large.
        let value = if self.has_states() {
            engine.table(When::Now).value(self.cell(), Side::context(engine.direction()))
        } else {
            Shown::Unreachable
        };
        let both = mentioned.iter().filter(|name| changed.contains(name));
        let others = value.bindings().iter().map(|(name, _)| name).filter(|name| !name.starts_with('$'));
        let mut candidates = both.chain(changed).chain(&mentioned).chain(others);
        let telling = candidates.find(|name| value.get(name).is_some_and(|datum| !datum.is_top()));
        if let Some(name) = telling.or(mentioned.first()) {
            return Some(name.clone());
        }
        let is_hidden = |&variable: &VarId| program.variables[variable].is_hidden();
        let first = program.visible(scope).min_by_key(is_hidden)?;
        Some(program.name_in(first, scope))
    }

    /// The selected variable or fact, or else [`Subject::variable`].
    pub fn part(&self) -> Option<String> {
        self.selection.part.clone().or_else(|| self.variable())
    }

    /// Whether a value gives each variable a value of its own.
    pub fn has_states(&self) -> bool {
        match self.debugger.engine().kind() {
            ValueKind::States => true,
            ValueKind::Facts | ValueKind::Visits | ValueKind::LiveSets => false,
        }
    }

    /// Whether the analysis is written as equations.
    pub fn has_rules(&self) -> bool {
        self.debugger.options().analysis.written.is_some()
    }

    /// Whether a value is a distribution.
    pub fn has_weights(&self) -> bool {
        match self.debugger.engine().kind() {
            ValueKind::Visits | ValueKind::LiveSets => true,
            ValueKind::Facts | ValueKind::States => false,
        }
    }

    /// If not, there is one value for the whole program.
    pub fn follows_flow(&self) -> bool {
        self.debugger.engine().follows_flow()
    }

    /// Whether a value is a points-to graph.
    pub fn has_arrows(&self) -> bool {
        self.moment.has_arrows
    }

    /// Whether a value can relate one variable to another.
    pub fn has_relations(&self) -> bool {
        self.debugger.engine().has_relations()
    }

    /// The tone of the operator with which the current step changed a cell.
    pub fn change_of(&self, cell: Cell) -> Option<Tone> {
        let tones = self.moment.account.changes.iter().filter(|(changed, _)| cell.covers(*changed));
        // One step may join in one context and widen in another.
        tones.map(|(_, tone)| *tone).max_by_key(|tone| *tone == Tone::Widened)
    }

    /// The solution of an analysis that ignores the flow.
    pub fn pointers(&self, when: When) -> Vec<Pointer> {
        self.debugger.engine().table(when).pointers()
    }

    /// The selected pair's place among `pointers`: that of its pointer, and that of its target there.
    pub fn chosen_pair(&self, pointers: &[Pointer]) -> Option<(usize, usize)> {
        let part = self.selection.part.as_ref()?;
        for (row, Pointer { name, targets }) in pointers.iter().enumerate() {
            // Naming every pair would take too long where there are millions.
            if part.contains(name.as_str())
                && let Some(at) = targets.iter().position(|to| *part == Fact::pair(name, to).name())
            {
                return Some((row, at));
            }
        }
        None
    }

    /// The pair `by` places after the selected one, or else the first.
    pub fn neighbouring_pair(&self, by: isize) -> Option<String> {
        let pointers = self.pointers(When::Now);
        let pairs_of = |pointers: &[Pointer]| pointers.iter().map(|pointer| pointer.targets.len()).sum::<usize>();
        let index = match self.chosen_pair(&pointers) {
            Some((row, at)) => moved(pairs_of(&pointers[..row]) + at, by, pairs_of(&pointers)),
            None => 0,
        };
        let mut pairs = pointers.iter().flat_map(|Pointer { name, targets }| targets.iter().map(move |to| (name, to)));
        pairs.nth(index).map(|(from, to)| Fact::pair(from, to).into_name())
    }

    /// The blocks that A lists: all, or those of the selected context's procedure.
    pub fn listed_blocks(&self) -> Cow<'a, [NodeId]> {
        let program = self.debugger.program();
        let Some(context) = self.selection.context.fixed() else { return Cow::Borrowed(&program.by_label) };
        let procedure = self.debugger.engine().context(context).procedure;
        program.by_label.iter().copied().filter(|&node| program.nodes[node].scope == procedure).collect()
    }

    /// The block `by` rows below the selected one in A.
    pub fn listed_neighbour(&self, by: isize) -> NodeId {
        let blocks = self.listed_blocks();
        let index = blocks.iter().position(|&node| node == self.selection.node).unwrap_or(0);
        blocks[moved(index, by, blocks.len())]
    }

    /// The block `by` places after the selected one in the program.
    pub fn program_neighbour(&self, by: isize) -> NodeId {
        NodeId::new(moved(self.selection.node.index(), by, self.debugger.program().nodes.len()))
    }

    /// Whether the run is at a fixpoint that some pass asks.
    pub fn justifies_passes(&self) -> bool {
        self.moment.verdict.is_some()
            && self.debugger.offered_passes().iter().any(|pass| self.debugger.is_asked_by(pass))
    }

    /// In a pass: the node that the user has selected since the step.
    pub fn asked_about(&self) -> Option<NodeId> {
        self.moment.about.filter(|&node| node != self.selection.node).map(|_| self.selection.node)
    }

    /// The current step's two blocks: where the value came from, and where it went.
    pub fn step_blocks(&self) -> [Option<NodeId>; 2] {
        let account = &self.moment.account;
        [
            account.edges.first().map(|edge| edge.0),
            account.target.map(|cell| cell.node).or(account.item.as_ref().map(|item| item.to)),
        ]
    }

    /// `label 3` or `block B2`
    pub fn node_name(&self, node: NodeId) -> String {
        let program = self.debugger.program();
        format!("{} {}", program.noun(), program.label(node))
    }

    /// The columns that the widest label takes.
    pub fn label_width(&self) -> usize {
        let program = self.debugger.program();
        // Numbers are sorted, so the last is the widest.
        let candidates = if program.is_by_blocks() { program.by_label.len() } else { 1 };
        let width = |&node: &NodeId| self.look.width(&program.label(node).to_string());
        program.by_label.iter().rev().take(candidates).map(width).max().unwrap_or(1).min(WIDEST_LABEL)
    }

    /// The label, flush right in so many columns.
    pub fn aligned_label(&self, node: NodeId, columns: usize) -> String {
        let label = self.look.elide(&self.debugger.program().label(node).to_string(), columns);
        " ".repeat(columns.saturating_sub(self.look.width(&label))) + &label
    }

    /// What the book calls the side that A holds.
    pub fn held_side(&self) -> &'static str {
        Side::context(self.debugger.engine().direction()).heading(self.debugger.program())
    }

    pub fn has_breakpoint(&self, node: NodeId) -> bool {
        self.debugger.breakpoints().iter().any(|point| point.node() == Some(node))
    }

    pub fn widening_is_off(&self) -> bool {
        self.debugger.options().widen == Widen::None
    }

    pub fn widens_at(&self, node: NodeId) -> bool {
        self.debugger.engine().widening().is_some_and(|widening| widening.widens_at(node))
    }

    /// Δ where the current step narrowed, and ∇ at the widening points.
    pub fn operator_mark(&self, node: NodeId) -> Option<(char, Role)> {
        if self.moment.account.changes.iter().any(|(cell, tone)| cell.node == node && *tone == Tone::Narrowed) {
            Some(('Δ', Role::Narrow))
        } else if self.widens_at(node) {
            Some(('∇', Role::Widen))
        } else {
            None
        }
    }
}
