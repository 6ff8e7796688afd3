//! Marks a program that a student has transformed.
//!
//! No answer is compared with our own text, as many programs are right. It must behave like the original on sampled
//! runs, and leave the passes nothing to do.

use std::rc::Rc;

use serde_json::json;

use super::marking::Verdict;
use super::marks::Answer;
use super::ssa;
use crate::base::error::Result;
use crate::base::text::{count, grouped, join_some, quoted};
use crate::debugger::options::Options;
use crate::debugger::prepare::subject;
use crate::debugger::trial::{compare, read_alike};
use crate::flow::{Program, Statements};
use crate::pass::{self, Edit, Goal, Pass, Reason};
use crate::report::runs::{command_for, decisions_data};
use crate::run::same::Difference;

/// How many of a pass's edits are named.
const NAMED: usize = 3;

pub struct ProgramMarker<'a> {
    pub original: Rc<Statements>,
    pub options: Options,
    pub goal: Goal,
    passes: &'a [Pass],
}

impl<'a> ProgramMarker<'a> {
    pub fn new(parsed: &Program, options: Options, passes: &'a [Pass]) -> Result<Self> {
        let original = subject(parsed, &options)?;
        Ok(Self { goal: Goal::of(&original, &options.live), original, options, passes })
    }

    /// `file` is the answer's name.
    pub fn mark(&self, file: &str, text: &str) -> Result<Answer> {
        let mut program = read_alike(file, text, &self.options)?;
        let mut flags = Vec::new();
        if let Some(name) = &self.options.function {
            program = Rc::new(program.function_alone(name)?);
            flags = vec!["--function".to_string(), name.clone()];
        }
        if self.options.dialect == Some(program.source.dialect) {
            flags.extend(["--dialect", program.source.dialect.name()].map(String::from));
        }
        if let [pass] = self.passes
            && pass.spec.name == "ssa"
            && let Some(answer) = ssa::mark(&self.original, &program, &self.goal.live, pass.name != "ssa")
        {
            return Ok(answer);
        }
        let agreement = match compare(&self.original, &program, &self.goal, &self.options) {
            Ok(agreement) => agreement,
            Err(difference) => return Ok(self.wrong(&program, &flags, &difference)),
        };
        let breaches = self.breaches_of_form(&program);
        if !breaches.is_empty() {
            return Ok(ssa::verdict(breaches, Vec::new()));
        }
        let mut remarks = Vec::new();
        for pass in self.passes {
            for remark in self.left_to_do(pass, &program)? {
                if !remarks.contains(&remark) {
                    remarks.push(remark);
                }
            }
        }
        let verdict = if remarks.is_empty() { Verdict::Correct } else { Verdict::Imprecise };
        let advice = format!("no difference was seen, but sampling proves nothing: {}", agreement.text());
        Ok(Answer { verdict, remarks, advice: Some(advice), ..Answer::default() })
    }

    fn wrong(&self, program: &Statements, flags: &[String], difference: &Difference) -> Answer {
        let Difference { text, decisions: [old, new] } = difference;
        let mut violation = decisions_data(program, new);
        violation.insert("message".to_string(), json!(text));
        let commands = vec![
            format!("yours: {}", command_for(program, flags, new)),
            format!("the original: {}", command_for(&self.original, &self.options.program_flags(), old)),
        ];
        let has_registers = self.passes.iter().any(|pass| pass.spec.name == "registers");
        let advice = has_registers.then(|| {
            "load each input from its old name, as in `r1 := a`, and store back what must end the same".to_string()
        });
        let unmarked = Answer::unmarked(Verdict::Wrong, text.clone(), 0);
        Answer { violations: vec![violation.into()], commands, advice, ..unmarked }
    }

    /// The last of `ssa` and `unssa` says which form the answer must have.
    fn breaches_of_form(&self, program: &Rc<Statements>) -> Vec<String> {
        match self.passes.iter().map(|pass| pass.spec.name).rfind(|name| name.ends_with("ssa")) {
            Some("ssa") if self.ends_in_ssa() => ssa::Surveyed::new(program, &self.goal.live).breaches(true),
            Some("unssa") if program.has_phis() => vec!["it still has a φ".to_string()],
            _ => Vec::new(),
        }
    }

    /// A later pass may assign a variable of its own twice.
    fn ends_in_ssa(&self) -> bool {
        let ours = pass::transform(&self.original, self.passes, self.options.repeats, &self.goal);
        ours.is_ok_and(|ours| ssa::Surveyed::new(&ours.program, &self.goal.live).breaches(true).is_empty())
    }

    /// For an SSA form whose statements could not be paired with the original's.
    fn count_phis(&self, pass: &Pass, program: &Statements) -> Result<Vec<String>> {
        let ours = pass::apply(&self.original, pass, &self.goal, false)?.after;
        let [theirs, ours] = [program.body(), &ours].map(|body| body.order().map(|id| body[id].op.phis().len()).sum());
        let remark = format!(
            "it has {}, and {} places {ours}; keep the original's statements to be told which",
            count(theirs, "φ"),
            pass.name
        );
        Ok(if theirs == ours { Vec::new() } else { vec![remark] })
    }

    /// What the answer lacks of this pass. One that always finds work has a rule of its own here.
    fn left_to_do(&self, pass: &Pass, program: &Rc<Statements>) -> Result<Vec<String>> {
        match pass.spec.name {
            "registers" => Ok(self.beyond_registers(pass, program)),
            "ssa" if self.passes.len() == 1 => self.count_phis(pass, program),
            "peel" => self.unpeeled(program),
            "lcm" => Ok([self.edits(pass, program)?, self.speculation(program)].concat()),
            "sccp" if !program.has_phis() => {
                self.edits(pass, &pass::transform(program, &Pass::list("ssa:pruned")?.0, false, &self.goal)?.program)
            }
            _ if !pass.spec.repeats => Ok(Vec::new()),
            _ => self.edits(pass, program),
        }
    }

    fn edits(&self, pass: &Pass, program: &Rc<Statements>) -> Result<Vec<String>> {
        let applied = pass::apply(program, pass, &self.goal, false)?;
        let remark = |(edit, because): (&Edit, &Reason)| {
            let deed = match (&edit.before, &edit.after) {
                (Some(before), Some(after)) if before != after => {
                    format!("turn {} into {}", quoted(before), quoted(after))
                }
                (Some(text), _) | (None, Some(text)) => format!("{} {}", edit.kind.name(), quoted(text)),
                (None, None) => edit.kind.name().to_string(),
            };
            format!("{} can still {deed} at label {}: {}", pass.name, edit.label, because.text)
        };
        let mut remarks: Vec<String> = applied.edits().take(NAMED).map(remark).collect();
        let others = applied.edits().count() - remarks.len();
        if others > 0 {
            remarks.push(format!("{} finds {}", pass.name, count(others, "more edit")));
        }
        Ok(remarks)
    }

    /// Lazy code motion never makes a run compute more. Other passes of the list may.
    fn speculation(&self, program: &Statements) -> Vec<String> {
        let may_add = self.passes.iter().any(|pass| ["licm", "strength"].contains(&pass.spec.name));
        let Ok(agreement) = compare(&self.original, program, &self.goal, &self.options) else { return Vec::new() };
        let [old, new] = agreement.costs.map(|cost| cost.operations);
        let remark = format!("it computes more than the original, which lcm never does: {}", agreement.text());
        if new > old && !may_add { vec![remark] } else { Vec::new() }
    }

    fn beyond_registers(&self, pass: &Pass, program: &Statements) -> Vec<String> {
        let allowed = pass::register_count(pass.name.split_once(':').map_or("", |(_, argument)| argument));
        let mut remarks = Vec::new();
        for (function, used) in pass::registers_used(program, &self.original, &self.goal.live) {
            if used.len() > allowed {
                let names = join_some(&used, ", ", 12);
                remarks
                    .push(format!("{function} uses {}, and may use {allowed}: {names}", count(used.len(), "register")));
            }
        }
        remarks
    }

    /// A peeled trip no longer passes the head of its loop, so the answer must come there no more often than our result.
    fn unpeeled(&self, program: &Statements) -> Result<Vec<String>> {
        let ours = pass::transform(&self.original, self.passes, self.options.repeats, &self.goal)?.program;
        let Ok(agreement) = compare(&ours, program, &self.goal, &self.options) else { return Ok(Vec::new()) };
        let [least, trips] = agreement.costs.map(|cost| cost.trips);
        let remark = format!(
            "more can be peeled: the sampled runs come to the head of a loop {}, and {} would do",
            count(trips, "time"),
            grouped(least)
        );
        Ok(if trips > least { vec![remark] } else { Vec::new() })
    }
}
