//! A whole program as C. A file is one that a compiler takes, so what has lost its type is refused: floats,
//! arrays without a constant size, φs, and Java.

mod needs;
mod records;
mod terms;
mod types;
mod value;
mod words;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inline::{Inlined, Order, inlined};
use super::items::{Item, Jump, lines};
use super::nesting::nested;
use super::page::Page;
use super::places::{Places, jumped_to};
use super::route::{Idle, Purpose, Route};
use super::spelling::{Rules, Spelling, plain};
use super::writer::{Brackets, Look, Writer};
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::text::join;
use crate::flow::block::{Block, Expr, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::{Body, Op, StmtId};
use crate::flow::source::Numbering;
use crate::flow::statements::Statements;
use crate::syntax::types::Type;
use needs::is_of_library;
use records::{Records, length};
use types::{Types, declaration};
use words::C;

const KEYWORDS: &str = "auto break case char const continue default do double else enum extern float for goto if inline \
    int long register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while";

/// How many names stand in one declaration.
const NAMES_IN_A_LINE: usize = 10;

struct Printer<'a> {
    body: &'a Body,
    route: &'a Route<'a>,
    c: &'a C<'a>,
    writer: Writer<'a>,
}

fn is_name(name: &str) -> bool {
    let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    is_word && !name.starts_with(|c: char| c.is_ascii_digit()) && !KEYWORDS.split(' ').any(|word| word == name)
}

pub fn print(program: &Statements, purpose: Purpose) -> Option<Page> {
    let (body, source) = (program.body(), &program.source);
    let is_file = purpose == Purpose::File;
    let is_java = source.highlights.iter().any(|(span, _)| ["class", "public"].contains(&span.of(&source.text)));
    let has_lost_cast = source.warnings.iter().any(|warning| warning.summary().contains("this cast"));
    if is_file && (is_java || has_lost_cast || body.order().any(|id| !body[id].op.phis().is_empty())) {
        return None;
    }
    let mut route = match purpose {
        Purpose::File => Route::new(program, Idle::Exits, inlined(body, Order::Open)),
        Purpose::Screen => Route::new(program, Idle::All, Inlined::default()),
    };
    if is_file {
        route.join_tests();
    }
    let types = Types::new(program);
    let globals = globals(program, &types.records);
    let mut plain_globals = globals.clone();
    plain_globals.retain(|id| !types.records.wholes.contains_key(id));
    let initial = take_initializers(&mut route, &plain_globals, is_file);
    let spelling = if is_file { spelling(body, &types.records) } else { Spelling::unchanged(body) };
    let c = C::new(&route, types, spelling, purpose);
    let look =
        Look { purpose, brackets: Brackets::Braces, numbering: Numbering::None, is_c: true, has_semicolons: true };
    let mut printer = Printer { body, route: &route, c: &c, writer: Writer::new(&route, &c, look) };
    printer.program(&globals, &initial);
    let mut page = printer.writer.page;
    if is_file {
        page.text.insert_str(0, &c.needs.text(&definitions(&c.types.records)));
    }
    (!is_file || !c.needs.is_refused()).then_some(page)
}

fn definitions(records: &Records<'_>) -> String {
    let mut text = String::new();
    for record in records.used() {
        text += &format!("{} {{\n", record.name);
        for (name, field) in &record.fields {
            let size = join(length(&field.kind).map(|length| format!("[{length}]")), "");
            text += &format!("  {}{size};\n", declaration(&field.ty, name));
        }
        text += "};\n\n";
    }
    text
}

pub fn types(program: &Statements) -> IndexVec<VarId, Type> {
    Types::new(program).variables
}

fn spelling(body: &Body, records: &Records<'_>) -> Spelling {
    let is_variable =
        &mut |name: &str| is_name(name) && plain(name) == name && !["NULL", "printf", "exit"].contains(&name);
    let defined: FxHashSet<&str> = body.procedures().iter().map(|header| header.name.as_str()).collect();
    // A header may declare the library's function of that name.
    let is_function = &mut |name: &str| is_name(name) && !(defined.contains(name) && is_of_library(name));
    Spelling::new(
        body,
        Rules { is_variable, is_function, shares_names: false, is_field: &|id| records.wholes.contains_key(&id) },
    )
}

/// The variables that are not the starting function's own.
fn globals(program: &Statements, records: &Records<'_>) -> FxHashSet<VarId> {
    let body = program.body();
    let mut shared = body.named_in(|scope| scope != MAIN);
    shared.extend(shared.clone().iter().filter_map(|id| records.wholes.get(id)));
    let is_global = |id: &VarId| {
        let id = *records.wholes.get(id).unwrap_or(id);
        let is_declared = program.source.globals.contains(&body[id].name) || body.start().call.is_some();
        body[id].scope == MAIN && (is_declared || shared.contains(&id)) && !body.start().parameters.contains(&id)
    };
    program.variables.ids().filter(is_global).collect()
}

/// The statements at the start that a global's declaration can stand for.
fn take_initializers(route: &mut Route<'_>, globals: &FxHashSet<VarId>, with_arrays: bool) -> Vec<StmtId> {
    let body = route.body;
    let is_constant = |value: &Expr| {
        !value.contains(&|part| match part {
            Expr::Address(variable) => !globals.contains(variable),
            Expr::Opaque(_, operands) => !operands.is_empty(),
            _ => matches!(
                part,
                Expr::Var(_) | Expr::Index(..) | Expr::Deref(..) | Expr::Any | Expr::Rand(..) | Expr::Alloc(..)
            ),
        })
    };
    let mut filled: FxHashMap<VarId, Int> = FxHashMap::default();
    route.take_initial(|id| match body[id].op.block() {
        Some(Block::Assign(target, value)) => {
            globals.contains(target) && is_constant(value) && filled.insert(*target, Int::ONE).is_none()
        }
        Some(Block::StoreIndex(array, Expr::Number(index), value)) if with_arrays => {
            let is_later = filled.insert(*array, index + &Int::ONE).is_none_or(|count| count <= *index);
            globals.contains(array) && is_constant(value) && is_later
        }
        _ => false,
    })
}

impl Printer<'_> {
    fn program(&mut self, globals: &FxHashSet<VarId>, initial: &[StmtId]) {
        let (body, route) = (self.body, self.route);
        let mut named: Vec<VarId> = body.procedures().ids().flat_map(|scope| route.named(scope)).collect();
        named.extend(initial.iter().flat_map(|&id| body[id].op.names()));
        named.extend(&body.start().shared);
        let given: FxHashSet<VarId> = initial.iter().flat_map(|&id| body[id].op.written()).collect();
        named.retain(|id| globals.contains(id) && !given.contains(id));
        named.sort_unstable();
        named.dedup();
        let mut scopes: Vec<ProcId> = body.procedures().ids().skip(1).collect();
        let called = body
            .start()
            .call
            .and_then(|id| if let Op::Call(call) = &body[id].op { Some((id, call.callee)) } else { None });
        // Without a `main` the run starts in the last function.
        scopes.sort_by_key(|&scope| called.is_some_and(|(_, own)| own == scope));
        self.prototypes(&scopes);
        self.declare(&named, true);
        for group in initial.chunk_by(|&a, &b| body[a].op.written().eq(body[b].op.written())) {
            self.initializer(group);
        }
        for scope in scopes {
            self.function(scope, &FxHashSet::default());
        }
        match called {
            Some((call, scope)) if route.statements[MAIN] == [call] => {
                self.writer.page.marks[call] = self.writer.page.marks[body.procedures()[scope].entry].clone();
            }
            _ => {
                self.c.needs.require(called.is_none());
                self.function(MAIN, globals);
            }
        }
    }

    /// `*p`, or `A[3]`, and the type before it.
    fn declarator(&self, id: VarId) -> (String, String) {
        let ty = &self.c.types.variables[id];
        let mut name = self.c.spelling.variables[id].clone();
        let size = length(&self.body[id].kind);
        if size.is_some() || self.body[id].is_array() {
            name += &format!("[{}]", join(size, ""));
        }
        self.c.needs.require(self.c.types.records.note(ty) && self.body[id].kind != VariableKind::Array(None));
        let whole = declaration(ty, &name);
        let (base, declarator) = whole.rsplit_once(' ').unwrap_or_default();
        (base.to_string(), declarator.to_string())
    }

    fn declare(&mut self, ids: &[VarId], is_global: bool) {
        let mut groups: Vec<(String, Vec<String>)> = Vec::new();
        let mut seen = FxHashSet::default();
        let wholes = ids.iter().map(|id| *self.c.types.records.wholes.get(id).unwrap_or(id));
        for id in wholes.filter(|&id| self.body[id].kind != VariableKind::Function && seen.insert(id)) {
            let variable = &self.body[id];
            let (mut base, mut declarator) = self.declarator(id);
            if is_global && !variable.is_zeroed && self.route.program.source.globals.contains(&variable.name) {
                base.insert_str(0, "extern ");
            } else if !is_global && variable.is_zeroed {
                declarator += if variable.is_array() || !variable.has_value() { " = {0}" } else { " = 0" };
            }
            match groups.iter_mut().find(|(own, _)| *own == base) {
                Some((_, declarators)) => declarators.push(declarator),
                None => groups.push((base, vec![declarator])),
            }
        }
        for (base, declarators) in groups {
            for line in declarators.chunks(NAMES_IN_A_LINE) {
                self.writer.line(&format!("{base} {};", line.join(", ")));
            }
        }
    }

    /// The statements all give one global its first value.
    fn initializer(&mut self, ids: &[StmtId]) {
        let mut values = Vec::new();
        let mut next = Int::ZERO;
        let Some(target) = self.body[ids[0]].op.written().next() else { return };
        for &id in ids {
            let op = &self.body[id].op;
            let Some(value) = op.expressions().last() else { continue };
            let mut text = self.c.with_terms(id, |terms| terms.given_to(value, &self.c.types.variables[target]));
            if let Some(Block::StoreIndex(_, Expr::Number(index), _)) = op.block()
                && std::mem::replace(&mut next, index + &Int::ONE) != *index
            {
                text = format!("[{index}] = {text}");
            }
            values.push(text);
        }
        let value = if self.body[target].is_array() { format!("{{{}}}", values.join(", ")) } else { values.concat() };
        let (base, declarator) = self.declarator(target);
        self.writer.statement(&format!("{base} "), ids[0], &format!("{declarator} = {value}"), ";");
    }

    fn parameters(&self, scope: ProcId) -> &[VarId] {
        if scope == MAIN { &self.body.start().parameters } else { &self.body.procedures()[scope].values }
    }

    fn header(&self, scope: ProcId) -> String {
        let header = &self.body.procedures()[scope];
        let name = self.body.start().inlined.as_ref().filter(|_| scope == MAIN).map_or(&header.name, |(name, _)| name);
        let parameter = |&id: &VarId| {
            self.c.needs.require(!self.c.types.records.wholes.contains_key(&id));
            let (base, declarator) = self.declarator(id);
            format!("{base} {declarator}")
        };
        let list = join(self.parameters(scope).iter().map(parameter), ", ");
        let result = self.c.result(scope);
        self.c.needs.require(
            self.c.types.records.note(&result)
                && !matches!(result, Type::Other(_))
                && header.results.len() < 2
                && self.body.start().results.is_empty(),
        );
        declaration(
            &result,
            &format!("{}({})", self.c.spelling.function(name), if list.is_empty() { "void" } else { &list }),
        )
    }

    /// Of the functions that are called before they are defined, or pointed to.
    fn prototypes(&mut self, scopes: &[ProcId]) {
        let position: FxHashMap<ProcId, usize> = scopes.iter().copied().zip(0..).collect();
        let mut early = FxHashSet::default();
        for id in self.body.order() {
            if let (Op::Call(call), Some(caller)) = (&self.body[id].op, position.get(&self.body[id].scope)) {
                early.extend((position[&call.callee] > *caller).then_some(call.callee));
            }
        }
        let values: FxHashSet<&str> = self
            .body
            .variables()
            .filter(|(_, own)| own.kind == VariableKind::Function)
            .map(|(_, own)| &*own.name)
            .collect();
        for &scope in scopes
            .iter()
            .filter(|&&scope| early.contains(&scope) || values.contains(&*self.body.procedures()[scope].name))
        {
            self.writer.line(&format!("{};", self.header(scope)));
        }
        self.writer.page.gap();
    }

    fn function(&mut self, scope: ProcId, globals: &FxHashSet<VarId>) {
        let (route, purpose) = (self.route, self.c.purpose);
        let header = &self.body.procedures()[scope];
        self.writer.page.gap();
        match header.exit {
            Some(_) => self.writer.gate(header.entry, "", &self.header(scope), " {"),
            None => self.writer.line(&format!("{} {{", self.header(scope))),
        }
        let result = header.results.first().filter(|_| !route.is_result_implied(scope));
        let mut locals = route.named(scope);
        locals.retain(|id| {
            self.body[*id].scope == scope && !globals.contains(id) && !self.parameters(scope).contains(id)
        });
        locals.retain(|id| !header.results.contains(id));
        locals.extend(result);
        self.writer.depth = 1;
        self.writer.scope = scope;
        self.declare(&locals, false);
        let mut items = nested(route, scope, purpose, purpose == Purpose::File).unwrap_or_else(|| lines(route, scope));
        let has_left = |item: &Item| match item {
            Item::Do(id) => route.targets(*id).is_empty(),
            _ => matches!(item, Item::Jump(..)),
        };
        if result.is_some() && !items.last().is_some_and(has_left) {
            items.push(Item::Jump(Jump::Return, None));
        }
        self.c.needs.require(route.statements[scope].iter().all(|&id| !route.next[id].is_choice()));
        self.writer.places = Places::new(route, scope, &jumped_to(&items), false, is_name);
        self.writer.items(&items);
        self.writer.depth = 0;
        match header.exit {
            Some(exit) => self.writer.gate(exit, "", "}", ""),
            None => self.writer.line("}"),
        }
    }
}
