//! What a component asks for. It changes only its own state itself; everything else goes through here.

use crate::context::ContextId;
use crate::debugger::command::Command;
use crate::debugger::options::OptionSpec;
use crate::engine::data::Cell;
use crate::flow::NodeId;

#[derive(Clone)]
pub enum Effect {
    Run(Command),
    /// Selects a block and scrolls the panes to it.
    Select(NodeId),
    /// `None` is the join of all contexts.
    SelectContext(Option<ContextId>),
    /// Selects a variable or fact.
    SelectPart(Option<String>),
    /// Goes to a step, and selects a cell and a part there.
    Jump(usize, Cell, Option<String>),
    /// Opens the view that explains the selected cell.
    OpenWhy,
    /// Opens the list of an option's values.
    OpenValues(&'static OptionSpec),
    /// Opens the command line with this text in it.
    OpenPrompt(String),
    CloseView,
    Complain(String),
}
