//! Results as text, data, tables and drawings.

pub mod aliases;
pub mod conclusions;
pub mod dominators;
pub mod graph;
pub mod grid;
pub mod interference;
pub mod json;
mod latex;
pub mod laws;
pub mod loops;
pub mod page;
mod result;
pub mod rounds;
pub mod runs;
pub mod show;
pub mod solve;
mod steps;
pub mod transform;

use std::io::{self, Write};

use serde::Serialize;

use crate::base::yaml;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "terminal", derive(clap::ValueEnum))]
pub enum Format {
    Text,
    Json,
    Yaml,
    Markdown,
    Csv,
    Latex,
}

impl Format {
    pub fn is_data(self) -> bool {
        matches!(self, Self::Json | Self::Yaml)
    }
}

/// Writes JSON or YAML as it is produced, so that a long run is never held in memory as text.
pub fn write_data(out: &mut dyn Write, format: Format, value: &impl Serialize) -> io::Result<()> {
    if format == Format::Yaml {
        return yaml::write(out, value);
    }
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}
