//! What pointers may point to.
//!
//! After `p := &a; q := p` the value is {(p,a), (q,a)}. `points_to` follows the flow, so a later `p := &b` replaces
//! (p,a). Andersen's and Steensgaard's analyses, in `inclusion`, ignore the flow and only ever add pairs. `must_alias`
//! answers the other question: which pointers are equal on every path.

pub mod calls;
pub mod inclusion;
mod locations;
pub mod must_alias;
mod paths;
pub mod points_to;

pub use locations::{Assignment, Destination, Location, Locations, Pair, Site};
