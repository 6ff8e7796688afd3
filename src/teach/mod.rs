//! Setting and marking: all that is about a student's answer.
//!
//! | Module | Job |
//! |---|---|
//! | `answer` | Students' files and rosters → tables → the text of each cell or step |
//! | `read` | The text of one cell → a value |
//! | `result`, `iteration` | Judge a table of results, and one of steps, rounds or kill and gen |
//! | `marker`, `conventions` | One paper → its marks, with advice if it follows other options |
//! | `transformed` | A program that a student has optimised → its marks |
//! | `interference` | A student's interference graph, or a colouring of it → its marks |
//! | `ssa`, `dominance` | A student's SSA form, or table of dominators, frontiers or φs → its marks |
//! | `marks`, `blank` | Write the marks of a class, and the tables to fill in |
//! | `follow`, `quiz`, `notation` | A student's run in the debugger, questions on the next step, and examples of answers |

pub mod answer;
pub mod blank;
mod conventions;
pub mod dominance;
pub mod follow;
pub mod interference;
mod iteration;
pub mod marker;
pub mod marking;
pub mod marks;
mod notation;
pub mod quiz;
mod read;
mod result;
mod ssa;
pub mod transformed;
