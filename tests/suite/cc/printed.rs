//! The C that `transform` prints compiles, and does what its source does.

use std::collections::BTreeSet;

use super::compiler::behaviours;
use super::programs::{Program, program};
use crate::laws::seeds;
use crate::support::Desk;

/// As one of many programs in a file, which has its own `#include`s.
fn as_program(seed: u64, text: &str) -> Program {
    let lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('#')).collect();
    let outside = lines.iter().filter(|line| !line.starts_with(' '));
    let words = outside.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let others = ["void", "char", "short", "int", "long", "unsigned", "_Bool", "extern", "struct", "NULL"];
    let names: BTreeSet<&str> =
        words.filter(|word| word.starts_with(char::is_alphabetic) && !others.contains(word)).collect();
    Program { seed, text: lines.join("\n") + "\n", names: names.into_iter().map(String::from).collect() }
}

#[test]
fn printed_programs_do_what_their_sources_do() {
    let sources: Vec<Program> = seeds(20).map(program).collect();
    let mut printed = Vec::new();
    let mut wanted = Vec::new();
    for (source, behaviour) in sources.iter().zip(behaviours(&sources)) {
        let desk = Desk::new(&source.text);
        let passes = ["none", "all", "tac", "peel"][source.seed as usize % 4];
        let done = desk.run(&format!("transform p -p {passes} -o new"));
        if done.err.contains("an array of records that is pointed to") {
            continue;
        }
        assert_eq!(done.status, 0, "seed {}: {}", source.seed, done.err);
        let text = desk.read("new");
        let run = desk.run("run new --format json").json();
        assert_eq!(run["output"], serde_json::json!(behaviour.output), "seed {}: {}\n{text}", source.seed, run["stop"]);
        if !text.contains("function main") {
            printed.push(as_program(source.seed, &text));
            wanted.push(behaviour.output);
        }
    }
    assert!(printed.len() > sources.len() / 2, "only {} are printed as C", printed.len());
    for ((program, behaviour), wanted) in printed.iter().zip(behaviours(&printed)).zip(wanted) {
        assert_eq!(behaviour.output, wanted, "seed {}:\n{}", program.seed, program.text);
    }
}
