//! Runs passes one after the other.

use std::rc::Rc;

use super::{Applied, Pass, Work};
use crate::analysis::Boundary;
use crate::base::error::Result;
use crate::base::progress;
use crate::base::text::{grouped, quoted};
use crate::flow::{Block, MAIN, Statements};
use crate::solver::pointers::resolved;
use crate::syntax::dialect::Dialect;

/// `--repeat` stops after this many rounds, or when its rounds have gone through this many statements.
const MAX_ROUNDS: usize = 1_000;
const MAX_VISITED: usize = 20_000_000;

/// What a program is run for, beside what it prints and returns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Goal {
    /// The variables that must end the same.
    pub live: Vec<String>,
    pub notice: Option<String>,
}

impl Goal {
    /// `live` is the value of `--live`.
    pub fn of(program: &Statements, live: &[String]) -> Self {
        let shows = |node| matches!(program.block(node), Block::Print(_) | Block::Ret(Some(_)));
        let has_result = !program.start().results.is_empty() || program.caller.site.is_some();
        if !live.is_empty() || has_result || program.nodes.ids().any(shows) {
            let stranger = live.iter().find(|name| program.global(name).is_err());
            let notice = stranger.map(|name| format!("--live: {} does not occur in the program", quoted(name)));
            return Self { live: live.to_vec(), notice };
        }
        let variables = program.visible(MAIN).map(|variable| &program.variables[variable]);
        Self {
            live: variables.filter(|variable| !variable.is_hidden()).map(|variable| variable.name.clone()).collect(),
            notice: Some(
                "the program prints and returns nothing, so all its variables are kept; --live names fewer".into(),
            ),
        }
    }
}

/// One pass. With `is_watched` its result has all that the debugger shows.
pub fn apply(program: &Rc<Statements>, pass: &Pass, goal: &Goal, is_watched: bool) -> Result<Applied> {
    let boundary = Boundary { live: goal.live.clone(), short_circuit: true, ..Boundary::default() };
    let mut work = Work::new(&resolved(program.clone())?.with_open_calls(), boundary, &pass.name, is_watched);
    work.done.notices = doubts(program);
    (pass.spec.run)(&mut work).map_err(|error| error.within(&pass.name))?;
    work.finish()
}

/// What a pass cannot do right, or not at all.
fn doubts(program: &Statements) -> Vec<String> {
    let mut doubts = Vec::new();
    if program.source.dialect == Dialect::C && program.source.text.contains("volatile ") {
        doubts.push("`volatile` is not modelled, so passes treat such a variable like any other".to_string());
    }
    if let Some(&first) = program.uncalled().first() {
        let name = &program.procedures[first].name;
        doubts.push(format!("no run calls {}, so little is known there; try --function {name}", quoted(name)));
    }
    doubts
}

pub struct Transformed {
    /// Its source is still the old text.
    pub program: Rc<Statements>,
    /// After the first round, only those that have made an edit.
    pub passes: Vec<Applied>,
    pub notices: Vec<String>,
}

/// With `repeats`, the list runs until it changes nothing.
pub fn transform(program: &Rc<Statements>, passes: &[Pass], repeats: bool, goal: &Goal) -> Result<Transformed> {
    let mut done =
        Transformed { program: program.clone(), passes: Vec::new(), notices: Vec::from_iter(goal.notice.clone()) };
    let mut visited = 0;
    for round in 1.. {
        let mut has_changed = false;
        for pass in passes.iter().filter(|pass| round == 1 || pass.spec.repeats) {
            progress::show(|| format!("round {round}: {}", pass.name));
            let mut applied = apply(&done.program, pass, goal, false)?;
            visited += done.program.nodes.len();
            for notice in std::mem::take(&mut applied.notices) {
                done.notices.extend(Some(notice).filter(|notice| !done.notices.contains(notice)));
            }
            // Each version of a large program would take as much memory as the first.
            applied.before = program.clone();
            if !applied.steps.is_empty() {
                has_changed = true;
                done.program = Rc::new(Statements::new(program.source.clone(), &applied.after));
            }
            if round == 1 || !applied.steps.is_empty() {
                done.passes.push(applied);
            }
        }
        if !repeats || !has_changed {
            break;
        }
        if round == MAX_ROUNDS || visited > MAX_VISITED {
            done.notices.push(format!("--repeat stopped after {} rounds, and more may be left to do", grouped(round)));
            break;
        }
    }
    Ok(done)
}
