//! Syntax tree → body. Resolves names, hands out labels and connects the blocks.

mod calls;
mod choices;
mod dispatch;
mod effects;
mod jumps;
mod labels;
mod names;
mod phis;
mod start;
mod survey;
mod terms;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::block::{Block, Expr, MAIN, ProcId, VarId, Variable};
use super::body::{Body, Header, Op, Start, Statement, StmtId, Target};
use super::source::{Callees, Reading, Source};
use super::statements::Statements;
use crate::base::error::{Error, Result};
use crate::base::files::unix_lines;
use crate::base::index::IndexVec;
use crate::base::text::count;
use crate::syntax::ast::{Action, Leaf, Mark, Span, Stmt, Term, Test};
use crate::syntax::bril;
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Bounded;
use crate::syntax::{self, Parsed};
use calls::Signatures;
use jumps::Jumps;
use labels::{Labels, Point};
use names::Names;
use phis::Operands;
use survey::Survey;
use terms::{Fork, offset};

type Shape = super::block::Shape<StmtId>;

/// Edges that still lack their target. Each has its source and, if that is a test, the outcome that takes it.
type Loose = Vec<(StmtId, Option<bool>)>;

#[derive(Default)]
struct LoopExits {
    breaks: Loose,
    continues: Loose,
    /// A `switch` takes `break`, and leaves `continue` to the loop round it.
    is_switch: bool,
}

#[derive(Default)]
struct Builder<'s> {
    source: &'s str,
    /// What is noted about the text.
    notes: Source,
    statements: IndexVec<StmtId, Statement>,
    variables: IndexVec<VarId, Variable>,
    procedures: IndexVec<ProcId, Header>,
    /// The main program's first statement, once it has one.
    first: Option<StmtId>,
    start: Start,
    survey: Survey<'s>,
    names: Names<'s>,
    signatures: Signatures<'s>,
    /// The function that the run starts in.
    starting: Option<&'s str>,
    /// The same, if its body becomes the main program.
    inlined: Option<&'s str>,
    /// See [`Parsed::pointers`].
    pointers: Vec<usize>,
    /// The undeclared functions that have had their warning.
    undeclared: FxHashSet<&'s str>,
    /// Each `print_all`. It gets its operands when all variables are known.
    prints_of_all: Vec<StmtId>,
    /// See [`Reading::callees`].
    callees: &'s [Callees],
    /// Those of the statement that is being translated.
    bounds: Vec<Bounded<Expr>>,
    /// The operands of each φ. They get their edges when all jumps are connected.
    operands: Vec<Operands<'s>>,
    labels: Labels,
    jumps: Jumps<'s>,
    scope: ProcId,
    loose: Loose,
    loops: Vec<LoopExits>,
    /// The nesting of the innermost open body so far.
    shapes: Vec<Shape>,
}

impl Statements {
    /// A call through a pointer goes only where `reading` says. `analysis::pointers::calls` finds that out.
    pub fn read(name: &str, text: &str, reading: &Reading) -> Result<Self> {
        let text = unix_lines(text.trim_start_matches('\u{feff}'));
        // Bril's JSON is for machines, so it is shown and read as Bril's text.
        let converted = bril::text_of_json(&text).map_err(|error| error.in_file(name))?;
        let is_converted = converted.is_some();
        let text = converted.unwrap_or(text);
        let names = syntax::Names::new();
        let parsed = syntax::parse(&text, name, reading.dialect, &names);
        let mut built = parsed.and_then(|parsed| build(&text, parsed, &reading.callees));
        if is_converted {
            built = built.map_err(|error| error.hint("this line is from the JSON written out as Bril's text"));
        }
        let (mut notes, body) = built.map_err(|error| error.in_file(name))?;
        notes.warnings = notes.warnings.into_iter().map(|warning| warning.in_file(name)).collect();
        Ok(Self::new(Rc::new(Source { name: name.to_string(), text, ..notes }), &body))
    }
}

fn build<'s>(source: &'s str, parsed: Parsed<'s>, callees: &'s [Callees]) -> Result<(Source, Body)> {
    let Parsed {
        dialect,
        body,
        numbers,
        parameters,
        pointers,
        records,
        has_bare_input,
        warnings,
        highlights,
        directives,
    } = parsed;
    let has_instructions = dialect == Dialect::Bril;
    let notes = Source {
        dialect,
        records,
        has_instructions,
        warnings,
        highlights,
        directives,
        has_bare_input,
        ..Source::default()
    };
    let labels = Labels::new(source, numbers)?;
    let survey = Survey::of(&body);
    let mut builder = Builder { source, notes, labels, survey, pointers, callees, ..Builder::default() };
    builder.procedures.push(Header { name: "main".to_string(), ..Header::default() });
    let body = builder.declare_all(body)?;
    let shape = builder.sequence(body)?;
    if builder.follows_nesting(&shape) {
        builder.procedures[MAIN].shape = Some(shape.into());
    }
    for name in parameters {
        builder.start.parameters.extend(builder.parameter(name));
    }
    builder.fill_prints_of_all()?;
    builder.note_caller();
    builder.finish()
}

impl<'s> Builder<'s> {
    fn error(&self, at: usize, message: impl AsRef<str>) -> Error {
        Error::new(message).at(self.source, at)
    }

    fn error_over(&self, span: Span, message: impl AsRef<str>) -> Error {
        Error::new(message).over(self.source, span.start..span.end)
    }

    fn node(&mut self, mark: Mark, block: Block) -> Result<StmtId> {
        self.operation(mark, block.into())
    }

    /// Adds a statement and leads the loose edges to it. A call's return takes the second written label.
    fn operation(&mut self, mark: Mark, op: Op) -> Result<StmtId> {
        let id = self.statements.next_id();
        let allowed = if matches!(op, Op::Call(_)) { 2 } else { 1 };
        if let Some((_, span)) = mark.labels.get(allowed) {
            return Err(self.error(span.start, format!("this block takes only {}", count(allowed, "label"))));
        }
        for (index, point) in [Point::Statement(id), Point::Return(id)].into_iter().take(allowed).enumerate() {
            self.labels.add(self.source, point, mark.span.start, mark.labels.get(index).copied())?;
        }
        let place = self.take_place(id);
        let bounds = std::mem::take(&mut self.bounds);
        self.statements.push(Statement { place, bounds, ..Statement::new(0, self.scope, op) });
        self.notes.marks.push(mark);
        if self.scope == MAIN {
            self.first.get_or_insert(id);
        }
        self.connect(id);
        self.loose.push((id, None));
        Ok(id)
    }

    fn connect(&mut self, to: StmtId) {
        self.lead_loose(Target::Statement(to));
    }

    fn lead_loose(&mut self, to: Target) {
        for (from, outcome) in self.loose.drain(..) {
            self.statements[from].terminator.add(outcome, to);
        }
    }

    /// Adds a block that has its place in the nesting.
    fn statement(&mut self, mark: Mark, block: Block) -> Result<StmtId> {
        let id = self.node(mark, block)?;
        self.shapes.push(Shape::Block(id));
        Ok(id)
    }

    /// A body, which is the scope of what it declares.
    fn sequence(&mut self, statements: Vec<Stmt<'s>>) -> Result<Vec<Shape>> {
        self.names.bodies.push(FxHashMap::default());
        let shapes = self.statements(statements)?;
        self.names.bodies.pop();
        Ok(shapes)
    }

    fn statements(&mut self, statements: Vec<Stmt<'s>>) -> Result<Vec<Shape>> {
        let outer = std::mem::replace(&mut self.shapes, Vec::with_capacity(statements.len()));
        let mut statements = statements.into_iter();
        while let Some(statement) = statements.next() {
            let may_lack_block =
                matches!(statement, Stmt::Place(..) | Stmt::Range { .. } | Stmt::Declare { .. } | Stmt::Scope(_));
            self.add(statement)?;
            if may_lack_block && matches!(statements.as_slice().first(), None | Some(Stmt::Place(..) | Stmt::Proc(_))) {
                self.fill_place()?;
            }
        }
        Ok(std::mem::replace(&mut self.shapes, outer))
    }

    /// Each level of nesting has a frame of this, so the work on each kind of statement is kept out of line.
    fn add(&mut self, statement: Stmt<'s>) -> Result<()> {
        match statement {
            Stmt::Place(name, span) => self.place(name, span)?,
            Stmt::Block(mark, action) => self.block(mark, action)?,
            Stmt::If { test, then, otherwise } => self.if_else(test, then, otherwise)?,
            Stmt::While { before, test, body, step } => {
                self.names.bodies.push(FxHashMap::default());
                let before = self.statements(before)?;
                self.shapes.extend(before);
                self.while_loop(test, body, step)?;
                self.names.bodies.pop();
            }
            Stmt::Repeat { body, test, again } => self.repeat_loop(body, test, again)?,
            Stmt::Guarded { opening, arms, closing } => self.guarded(opening, arms, closing)?,
            Stmt::Switch { mark, value, cases, falls_through } => self.switch(mark, &value, cases, falls_through)?,
            Stmt::Declare { name, declared, initial } => {
                self.declare_variable(name, declared);
                for statement in initial {
                    self.add(statement)?;
                }
            }
            Stmt::Scope(body) => {
                let shapes = self.sequence(body)?;
                self.shapes.extend(shapes);
            }
            Stmt::Proc(procedure) => self.procedure(*procedure)?,
            Stmt::Range { name, low, high } => self.start.ranges.push((name.to_string(), low, high)),
        }
        Ok(())
    }

    #[inline(never)]
    fn if_else(&mut self, test: Test<'s>, then: Vec<Stmt<'s>>, otherwise: Vec<Stmt<'s>>) -> Result<()> {
        let Fork { test, holds, fails } = self.test(test)?;
        self.loose = holds;
        let then = self.sequence(then)?;
        let after_then = std::mem::replace(&mut self.loose, fails);
        let otherwise = self.sequence(otherwise)?;
        self.loose.extend(after_then);
        self.shapes.push(Shape::If { test, then, otherwise });
        Ok(())
    }

    #[inline(never)]
    fn repeat_loop(&mut self, body: Vec<Stmt<'s>>, test: Test<'s>, again: bool) -> Result<()> {
        let first = self.statements.next_id();
        self.jumps.repeat_start = Some(first);
        let (body, breaks) = self.loop_body(body)?;
        let start = self.statements.next_id();
        let Fork { test, holds, fails } = self.test(test)?;
        self.check_single_test(start);
        let (back, out) = if again { (holds, fails) } else { (fails, holds) };
        self.loose = back;
        self.close_loop(first, test, [breaks, out].concat());
        self.shapes.push(Shape::Repeat { body, test, again });
        Ok(())
    }

    #[inline(never)]
    fn while_loop(&mut self, test: Test<'s>, body: Vec<Stmt<'s>>, step: Vec<Stmt<'s>>) -> Result<()> {
        let first = self.statements.next_id();
        let Fork { test, holds, fails } = self.test(test)?;
        self.check_single_test(first);
        self.loose = holds;
        let (body, breaks) = self.loop_body(body)?;
        let step = self.sequence(step)?;
        self.close_loop(first, test, [breaks, fails].concat());
        self.shapes.push(Shape::While { test, body, step });
        Ok(())
    }

    fn loop_body(&mut self, body: Vec<Stmt<'s>>) -> Result<(Vec<Shape>, Loose)> {
        self.loops.push(LoopExits::default());
        let body = self.sequence(body)?;
        let jumps = self.loops.pop().unwrap_or_default();
        self.loose.extend(jumps.continues);
        Ok((body, jumps.breaks))
    }

    fn close_loop(&mut self, first: StmtId, test: StmtId, exits: Loose) {
        self.connect(first);
        self.statements[test].is_loop_test = true;
        self.loose = exits;
    }

    #[inline(never)]
    fn block(&mut self, mark: Mark, action: Action<'s>) -> Result<()> {
        let span = mark.span;
        let is_return = matches!(action, Action::Return(_));
        let block = match action {
            Action::Skip => Block::Skip,
            Action::Stop => Block::Stop,
            Action::Break => Block::Break,
            Action::Continue => Block::Continue,
            Action::Assign(target, Term::Var(Leaf::Call(call))) => {
                return self.block(mark, Action::Invoke(vec![target], *call));
            }
            Action::Assign(target, value) => Block::Assign(self.target(target, span)?, self.expr(&value, span)?),
            Action::Store(address, value) => Block::Store(self.expr(&address, span)?, self.expr(&value, span)?),
            Action::StoreIndex(name, index, value) => {
                let base = self.variable(name);
                let index = self.expr(&index, span)?;
                let value = self.expr(&value, span)?;
                if self.variables[base].is_array() {
                    Block::StoreIndex(base, index, value)
                } else {
                    Block::StoreThrough(offset(base, index), value)
                }
            }
            Action::StoreThrough(to, value) => Block::StoreThrough(self.expr(&to, span)?, self.expr(&value, span)?),
            Action::AssignAll(pairs) => return self.assign_all(mark, &pairs),
            Action::Phi(target, operands) => return self.phi(mark, target, &operands),
            Action::Choose(target, choice) => Block::Choose(self.target(target, span)?, choice),
            Action::Read(target) => Block::Read(self.target(target, span)?),
            Action::Print(value) => Block::Print(self.expr(&value, span)?),
            Action::PrintAll => {
                self.prints_of_all.push(self.statements.next_id());
                Block::Skip
            }
            Action::Use(value) => Block::Use(self.expr(&value, span)?),
            Action::Assume(condition) => Block::Assume(self.expr(&condition, span)?),
            Action::Assert(condition) => Block::Assert(self.expr(&condition, span)?),
            Action::Return(None) => Block::Ret(None),
            Action::Return(Some(value)) => match (self.result(span)?, self.expr(&value, span)?) {
                (Some(result), value) => Block::Assign(result, value),
                (None, value) => Block::Ret(Some(value)),
            },
            Action::Goto(targets) => return self.goto(mark, targets),
            Action::Call(name, arguments) => {
                self.check_declared(span.start, name)?;
                return self.call(mark, name, &arguments);
            }
            Action::Invoke(names, call) if names.is_empty() && !self.is_indirect(&call) => {
                return self.call(mark, call.name, &call.arguments);
            }
            Action::Invoke(names, call) => {
                let targets = names.iter().map(|name| self.target(name, span)).collect::<Result<_>>()?;
                return self.call_into(mark, &call, |_| targets).map(drop);
            }
        };
        let is_stop = matches!(block, Block::Stop);
        let is_break = matches!(block, Block::Break);
        let is_continue = matches!(block, Block::Continue);
        let id = self.statement(mark, block)?;
        if is_return {
            self.leave(id);
        } else if is_stop {
            self.lead_loose(Target::End);
        } else if is_break || is_continue {
            let (word, exits) = if is_break {
                ("break", self.loops.last_mut().map(|exits| &mut exits.breaks))
            } else {
                ("continue", self.loops.iter_mut().rfind(|exits| !exits.is_switch).map(|exits| &mut exits.continues))
            };
            let Some(exits) = exits else {
                return Err(self.error(span.start, format!("`{word}` is not inside a loop")));
            };
            exits.append(&mut self.loose);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<(Source, Body)> {
        self.lead_loose(Target::End);
        self.labels.hand_out(self.source, &mut self.statements)?;
        self.notes.numbering = self.labels.numbering();
        self.connect_jumps()?;
        self.connect_phis()?;
        let Some(first) = self.first else {
            let place = if self.procedures.len() > 1 { " outside its procedures" } else { "" };
            return Err(self.error(self.source.trim_end().len(), format!("the program has no statement{place}")));
        };
        self.procedures[MAIN].entry = first;
        self.notes.globals = self.names.at_top.iter().map(|name| name.to_string()).collect();
        let order: Vec<StmtId> = self.statements.ids().collect();
        Ok((self.notes, Body::new(self.statements, &order, self.variables, self.procedures, self.start)))
    }
}
