//! Where the recursive strategy stands in the weak topological order.

use std::rc::Rc;

use super::agenda::Agenda;
use super::open_loop::{MAX_RESTARTS, Mode, OpenLoop};
use crate::context::ContextId;

#[derive(Clone, Default)]
pub struct Cursor {
    pub(super) position: usize,
    pub(super) instance: ContextId,
    /// The open components, outermost first.
    pub(super) frames: Vec<OpenLoop>,
    /// This pass was started to narrow what an earlier one left.
    pub(super) renarrow: bool,
    /// `None` if every unknown is visited.
    pub(super) agenda: Option<Rc<Agenda>>,
}

impl Cursor {
    /// The innermost open component that is solved on its own.
    #[inline]
    pub(super) fn owner(&self) -> Option<usize> {
        self.frames.iter().take(MAX_RESTARTS + 1).rposition(OpenLoop::is_own)
    }

    /// The owner's finished rounds of narrowing, if it is narrowing.
    #[inline]
    pub(super) fn narrowing_rounds(&self) -> Option<u32> {
        match self.frames[self.owner()?].mode {
            Mode::Narrowing { rounds, .. } => Some(rounds),
            Mode::Inner | Mode::Ascending | Mode::Recovering => None,
        }
    }

    pub(super) fn agenda_mut(&mut self) -> Option<&mut Agenda> {
        self.agenda.as_mut().map(Rc::make_mut)
    }
}
