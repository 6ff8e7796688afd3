//! What a pane is.

use ratatui::layout::Rect;

use crate::flow::NodeId;
use crate::tui::effect::Effect;
use crate::tui::input::Key;
use crate::tui::paint::Painter;
use crate::tui::subject::Subject;

/// A pane's place on the screen.
#[derive(Clone, Copy)]
pub struct Slot {
    pub area: Rect,
    pub focused: bool,
    pub zoomed: bool,
}

/// Input for a pane, whichever key or button it came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    /// Moves the cursor down by so many rows.
    Move(isize),
    /// Scrolls down, and leaves the cursor where it is.
    Wheel(isize),
    /// Scrolls right.
    Pan(i64),
    Enter,
    /// Switches between the pane's two forms.
    Toggle,
    /// On a place that the pane marked with `Target::Row` or `Target::Part`.
    Click {
        row: usize,
        was_focused: bool,
    },
}

/// Only `draw` is needed. A pane is made anew for each program.
pub trait Pane {
    fn draw(&mut self, subject: &Subject, painter: &mut Painter, slot: Slot);

    /// Whether Tab stops here.
    fn takes_focus(&self, _subject: &Subject) -> bool {
        false
    }

    /// Whether it keeps `↑`, `↓` and `Enter` for itself while it is open as a view.
    fn has_cursor(&self) -> bool {
        false
    }

    /// Whether its last drawing left something out at the sides.
    fn can_pan(&self) -> bool {
        false
    }

    fn handle(&mut self, _gesture: Gesture, _subject: &Subject) -> Option<Effect> {
        None
    }

    /// For the footer, while the pane is open as a view.
    fn hints(&self) -> &'static [(Key, &'static str)] {
        &[(Key::Down, "label"), (Key::Char('.'), "variable")]
    }

    /// The block has been stepped to or selected, and should be in view at the next drawing.
    fn follow(&mut self, _node: NodeId) {}

    fn step_changed(&mut self) {}
}
