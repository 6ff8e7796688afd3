//! What `laws` found, and the list of analyses.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::grid::Grid;
use super::{Format, write_data};
use crate::base::text::{count, grouped, join, pad, printable, width};
use crate::base::wrap::{Break, Ruler};
use crate::debugger::catalog::{self, Offer};
use crate::laws::{Counterexample, Evidence, Law, Outcome, Tally, Verdicts};

const COLUMNS: usize = 100;

fn word(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Holds => "holds",
        Outcome::Fails => "fails",
        Outcome::Untested => "untested",
    }
}

/// What was tried, or why nothing was.
fn basis(evidence: &Evidence) -> String {
    let Evidence { complete, sampled, .. } = evidence;
    let on = |tally: &Tally| format!("{} cases on {}", grouped(tally.cases), count(tally.programs, "program"));
    match evidence.outcome() {
        Outcome::Fails => "see the counterexample".to_string(),
        Outcome::Untested => evidence.obstacle.clone().unwrap_or_else(|| "there was nothing to try".to_string()),
        Outcome::Holds if sampled.programs == 0 => format!("all {}", on(complete)),
        Outcome::Holds if complete.programs == 0 => format!("a sample of {}", on(sampled)),
        Outcome::Holds => {
            format!("all {}, and a sample of {} on {} more", on(complete), grouped(sampled.cases), sampled.programs)
        }
    }
}

/// Breaks `text` at spaces, and lines up the rest under its start.
fn write_wrapped(out: &mut dyn Write, head: &str, text: &str) -> io::Result<()> {
    let text = printable(text);
    let indent = " ".repeat(width(head));
    let mut head = head;
    let mut rest = &*text;
    loop {
        let space = match Ruler::Columns.line_break(rest, COLUMNS.saturating_sub(indent.len()), |_| false) {
            Some(Break::Space(at)) => Some(at),
            Some(Break::Word) => rest.find(' '),
            None => None,
        };
        let Some(at) = space else { return writeln!(out, "{head}{rest}") };
        writeln!(out, "{head}{}", &rest[..at])?;
        head = &indent;
        rest = &rest[at + 1..];
    }
}

fn write_counterexample(out: &mut dyn Write, found: &Counterexample) -> io::Result<()> {
    writeln!(out)?;
    write_wrapped(out, "", &found.summary)?;
    let mut rows = Vec::new();
    if let Some([label, text]) = &found.block {
        rows.push(["program".to_string(), found.program.clone()]);
        rows.push(["block".to_string(), format!("{text}   (label {label})")]);
    }
    rows.extend(found.values.iter().cloned());
    let widest = rows.iter().map(|[name, _]| width(name)).max().unwrap_or(0);
    for [name, text] in &rows {
        write_wrapped(out, &format!("    {}  ", pad(name, widest)), text)?;
    }
    write_wrapped(out, "  ", &found.conclusion)
}

fn data(offer: &Offer, verdicts: &Verdicts) -> Value {
    let mut laws = Map::new();
    let mut bases = Map::new();
    let mut counterexamples = Vec::new();
    for law in Law::ALL {
        let evidence = verdicts.of(law);
        laws.insert(law.name().to_string(), word(evidence.outcome()).into());
        bases.insert(law.name().to_string(), basis(evidence).into());
        let Some(found) = &evidence.counterexample else { continue };
        let values: Map<_, _> = found.values.iter().map(|[name, text]| (name.clone(), json!(text))).collect();
        let [label, block] = [0, 1].map(|side| found.block.as_ref().map(|block| &block[side]));
        counterexamples.push(json!({
            "law": law.name(), "summary": found.summary, "program": found.program, "label": label, "block": block,
            "values": values, "conclusion": found.conclusion,
        }));
    }
    laws.insert("counterexamples".to_string(), counterexamples.into());
    json!({"version": 1, "analysis": offer.name, "laws": laws, "basis": bases})
}

/// `file` is the program that the laws were tried on, if the user gave one.
pub fn write(
    out: &mut dyn Write,
    offer: &Offer,
    file: Option<&str>,
    verdicts: &Verdicts,
    format: Format,
) -> io::Result<()> {
    if format.is_data() {
        return write_data(out, format, &data(offer, verdicts));
    }
    write_wrapped(out, "", &format!("The laws of {}, tried on {}", offer.title, file.unwrap_or("small programs")))?;
    writeln!(out)?;
    for law in Law::ALL {
        let evidence = verdicts.of(law);
        write_wrapped(out, &format!("  {:<14}{:<10}", law.name(), word(evidence.outcome())), &basis(evidence))?;
    }
    for found in Law::ALL.into_iter().filter_map(|law| verdicts.of(law).counterexample.as_ref()) {
        write_counterexample(out, found)?;
    }
    let broken: Vec<_> = verdicts.broken().into_iter().map(Law::name).collect();
    let failed = match broken.as_slice() {
        [] => return writeln!(out, "\nNo law that a solver relies on was seen to fail."),
        [only] => only.to_string(),
        [rest @ .., last] => format!("{} and {last}", join(rest, ", ")),
    };
    writeln!(out, "\nDo not trust this analysis yet: it fails {failed}.")
}

pub fn write_catalog(out: &mut dyn Write, format: Format) -> io::Result<()> {
    let offers = catalog::all();
    if format.is_data() {
        let entry =
            |offer: &Offer| json!({"name": offer.name, "title": offer.title, "source": offer.written.is_some()});
        let entries: Vec<_> = offers.iter().map(|offer| entry(offer)).collect();
        return write_data(out, format, &json!({"version": 1, "analyses": entries}));
    }
    let row = |offer: &Offer| {
        vec![offer.name.clone(), offer.title.clone(), if offer.written.is_some() { "yes" } else { "no" }.to_string()]
    };
    let grid = Grid::new("", ["name", "title", "source"], offers.iter().map(|offer| row(offer)));
    for line in grid.lines(str::to_string) {
        writeln!(out, "{line}")?;
    }
    writeln!(out, "\nTo start from one that has source: dfa-tui analyses parity > mine.dfa")
}
