//! A whole program as a sheet: While, TIP, or lines with jumps.

mod words;

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::inline::{Inlined, Order, inlined};
use super::items::lines;
use super::nesting::nested;
use super::page::Page;
use super::places::{Places, jumped_to};
use super::route::{Idle, Purpose, Route};
use super::spelling::{Spelling, sheet_places};
use super::writer::{Brackets, Look, Words, Writer};
use crate::base::int::Int;
use crate::base::text::join;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::{Body, Op, StmtId};
use crate::flow::source::Numbering;
use crate::flow::statements::Statements;
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Type;
use words::{Sheet, Style};

struct Printer<'a> {
    body: &'a Body,
    route: &'a Route<'a>,
    sheet: &'a Sheet<'a>,
    writer: Writer<'a>,
    look: Look,
    is_nested: bool,
    /// Whether the variables that another language starts at 0 are given that value.
    writes_zeros: bool,
    is_place: Box<dyn FnMut(&str) -> bool>,
}

/// With a `forced` numbering, it is lines with jumps in the plainest style.
pub fn print(program: &Statements, purpose: Purpose, forced: Option<Numbering>) -> Page {
    let (body, source) = (program.body(), &program.source);
    let is_file = purpose == Purpose::File;
    let is_sheet = source.dialect == Dialect::Sheet && forced.is_none();
    let is_nested = is_sheet && !source.has_gotos;
    let numbering = match forced.unwrap_or(source.numbering) {
        Numbering::Lines | Numbering::Raised if !is_file && is_nested => Numbering::None,
        Numbering::Raised if !is_file => Numbering::Lines,
        numbering => numbering,
    };
    let idle = match (is_file && numbering == Numbering::None, is_nested) {
        (false, _) => Idle::All,
        (true, true) => Idle::Exits,
        (true, false) => Idle::Returns,
    };
    let mut route =
        Route::new(program, idle, if idle == Idle::All { Inlined::default() } else { inlined(body, Order::Fixed) });
    if idle != Idle::All {
        route.join_tests();
    }
    let initial = route.take_initial(|id| matches!(body[id].op.block(), Some(Block::Assign(..))));
    // Only in a file with a function is a `var` local.
    let has_locals = |scope: ProcId| route.named(scope).iter().any(|id| program.procedures[scope].locals.contains(id));
    let has_function = body.start().has_caller || body.procedures().iter().any(|header| header.is_function);
    let has_only_functions =
        is_file && forced != Some(Numbering::Lines) && !has_function && body.procedures().ids().skip(1).any(has_locals);
    let style = if is_sheet { Style::of(program) } else { Style::PLAIN };
    let spelling = if is_file { Spelling::for_sheet(program) } else { Spelling::unchanged(body) };
    let sheet = Sheet { route: &route, spelling, style, purpose, has_only_functions };
    let look = Look { purpose, brackets: style.brackets, numbering, is_c: false, has_semicolons: style.has_semicolons };
    let is_place: Box<dyn FnMut(&str) -> bool> = if is_file { Box::new(sheet_places()) } else { Box::new(|_| true) };
    let writer = Writer::new(&route, &sheet, look);
    let writes_zeros = is_file && numbering == Numbering::None;
    let mut printer = Printer { writes_zeros, body, route: &route, sheet: &sheet, writer, look, is_nested, is_place };
    printer.program(&initial);
    printer.writer.page
}

impl Printer<'_> {
    fn program(&mut self, initial: &[StmtId]) {
        let body = self.body;
        let start = body.start();
        // The reader starts in a function, and adds the call of it, only if nothing but declarations stand outside.
        let called = match start.call.map(|id| (id, &body[id].op)) {
            Some((id, Op::Call(call))) if self.route.statements[MAIN] == [id] => Some((id, call.callee)),
            _ => None,
        };
        let is_function = start.has_caller && start.call.is_none();
        let mut outside = body.named_in(|scope| scope != MAIN || !is_function);
        outside.extend(initial.iter().flat_map(|&id| body[id].op.names()));
        outside.extend(&start.shared);
        if self.writes_zeros {
            outside.extend(body.named_in(|_| true).into_iter().filter(|&id| body[id].is_zeroed));
        }
        self.globals(&outside);
        let given: FxHashSet<VarId> = initial.iter().flat_map(|&id| body[id].op.written()).collect();
        self.zero(
            body.variables()
                .map(|(id, _)| id)
                .filter(|id| self.is_used(*id, &outside) && !given.contains(id))
                .collect(),
            MAIN,
        );
        for &id in initial {
            self.writer.statement("var ", id, &self.sheet.action(id), ";");
        }
        for scope in
            body.procedures().ids().filter(|&scope| scope != MAIN && called.is_none_or(|(_, own)| own != scope))
        {
            self.procedure(scope);
        }
        if let Some((call, scope)) = called {
            self.procedure(scope);
            self.writer.page.marks[call] = self.writer.page.marks[body.procedures()[scope].entry].clone();
        } else if is_function {
            let name = start.inlined.as_ref().map_or("main", |(name, _)| name);
            self.writer.page.gap();
            self.writer.line(&format!("{} {{", self.header(name, &start.parameters, &start.results)));
            let mut own = self.route.named(MAIN);
            own.retain(|id| !outside.contains(id) && !start.parameters.contains(id) && !start.results.contains(id));
            self.statements(MAIN, &own, 1);
            self.writer.line("}");
        } else {
            if body.procedures().len() > 1 {
                self.writer.page.gap();
            }
            let length = self.writer.page.text.len();
            self.statements(MAIN, &[], 0);
            if self.writer.page.text.len() == length {
                self.writer.line("skip;");
            }
            self.writer.close();
        }
    }

    fn globals(&mut self, globals: &BTreeSet<VarId>) {
        let (body, program) = (self.body, self.route.program);
        let is_declared = |&id: &VarId| body[id].scope == MAIN && (self.has_type(id) || program.is_shared(id));
        self.declare(&globals.iter().copied().filter(is_declared).collect::<Vec<_>>());
        for (name, low, high) in &body.start().ranges {
            let name = program.global(name).map_or(name, |id| &self.sheet.spelling.variables[id]);
            self.writer.line(&format!("var {name} : {{{low}..{high}}};"));
        }
    }

    /// A field may also be read through a pointer to its record.
    fn is_used(&self, id: VarId, named: &BTreeSet<VarId>) -> bool {
        named.contains(&id) || self.route.program.variables[id].escapes
    }

    fn zero(&mut self, ids: Vec<VarId>, scope: ProcId) {
        let body = self.body;
        for id in ids.into_iter().filter(|&id| self.writes_zeros && body[id].is_zeroed && body[id].scope == scope) {
            let name = self.sheet.name(&id);
            let zero = if matches!(body[id].ty, Type::Pointer(_)) { "null" } else { "0" };
            // Beside functions only a declaration may stand, unless one of them is `main`.
            let word = if scope == MAIN && !name.contains('.') { "var " } else { "" };
            match &body[id].kind {
                VariableKind::Array(Some(size)) => {
                    let last = size - &Int::ONE;
                    self.writer.line(&format!("for i$0 := 0 to {last} do {name}[i$0] := {zero};"));
                }
                VariableKind::Scalar => self.writer.line(&format!("{word}{name} := {zero};")),
                _ => {}
            }
        }
    }

    fn is_pointer(&self, id: VarId) -> bool {
        self.body.start().pointers.contains(&id) && !self.sheet.spelling.variables[id].contains('.')
    }

    fn is_indexed(&self, array: VarId) -> bool {
        let is_element = |part: &Expr| matches!(part, Expr::Index(own, _) if *own == array);
        let mut all = self.body.order().map(|id| &self.body[id].op);
        all.any(|op| op.written().any(|own| own == array) || op.expressions().any(|expr| expr.contains(&is_element)))
    }

    fn has_type(&self, id: VarId) -> bool {
        self.body[id].is_array() || self.is_pointer(id)
    }

    fn declare(&mut self, ids: &[VarId]) {
        let mut seen = FxHashSet::default();
        let mut plain = Vec::new();
        for &id in ids {
            match &self.body[id].kind {
                VariableKind::Function => {}
                VariableKind::Array(Some(size)) => self.writer.line(&format!("{}[{size}];", self.parameter(&id))),
                // `int A[]` would be a pointer. A global is an array by its use, and any size but a number is unchecked.
                VariableKind::Array(None) if self.body[id].scope == MAIN && self.is_indexed(id) => {}
                VariableKind::Array(None) => self.writer.line(&format!("{}[0 + 0];", self.parameter(&id))),
                _ if self.has_type(id) => self.writer.line(&format!("{};", self.parameter(&id))),
                _ => plain.extend(Some(self.sheet.spelling.declared(id)).filter(|&name| seen.insert(name))),
            }
        }
        for names in plain.chunks(12) {
            self.writer.line(&format!("var {};", names.join(", ")));
        }
    }

    fn parameter(&self, id: &VarId) -> String {
        let star = if self.is_pointer(*id) { "*" } else { "" };
        if self.has_type(*id) { format!("int {star}{}", self.sheet.name(id)) } else { self.sheet.name(id) }
    }

    fn header(&self, name: &str, values: &[VarId], results: &[VarId]) -> String {
        let list = |ids: &[VarId]| join(ids.iter().map(|id| self.parameter(id)), ", ");
        let name = self.sheet.spelling.function(name);
        if results.is_empty() {
            return format!("{}{name}({})", self.sheet.style.function, list(values));
        }
        format!("function {name}({}) returns ({})", list(values), list(results))
    }

    fn procedure(&mut self, scope: ProcId) {
        let header = &self.body.procedures()[scope];
        let Some(exit) = header.exit else { return };
        let is_function = self.sheet.is_function(scope);
        self.writer.page.gap();
        if is_function {
            let results = if self.route.is_result_implied(scope) { &[][..] } else { &header.results };
            self.writer.gate(header.entry, "", &self.header(&header.name, &header.values, results), " {");
        } else {
            let values = header.values.iter().map(|id| format!("val {}", self.sheet.name(id)));
            let results = header.results.iter().map(|id| format!("res {}", self.sheet.name(id)));
            let name = self.sheet.spelling.function(&header.name);
            self.writer.gate(header.entry, &format!("proc {name}({}) ", join(values.chain(results), ", ")), "is", "");
        }
        let mut locals = self.route.named(scope);
        locals
            .retain(|id| self.body[*id].scope == scope && !header.values.contains(id) && !header.results.contains(id));
        self.statements(scope, &locals, 1);
        if is_function {
            self.writer.gate(exit, "", "}", "");
        } else {
            self.writer.close();
            self.writer.gate(exit, "", "end", ";");
        }
    }

    fn statements(&mut self, scope: ProcId, locals: &[VarId], depth: usize) {
        let (route, look) = (self.route, self.look);
        let order = &route.statements[scope];
        // In a file a φ has to name its ways in, and a loop's header has no room for one.
        let has_phis = look.purpose == Purpose::File && order.iter().any(|&id| !self.body[id].op.phis().is_empty());
        let has_for = look.brackets == Brackets::Braces && route.idle != Idle::All;
        let nesting = (self.is_nested && !has_phis).then(|| nested(route, scope, look.purpose, has_for)).flatten();
        self.writer.is_flat = nesting.is_none();
        let items = nesting.unwrap_or_else(|| lines(route, scope));
        let is_numbered = look.numbering != Numbering::None;
        let wanted = if is_numbered { FxHashSet::default() } else { jumped_to(&items) };
        self.writer.places = match self.writer.is_flat && !is_numbered {
            true => Places::of_lines(route, scope, order, wanted, &mut self.is_place),
            false => Places::new(route, scope, &wanted, true, &mut self.is_place),
        };
        let has_margin =
            self.writer.is_flat && !self.writer.places.names.is_empty() && look.numbering != Numbering::Lines;
        self.writer.scope = scope;
        self.writer.depth = depth.max(usize::from(has_margin));
        self.declare(locals);
        if scope != MAIN {
            self.zero(locals.to_vec(), scope);
        }
        let entry = self.body.procedures()[scope].entry;
        if scope != MAIN && self.writer.places.names.contains_key(&entry) {
            self.writer.place(entry);
        }
        if !items.is_empty() || (scope == MAIN && depth == 0) || !self.sheet.is_function(scope) {
            self.writer.items(&items);
        }
        self.writer.depth = 0;
    }
}
