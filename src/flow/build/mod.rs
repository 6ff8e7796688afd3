//! Resolves names, hands out labels and connects the blocks.

mod jumps;
mod labels;

use rustc_hash::FxHashMap;

use super::cycles::cut_cycles;
use super::{
    Block, CallSite, Edge, EdgeKind, Expr, Label, MAIN, Node, NodeId, ProcId, Procedure, Program, Shape, VarId,
    Variable,
};
use crate::base::error::{Error, Result};
use crate::base::text::{count, quoted, unknown};
use crate::syntax::Parsed;
use crate::syntax::ast::{Action, Mark, Proc, Span, Stmt, Term, Test};
use jumps::Jumps;
use labels::Labels;

/// An edge that still lacks its target: its source, and the test's outcome on it.
type Loose = Vec<(NodeId, Option<bool>)>;

#[derive(Default)]
struct LoopExits {
    breaks: Loose,
    continues: Loose,
}

#[derive(Default)]
struct Builder<'s> {
    source: &'s str,
    program: Program,
    variables: FxHashMap<(ProcId, &'s str), VarId>,
    /// Each procedure, with which of its parameters are `res`.
    signatures: FxHashMap<&'s str, (ProcId, Vec<bool>)>,
    labels: Labels,
    jumps: Jumps<'s>,
    scope: ProcId,
    loose: Loose,
    loops: Vec<LoopExits>,
}

pub fn build<'s>(source: &'s str, parsed: Parsed<'s>) -> Result<Program> {
    let Parsed { body, numbers, parameters, warnings, highlights, directives } = parsed;
    let program = Program { warnings, highlights, directives, ..Program::default() };
    let mut builder = Builder { source, program, labels: Labels::new(source, numbers)?, ..Builder::default() };
    builder.program.procedures.push(Procedure { name: "main".to_string(), ..Procedure::default() });
    for statement in &body {
        if let Stmt::Proc(procedure) = statement {
            builder.declare(procedure)?;
        }
    }
    let shape = builder.sequence(body)?;
    builder.program.procedures[MAIN].shape = builder.follows_nesting(&shape).then_some(shape);
    let used = parameters.iter().filter_map(|&name| builder.variables.get(&(MAIN, name)));
    builder.program.parameters = used.copied().collect();
    builder.finish()
}

impl<'s> Builder<'s> {
    fn error(&self, at: usize, message: impl AsRef<str>) -> Error {
        Error::new(message).at(self.source, at)
    }

    fn error_over(&self, span: Span, message: impl AsRef<str>) -> Error {
        Error::new(message).over(self.source, span.start..span.end)
    }

    fn declare(&mut self, declared: &Proc<'s>) -> Result<()> {
        let id = self.program.procedures.next_id();
        let modes = declared.parameters.iter().map(|&(_, is_result)| is_result).collect();
        if self.signatures.insert(declared.name, (id, modes)).is_some() {
            return Err(
                self.error(declared.start, format!("the procedure {} is declared twice", quoted(declared.name)))
            );
        }
        let mut procedure = Procedure { name: declared.name.to_string(), ..Procedure::default() };
        for &(name, is_result) in &declared.parameters {
            if self.variables.contains_key(&(id, name)) {
                return Err(self.error(declared.start, format!("the parameter {} is declared twice", quoted(name))));
            }
            let parameter = self.variable_in(id, name);
            if is_result { &mut procedure.results } else { &mut procedure.values }.push(parameter);
        }
        self.program.procedures.push(procedure);
        Ok(())
    }

    fn variable_in(&mut self, scope: ProcId, name: &'s str) -> VarId {
        *self.variables.entry((scope, name)).or_insert_with(|| {
            self.program.variables.push(Variable {
                name: name.to_string(),
                scope,
                kind: super::VariableKind::Scalar,
                escapes: false,
            })
        })
    }

    fn variable(&mut self, name: &'s str) -> VarId {
        self.variables.get(&(self.scope, name)).copied().unwrap_or_else(|| self.variable_in(MAIN, name))
    }

    fn expr(&mut self, term: &Term<'s>) -> Expr {
        term.rename(&mut |name| self.variable(name))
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

    /// Adds a test and goes on along the edge for `outcome`.
    fn test(&mut self, test: Test<'s>, outcome: bool) -> Result<NodeId> {
        let condition = self.expr(&test.condition);
        let id = self.node(test.mark, Block::Test(condition))?;
        self.loose = vec![(id, Some(outcome))];
        Ok(id)
    }

    fn sequence(&mut self, statements: Vec<Stmt<'s>>) -> Result<Vec<Shape>> {
        let mut shapes = Vec::with_capacity(statements.len());
        let mut statements = statements.into_iter().peekable();
        while let Some(statement) = statements.next() {
            match statement {
                Stmt::Place(name, span) => {
                    self.place(name, span)?;
                    if matches!(statements.peek(), None | Some(Stmt::Place(..) | Stmt::Proc(_))) {
                        self.fill_place(&mut shapes)?;
                    }
                }
                Stmt::Block(mark, action) => self.block(mark, action, &mut shapes)?,
                Stmt::If { test, then, otherwise } => {
                    let test = self.test(test, true)?;
                    let then = self.sequence(then)?;
                    let after_then = std::mem::replace(&mut self.loose, vec![(test, Some(false))]);
                    let otherwise = self.sequence(otherwise)?;
                    self.loose.extend(after_then);
                    shapes.push(Shape::If { test, then, otherwise });
                }
                Stmt::While { before, test, body, step } => {
                    shapes.extend(self.sequence(before)?);
                    let test = self.test(test, true)?;
                    let (body, breaks) = self.loop_body(body)?;
                    let step = self.sequence(step)?;
                    self.close_loop(test, test, false, breaks);
                    shapes.push(Shape::While { test, body, step });
                }
                Stmt::Repeat { body, test, again } => {
                    let first = self.program.nodes.next_id();
                    self.jumps.repeat_start = Some(first);
                    let (body, breaks) = self.loop_body(body)?;
                    let test = self.test(test, again)?;
                    self.close_loop(first, test, !again, breaks);
                    shapes.push(Shape::Repeat { body, test, again });
                }
                Stmt::Proc(procedure) => self.procedure(*procedure)?,
                Stmt::Range { names, low, high } => {
                    self.program.ranges.extend(names.iter().map(|name| (name.to_string(), low.clone(), high.clone())));
                    if matches!(statements.peek(), None | Some(Stmt::Place(..) | Stmt::Proc(_))) {
                        self.fill_place(&mut shapes)?;
                    }
                }
            }
        }
        Ok(shapes)
    }

    fn loop_body(&mut self, body: Vec<Stmt<'s>>) -> Result<(Vec<Shape>, Loose)> {
        self.loops.push(LoopExits::default());
        let body = self.sequence(body)?;
        let jumps = self.loops.pop().unwrap_or_default();
        self.loose.extend(jumps.continues);
        Ok((body, jumps.breaks))
    }

    fn close_loop(&mut self, first: NodeId, test: NodeId, leaves_on: bool, breaks: Loose) {
        self.connect(first);
        self.program.nodes[test].is_loop_head = true;
        self.loose = breaks;
        self.loose.push((test, Some(leaves_on)));
    }

    fn block(&mut self, mark: Mark, action: Action<'s>, shapes: &mut Vec<Shape>) -> Result<()> {
        let at = mark.span.start;
        let block = match action {
            Action::Skip => Block::Skip,
            Action::Stop => Block::Stop,
            Action::Break => Block::Break,
            Action::Continue => Block::Continue,
            Action::Assign(target, value) => Block::Assign(self.variable(target), self.expr(&value)),
            Action::Store(address, value) => Block::Store(self.expr(&address), self.expr(&value)),
            Action::Choose(target, choice) => Block::Choose(self.variable(target), choice),
            Action::Read(target) => Block::Read(self.variable(target)),
            Action::Print(value) => Block::Print(self.expr(&value)),
            Action::Assume(condition) => Block::Assume(self.expr(&condition)),
            Action::Assert(condition) => Block::Assert(self.expr(&condition)),
            Action::Return(value) => Block::Ret(value.map(|value| self.expr(&value))),
            Action::Goto(targets) => return self.goto(mark, targets, shapes),
            Action::Call(name, arguments) => return self.call(mark, name, &arguments, shapes),
        };
        let id = self.node(mark, block)?;
        shapes.push(Shape::Block(id));
        match (&self.program.nodes[id].block, self.loops.last_mut()) {
            (Block::Stop, _) => self.program.finals.append(&mut self.loose),
            (Block::Ret(_), _) => self.leave(id),
            (Block::Break, Some(jumps)) => jumps.breaks.append(&mut self.loose),
            (Block::Continue, Some(jumps)) => jumps.continues.append(&mut self.loose),
            (Block::Break | Block::Continue, None) => {
                return Err(self.error(at, format!("`{}` is not inside a loop", self.program.text(id))));
            }
            _ => {}
        }
        Ok(())
    }

    fn call(&mut self, mark: Mark, name: &str, actuals: &[Term<'s>], shapes: &mut Vec<Shape>) -> Result<()> {
        let at = mark.span.start;
        let Some((callee, modes)) = self.signatures.get(name).cloned() else {
            let known = self.program.procedures.iter().skip(1).map(|procedure| procedure.name.as_str());
            return Err(self.error(at, unknown("procedure", name, known)));
        };
        if modes.len() != actuals.len() {
            let wanted = count(modes.len(), "argument");
            return Err(
                self.error(at, format!("{} takes {wanted}, but this call gives {}", quoted(name), actuals.len()))
            );
        }
        let (mut arguments, mut targets) = (Vec::new(), Vec::new());
        for (index, (actual, is_result)) in actuals.iter().zip(modes).enumerate() {
            match self.expr(actual) {
                argument if !is_result => arguments.push(argument),
                Expr::Var(target) => targets.push(target),
                _ => {
                    let message = format!(
                        "argument {} of {} receives a result, so it must be a variable",
                        index + 1,
                        quoted(name)
                    );
                    return Err(self.error(at, message));
                }
            }
        }
        let site = self.program.sites.next_id();
        let call = self.node(mark.clone(), Block::Call(site))?;
        self.loose.clear();
        let back = self.node(mark, Block::Return(site))?;
        self.program.sites.push(CallSite { call, back, caller: self.scope, callee, arguments, targets });
        shapes.extend([Shape::Block(call), Shape::Block(back)]);
        Ok(())
    }

    fn procedure(&mut self, declared: Proc<'s>) -> Result<()> {
        let outside = std::mem::take(&mut self.loose);
        self.scope = self.signatures[declared.name].0;
        let mut shape = vec![Shape::Block(self.node(declared.entry, Block::Entry)?)];
        shape.extend(self.sequence(declared.body)?);
        let follows_nesting = self.follows_nesting(&shape);
        self.jumps.procedures.push((Span { start: declared.start, end: declared.exit.span.end }, self.scope));
        shape.push(Shape::Block(self.node(declared.exit, Block::Exit)?));
        self.program.procedures[self.scope].shape = follows_nesting.then_some(shape);
        (self.scope, self.loose) = (MAIN, outside);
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
