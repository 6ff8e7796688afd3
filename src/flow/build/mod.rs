//! Resolves names, hands out labels and connects the blocks.

mod calls;
mod choices;
mod jumps;
mod labels;
mod names;
mod start;
mod survey;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cycles::cut_cycles;
use super::{Block, Edge, EdgeKind, Label, MAIN, Node, NodeId, ProcId, Procedure, Program, Shape};
use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::syntax::Parsed;
use crate::syntax::ast::{Action, Leaf, Mark, Span, Stmt, Term, Test};
use calls::Signatures;
use jumps::Jumps;
use labels::Labels;
use names::Names;
use survey::Survey;
use terms::{Fork, offset};

/// Edges that still lack their target. Each has its source and, if that is a test, the outcome that takes it.
type Loose = Vec<(NodeId, Option<bool>)>;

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
    program: Program,
    survey: Survey<'s>,
    names: Names<'s>,
    signatures: Signatures<'s>,
    /// The function that the run starts in.
    start: Option<&'s str>,
    /// The same, if its body becomes the main program.
    inlined: Option<&'s str>,
    /// See [`Parsed::pointers`].
    pointers: Vec<usize>,
    /// The undeclared functions that have had their warning.
    undeclared: FxHashSet<&'s str>,
    /// Each `print_all`. It gets its operands when all variables are known.
    prints_of_all: Vec<NodeId>,
    labels: Labels,
    jumps: Jumps<'s>,
    scope: ProcId,
    loose: Loose,
    loops: Vec<LoopExits>,
    /// The nesting of the innermost open body so far.
    shapes: Vec<Shape>,
}

/// With `alone`, the program is that function, and no call is followed.
pub fn build<'s>(source: &'s str, parsed: Parsed<'s>, alone: Option<&str>) -> Result<Program> {
    let Parsed { body, numbers, parameters, pointers, has_bare_input, warnings, highlights, directives } = parsed;
    let program = Program { warnings, highlights, directives, has_bare_input, ..Program::default() };
    let labels = Labels::new(source, numbers)?;
    let survey = Survey::of(&body);
    let mut builder = Builder { source, program, labels, survey, pointers, ..Builder::default() };
    builder.program.procedures.push(Procedure { name: "main".to_string(), ..Procedure::default() });
    let body = builder.declare_all(body, alone)?;
    let shape = builder.sequence(body)?;
    if builder.follows_nesting(&shape) {
        builder.program.procedures[MAIN].shape = Some(shape);
    }
    for name in parameters {
        builder.program.parameters.extend(builder.parameter(name));
    }
    builder.fill_prints_of_all()?;
    builder.note_caller();
    let has_caller = builder.start.is_some() || !builder.program.parameters.is_empty();
    let mut program = builder.finish()?;
    if has_caller || alone.is_some() {
        program.assume_worst_caller();
    } else {
        program.caller.pointers.clear();
    }
    Ok(program)
}

impl<'s> Builder<'s> {
    fn error(&self, at: usize, message: impl AsRef<str>) -> Error {
        Error::new(message).at(self.source, at)
    }

    fn error_over(&self, span: Span, message: impl AsRef<str>) -> Error {
        Error::new(message).over(self.source, span.start..span.end)
    }

    /// Adds a block and leads the loose edges to it. A call's return takes the second written label.
    fn node(&mut self, mark: Mark, block: Block) -> Result<NodeId> {
        let id = self.program.nodes.next_id();
        let allowed = if matches!(block, Block::Call(_) | Block::Return(_)) { 2 } else { 1 };
        if let Some((_, span)) = mark.labels.get(allowed) {
            return Err(self.error(span.start, format!("this block takes only {}", count(allowed, "label"))));
        }
        let written = mark.labels.get(usize::from(matches!(block, Block::Return(_))));
        self.labels.add(self.source, id, mark.span.start, written.copied())?;
        let place = self.take_place(id);
        self.program.nodes.push(Node {
            label: Label::Number(0),
            place,
            is_target: false,
            access: None,
            block,
            scope: self.scope,
            mark,
            is_loop_head: false,
        });
        self.program.procedures[self.scope].nodes.push(id);
        self.connect(id);
        self.loose.push((id, None));
        Ok(id)
    }

    fn connect(&mut self, to: NodeId) {
        let edge = |(from, outcome): (NodeId, Option<bool>)| Edge {
            from,
            to,
            kind: outcome.map_or(EdgeKind::Plain, EdgeKind::Branch),
        };
        self.program.edges.extend(self.loose.drain(..).map(edge));
    }

    /// Adds a block that has its place in the nesting.
    fn statement(&mut self, mark: Mark, block: Block) -> Result<NodeId> {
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
        let mut statements = statements.into_iter().peekable();
        while let Some(statement) = statements.next() {
            let may_lack_block =
                matches!(statement, Stmt::Place(..) | Stmt::Range { .. } | Stmt::Declare { .. } | Stmt::Scope(_));
            self.add(statement)?;
            if may_lack_block && matches!(statements.peek(), None | Some(Stmt::Place(..) | Stmt::Proc(_))) {
                self.fill_place()?;
            }
        }
        Ok(std::mem::replace(&mut self.shapes, outer))
    }

    fn add(&mut self, statement: Stmt<'s>) -> Result<()> {
        match statement {
            Stmt::Place(name, span) => self.place(name, span)?,
            Stmt::Block(mark, action) => self.block(mark, action)?,
            Stmt::If { test, then, otherwise } => {
                let Fork { test, holds, fails } = self.test(test)?;
                self.loose = holds;
                let then = self.sequence(then)?;
                let after_then = std::mem::replace(&mut self.loose, fails);
                let otherwise = self.sequence(otherwise)?;
                self.loose.extend(after_then);
                self.shapes.push(Shape::If { test, then, otherwise });
            }
            Stmt::While { before, test, body, step } => {
                self.names.bodies.push(FxHashMap::default());
                let before = self.statements(before)?;
                self.shapes.extend(before);
                self.while_loop(test, body, step)?;
                self.names.bodies.pop();
            }
            Stmt::Repeat { body, test, again } => {
                let first = self.program.nodes.next_id();
                self.jumps.repeat_start = Some(first);
                let (body, breaks) = self.loop_body(body)?;
                let start = self.program.nodes.next_id();
                let Fork { test, holds, fails } = self.test(test)?;
                self.check_single_test(start);
                let (back, out) = if again { (holds, fails) } else { (fails, holds) };
                self.loose = back;
                self.close_loop(first, test, [breaks, out].concat());
                self.shapes.push(Shape::Repeat { body, test, again });
            }
            Stmt::Guarded { opening, arms, closing } => self.guarded(opening, arms, closing)?,
            Stmt::Switch { mark, value, cases, falls_through } => self.switch(mark, &value, cases, falls_through)?,
            Stmt::Declare { name, kind, initial } => {
                self.declare_variable(name, kind);
                for statement in initial {
                    self.add(statement)?;
                }
            }
            Stmt::Scope(body) => {
                let shapes = self.sequence(body)?;
                self.shapes.extend(shapes);
            }
            Stmt::Proc(procedure) => self.procedure(*procedure)?,
            Stmt::Range { name, low, high } => self.program.ranges.push((name.to_string(), low, high)),
        }
        Ok(())
    }

    fn while_loop(&mut self, test: Test<'s>, body: Vec<Stmt<'s>>, step: Vec<Stmt<'s>>) -> Result<()> {
        let first = self.program.nodes.next_id();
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

    fn close_loop(&mut self, first: NodeId, test: NodeId, exits: Loose) {
        self.connect(first);
        self.program.nodes[test].is_loop_head = true;
        self.loose = exits;
    }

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
                if self.program.variables[base].is_array() {
                    Block::StoreIndex(base, index, value)
                } else {
                    Block::StoreThrough(offset(base, index), value)
                }
            }
            Action::StoreThrough(to, value) => Block::StoreThrough(self.expr(&to, span)?, self.expr(&value, span)?),
            Action::Choose(target, choice) => Block::Choose(self.target(target, span)?, choice),
            Action::Read(target) => Block::Read(self.target(target, span)?),
            Action::Print(value) => Block::Print(self.expr(&value, span)?),
            Action::PrintAll => {
                self.prints_of_all.push(self.program.nodes.next_id());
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
            Action::Invoke(names, call) if names.is_empty() => return self.call(mark, call.name, &call.arguments),
            Action::Invoke(names, call) => {
                let targets = names.iter().map(|name| self.target(name, span)).collect::<Result<_>>()?;
                let arguments = self.exprs(&call.arguments, span)?;
                return self.invoke(mark, call.name, arguments, targets);
            }
        };
        let id = self.statement(mark, block)?;
        let block = &self.program.nodes[id].block;
        if is_return {
            self.leave(id);
        } else if matches!(block, Block::Stop) {
            self.program.finals.append(&mut self.loose);
        } else if matches!(block, Block::Break | Block::Continue) {
            let exits = if matches!(block, Block::Break) {
                self.loops.last_mut().map(|exits| &mut exits.breaks)
            } else {
                self.loops.iter_mut().rfind(|exits| !exits.is_switch).map(|exits| &mut exits.continues)
            };
            let Some(exits) = exits else {
                return Err(self.error(span.start, format!("`{}` is not inside a loop", self.program.text(id))));
            };
            exits.append(&mut self.loose);
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Program> {
        self.program.finals.append(&mut self.loose);
        self.labels.hand_out(self.source, &mut self.program)?;
        self.connect_jumps()?;
        if self.program.procedures[MAIN].nodes.is_empty() {
            let place = if self.program.has_procedures() { " outside its procedures" } else { "" };
            return Err(self.error(self.source.trim_end().len(), format!("the program has no statement{place}")));
        }

        let mut program = self.program;
        program.init = program.procedures[MAIN].entry();
        for (id, site) in program.sites.enumerated() {
            let callee = &program.procedures[site.callee];
            program.edges.push(Edge { from: site.call, to: callee.entry(), kind: EdgeKind::Call(id) });
            program.edges.push(Edge { from: callee.exit(), to: site.back, kind: EdgeKind::Return(id) });
        }
        program.edges.sort_by_key(|edge| (edge.from, edge.to));
        // A test whose two edges lead to one block has one plain edge instead.
        program.edges.dedup_by(|second, first| {
            let twins = (first.from, first.to) == (second.from, second.to);
            if twins && first.kind != second.kind {
                first.kind = EdgeKind::Plain;
            }
            twins
        });
        program.finals.sort_unstable();
        program.finals.dedup_by(|second, first| {
            if first.0 == second.0 && first.1 != second.1 {
                first.1 = None;
            }
            first.0 == second.0
        });
        mark_loop_heads(&mut program);
        program.by_label = program.nodes.ids().collect();
        program.by_label.sort_by_key(|&node| program.nodes[node].label.clone());
        program.list_mentions();
        program.alphabet = program.variables.ids().collect();
        program.alphabet.sort_by_key(|&variable| &program.variables[variable].name);
        Ok(program)
    }
}

/// A written loop has its head at its test, where the textbooks widen. The graph gives every other cycle one.
fn mark_loop_heads(program: &mut Program) {
    let mut heads = program.nodes.map(|node| node.is_loop_head);
    let entries = program.procedures.iter().map(Procedure::entry);
    cut_cycles(&program.local_successors(), entries.chain(program.nodes.ids()), &mut heads);
    for (node, is_head) in program.nodes.iter_mut().zip(heads) {
        node.is_loop_head = is_head;
    }
}
