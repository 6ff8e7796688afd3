//! Fixpoint strategies as step machines. They see constraints, never syntax.
//!
//! Take intervals on `[i := 0]¹; while [i < 9]² do [i := i + 1]³`. The worklist starts as (1,2) (2,3) (3,2). Step 1
//! pops (1,2), finds that f₁(A[1]) = [0,0] is not below A[2] = ⊥, sets A[2] to [0,0] and pushes (2,3). That is one call
//! of [`Machine::step`], which changes a [`State`] and can describe what it did in an [`Event`].
//!
//! A step is a function of the state alone, options and random seed included. That is what makes time travel cheap:
//! any step can be rebuilt from an earlier snapshot.
//!
//! `state` is the data, `problem` reads it, and `turn` has the moves that change it. Each strategy is a file that
//! makes one step of those moves, and `drive` chooses among the strategies. `hurry` and `callers` are short cuts for
//! steps that nobody looks at, and give the same states.

mod callers;
pub mod constraints;
mod drive;
mod event;
mod hurry;
mod joins;
mod kleene;
mod machine;
pub mod mop;
mod moves;
mod nodes;
pub mod pointers;
mod problem;
mod progress;
mod queue;
mod repeats;
mod round_robin;
mod script;
mod settings;
mod solution;
mod state;
#[cfg(test)]
mod tests;
mod turn;
mod verify;
mod worklist;
mod wto;

pub use event::{Event, Inflow, Operator, Update};
pub use machine::{Machine, Marks};
pub use moves::{Course, Move, Script, Take};
pub use problem::{Solver, Strategy};
pub use progress::{Phase, Stop, Work};
pub use queue::Order;
pub use script::Unmet;
pub use settings::{Fill, Inner, Narrowing, Point, Settings};
pub use solution::Solution;
pub use state::{State, Stored};
