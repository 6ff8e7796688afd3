//! Random C, held against a C compiler: `run` prints the same, also after passes, and the analyses allow all that the compiled program does.

mod compiler;
mod printed;
mod programs;
mod terms;
mod writer;

use std::collections::BTreeSet;

use serde_json::{Value, json};

use self::compiler::{Behaviour, behaviours};
use self::programs::{Program, program};
use crate::laws::{allows, seeds, set};
use crate::support::Desk;

/// So many programs go into one call of the compiler.
const BATCH: usize = 200;

type Verdict = Result<(), String>;

/// A program, with what the compiler made of it.
struct Case<'a> {
    desk: Desk,
    behaviour: &'a Behaviour,
    /// By label: the block's text and its line.
    blocks: Value,
}

fn ask(desk: &Desk, command: &str) -> Result<Value, String> {
    let output = desk.run(&format!("{command} --format json"));
    serde_json::from_str(&output.out).map_err(|_| format!("{command}: {}", output.err))
}

/// `3Z+1`, or a value of another numeric analysis.
fn admits(abstraction: &str, value: i64) -> bool {
    let Some((modulus, rest)) = abstraction.split_once('Z') else { return allows(abstraction, value) };
    (value - rest.parse().unwrap_or(0)) % modulus.parse().unwrap_or(1) == 0
}

/// Whether the fact, such as `(f::t7,@4.key)`, says that the probe points to the target.
fn points_to(fact: &str, probe: &str, target: &str) -> bool {
    let Some((from, to)) = fact.trim_matches(['(', ')']).split_once(',') else { return false };
    let [from, to] = [from, to].map(|name| name.rsplit("::").next().unwrap_or(name));
    let is_target = match target.strip_prefix('@') {
        Some(field) => to.starts_with('@') && to.ends_with(field),
        None => to == target,
    };
    from == probe && is_target
}

impl Case<'_> {
    /// The label of the `printf` whose format starts so.
    fn printing(&self, start: &str) -> Result<&str, String> {
        let wanted = format!("\"{start}");
        let mut blocks = self.blocks.as_object().unwrap().iter();
        let found = blocks.find(|(_, block)| block["block"].as_str().unwrap().contains(&wanted));
        found.map(|(label, _)| label.as_str()).ok_or(format!("no block prints {start}"))
    }

    /// What the probes whose names start with the letter have printed.
    fn probes(&self, letter: char) -> BTreeSet<(&str, &str)> {
        let lines = self.behaviour.output.iter().filter(|line| line.starts_with(letter));
        lines.map(|line| line.split_once(' ').unwrap()).collect()
    }

    fn line(&self, label: &Value) -> Option<u64> {
        self.blocks[label.to_string()]["line"].as_u64()
    }

    fn check_run(&self) -> Verdict {
        let run = ask(&self.desk, "run p")?;
        if run["output"] != json!(self.behaviour.output) {
            return Err(format!("run prints {}, and C {:?}; {}", run["output"], self.behaviour.output, run["stop"]));
        }
        let ends_alike = match self.behaviour.assertions.last() {
            Some(&(line, false)) => run["stop"]["kind"] == "assert" && self.line(&run["stop"]["label"]) == Some(line),
            _ => run["status"] == "ended",
        };
        if !ends_alike {
            return Err(format!("run ends with {}, and C with {:?}", run["stop"], self.behaviour.assertions.last()));
        }
        if run["flags"] != json!([]) || !run["overflow"].is_null() {
            return Err(format!("run leaves {} open, and overflows at {}", run["flags"], run["overflow"]));
        }
        Ok(())
    }

    fn check_passes(&self, list: &str) -> Verdict {
        let run = ask(&self.desk, &format!("run p --after {list}"))?;
        let ends_alike = match self.behaviour.assertions.last() {
            Some((_, false)) => run["stop"]["kind"] == "assert",
            _ => run["status"] == "ended",
        };
        if run["output"] != json!(self.behaviour.output) || !ends_alike {
            let Behaviour { output, .. } = self.behaviour;
            return Err(format!("after {list}, run prints {}, and C {output:?}; {}", run["output"], run["stop"]));
        }
        Ok(())
    }

    fn check_numbers(&self, options: &str) -> Verdict {
        let result = ask(&self.desk, &format!("solve p {options}"))?;
        for (probe, value) in self.probes('p') {
            let claim = &result["labels"][self.printing(&format!("{probe} "))?]["entry"][probe];
            if !claim.as_str().is_some_and(|claim| admits(claim, value.parse().unwrap())) {
                return Err(format!("{options}: {probe} is {claim}, and {value} in C"));
            }
        }
        for finding in result["findings"].as_array().unwrap() {
            let holds = match finding["kind"].as_str().unwrap() {
                "proved" => true,
                "fails" => false,
                _ => continue,
            };
            if self.line(&finding["label"]).is_some_and(|line| self.behaviour.assertions.contains(&(line, !holds))) {
                return Err(format!("{options}: C refutes {finding}"));
            }
        }
        Ok(())
    }

    fn check_pointers(&self, analysis: &str) -> Verdict {
        let probes = self.probes('t');
        if probes.is_empty() {
            return Ok(());
        }
        let result = ask(&self.desk, &format!("solve p -a {analysis}"))?;
        for (probe, target) in probes {
            let facts = &result["labels"][self.printing(&format!("{probe} {target}\\"))?]["entry"];
            if !facts.is_array() || !set(facts).iter().any(|fact| points_to(fact, probe, target)) {
                return Err(format!("{analysis}: {probe} points to {target} in C, which {facts} lacks"));
            }
        }
        Ok(())
    }
}

/// Each program meets every analysis when more seeds are asked for. Otherwise the analyses take turns, to be quick.
fn in_turn<'a>(seed: u64, analyses: &'a [&'a str]) -> &'a [&'a str] {
    if seeds(1).count() > 1 { analyses } else { &analyses[seed as usize % analyses.len()..][..1] }
}

fn check(program: &Program, behaviour: &Behaviour) -> Verdict {
    let desk = Desk::new(&program.text);
    let blocks = ask(&desk, "show p labels")?["labels"].take();
    let case = Case { desk, behaviour, blocks };
    case.check_run()?;
    let start = if program.seed.is_multiple_of(2) { "language" } else { "unknown" };
    for analysis in in_turn(program.seed, &["interval", "cp", "sign", "congruence", "octagon"]) {
        case.check_numbers(&format!("-a {analysis} --start {start}"))?;
    }
    for analysis in in_turn(program.seed, &["points-to", "andersen", "steensgaard"]) {
        case.check_pointers(analysis)?;
    }
    for list in in_turn(program.seed, &["all", "tac,cse,copy,lvn,dce", "peel,fold:interval,dce:slv", "cse,tac,all"]) {
        case.check_passes(list)?;
    }
    Ok(())
}

/// The programs that differ. How they do is printed.
fn failures(seeds: &[u64]) -> Vec<Program> {
    let mut failures = Vec::new();
    let mut printed = 0;
    for batch in seeds.chunks(BATCH) {
        let programs: Vec<_> = batch.iter().map(|&seed| program(seed)).collect();
        let behaviours = behaviours(&programs);
        for (program, behaviour) in programs.into_iter().zip(behaviours) {
            printed += behaviour.output.len();
            if let Err(fault) = check(&program, &behaviour) {
                eprintln!("seed {}: {fault}", program.seed);
                failures.push(program);
            }
        }
    }
    assert!(printed > 3 * seeds.len(), "the programs print only {printed} lines");
    failures
}

#[test]
fn runs_and_analyses_agree_with_a_c_compiler() {
    let seeds: Vec<u64> = seeds(60).collect();
    let (first, second) = seeds.split_at(seeds.len() / 2);
    let failures: Vec<Program> = std::thread::scope(|scope| {
        let other = scope.spawn(|| failures(second));
        failures(first).into_iter().chain(other.join().unwrap()).collect()
    });
    if let Some(Program { seed, text, .. }) = failures.iter().min_by_key(|program| program.text.len()) {
        panic!("{} of {} programs differ. The shortest has seed {seed}:\n{text}", failures.len(), seeds.len());
    }
}
