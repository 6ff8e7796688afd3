//! Finds the convention or the analysis under which an answer that was not accepted would be correct.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use super::{read, result};
use crate::base::sort::StableSort;
use crate::base::text::join;
use crate::debugger::Debugger;
use crate::domain::shown::ValueKind;
use crate::engine::When;
use crate::engine::data::{Cell, Side};
use crate::flow::NodeId;
use crate::teach::answer::{Omitted, Paper, Reading};
use crate::teach::marking::{Marking, Sheet, Verdict};

/// The options on which courses differ, with their values.
const CONVENTIONS: [(&str, &[&str]); 4] = [
    ("nodes", &["statements", "blocks"]),
    ("start", &["unknown", "undefined", "zero"]),
    ("tests", &["auto", "ignore", "filter"]),
    ("short-circuit", &["off", "on"]),
];
/// The analyses that most exercises ask for.
const ANALYSES: [&str; 8] = ["rd", "ae", "lv", "vb", "dom", "cp", "sign", "interval"];
/// A larger program is no exercise, and solving it dozens of times would take long.
const MAX_NODES: usize = 500;

/// Other options, with their run once that is needed.
struct Other {
    changes: Vec<(&'static str, &'static str)>,
    run: OnceCell<Option<Debugger>>,
}

impl Other {
    fn run(&self, debugger: &Debugger) -> Option<&Debugger> {
        self.run.get_or_init(|| debugger.solved_with(&self.changes)).as_ref()
    }
}

/// Much quicker than marking, as it stops at the first cell that differs.
fn is_solution(run: &Debugger, sheet: &Sheet) -> bool {
    let engine = run.engine();
    let table = run.engine().table(When::Now);
    let is_right = |node: NodeId, side: Side| {
        let written = sheet.get(&(node, None, side)).and_then(|text| read::value(engine, node, text).ok());
        written.is_some_and(|written| read::counts_as(&written, &table.value(Cell::joined(node), side)))
    };
    run.program().nodes.ids().all(|node| Side::BOTH.into_iter().all(|side| is_right(node, side)))
}

pub struct Conventions {
    /// The fewest changes first.
    conventions: Vec<Other>,
    analyses: Vec<Other>,
}

/// An analysis that the answer fits better.
pub struct Stranger {
    pub advice: String,
    /// Whether the answer only seemed to be readable: `(x,1)` is a definition, and also a value of x.
    pub is_misread: bool,
}

impl Conventions {
    pub fn new(debugger: &Debugger) -> Self {
        if debugger.program().statements().nodes.len() > MAX_NODES || debugger.engine().ordered().is_none() {
            return Self { conventions: Vec::new(), analyses: Vec::new() };
        }
        // Every combination of changes. The first one changes nothing.
        let mut all = vec![Vec::new()];
        for (name, values) in CONVENTIONS {
            let earlier = all.clone();
            for value in values.iter().filter(|&&value| value != debugger.options().text(name)) {
                all.extend(earlier.iter().map(|changes| [changes.as_slice(), &[(name, *value)]].concat()));
            }
        }
        all.order_by_key(Vec::len);
        let other = |changes| Other { changes, run: OnceCell::new() };
        let analyses = ANALYSES.into_iter().filter(|&name| name != debugger.options().analysis.name);
        Self {
            conventions: all.into_iter().skip(1).map(other).collect(),
            analyses: analyses.map(|name| other(vec![("analysis", name)])).collect(),
        }
    }

    /// A sentence that says under which convention the answer is correct.
    pub fn excuse(&self, debugger: &Debugger, paper: &Paper, sheet: Option<&Sheet>) -> Option<String> {
        // The paper is read once for each flow graph.
        let shape = |run: &Debugger| (run.program().is_by_blocks(), run.program().nodes.len());
        let mut sheets = BTreeMap::from([(shape(debugger), sheet.cloned())]);
        let is_correct = |other: &&Other| {
            other.run(debugger).is_some_and(|run| {
                let sheet = sheets
                    .entry(shape(run))
                    .or_insert_with(|| Reading::new(run.engine(), paper, Omitted::Top).result().ok());
                sheet.as_ref().is_some_and(|sheet| is_solution(run, sheet))
            })
        };
        let flag = |&(name, value): &(&str, &str)| match value {
            "on" => format!("--{name}"),
            "off" => format!("no --{name}"),
            _ => format!("--{name} {value}"),
        };
        if let Some(other) = self.conventions.iter().find(is_correct) {
            return Some(format!(
                "it follows another convention, and is correct with {}",
                join(other.changes.iter().map(flag), " ")
            ));
        }
        let exchanged =
            sheet?.iter().map(|((node, context, side), text)| ((*node, context.clone(), side.other()), text.clone()));
        is_solution(debugger, &exchanged.collect()).then(|| "it is correct if entry and exit are exchanged".to_string())
    }

    pub fn stranger(&self, debugger: &Debugger, sheet: &Sheet, own: &Marking) -> Option<Stranger> {
        let has_pairs = debugger.engine().kind() == ValueKind::States && sheet.values().any(|text| text.contains("{("));
        let is_asked = debugger.options().is_given("analysis");
        if own.verdict == Verdict::Correct && (is_asked || !has_pairs) {
            return None;
        }
        let mut best: Option<(&Debugger, Marking)> = None;
        for run in self.analyses.iter().filter_map(|other| other.run(debugger)) {
            if !has_pairs && own.verdict != Verdict::Unreadable && !is_solution(run, sheet) {
                continue;
            }
            let marking = result::mark(run.engine(), sheet);
            let is_misread =
                has_pairs && run.options().analysis.name == "rd" && (!is_asked || marking.right > own.right);
            let fits = match marking.verdict {
                Verdict::Unreadable => false,
                Verdict::Correct => own.verdict != Verdict::Correct || is_misread,
                Verdict::Imprecise | Verdict::Wrong | Verdict::Incomplete => {
                    is_misread || (own.verdict == Verdict::Unreadable && marking.right > own.right)
                }
            };
            if fits && best.as_ref().is_none_or(|(_, best)| best.right < marking.right) {
                best = Some((run, marking));
            }
        }
        let (run, Marking { right, cells, .. }) = best?;
        let analysis = &run.options().analysis;
        let advice =
            format!("it looks like {}: with -a {}, {right} of {cells} are right", analysis.title, analysis.name);
        Some(Stranger { advice, is_misread: has_pairs && analysis.name == "rd" })
    }
}
