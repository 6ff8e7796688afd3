//! A whole program as Bril's text.

mod layout;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inline::Inlined;
use super::items::is_jump;
use super::page::Page;
use super::places::Places;
use super::route::{Idle, Purpose, Route};
use super::spelling::{Rules, Spelling};
use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::flow::block::{Block, Expr, MAIN, Phi, ProcId, VarId};
use crate::flow::body::{Body, Op, StmtId, Target};
use crate::flow::statements::Statements;
use crate::syntax::ast::Span;
use crate::syntax::types::Type;
use values::{Values, type_name};

struct Printer<'a> {
    body: &'a Body,
    route: &'a Route<'a>,
    purpose: Purpose,
    values: Values<'a>,
    page: Page,
    places: Places,
    /// The name of the place at the function's end.
    end: String,
    /// The function's `ret`, where it gives no value of its own.
    leave: String,
    /// The variables that hold the constants among the operands of φs, by the φ's label and the way in.
    held: FxHashMap<(u32, StmtId), String>,
}

fn is_name(name: &str) -> bool {
    let is_legal = |c: char| c.is_ascii_alphanumeric() || "_%.".contains(c);
    name.chars().all(is_legal) && name.starts_with(|c: char| !c.is_ascii_digit() && c != '.')
}

pub fn types(body: &Body) -> IndexVec<VarId, Type> {
    Values::new(body, &Spelling::unchanged(body)).types
}

pub fn print(program: &Statements, purpose: Purpose) -> Option<Page> {
    let body = program.body();
    let is_file = purpose == Purpose::File;
    let route = Route::new(program, if is_file { Idle::None } else { Idle::All }, Inlined::default());
    let rules =
        Rules { is_variable: &mut is_name, is_function: &mut |_| true, shares_names: true, is_field: &|_| false };
    let spelling = Spelling::new(body, rules);
    let mut printer = Printer {
        body,
        route: &route,
        purpose,
        values: Values::new(body, &spelling),
        page: Page::new(body),
        places: Places::default(),
        end: String::new(),
        leave: String::new(),
        held: FxHashMap::default(),
    };
    // Cornell's tools take the arguments of `@main` from this comment.
    let comments = program.source.text.lines().map(str::trim).filter(|line| line.starts_with('#'));
    for line in comments.filter(|line| line[1..].trim_start().starts_with("ARGS")) {
        printer.page.line(line);
    }
    let mut scopes: Vec<ProcId> = body.procedures().ids().collect();
    let is_main = body.start().inlined.as_ref().is_some_and(|(name, _)| name == "main");
    // Without a `@main` the run starts in the last function.
    let first = program.source.text.lines().find(|line| line.trim_start().starts_with('@'));
    if !is_main || !first.is_some_and(|line| line.trim_start().starts_with("@main")) {
        scopes.rotate_left(1);
    }
    for (index, scope) in scopes.into_iter().enumerate() {
        match body.start().call.map(|id| (id, &body[id].op)) {
            Some((id, Op::Call(call))) if scope == MAIN && route.statements[MAIN] == [id] => {
                printer.page.marks[id] = printer.page.marks[body.procedures()[call.callee].entry].clone();
            }
            call => {
                printer.values.is_refused |= scope == MAIN && call.is_some();
                if index > 0 {
                    printer.page.gap();
                }
                printer.function(scope);
            }
        }
    }
    (!is_file || !printer.values.is_refused).then_some(printer.page)
}

impl Printer<'_> {
    fn name(&self, variable: VarId) -> &str {
        &self.values.spelling.variables[variable]
    }

    /// Writes it after those that compute its operands.
    fn instruction(&mut self, text: &str) -> Span {
        for earlier in std::mem::take(&mut self.values.before) {
            self.page.line(&format!("  {earlier};"));
        }
        self.page.put("  ");
        let span = self.page.put(text);
        self.page.line(";");
        span
    }

    fn header(&mut self, scope: ProcId) {
        let (header, start) = (&self.body.procedures()[scope], self.body.start());
        let (name, parameters) = match &start.inlined {
            Some((name, _)) if scope == MAIN => (name, &start.parameters),
            _ => (&header.name, &header.values),
        };
        let parameter = |&id: &VarId| format!("{}: {}", self.name(id), type_name(&self.values.types[id]));
        let list = join(parameters.iter().map(parameter), ", ");
        let list = if list.is_empty() { list } else { format!("({list})") };
        let result =
            if header.result == Type::Any { String::new() } else { format!(": {}", type_name(&header.result)) };
        let span = self.page.put(&format!("@{name}{list}{result}"));
        if scope != MAIN {
            self.page.mark(header.entry, span);
        }
        self.page.line(" {");
    }

    fn function(&mut self, scope: ProcId) {
        let route = self.route;
        let header = &self.body.procedures()[scope];
        let order =
            if self.purpose == Purpose::File { layout::ordered(route, scope) } else { route.statements[scope].clone() };
        let at = |index: usize| order.get(index).map_or(Target::End, |&id| Target::Statement(id));
        let mut jumps: Vec<Target> = route.starts[scope].iter().copied().filter(|&to| to != at(0)).collect();
        let mut has_end = false;
        for (index, &id) in order.iter().enumerate() {
            let targets = route.targets(id);
            let is_test = route.outcomes(id).is_some();
            self.values.is_refused |= route.next[id].is_choice();
            has_end |= is_test && targets.contains(&Target::End);
            jumps.extend(targets.into_iter().filter(|&to| is_test || to != at(index + 1)));
        }
        let wanted: FxHashSet<StmtId> = jumps.into_iter().filter_map(Target::statement).collect();
        self.places = Places::of_lines(route, scope, &order, wanted, |_| true);
        self.end = "end".to_string();
        while self.places.names.values().any(|name| *name == self.end) {
            self.end.push('_');
        }
        let result = header.results.first().filter(|_| !route.is_result_implied(scope));
        self.leave = format!("ret{}", join(result.map(|&id| format!(" {}", self.name(id))), ""));

        self.header(scope);
        self.values.start_function();
        self.hold_constants(&order);
        if scope != MAIN {
            self.place(header.entry);
        }
        self.jump(route.starts[scope].first().copied(), at(0));
        for (index, &id) in order.iter().enumerate() {
            self.place(id);
            self.statement(id, at(index + 1));
        }
        if has_end {
            self.page.line(&format!(".{}:", self.end));
        }
        if result.is_some() {
            self.instruction(&self.leave.clone());
        }
        let span = self.page.put("}");
        self.page.line("");
        if let Some(exit) = header.exit {
            self.page.mark(exit, span);
        }
    }

    /// Nothing may stand before a `phi` in its block, so its constants are made at the start of the function.
    fn hold_constants(&mut self, order: &[StmtId]) {
        let body = self.body;
        for phi in order.iter().flat_map(|&id| body[id].op.phis()) {
            for (from, value) in &phi.operands {
                let name = self.values.operand(value, &self.values.types[phi.target].clone());
                self.held.insert((phi.label, *from), name);
            }
        }
        if let Some(last) = self.values.before.pop() {
            self.instruction(&last);
        }
    }

    fn place(&mut self, id: StmtId) {
        if let Some(name) = self.places.names.get(&id) {
            self.page.line(&format!(".{name}:"));
        }
    }

    fn label(&self, to: Target) -> String {
        format!(".{}", to.statement().and_then(|id| self.places.names.get(&id)).unwrap_or(&self.end))
    }

    fn jump(&mut self, to: Option<Target>, next: Target) -> Option<Span> {
        let to = to.filter(|&to| to != next)?;
        Some(self.instruction(&if to == Target::End { self.leave.clone() } else { format!("jmp {}", self.label(to)) }))
    }

    fn phi(&mut self, phi: &Phi) {
        let ways = || {
            phi.operands
                .iter()
                .filter_map(|(from, _)| Some((&self.held[&(phi.label, *from)], self.places.ways.get(from)?)))
        };
        let operands =
            join(ways().map(|(name, _)| name.clone()).chain(ways().map(|(_, place)| format!(".{place}"))), " ");
        let ty = type_name(&self.values.types[phi.target]);
        let span = self.instruction(&format!("{}: {ty} = phi {operands}", self.name(phi.target)));
        self.page.mark_phi(phi.label, span);
    }

    fn statement(&mut self, id: StmtId, next: Target) {
        let op = &self.body[id].op;
        let mut to = self.route.targets(id).first().copied();
        let is_idle = is_jump(op.block()) || matches!(op.block(), Some(Block::Skip));
        let text = if let Some(mut targets) = self.route.outcomes(id) {
            let mut condition = self.route.condition(id);
            while let Expr::Not(inner) = condition {
                condition = inner;
                targets.reverse();
            }
            to = None;
            let name = self.values.operand(condition, &Type::Truth);
            Some(format!("br {name} {} {}", self.label(targets[0]), self.label(targets[1])))
        } else if matches!(op.block(), Some(Block::Ret(None))) && to == Some(Target::End) {
            to = None;
            Some(self.leave.clone())
        } else if is_idle {
            (self.purpose == Purpose::Screen).then(|| "nop".to_string())
        } else {
            op.phis().iter().for_each(|phi| self.phi(phi));
            op.phis().is_empty().then(|| self.action(id))
        };
        if let Some(text) = text {
            let span = self.instruction(&text);
            self.page.mark(id, span);
        }
        self.jump(to, next);
    }

    fn action(&mut self, id: StmtId) -> String {
        let body = self.body;
        let op = &body[id].op;
        let result = &body.procedures()[body[id].scope].result;
        let values = &mut self.values;
        let target = op.written().next().map(|id| (values.spelling.variables[id].as_str(), values.types[id].clone()));
        let assigned = target.as_ref().map(|(name, ty)| format!("{name}: {} = ", type_name(ty))).unwrap_or_default();
        if let Some(value) = self.route.returned(id) {
            return format!("ret {}", values.operand(value, result));
        }
        match (op, op.block(), target) {
            (Op::Call(call), ..) => {
                let callee = &body.procedures()[call.callee];
                let arguments = call.arguments.iter().zip(&callee.values);
                let list: String = arguments.map(|(value, &id)| values.operands([value], &body[id].ty)).collect();
                format!("{assigned}call @{}{list}", callee.name)
            }
            (_, Some(Block::External(call)), _) => {
                format!("{assigned}call @{}{}", call.name, values.operands(&call.arguments, &Type::Any))
            }
            (_, Some(Block::Assign(_, value)), Some((name, ty))) => values.assignment(name, &ty, value),
            (_, Some(Block::StoreThrough(pointer, value)), _) => {
                let cell = values.type_of(&Expr::Deref(Box::new(pointer.clone()), Default::default()));
                format!("store{}", values.operands([pointer, value], &cell))
            }
            (_, Some(Block::Print(Expr::Opaque(name, items))), _) if name.is_empty() => {
                format!("print{}", values.operands(items, &Type::Any))
            }
            (_, Some(Block::Print(value)), _) => format!("print{}", values.operands([value], &Type::Any)),
            (_, Some(Block::Use(Expr::Opaque(name, items))), _) => {
                format!("{name}{}", values.operands(items, &Type::Any))
            }
            (_, Some(Block::Ret(Some(value))), _) => format!("ret {}", values.operand(value, result)),
            _ => {
                values.is_refused = true;
                body.text(id)
            }
        }
    }
}
