//! What is said of one answer, whichever table it is.

use serde_json::{Value, json};

use crate::base::sort::StableSort;
use crate::base::text::join_some;
use crate::engine::data::{Cell, Side};
use crate::engine::{Engine, When};
use crate::flow::{NodeId, Program};
use crate::teach::iteration::{Judged, Unit};
use crate::teach::marking::{Marking, Remark, Sheet, Verdict, position_name};
use crate::teach::read;

/// How many missing cells are named.
const NAMED: usize = 20;
/// How many facts or variables of a value the class's summary writes out.
const ITEMS: usize = 6;

pub struct Answer {
    /// Empty if nothing was handed in.
    pub file: String,
    pub student: Option<String>,
    pub verdict: Verdict,
    pub right: usize,
    pub cells: usize,
    pub first_wrong: Option<usize>,
    pub violations: Vec<Value>,
    pub remarks: Vec<String>,
    /// Names the options with which the answer would be correct, or says how far a program was tried.
    pub advice: Option<String>,
    /// Lines for a shell that show what is wrong. They are never wrapped.
    pub commands: Vec<String>,
    pub misses: Vec<Miss>,
}

/// A cell or a step that is filled in, and not right.
pub struct Miss {
    /// `entry(3)` or `step 4`
    pub place: String,
    /// The same in words that fit any program.
    pub kind: String,
    /// The solution's value, and the student's.
    pub values: Option<[String; 2]>,
}

impl Answer {
    /// One that gets no marks, for this reason.
    pub fn unmarked(verdict: Verdict, reason: String, cells: usize) -> Self {
        Self { verdict, cells, remarks: vec![reason], ..Self::default() }
    }

    pub fn of_result(engine: &dyn Engine, sheet: &Sheet, marking: Marking) -> Self {
        let Marking { verdict, remarks: found, right, cells } = marking;
        let program = engine.program();
        let sentence = |Remark { position, text, continues }: &Remark| {
            let colon = if *continues { "" } else { ":" };
            format!("{}{colon} {text}", position_name(program, position))
        };
        let mut remarks: Vec<String> = found.unreadable.iter().map(sentence).collect();
        if !found.missing.is_empty() {
            let names = found.missing.iter().map(|remark| position_name(program, &remark.position));
            remarks.push(format!("missing: {}", join_some(names, ", ", NAMED)));
        }
        remarks.extend(if found.wrong.is_empty() { &found.imprecise } else { &found.wrong }.iter().map(sentence));

        let violation = |Remark { position: (node, context, side), text, .. }: &Remark| {
            let mut cell = json!({"label": program.label(*node), "side": side.name(), "message": text});
            if let Some(context) = context {
                cell["context"] = json!(context);
            }
            cell
        };
        let solution = engine.table(When::Now);
        let mut differing = Vec::from_iter(found.differing);
        differing.order_by_key(|&(node, side)| (program.rank(node), side));
        let miss = |(node, side): (NodeId, Side)| {
            let written = sheet.get(&(node, None, side)).and_then(|text| read::value(engine, node, text).ok());
            let values = written.map(|written| [solution.value(Cell::joined(node), side), written]);
            let values = values.map(|values| {
                let first = values[0].differences(&values[1]);
                values.map(|value| value.informative().cut(&first, ITEMS, usize::MAX))
            });
            let is_context = side == Side::context(engine.direction());
            Miss { place: side.of(program, node), kind: kind(program, node, side, is_context), values }
        };
        let violations = found.wrong.iter().map(violation).collect();
        let misses = differing.into_iter().map(miss).collect();
        Self { verdict, right, cells, violations, remarks, misses, ..Self::default() }
    }

    pub fn of_iteration(program: &Program, judged: &Judged) -> Self {
        let mut answer =
            Self { verdict: judged.verdict(), right: judged.right(), cells: judged.cells(), ..Self::default() };
        answer.first_wrong = judged.first_wrong();
        answer.remarks = judged.faults().map(|slip| judged.sentence(slip)).collect();
        for slip in judged.slips.iter().filter(|slip| slip.verdict == Verdict::Wrong) {
            let set = if slip.cell.is_some_and(|(_, side)| side == Side::Entry) { "kill" } else { "gen" };
            let (mut violation, kind) = match judged.unit {
                Unit::Step => (json!({"step": slip.row}), format!("step {}", slip.row)),
                Unit::Round => (json!({"round": slip.row}), format!("round {}", slip.row)),
                Unit::Set => (json!({"set": set}), set.to_string()),
            };
            let mut place = kind.clone();
            if let Some((node, side)) = slip.cell {
                violation["label"] = json!(program.label(node));
                if judged.unit == Unit::Set {
                    place += &format!("({})", program.label(node));
                } else {
                    violation["side"] = json!(side.name());
                    place += &format!(", {}", side.of(program, node));
                }
            }
            violation["message"] = json!(slip.text);
            answer.violations.push(violation);
            answer.misses.push(Miss { place, kind, values: None });
        }
        answer
    }

    /// The student, or else the file.
    pub fn name(&self) -> &str {
        self.student.as_deref().unwrap_or(&self.file)
    }

    /// `wrong, 5 of 6 right`
    pub fn grade(&self) -> String {
        match self.cells {
            0 => self.verdict.name().to_string(),
            cells => format!("{}, {} of {cells} right", self.verdict.name(), self.right),
        }
    }

    /// At most `most` remarks, and the advice.
    pub fn messages(&self, most: usize) -> Vec<String> {
        let mut messages: Vec<String> = self.remarks.iter().take(most).cloned().collect();
        if self.remarks.len() > most {
            messages.push(format!("… {} more", self.remarks.len() - most));
        }
        messages.extend(self.advice.clone());
        messages
    }
}

impl Default for Answer {
    fn default() -> Self {
        Self {
            file: String::new(),
            student: None,
            verdict: Verdict::Correct,
            right: 0,
            cells: 0,
            first_wrong: None,
            violations: Vec::new(),
            remarks: Vec::new(),
            advice: None,
            commands: Vec::new(),
            misses: Vec::new(),
        }
    }
}

/// `is_context` says that the side is the one on which values arrive.
fn kind(program: &Program, node: NodeId, side: Side, is_context: bool) -> String {
    let arrives = |edge: &&crate::flow::Edge| node == if side == Side::Entry { edge.to } else { edge.from };
    let what = match (is_context, program.edges.iter().filter(arrives).count()) {
        (false, _) => "after a block's own effect",
        (true, 0) => "where the analysis starts",
        (true, 1) => "along a single edge",
        (true, _) => "where paths join",
    };
    format!("{} {what}", side.heading(program))
}
