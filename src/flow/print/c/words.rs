//! Statements as C writes them.

use rustc_hash::FxHashSet;

use super::needs::Needs;
use super::terms::Terms;
use super::types::{INT, Types, declaration, promoted, string};
use crate::flow::block::{Block, Expr, External, MAIN, ProcId, VarId, VariableKind};
use crate::flow::body::{Op, StmtId};
use crate::flow::print::route::{Purpose, Route};
use crate::flow::print::spelling::Spelling;
use crate::flow::print::writer::Words;
use crate::syntax::expr::Arith;
use crate::syntax::types::{Integer, Type};

pub struct C<'a> {
    pub route: &'a Route<'a>,
    pub spelling: Spelling,
    pub types: Types<'a>,
    pub needs: Needs,
    pub purpose: Purpose,
    /// The strings that the source gives to `puts`, which adds a line end.
    lines: FxHashSet<&'a str>,
    /// What the starting function returns. [`Type::Any`] is `void`.
    main_result: Type,
}

/// The size in bits that a format wants of each operand. `None` is for a pointer.
fn conversions(format: &str) -> Vec<Option<u8>> {
    let mut sizes = Vec::new();
    for rest in format.replace("%%", "").split('%').skip(1) {
        let end = rest.find(|c: char| c.is_ascii_alphabetic() && !"hljzt".contains(c)).unwrap_or(rest.len());
        sizes.extend(rest[..end].matches('*').map(|_| Some(32)));
        let bits = if rest[..end].contains(['l', 'j', 'z', 't']) { 64 } else { 32 };
        sizes.push((!rest[end..].starts_with(['s', 'p'])).then_some(bits));
    }
    sizes
}

/// `d`, `lu` and the like.
fn conversion(ty: Integer) -> String {
    let size = match ty.bits {
        8 => "hh",
        16 => "h",
        32 => "",
        _ => "l",
    };
    format!("%{size}{}", if ty.is_signed { 'd' } else { 'u' })
}

/// Without parentheses that go round all of it.
fn bare(text: &str) -> &str {
    let mut depth = 0;
    let closes = |c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    };
    if text.starts_with('(') && text.find(closes) == Some(text.len() - 1) { &text[1..text.len() - 1] } else { text }
}

impl<'a> C<'a> {
    pub fn new(route: &'a Route<'a>, types: Types<'a>, spelling: Spelling, purpose: Purpose) -> Self {
        let body = route.body;
        let mut lines = FxHashSet::default();
        for id in body.ids().filter(|&id| route.written(id).starts_with("puts")) {
            if let Some(Block::Print(Expr::Opaque(text, _))) = body[id].op.block() {
                lines.insert(&**text);
            }
        }
        let is_main = body.start().inlined.as_ref().is_some_and(|(name, _)| name == "main");
        let gives = is_main || body.order().any(|id| matches!(body[id].op.block(), Some(Block::Ret(Some(_)))));
        let declared = body.procedures()[MAIN].result.clone();
        let main_result = if declared == Type::Any && gives { INT } else { declared };
        let needs = Needs::new(&route.program.source.text);
        Self { route, spelling, types, needs, purpose, lines, main_result }
    }

    pub fn name(&self, variable: VarId) -> String {
        match self.route.inlined.get(&variable) {
            Some(&call) => self.call(call),
            None => self.spelling.variables[variable].clone(),
        }
    }

    pub fn result(&self, scope: ProcId) -> Type {
        let header = &self.route.body.procedures()[scope];
        match header.results.first() {
            Some(&result) => self.types.variables[result].clone(),
            None if scope == MAIN => self.main_result.clone(),
            None => header.result.clone(),
        }
    }

    pub fn with_terms<T>(&self, id: StmtId, write: impl FnOnce(&mut Terms<'_>) -> T) -> T {
        write(&mut Terms::new(
            self.route,
            (&self.types, &self.needs),
            &|variable| self.name(variable),
            id,
            self.purpose,
        ))
    }

    fn call(&self, id: StmtId) -> String {
        let body = self.route.body;
        self.with_terms(id, |terms| match (&body[id].op, body[id].op.block()) {
            (Op::Call(call), _) => {
                let callee = &body.procedures()[call.callee];
                let mut arguments = Vec::new();
                for (argument, &parameter) in call.arguments.iter().zip(&callee.values) {
                    arguments.push(terms.given_to(argument, &self.types.variables[parameter]));
                }
                for &target in &call.targets {
                    terms.require_fit(&self.result(call.callee), &self.types.variables[target]);
                }
                format!("{}({})", self.spelling.function(&callee.name), arguments.join(", "))
            }
            (_, Some(Block::External(call))) => self.external(call, terms),
            _ => String::new(),
        })
    }

    /// A function that is not the library's gets the prototype that its call shows.
    fn external(&self, call: &External, terms: &Terms<'_>) -> String {
        let name = self.spelling.function(&call.name);
        let values: Vec<_> = call.arguments.iter().map(|argument| terms.value(argument)).collect();
        // A call through a pointer that may lead out of the file has the pointer's name.
        self.needs.require(
            !self.route.program.source.called_pointers.iter().any(|&own| self.route.body[own].name == call.name),
        );
        if !self.needs.include(name) {
            let parameter = |ty: Type| if matches!(ty, Type::Pointer(_)) { ty } else { Type::Integer(promoted(&ty)) };
            let types: Vec<String> =
                values.iter().map(|value| declaration(&parameter(value.ty()), "").trim_end().to_string()).collect();
            let list = if types.is_empty() { "void".to_string() } else { types.join(", ") };
            let result = call.targets.first().map_or(INT, |&target| parameter(self.types.variables[target].clone()));
            self.needs.declare(name, format!("{};", declaration(&result, &format!("{name}({list})"))));
        }
        format!("{name}({})", values.into_iter().map(|value| value.text()).collect::<Vec<_>>().join(", "))
    }

    fn store(&self, id: StmtId, place: &Expr, value: &Expr) -> String {
        self.with_terms(id, |terms| {
            let to = terms.place(place);
            let text = terms.given_to(value, &self.types.of(place));
            // `i++` and `s += a` stay as the source has them.
            let written = self.route.written(id);
            if let Expr::Arith(op, left, right) = value
                && **left == *place
                && let Some(rest) = text.strip_prefix(&format!("{to} {} ", op.symbol()))
                && !place.is_random()
            {
                let twice = op.symbol().repeat(2);
                if matches!(op, Arith::Add | Arith::Sub)
                    && **right == Expr::Number(1.into())
                    && written.contains(&twice)
                {
                    return if to.starts_with('*') { format!("({to}){twice}") } else { format!("{to}{twice}") };
                } else if written.contains(&format!("{}=", op.symbol())) {
                    return format!("{to} {}= {}", op.symbol(), bare(rest));
                }
            }
            format!("{to} = {text}")
        })
    }

    fn print(&self, id: StmtId, value: &Expr) -> String {
        self.needs.include("printf");
        let items = match value {
            Expr::Opaque(name, items) if name.is_empty() => items,
            _ => std::slice::from_ref(value),
        };
        self.with_terms(id, |terms| {
            let (format, operands) = match items {
                [Expr::Opaque(text, _)] if self.lines.contains(&**text) => return format!("puts({text})"),
                [Expr::Opaque(text, _), code]
                    if &**text == "\"%c\"" && self.route.written(id).starts_with("putchar") =>
                {
                    return format!("putchar({})", terms.given_to(code, &INT));
                }
                [Expr::Opaque(text, _), rest @ ..] if text.starts_with('"') => (text.to_string(), rest),
                _ if self.purpose == Purpose::Screen => (String::new(), items),
                _ => {
                    let wanted = |item: &Expr| match terms.value(item).ty() {
                        ty if ty == string() && matches!(item, Expr::Opaque(..)) => "%s".to_string(),
                        ty => conversion(promoted(&ty)),
                    };
                    (format!("\"{}\\n\"", items.iter().map(wanted).collect::<Vec<_>>().join(" ")), items)
                }
            };
            let sizes = conversions(&format);
            self.needs.require(sizes.len() == operands.len());
            let name = if format.is_empty() { "print" } else { "printf" };
            let mut arguments = Vec::from_iter((!format.is_empty()).then_some(format));
            for (index, operand) in operands.iter().enumerate() {
                let bits = sizes.get(index).copied().flatten().filter(|_| self.purpose == Purpose::File);
                terms.is_wide = bits == Some(64);
                let mut value = terms.value(operand);
                self.needs.require(bits.is_none() == matches!(value.ty(), Type::Pointer(_)));
                if let Some(bits) = bits.filter(|&bits| bits != promoted(&value.ty()).bits) {
                    value = value.converted(Integer { bits, is_signed: true });
                }
                arguments.push(value.text());
            }
            format!("{name}({})", arguments.join(", "))
        })
    }

    /// The body has no status, so one that is a plain number is taken from the source.
    fn stop(&self, id: StmtId) -> String {
        self.needs.include("exit");
        let written = self.route.written(id).trim_end_matches(';');
        let status = written.strip_prefix("exit(").and_then(|rest| rest.strip_suffix(')'));
        match status {
            Some("EXIT_FAILURE") => "exit(1)".to_string(),
            _ if written == "abort()" => written.to_string(),
            _ => format!("exit({})", status.and_then(|status| status.parse::<i32>().ok()).unwrap_or(0)),
        }
    }
}

impl Words for C<'_> {
    fn action(&self, id: StmtId) -> String {
        let statement = &self.route.body[id];
        let give = |value: &Expr| {
            format!("return {}", self.with_terms(id, |terms| terms.given_to(value, &self.result(statement.scope))))
        };
        if let Some(value) = self.route.returned(id) {
            return give(value);
        }
        match statement.op.block() {
            None | Some(Block::External(_)) => {
                let targets: Vec<String> = statement.op.written().map(|target| self.name(target)).collect();
                self.needs.require(targets.len() < 2);
                if targets.is_empty() { self.call(id) } else { format!("{} = {}", targets.join(", "), self.call(id)) }
            }
            Some(Block::Assign(target, value)) => self.store(id, &Expr::Var(*target), value),
            Some(Block::StoreIndex(array, index, value)) => {
                self.store(id, &Expr::Index(*array, Box::new(index.clone())), value)
            }
            Some(Block::StoreThrough(pointer, value)) => {
                self.store(id, &Expr::Deref(Box::new(pointer.clone()), Default::default()), value)
            }
            Some(Block::Read(target)) => {
                self.needs.include("scanf");
                let ty = &self.types.variables[*target];
                self.needs.require(matches!(ty, Type::Integer(_)));
                let wanted = if let Type::Integer(ty) = ty { *ty } else { Integer::INT };
                let format = if self.route.written(id).contains("%c") { " %c".to_string() } else { conversion(wanted) };
                format!("scanf(\"{format}\", &{})", self.name(*target))
            }
            Some(Block::Print(value)) => self.print(id, value),
            Some(Block::Use(Expr::Opaque(name, operands))) if &**name == "use" && operands.len() == 1 => {
                format!("(void)({})", self.expr(&operands[0], id))
            }
            Some(Block::Use(value)) => self.expr(value, id),
            // A call through a pointer assumes which function it holds, and nothing could be linked for an `assume`.
            Some(Block::Assume(condition))
                if !condition.contains(
                    &|part| matches!(part, Expr::Address(own) if self.route.body[*own].kind == VariableKind::Function),
                ) =>
            {
                let name = if self.needs.is_of_verifier { "__VERIFIER_assume" } else { "assume" };
                self.needs.declare(name, format!("void {name}(int);"));
                format!("{name}({})", self.expr(condition, id))
            }
            Some(Block::Assert(condition) | Block::Assume(condition)) => {
                self.needs.include("assert");
                format!("assert({})", self.expr(condition, id))
            }
            Some(Block::Ret(Some(value))) => give(value),
            Some(Block::Stop) => self.stop(id),
            Some(other @ (Block::Store(..) | Block::Choose(..))) => {
                self.needs.require(false);
                other.text(&|&variable| self.name(variable))
            }
            Some(_) if self.purpose == Purpose::Screen => "skip".to_string(),
            Some(_) => String::new(),
        }
    }

    fn expr(&self, expr: &Expr, id: StmtId) -> String {
        self.with_terms(id, |terms| terms.value(expr).text())
    }

    fn assignment(&self, target: VarId, value: &str) -> String {
        format!("{} = {value}", self.name(target))
    }

    fn leave(&self, scope: ProcId) -> String {
        match self.route.body.procedures()[scope].results.first() {
            Some(&result) if !self.route.is_result_implied(scope) => format!("return {}", self.name(result)),
            _ if self.result(scope) == Type::Any || self.purpose == Purpose::Screen => "return".to_string(),
            _ => "return 0".to_string(),
        }
    }
}
