//! A program, from its syntax tree to the flow graph that is solved.
//!
//! | Type | Is |
//! |---|---|
//! | [`Source`](source::Source) | The text, and where each statement stands in it |
//! | [`Body`](body::Body) | The program itself. It can be edited and checked, and its statements keep their ids. |
//! | [`Statements`] | One version of a body, numbered for the analyses, with what each statement reads and writes. It can be printed. |
//! | [`Program`] | What is solved and shown: those statements, each by itself or grouped into basic blocks |
//!
//! The last two are each a [`Graph`]. All that they hold is worked out from a body, and none of it is ever edited.

mod access;
mod alone;
mod basic;
mod block;
pub mod body;
mod build;
mod caller;
pub mod components;
mod copies;
pub mod cycles;
pub mod dominators;
mod effects;
pub mod forest;
mod graph;
mod hazards;
mod instructions;
mod label;
mod mentions;
mod number;
mod parallel;
mod print;
mod program;
mod source;
mod statements;
#[cfg(test)]
mod tests;
mod text;
mod variant;
mod wraps;

pub use block::{
    Access, Block, Expr, External, MAIN, NodeId, Phi, ProcId, Shape, SiteId, VarId, Variable, VariableKind,
};
pub use effects::Effects;
pub use graph::{Book, CallSite, Edge, EdgeKind, Graph, Leaders, Procedure};
pub use hazards::is_effect;
pub use label::Label;
pub use parallel::in_turn;
pub use program::Program;
pub use source::Source;
pub use source::{BARE_INPUT, Callees, Reading};
pub use statements::{Pointees, Pointers, Statements};
pub use variant::{Variant, constant};
