//! Bourdoncle's recursive strategy: follow a weak topological order, and stabilise each loop before going on.
//!
//! A loop that is *solved on its own* ascends, then narrows, before anything after it sees its values. An inner one
//! also starts afresh on each trip of the outer, so that it never widens the outer counter. That is safe only while
//! the outer head widens, and costs a factor for each level; other inner loops just ascend, and narrow with the outer.
//!
//! With `--inner resume` no loop starts afresh. An inner head joins what enters it, and widens only what comes round.

mod agenda;
pub mod cursor;
pub mod hierarchy;
mod open_loop;
mod visit;
