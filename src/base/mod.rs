//! What every layer needs and that knows nothing of program analysis.

pub mod ascii;
pub mod builtin;
pub mod draft;
pub mod error;
pub mod files;
pub mod folder;
pub mod index;
pub mod int;
pub mod lists;
pub mod output;
pub mod persistent;
pub mod progress;
pub mod sort;
pub mod tex;
pub mod text;
pub mod weight;
pub mod yaml;
