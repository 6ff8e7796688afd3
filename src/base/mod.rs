//! What every layer needs and that knows nothing of program analysis.

pub mod ascii;
pub mod builtin;
mod columns;
pub mod error;
pub mod files;
pub mod host;
pub mod index;
pub mod int;
pub mod lists;
pub mod persistent;
pub mod progress;
pub mod sort;
#[cfg(feature = "terminal")]
pub mod system;
pub mod tex;
pub mod text;
pub mod weight;
pub mod wrap;
pub mod yaml;
