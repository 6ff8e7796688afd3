//! Body → text: numbered lines with jumps.
//!
//! ```text
//! 1: x := 0;
//! 2: if x < 10 goto 3 else goto exit;
//! 3: x := x + 1; goto 2;
//! ```
//!
//! Reading the text gives the same labels, blocks and edges. A `break` or `continue` comes back as a `goto`, and a
//! name that cannot be read as [another](super::spelling). A place with such a name is left out.

use std::collections::BTreeSet;
use std::rc::Rc;

use dashu_ratio::RBig;

use super::block::{Block, Expr, MAIN, Phi, ProcId, VarId, VariableKind};
use super::body::{Body, Call, Op, StmtId, Target, Terminator};
use super::source::Source;
use super::spelling::{Spelling, is_place};
use super::statements::Statements;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::syntax::ast::{Mark, Span};

struct Printer<'a> {
    program: &'a Statements,
    body: &'a Body,
    spelling: Spelling,
    /// Each procedure's statements, in order.
    statements: IndexVec<ProcId, Vec<StmtId>>,
    places: IndexVec<StmtId, Option<&'a str>>,
    /// Of the widest label.
    width: usize,
    out: String,
    marks: IndexVec<StmtId, Mark>,
}

impl Statements {
    /// The same body, with its printed text as its source.
    pub fn printed(&self) -> Result<Self> {
        let (text, marks) = self.print_marked()?;
        let source = Source { name: self.source.name.clone(), text, marks, ..Source::default() };
        Ok(Self::new(Rc::new(source), &self.body))
    }

    pub fn print(&self) -> Result<String> {
        Ok(self.print_marked()?.0)
    }

    fn print_marked(&self) -> Result<(String, IndexVec<StmtId, Mark>)> {
        let is_summary = |block: &Block| matches!(block, Block::External(call) if call.summary.is_some());
        if let Some(node) = self.nodes.ids().find(|&node| is_summary(self.block(node))) {
            let error = self.error_at(node, "this call cannot be printed without its function");
            return Err(error.hint("leave out `--function`"));
        }
        let body = &self.body;
        let mut statements = body.procedures().map(|_| Vec::new());
        for id in body.order() {
            statements[body[id].scope].push(id);
        }
        let is_end = |id: StmtId| matches!(body[id].op.block(), Some(Block::Exit));
        let place = |id: StmtId| body[id].place.as_deref().filter(|place| !is_end(id) && is_place(place));
        let mut printer = Printer {
            program: self,
            body,
            spelling: Spelling::new(body),
            statements,
            places: body.ids().map(place).collect(),
            width: body.order().map(|id| body[id].label.to_string().len()).max().unwrap_or(1),
            out: String::new(),
            marks: body.ids().map(|_| Mark::default()).collect(),
        };
        printer.program();
        Ok((printer.out, printer.marks))
    }
}

impl Printer<'_> {
    fn program(&mut self) {
        let body = self.body;
        let start = body.start();
        let mut main = self.statements[MAIN].clone();
        // The reader starts in a function, and adds the call of it, only if nothing but declarations stand outside.
        let first = start.call.or(start.inlined.as_ref().map(|&(_, first)| first));
        let prelude = main.iter().position(|&id| Some(id) == first).filter(|&count| self.are_initial(&main[..=count]));
        let initial: Vec<StmtId> = main.drain(..prelude.unwrap_or(0)).collect();
        let called = match start.call.map(|id| &body[id].op) {
            Some(Op::Call(call)) if prelude.is_some() && main.len() == 1 => Some(call.callee),
            _ => None,
        };
        let is_function = start.has_caller && start.call.is_none();

        let mut outside = body.named_in(|scope| scope != MAIN || !is_function);
        outside.extend(initial.iter().flat_map(|&id| body[id].op.names()));
        outside.extend(&start.shared);
        self.globals(&outside);
        for &id in &initial {
            self.line(Some(body[id].label), &format!("var {};", self.action(id)));
        }
        for scope in body.procedures().ids().filter(|&scope| scope != MAIN && Some(scope) != called) {
            self.procedure(scope);
        }
        if let Some(scope) = called {
            self.procedure(scope);
        } else if is_function {
            let name = start.inlined.as_ref().map_or("main", |(name, _)| name);
            self.line(None, &self.function_header(name, &start.parameters, &start.results));
            let is_parameter = |id: &VarId| start.parameters.contains(id) || start.results.contains(id);
            let own = body.named_in(|scope| scope == MAIN);
            for id in own.difference(&outside) {
                if !is_parameter(id) && self.needs_declaration(*id) {
                    self.declare(*id);
                }
            }
            self.main(&main, initial.is_empty());
            self.line(None, "}");
        } else {
            self.main(&main, initial.is_empty());
        }
    }

    /// Whether the run starts with these statements in order, and all but the last give a global its value.
    fn are_initial(&self, ids: &[StmtId]) -> bool {
        let is_initial = |pair: &[StmtId]| {
            let statement = &self.body[pair[0]];
            let is_joined = statement.terminator == Terminator::Jump(Target::Statement(pair[1]));
            is_joined && matches!(statement.op.block(), Some(Block::Assign(..))) && !statement.is_target
        };
        self.body.procedures()[MAIN].entry == ids[0] && ids.windows(2).all(is_initial)
    }

    fn globals(&mut self, globals: &BTreeSet<VarId>) {
        let body = self.body;
        for &id in globals.iter().filter(|&&id| body[id].scope == MAIN) {
            if self.needs_declaration(id) || self.program.is_shared(id) {
                self.declare(id);
            }
        }
        for (name, low, high) in &body.start().ranges {
            let name = self.program.global(name).map_or(name, |id| &self.spelling.variables[id]);
            self.line(None, &format!("var {name} : {{{low}..{high}}};"));
        }
    }

    fn needs_declaration(&self, id: VarId) -> bool {
        self.body[id].is_array() || self.body.start().pointers.contains(&id)
    }

    fn declare(&mut self, id: VarId) {
        let declaration = match &self.body[id].kind {
            VariableKind::Array(size) => format!("int {}[{}];", self.declarator(id), join(size, "")),
            _ if self.needs_declaration(id) => format!("int {};", self.declarator(id)),
            _ => format!("var {};", self.name(&id)),
        };
        self.line(None, &declaration);
    }

    fn declarator(&self, id: VarId) -> String {
        format!("{}{}", if self.body.start().pointers.contains(&id) { "*" } else { "" }, self.name(&id))
    }

    fn parameter(&self, id: &VarId) -> String {
        if self.needs_declaration(*id) { format!("int {}", self.declarator(*id)) } else { self.name(id) }
    }

    fn function_header(&self, name: &str, values: &[VarId], results: &[VarId]) -> String {
        let list = |ids: &[VarId]| join(ids.iter().map(|id| self.parameter(id)), ", ");
        let returns = if results.is_empty() { String::new() } else { format!(" returns ({})", list(results)) };
        format!("function {}({}){returns} {{", self.spelling.function(name), list(values))
    }

    fn main(&mut self, ids: &[StmtId], starts_run: bool) {
        let entry = self.body.procedures()[MAIN].entry;
        if starts_run && ids.first() != Some(&entry) {
            self.line(None, &format!("goto {};", self.targets(&[Target::Statement(entry)])));
        }
        self.sequence(ids, Target::End);
    }

    fn procedure(&mut self, scope: ProcId) {
        let body = self.body;
        let header = &body.procedures()[scope];
        let Some(exit) = header.exit else { return };
        let mut ids = self.statements[scope].clone();
        ids.retain(|&id| id != header.entry && id != exit);
        if header.is_function {
            // `return a` declares the result, unless a statement has to name it.
            let is_result = |id: &VarId| body[*id].kind == VariableKind::Result;
            let mut giving = ids.iter().filter(|&&id| body[id].op.written().any(|id| is_result(&id))).peekable();
            let is_implied = giving.peek().is_some() && giving.all(|&id| self.returned(id).is_some());
            let results = if is_implied { &[][..] } else { &header.results };
            self.line(Some(body[header.entry].label), &self.function_header(&header.name, &header.values, results));
        } else {
            let values = header.values.iter().map(|id| format!("val {}", self.name(id)));
            let results = header.results.iter().map(|id| format!("res {}", self.name(id)));
            let name = self.spelling.function(&header.name);
            let text = format!("proc {name}({}) is", join(values.chain(results), ", "));
            self.line(Some(body[header.entry].label), &text);
        }
        for &id in &self.program.procedures[scope].locals {
            self.declare(id);
        }
        if let Some(jump) = self.jump(header.entry, Target::Statement(*ids.first().unwrap_or(&exit))) {
            self.line(None, &format!("{jump};"));
        }
        self.sequence(&ids, Target::Statement(exit));
        self.line(Some(body[exit].label), if header.is_function { "}" } else { "end;" });
    }

    /// `end` is where control falls to after the last of them.
    fn sequence(&mut self, ids: &[StmtId], end: Target) {
        for (at, &id) in ids.iter().enumerate() {
            if let Some(place) = self.places[id] {
                self.out += &format!("{place}:\n");
            }
            let text = self.statement(id, ids.get(at + 1).map_or(end, |&next| Target::Statement(next)));
            self.line(self.body[id].op.block().map(|_| self.body[id].label), &format!("{text};"));
            let end = self.out.len() - 2;
            self.marks[id].span = Span { start: end - text.len(), end };
        }
    }

    fn line(&mut self, label: Option<u32>, text: &str) {
        let number = label.map(|label| format!("{label}:")).unwrap_or_default();
        self.out += &format!("{number:>width$} {text}\n", width = self.width + 1);
    }

    fn statement(&self, id: StmtId, next: Target) -> String {
        let statement = &self.body[id];
        let all: Vec<Target> = statement.terminator.exits().map(|(_, to)| to).collect();
        if let Some(value) = self.returned(id) {
            return format!("return {}", self.expr(&value));
        }
        match (statement.op.block(), &statement.terminator) {
            (Some(Block::Test(Expr::Coin(chance))), Terminator::Branch { holds, fails }) => {
                let rest = RBig::ONE - chance;
                format!("choose {chance}: goto {} or {rest}: goto {} ro", self.targets(holds), self.targets(fails))
            }
            (_, Terminator::Branch { holds, fails }) => {
                let otherwise =
                    if fails[..] == [next] { String::new() } else { format!(" else goto {}", self.targets(fails)) };
                format!("if {} goto {}{otherwise}", self.action(id), self.targets(holds))
            }
            (Some(Block::Stop | Block::Ret(Some(_))), _) => self.action(id),
            (Some(Block::Ret(None)), _) if self.leaves(id) => self.action(id),
            (Some(Block::Goto | Block::Break | Block::Continue | Block::Ret(None)), _) => {
                format!("goto {}", self.targets(&all))
            }
            _ => join([self.action(id)].into_iter().chain(self.jump(id, next)), "; "),
        }
    }

    /// Whether the statement leads to the end of its procedure, and nowhere else.
    fn leaves(&self, id: StmtId) -> bool {
        let exit = self.body.procedures()[self.body[id].scope].exit;
        self.body[id].terminator == Terminator::Jump(exit.map_or(Target::End, Target::Statement))
    }

    /// The a of a statement that is a function's `return a`.
    fn returned(&self, id: StmtId) -> Option<Expr> {
        match Spelling::operation(&self.body[id].op).block()? {
            Block::Assign(target, value) if self.body[*target].kind == VariableKind::Result && self.leaves(id) => {
                Some(value.clone())
            }
            _ => None,
        }
    }

    /// `None` if control falls through to `next`.
    fn jump(&self, id: StmtId, next: Target) -> Option<String> {
        let all: Vec<Target> = self.body[id].terminator.exits().map(|(_, to)| to).collect();
        (all != [next]).then(|| format!("goto {}", self.targets(&all)))
    }

    fn targets(&self, targets: &[Target]) -> String {
        let text = |target: &Target| match target.statement() {
            Some(id) => self.places[id].map_or_else(|| self.body[id].label.to_string(), str::to_string),
            None => "exit".to_string(),
        };
        join(targets.iter().map(text), ", ")
    }

    /// The statement without its terminator.
    fn action(&self, id: StmtId) -> String {
        let block = match Spelling::operation(&self.body[id].op) {
            Op::Call(call) => return format!("[{}]^{}_{}", self.call(&call), self.body[id].label, call.return_label),
            Op::Phis(phis) => return join(phis.iter().map(|phi| self.phi(phi)), "; "),
            Op::Block(block) => block,
        };
        match &*block {
            Block::External(call) => self.invocation(&call.targets, &call.name, &call.arguments),
            Block::Print(Expr::Opaque(name, all)) if name.is_empty() && all.is_empty() => "print()".to_string(),
            other => other.text(&|id| self.name(id)),
        }
    }

    fn phi(&self, phi: &Phi) -> String {
        let operand = |(from, value): &(StmtId, Expr)| format!("{}: {}", self.body[*from].label, self.expr(value));
        format!("[{} := φ({})]^{}", self.name(&phi.target), join(phi.operands.iter().map(operand), ", "), phi.label)
    }

    fn call(&self, call: &Call) -> String {
        let callee = &self.body.procedures()[call.callee];
        if callee.is_function {
            return self.invocation(&call.targets, &callee.name, &call.arguments);
        }
        let results = call.targets.iter().map(|&target| Expr::Var(target));
        let arguments: Vec<Expr> = call.arguments.iter().cloned().chain(results).collect();
        format!("call {}", self.invocation(&[], &callee.name, &arguments))
    }

    fn invocation(&self, targets: &[VarId], name: &str, arguments: &[Expr]) -> String {
        let call = format!("{}({})", self.spelling.function(name), join(arguments.iter().map(|a| self.expr(a)), ", "));
        match targets {
            [] => call,
            [only] => format!("{} := {call}", self.name(only)),
            _ => format!("({}) := {call}", join(targets.iter().map(|id| self.name(id)), ", ")),
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        expr.rename(&mut |id| self.name(id)).to_string()
    }

    fn name(&self, id: &VarId) -> String {
        self.spelling.variables[*id].clone()
    }
}
