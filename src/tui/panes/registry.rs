//! The list of panes.

use super::pane::Pane;
use crate::flow::NodeId;
use crate::tui::subject::Subject;

/// Declares `PaneId` with a case for each line, so that the names and the types cannot get out of step.
macro_rules! panes {
    ($($name:ident => $pane:ty,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum PaneId { $($name),* }

        impl PaneId {
            const ALL: &[Self] = &[$(Self::$name),*];

            pub fn create(self) -> Box<dyn Pane> {
                match self { $(Self::$name => Box::<$pane>::default()),* }
            }
        }
    };
}

// In the order in which Tab visits them.
panes! {
    Source => super::source::SourcePane,
    Changes => super::changes::ChangesPane,
    Cfg => super::cfg::CfgPane,
    Interference => super::interference::InterferencePane,
    Worklist => super::worklist::WorklistPane,
    Array => super::array::ArrayPane,
    Notes => super::notes::NotesPane,
    Plot => super::plot::PlotPane,
    Pointers => super::pointers::PointersPane,
    Rules => super::rules::RulesPane,
    Contexts => super::contexts::ContextsPane,
    Chart => super::chart::ChartPane,
    Lattice => super::lattice::LatticePane,
}

/// One of each pane.
pub struct Panes(Vec<Box<dyn Pane>>);

impl Panes {
    pub fn new() -> Self {
        Self(PaneId::ALL.iter().map(|id| id.create()).collect())
    }

    pub fn get(&mut self, id: PaneId) -> &mut dyn Pane {
        self.0[id as usize].as_mut()
    }

    pub fn focusable(&self, subject: &Subject) -> Vec<PaneId> {
        if subject.debugger.editing().is_some() {
            return [PaneId::Changes, Self::graph(subject)].into_iter().chain(Self::beside_edits(subject)).collect();
        }
        PaneId::ALL.iter().copied().filter(|&id| self.0[id as usize].takes_focus(subject)).collect()
    }

    /// The graph that a pass works on.
    pub fn graph(subject: &Subject) -> PaneId {
        if subject.moment.board.colouring.is_some() { PaneId::Interference } else { PaneId::Cfg }
    }

    /// What a pass goes by: a table of its own, or the fixpoint.
    pub fn beside_edits(subject: &Subject) -> Option<PaneId> {
        let editing = subject.debugger.editing()?;
        if !subject.moment.board.tables.is_empty() {
            Some(PaneId::Notes)
        } else {
            editing.rewrite.is_justified.then_some(PaneId::Array)
        }
    }

    pub fn follow(&mut self, node: NodeId) {
        for pane in &mut self.0 {
            pane.follow(node);
        }
    }

    /// `node` is the block that the new step is about.
    pub fn step_changed(&mut self, node: NodeId) {
        for pane in &mut self.0 {
            pane.step_changed();
            pane.follow(node);
        }
    }
}
