//! The panes, a file for each.

mod array;
mod cfg;
mod chart;
mod contexts;
mod lattice;
mod source;
mod worklist;

use ratatui::layout::Rect;

use super::app::App;
use super::paint::Painter;
use super::theme::Role;
use crate::engine::data::Tone;
use crate::flow::{NodeId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pane {
    Source,
    Cfg,
    Worklist,
    Array,
    Contexts,
    Chart,
    Lattice,
}

impl Pane {
    pub fn focusable(program: &Program) -> Vec<Self> {
        [Self::Source, Self::Cfg, Self::Worklist, Self::Array]
            .into_iter()
            .chain(program.has_procedures().then_some(Self::Contexts))
            .collect()
    }
}

/// A window on a list. It moves as little as it can to show what it is asked to, and otherwise stays where the wheel left it.
#[derive(Default)]
pub struct Scroll {
    offset: usize,
}

impl Scroll {
    /// The first visible row.
    pub fn window(&mut self, wanted: Option<usize>, rows: usize, height: usize) -> usize {
        if let Some(wanted) = wanted {
            let margin = (height / 4).min(2);
            self.offset =
                self.offset.min(wanted.saturating_sub(margin)).max((wanted + margin + 1).saturating_sub(height));
        }
        self.offset = self.offset.min(rows.saturating_sub(height));
        self.offset
    }

    pub fn shift(&mut self, by: isize) {
        self.offset = self.offset.saturating_add_signed(by);
    }
}

/// How many of these sizes fit in `room`, but at least one.
pub fn fitting(sizes: impl Iterator<Item = usize>, mut room: usize) -> usize {
    sizes.map_while(|size| room.checked_sub(size).map(|left| room = left)).count().max(1)
}

#[derive(Default)]
pub struct Panes {
    /// The block that was last stepped to or selected.
    pub followed: NodeId,
    pub source: source::Source,
    pub cfg: cfg::Cfg,
    pub worklist: worklist::Worklist,
    pub array: array::Array,
    pub contexts: contexts::Contexts,
}

impl Panes {
    /// Brings a block into view in every pane, at its next drawing.
    pub fn follow(&mut self, node: NodeId) {
        (self.source.wanted, self.cfg.wanted, self.array.wanted) = (Some(node), Some(node), Some(node));
        (self.followed, self.worklist.follows, self.contexts.follows) = (node, true, true);
    }

    pub fn scroll(&mut self, pane: Pane, by: isize) {
        match pane {
            Pane::Source => self.source.scroll.shift(by),
            Pane::Cfg => self.cfg.pan(0, by as i64),
            Pane::Worklist => self.worklist.scroll.shift(by),
            Pane::Array => self.array.scroll.shift(by),
            Pane::Contexts => self.contexts.scroll.shift(by),
            Pane::Chart | Pane::Lattice => {}
        }
    }
}

impl App {
    pub(super) fn draw_pane(&mut self, painter: &mut Painter, pane: Pane, area: Rect) {
        match pane {
            Pane::Source => self.draw_source(painter, area),
            Pane::Cfg => self.draw_cfg(painter, area),
            Pane::Worklist => self.draw_worklist(painter, area),
            Pane::Array => self.draw_array(painter, area),
            Pane::Contexts => self.draw_contexts(painter, area),
            Pane::Chart => self.draw_chart(painter, area),
            Pane::Lattice => self.draw_lattice(painter, area),
        }
    }

    /// The current step's two blocks: where the value came from, and where it went.
    fn step_blocks(&self) -> [Option<NodeId>; 2] {
        let account = &self.moment.account;
        [
            account.edges.first().map(|edge| edge.0),
            account.target.map(|cell| cell.node).or(account.item.as_ref().map(|item| item.to)),
        ]
    }

    fn has_breakpoint(&self, node: NodeId) -> bool {
        self.debugger.breakpoints().iter().any(|point| point.node() == Some(node))
    }

    /// Δ where the current step narrowed, and ∇ at the widening points.
    fn operator_mark(&self, node: NodeId) -> Option<(char, Role)> {
        let narrowed =
            self.moment.account.changes.iter().any(|(cell, tone)| cell.node == node && *tone == Tone::Narrowed);
        if narrowed {
            Some(('Δ', Role::Narrow))
        } else {
            self.debugger.engine().widening()?.widens_at(node).then_some(('∇', Role::Widen))
        }
    }
}
