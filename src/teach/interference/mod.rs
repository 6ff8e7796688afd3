//! Marks a student's interference graph, and a colouring of the right one.
//!
//! A graph has many colourings, so none is compared with ours. It must part the ends of every edge, with no more
//! colours than it needs or may have.

mod read;
mod words;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;

use self::read::{Edges, Reader};
use super::marking::Verdict;
use super::marks::{Answer, Miss};
use crate::base::error::{Error, Result};
use crate::base::text::{count, join_some};
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::flow::Program;
use crate::pass::interference::Rule;
use crate::report::interference::Coloured;

/// How many faults get a sentence, and how many names a list has.
const NAMED: usize = 200;
const LISTED: usize = 12;

pub struct GraphMarker {
    function: Coloured,
    /// The edges by the other rule, and its flag.
    rival: (Edges, &'static str),
}

impl GraphMarker {
    pub fn new(parsed: &Program, options: &Options) -> Result<Self> {
        let program = subject(parsed, options)?;
        let only = |options: &Options| {
            let mut functions = Coloured::all(&program, options)?;
            functions.retain(|own| !own.graph.names.is_empty());
            if functions.len() > 1 {
                let names = join_some(functions.iter().map(|own| &own.graph.function), ", ", LISTED);
                let error = Error::new(format!("each function has a graph of its own: {names}"));
                return Err(error.hint("name one with --function"));
            }
            functions.pop().ok_or(Error::new("no variable of this program can be kept in a register"))
        };
        let mut other = options.clone();
        let rule = if options.interference == Rule::Live { "definition" } else { "live" };
        other.set("interference", rule)?;
        Ok(Self { function: only(options)?, rival: (only(&other)?.graph.edges().collect(), rule) })
    }

    fn blame(&self, answer: &mut Answer, edge: (usize, usize), kind: &str, message: impl FnOnce() -> String) {
        let name = self.function.graph.edge_name(edge);
        if answer.violations.len() < NAMED {
            let message = message();
            answer.violations.push(json!({"edge": name, "message": message}));
            answer.remarks.push(message);
        }
        answer.misses.push(Miss { place: name, kind: kind.to_string(), values: None });
    }

    fn cause(&self, (a, b): (usize, usize)) -> String {
        self.function.graph.meeting(a, b).map(|(_, sentence)| sentence).unwrap_or_default()
    }

    /// A missing edge is wrong, as it lets two variables share a register that cannot. An extra one only wastes some.
    pub fn mark_edges(&self, text: &str) -> Result<Answer> {
        let graph = &self.function.graph;
        let given = Reader::new(&self.function).edges(text)?;
        let edges: Edges = graph.edges().collect();
        if given.is_empty() && !edges.is_empty() {
            return Ok(Answer::unmarked(Verdict::Incomplete, "no edge was found".into(), edges.len()));
        }
        let right = given.intersection(&edges).count();
        let mut answer = Answer { right, cells: given.union(&edges).count(), ..Answer::default() };
        for &edge in edges.difference(&given) {
            let message = || format!("{} is missing: {}", graph.edge_name(edge), self.cause(edge));
            self.blame(&mut answer, edge, "an edge that is missing", message);
        }
        for (nth, &(a, b)) in given.difference(&edges).enumerate() {
            let name = graph.edge_name((a, b));
            answer.misses.push(Miss { place: name.clone(), kind: "an edge too many".into(), values: None });
            if nth >= NAMED {
                continue;
            }
            let why = match (graph.rule, graph.copy_between(a, b)) {
                (Rule::Live, _) => "they are never live at one point".to_string(),
                (Rule::Definition, Some(copy)) => {
                    format!(
                        "{} is a copy, and neither is defined elsewhere while the other is live",
                        graph.statement(copy)
                    )
                }
                (Rule::Definition, None) => "neither is defined while the other is live".to_string(),
            };
            answer.remarks.push(format!("{name} is no edge: {why}"));
        }
        if given != edges {
            answer.verdict = if right < edges.len() { Verdict::Wrong } else { Verdict::Imprecise };
            let (rival, rule) = &self.rival;
            answer.advice = (given == *rival).then(|| format!("it would be correct with --interference {rule}"));
        }
        Ok(answer)
    }

    /// With a number of `registers`, any colouring within it is correct, and a spill is if the graph needs more.
    pub fn mark_colouring(&self, text: &str, registers: Option<usize>) -> Result<Answer> {
        let Coloured { graph, fewest, .. } = &self.function;
        let given: BTreeMap<usize, Option<String>> = Reader::new(&self.function).colours(text)?;
        let colour = |vertex: usize| given.get(&vertex)?.as_ref();
        let mut answer = Answer { cells: graph.names.len(), ..Answer::default() };
        let mut clashing = BTreeSet::new();
        for (a, b) in graph.edges() {
            let Some(shared) = colour(a).filter(|&own| colour(b) == Some(own)) else { continue };
            clashing.extend([a, b]);
            let name = graph.edge_name((a, b));
            let message = || format!("both ends of the edge {name} have {shared}: {}", self.cause((a, b)));
            self.blame(&mut answer, (a, b), "an edge whose ends have one colour", message);
        }
        answer.right = given.len() - clashing.len();

        let names = |wanted: &dyn Fn(usize) -> bool| {
            join_some((0..graph.names.len()).filter(|&own| wanted(own)).map(|own| &graph.names[own]), ", ", LISTED)
        };
        let missing = names(&|vertex| !given.contains_key(&vertex));
        let spilled = names(&|vertex| given.get(&vertex) == Some(&None));
        let used = given.values().flatten().collect::<BTreeSet<_>>().len();
        let allowed = registers.unwrap_or(fewest.count);
        let waste = match registers {
            Some(_) if used > allowed => Some(format!("it uses {}, and may use {allowed}", count(used, "colour"))),
            None if used > allowed => Some(format!("it uses {}, and {allowed} would do", count(used, "colour"))),
            _ if !spilled.is_empty() && fewest.count <= allowed => {
                Some(format!("it spills {spilled}, and {} would do without a spill", count(fewest.count, "colour")))
            }
            _ => None,
        };
        answer.verdict = match () {
            () if !clashing.is_empty() => Verdict::Wrong,
            () if !missing.is_empty() => Verdict::Incomplete,
            () if waste.is_some() => Verdict::Imprecise,
            () => Verdict::Correct,
        };
        answer.remarks.extend((!missing.is_empty()).then(|| format!("missing: {missing}")));
        answer.remarks.extend(waste);
        Ok(answer)
    }
}
