//! Laws on random flow graphs, irreducible ones among them, against definitions by paths.

use std::collections::BTreeSet;

use fastrand::Rng;
use serde_json::Value;

use crate::laws::{allows, seeds, set};
use crate::support::{open, result, show, state};

const VARIABLES: [&str; 3] = ["x", "y", "z"];
const SOLVERS: [&str; 9] = [
    "order=lifo",
    "order=source",
    "order=random",
    "solver=round-robin",
    "solver=kleene",
    "solver=wto",
    "solver=nodes",
    "solver=nodes order=rpo fill=start",
    "solver=nodes order=source fill=start",
];

/// Line n of the text is `lines[n - 1]`. A target one past the last line is the end.
#[derive(Clone)]
enum Line {
    Set(usize, i64),
    Add(usize, usize, i64),
    Below(usize, i64, usize),
    Goto(Vec<usize>),
    Return(usize),
}

struct Graph(Vec<Line>);

impl Graph {
    fn random(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let count = rng.usize(2..11);
        let line = |_| match rng.u8(..12) {
            0 | 1 => Line::Set(rng.usize(..3), rng.i64(0..4)),
            2..=5 => Line::Add(rng.usize(..3), rng.usize(..3), rng.i64(1..3)),
            6..=8 => Line::Below(rng.usize(..3), rng.i64(0..9), rng.usize(..count)),
            9 | 10 => Line::Goto(
                (0..rng.usize(1..4)).map(|_| rng.usize(..=count)).collect::<BTreeSet<_>>().into_iter().collect(),
            ),
            _ => Line::Return(rng.usize(..3)),
        };
        Self((0..count).map(line).collect())
    }

    fn end(&self) -> usize {
        self.0.len()
    }

    fn text(&self) -> String {
        let target = |&to: &usize| if to == self.end() { "exit".to_string() } else { (to + 1).to_string() };
        let text = |line: &Line| match line {
            Line::Set(to, value) => format!("{} := {value}", VARIABLES[*to]),
            Line::Add(to, from, by) => format!("{} := {} + {by}", VARIABLES[*to], VARIABLES[*from]),
            Line::Below(variable, bound, to) => format!("if {} < {bound} goto {}", VARIABLES[*variable], target(to)),
            Line::Goto(targets) => format!("goto {}", targets.iter().map(target).collect::<Vec<_>>().join(", ")),
            Line::Return(variable) => format!("return {}", VARIABLES[*variable]),
        };
        self.0.iter().enumerate().map(|(at, line)| format!("{}: {}\n", at + 1, text(line))).collect()
    }

    fn successors(&self, at: usize) -> Vec<usize> {
        match self.0.get(at) {
            None => Vec::new(),
            Some(Line::Set(..) | Line::Add(..)) => vec![at + 1],
            Some(Line::Below(.., to)) => vec![at + 1, *to],
            Some(Line::Goto(targets)) => targets.clone(),
            Some(Line::Return(_)) => vec![self.end()],
        }
    }

    /// The lines at whose entry some path from `from` arrives without going through a `blocked` one.
    fn arrivals(&self, from: Vec<usize>, blocked: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let (mut seen, mut pending) = (BTreeSet::new(), from);
        while let Some(at) = pending.pop() {
            if seen.insert(at) && at < self.end() && !blocked(at) {
                pending.extend(self.successors(at));
            }
        }
        seen
    }

    fn writes(&self, at: usize, variable: usize) -> bool {
        matches!(self.0.get(at), Some(Line::Set(to, _) | Line::Add(to, ..)) if *to == variable)
    }

    fn reads(&self, at: usize, variable: usize) -> bool {
        matches!(self.0.get(at), Some(Line::Add(_, from, _) | Line::Below(from, ..) | Line::Return(from)) if *from == variable)
    }

    fn computes(&self, at: usize) -> Option<(usize, i64)> {
        if let Some(Line::Add(_, from, by)) = self.0.get(at) { Some((*from, *by)) } else { None }
    }

    /// The lines that every path from the start to `at` passes, `at` included.
    fn dominators(&self, at: usize) -> BTreeSet<usize> {
        (0..self.end())
            .filter(|&gate| gate == at || !self.arrivals(vec![0], |line| line == gate).contains(&at))
            .collect()
    }

    /// What holds at the entry of a line, by the definition of each analysis.
    fn facts(&self, analysis: &str, at: usize) -> BTreeSet<String> {
        let (lines, mut facts) = (0..self.end(), BTreeSet::new());
        for (variable, name) in VARIABLES.iter().enumerate() {
            let (writes, is_used) = (|line| self.writes(line, variable), |line| self.reads(line, variable));
            if analysis == "lv" && self.arrivals(vec![at], writes).into_iter().any(is_used) {
                facts.insert(name.to_string());
            }
            if analysis == "rd" && lines.clone().any(|line| writes(line) || is_used(line)) {
                let starts = lines.clone().filter(|&line| writes(line)).map(|line| ((line + 1).to_string(), line + 1));
                for (label, start) in starts.chain([("?".to_string(), 0)]) {
                    facts.extend(self.arrivals(vec![start], writes).contains(&at).then(|| format!("({name},{label})")));
                }
            }
        }
        for (variable, by) in lines.clone().filter_map(|line| self.computes(line)) {
            let (kills, computes) =
                (|line| self.writes(line, variable), |line| self.computes(line) == Some((variable, by)));
            let holds = match analysis {
                "ae" => {
                    let starts = lines.clone().filter(|&line| kills(line)).map(|line| line + 1).chain([0]);
                    !self.arrivals(starts.collect(), computes).contains(&at)
                }
                "vb" => self
                    .arrivals(vec![at], computes)
                    .into_iter()
                    .all(|line| computes(line) || (line < self.end() && !kills(line))),
                _ => false,
            };
            facts.extend(holds.then(|| format!("{} + {by}", VARIABLES[variable])));
        }
        facts
    }

    /// The lines of one run, each with the values before it.
    fn run(&self, seed: u64, starts_at_zero: bool) -> Vec<(usize, [i64; 3])> {
        let mut rng = Rng::with_seed(seed);
        let (mut at, mut values, mut visits) =
            (0, [(); 3].map(|()| if starts_at_zero { 0 } else { rng.i64(-3..9) }), Vec::new());
        while visits.len() < 60 {
            visits.push((at, values));
            at = match self.0.get(at) {
                None => break,
                Some(Line::Set(to, value)) => {
                    values[*to] = *value;
                    at + 1
                }
                Some(Line::Add(to, from, by)) => {
                    values[*to] = values[*from] + by;
                    at + 1
                }
                Some(Line::Below(variable, bound, to)) => {
                    if values[*variable] < *bound {
                        *to
                    } else {
                        at + 1
                    }
                }
                Some(Line::Goto(targets)) => targets[rng.usize(..targets.len())],
                Some(Line::Return(_)) => self.end(),
            };
        }
        visits
    }
}

fn labels(lines: impl IntoIterator<Item = usize>) -> BTreeSet<String> {
    lines.into_iter().map(|line| (line + 1).to_string()).collect()
}

fn row(json: &Value, at: usize) -> &Value {
    &json["labels"][(at + 1).to_string()]
}

#[test]
fn every_solver_agrees_with_the_paths_by_statement_and_by_block() {
    for seed in seeds(36) {
        let (graph, solver) = (Graph::random(seed), |turn: usize| SOLVERS[(seed as usize + turn) % SOLVERS.len()]);
        let source = graph.text();
        for (turn, analysis) in ["ae", "rd", "vb", "lv"].repeat(2).into_iter().enumerate() {
            for nodes in ["statements", "blocks"] {
                let options = format!("analysis={analysis} nodes={nodes} {}", solver(turn));
                let json = result(&source, &options);
                for at in 0..graph.end() {
                    assert_eq!(
                        set(&row(&json, at)["entry"]),
                        graph.facts(analysis, at),
                        "line {}, {options}\n{source}",
                        at + 1
                    );
                }
                for block in json["blocks"].as_object().into_iter().flat_map(|blocks| blocks.values()) {
                    let members = block["labels"].as_array().unwrap();
                    let side = |member: &Value, side: &str| json["labels"][member.as_str().unwrap()][side].clone();
                    assert_eq!(
                        [&block["entry"], &block["exit"]],
                        [&side(&members[0], "entry"), &side(&members[members.len() - 1], "exit")]
                    );
                }
            }
        }
    }
}

#[test]
fn dominators_equal_their_definition() {
    let mut irreducible = 0;
    for seed in seeds(45) {
        let (graph, solver) = (Graph::random(seed), SOLVERS[seed as usize % SOLVERS.len()]);
        let source = graph.text();
        let (shown, forward) = (show(&source, "dominators"), result(&source, &format!("analysis=dom {solver}")));
        let backward = result(&source, &format!("analysis=postdom {solver}"));
        let mut reached = graph.arrivals(vec![0], |_| false);
        reached.remove(&graph.end());
        let frontier = |at: usize| -> BTreeSet<usize> {
            let dominated = reached.iter().filter(|&&line| graph.dominators(line).contains(&at));
            let next = dominated.flat_map(|&line| graph.successors(line)).filter(|&to| to < graph.end());
            next.filter(|&to| to == at || !graph.dominators(to).contains(&at)).collect()
        };
        for at in 0..graph.end() {
            let dominators = graph.dominators(at);
            assert_eq!(set(&row(&forward, at)["exit"]), labels(dominators.clone()), "line {}\n{source}", at + 1);
            let is_passed = |&gate: &usize| !graph.arrivals(vec![at], |line| line == gate).contains(&graph.end());
            assert_eq!(
                set(&row(&backward, at)["entry"]),
                labels((0..graph.end()).filter(is_passed)),
                "line {}\n{source}",
                at + 1
            );
            if !reached.contains(&at) {
                continue;
            }
            let node = &shown["nodes"][(at + 1).to_string()];
            let idom = dominators.iter().find(|&&upper| graph.dominators(upper).len() + 1 == dominators.len());
            assert_eq!(node["idom"].as_u64(), idom.map(|line| *line as u64 + 1), "{source}");
            assert_eq!(
                (set(&node["dominators"]), set(&node["frontier"])),
                (labels(dominators), labels(frontier(at))),
                "{source}"
            );
            for (variable, name) in VARIABLES.iter().enumerate() {
                let mut places = BTreeSet::new();
                for _ in 0..graph.end() {
                    let sources = reached.iter().filter(|&line| graph.writes(*line, variable) || places.contains(line));
                    places = sources.flat_map(|&line| frontier(line)).collect();
                }
                assert_eq!(set(&node["phi"]).contains(*name), places.contains(&at), "{name} at {}\n{source}", at + 1);
            }
        }
        // Without the edges to a dominator, a reducible graph has no cycle.
        let mut left = reached.clone();
        let leads_on =
            |from: usize, to: usize| graph.successors(from).contains(&to) && !graph.dominators(from).contains(&to);
        while let Some(&leaf) = left.iter().find(|&&from| left.iter().all(|&to| !leads_on(from, to))) {
            left.remove(&leaf);
        }
        assert_eq!(shown["reducible"], left.is_empty(), "{source}");
        irreducible += usize::from(!left.is_empty());
    }
    assert!(irreducible >= 3, "only {irreducible} graphs were irreducible");
}

#[test]
fn widening_ends_and_concrete_runs_lie_inside() {
    let analyses = [
        "",
        "narrow=plain",
        "delay=1 start=zero",
        "tests=ignore",
        "analysis=cp tests=filter start=zero",
        "analysis=sign",
    ];
    for seed in seeds(54) {
        let graph = Graph::random(seed);
        for (turn, analysis) in analyses.repeat(2).into_iter().enumerate() {
            let nodes = if turn < analyses.len() { "statements" } else { "blocks" };
            let options =
                format!("{analysis} nodes={nodes} max-steps=5000 {}", SOLVERS[(seed as usize + turn) % SOLVERS.len()]);
            let (mut session, context) = (open(&graph.text(), &options), format!("{options}\n{}", graph.text()));
            session.run("goto end").unwrap();
            assert!(session.screen(120, 2).contains("✓ checked"), "{context}");
            let json = state(&mut session);
            for (at, values) in (0..4).flat_map(|run| graph.run(run, analysis.contains("zero"))) {
                let claimed = if at == graph.end() { &json["end"] } else { &row(&json, at)["entry"] };
                let fits = |(name, value): (&str, i64)| claimed[name].as_str().is_none_or(|claim| allows(claim, value));
                assert!(
                    !claimed.is_null() && VARIABLES.into_iter().zip(values).all(fits),
                    "{values:?} at line {}, {context}",
                    at + 1
                );
            }
        }
    }
}
