//! Reads one instruction, or one constant expression.

use super::layout::{Kind, POINTER, TRUTH, TypeId, VOID};
use super::lexer::Tok;
use super::parser::Parser;
use super::tree::{Instruction, Op, Operand, Value};
use crate::base::text::{quoted, suggestion};
use crate::syntax::Fault;
use crate::syntax::ast::Target;

#[rustfmt::skip]
const BINARY: [&str; 18] = [
    "add", "sub", "mul", "sdiv", "udiv", "srem", "urem", "shl", "ashr", "lshr", "and", "or", "xor",
    "fadd", "fsub", "fmul", "fdiv", "frem",
];
#[rustfmt::skip]
const CASTS: [&str; 13] = [
    "trunc", "zext", "sext", "bitcast", "addrspacecast", "ptrtoint", "inttoptr",
    "fptrunc", "fpext", "fptoui", "fptosi", "uitofp", "sitofp",
];
/// Each of their operands has its type before it.
const LISTING: [&str; 8] =
    ["select", "freeze", "fneg", "extractvalue", "insertvalue", "extractelement", "insertelement", "shufflevector"];
const OTHERS: [&str; 12] =
    ["alloca", "load", "store", "getelementptr", "icmp", "fcmp", "phi", "call", "br", "switch", "ret", "unreachable"];
const PREDICATES: [&str; 10] = ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];

/// In tokens.
const MAX_CONSTANT: usize = 4_000;

fn unsupported(name: &str) -> Option<&'static str> {
    match name {
        "invoke" | "landingpad" | "resume" | "catchswitch" | "catchpad" | "catchret" | "cleanuppad" | "cleanupret" => {
            Some("exceptions")
        }
        "atomicrmw" | "cmpxchg" | "fence" => Some("threads"),
        "callbr" => Some("jumps from inline assembly"),
        "va_arg" => Some("variable lists of arguments"),
        _ => None,
    }
}

impl<'s> Parser<'s, '_> {
    pub fn is_at_expression(&self) -> bool {
        let word = self.written();
        BINARY.contains(&word) || CASTS.contains(&word) || matches!(word, "getelementptr" | "icmp" | "select")
    }

    /// Starts an instruction at its operation's name.
    fn begin(&mut self) -> Instruction<'s> {
        let span = self.peek().span;
        let name = self.keyword();
        Instruction { target: None, op: Op::Other, name, ty: VOID, operands: Vec::new(), labels: Vec::new(), span }
    }

    /// Such as `bitcast (i32* @x to i8*)`.
    pub fn expression(&mut self) -> Result<Instruction<'s>, Fault> {
        let first = self.peek();
        let start = self.at;
        let mut built = self.begin();
        let mut flags = Vec::new();
        while self.peek().tok == Tok::Word {
            flags.push(self.written());
            if self.take().name(self.text) == "inrange" {
                self.skip()?;
            }
        }
        self.expect("(")?;
        self.computation(&mut built, &flags, true)?;
        self.expect(")")?;
        if self.at - start > MAX_CONSTANT {
            return Err(Fault::too_long(first.span.start, "this expression", MAX_CONSTANT, "tokens"));
        }
        Ok(Instruction { span: self.since(first), ..built })
    }

    pub fn instruction(&mut self) -> Result<Instruction<'s>, Fault> {
        let first = self.peek();
        let mut target = None;
        if first.tok == Tok::Local {
            target = Some(self.take().name(self.text));
            self.expect("=")?;
        }
        if matches!(self.written(), "tail" | "musttail" | "notail") {
            self.keyword();
        }
        if self.peek().tok != Tok::Word {
            return Err(self.expected("an instruction"));
        }
        let mut built = Instruction { target, ..self.begin() };
        if let Some(construct) = unsupported(built.name) {
            return Err(Fault::unsupported(built.span.start, &format!("{construct} ({})", quoted(built.name))));
        }
        let is_known =
            [&BINARY[..], &CASTS, &LISTING, &OTHERS, &["indirectbr"]].iter().any(|set| set.contains(&built.name));
        if is_known {
            self.operation(&mut built)?;
        } else {
            self.unknown(&mut built)?;
        }
        if target.is_some() && built.ty == VOID {
            return Err(Fault::new(built.span.start, format!("this {} gives no value", quoted(built.name))));
        }
        built.span = self.since(first);
        // What may follow says nothing about values: alignment, metadata, and the attributes of a call or an atomic access.
        let has_attributes = matches!(built.op, Op::Call | Op::Load | Op::Store)
            && matches!(self.peek().tok, Tok::Word | Tok::Hash | Tok::Text | Tok::Mark('['))
            && !OTHERS.contains(&self.written());
        if !(self.is_at_line_end() || has_attributes || (self.written() == "," && !self.has_next_operand())) {
            return Err(self.expected("the end of the instruction"));
        }
        self.skip_line()?;
        Ok(built)
    }

    fn has_next_operand(&self) -> bool {
        let after = self.ahead(1);
        self.written() == "," && after.tok != Tok::Metadata && !matches!(after.name(self.text), "align" | "addrspace")
    }

    fn next_operand(&mut self) -> Result<Operand<'s>, Fault> {
        self.expect(",")?;
        self.operand()
    }

    fn place(&mut self) -> Result<Target<'s>, Fault> {
        let token = self.expect_token(Tok::Local, "a block such as `%loop`")?;
        Ok(Target { name: token.name(self.text), span: token.span, is_place: true })
    }

    fn label(&mut self) -> Result<Target<'s>, Fault> {
        self.expect("label")?;
        self.place()
    }

    fn operation(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        // `fcmp true` has a predicate that is also a constant.
        if built.name == "fcmp" && matches!(self.written(), "true" | "false") {
            self.take();
        }
        let flags = self.attributes()?;
        match built.name {
            "alloca" => {
                built.op = Op::Alloca(self.stored_type()?);
                built.ty = POINTER;
                if self.has_next_operand() {
                    built.operands.push(self.next_operand()?);
                }
            }
            "load" => {
                built.op = Op::Load;
                built.ty = self.pointer_operand(&mut built.operands)?;
            }
            "store" => {
                built.op = Op::Store;
                built.operands = vec![self.operand()?, self.next_operand()?];
                self.check_pointer(&built.operands[1])?;
            }
            "phi" => self.phi(built)?,
            "call" => self.call(built)?,
            "br" | "indirectbr" | "switch" => self.jump(built)?,
            "ret" => {
                built.op = Op::Return;
                let ty = self.ty()?;
                if ty != VOID {
                    built.operands.push(self.value(ty)?);
                }
            }
            "unreachable" => built.op = Op::Unreachable,
            _ => self.computation(built, &flags, false)?,
        }
        Ok(())
    }

    fn check_pointer(&self, operand: &Operand<'s>) -> Result<(), Fault> {
        if operand.ty == POINTER {
            Ok(())
        } else {
            Err(Fault::new(operand.span.start, "this operand must be a pointer"))
        }
    }

    /// Reads `T, ptr %p` and returns T. Before LLVM 3.7, and so on many slides, that is `T* %p`.
    fn pointer_operand(&mut self, operands: &mut Vec<Operand<'s>>) -> Result<TypeId, Fault> {
        let ty = self.stored_type()?;
        let (ty, pointer) = match self.pointee {
            Some(pointee) if self.written() != "," => (pointee, self.value(ty)?),
            Some(_) | None => (ty, self.next_operand()?),
        };
        self.check_pointer(&pointer)?;
        operands.push(pointer);
        Ok(ty)
    }

    /// The operands of what may also be a constant expression. There, each of them has its type.
    fn computation(&mut self, built: &mut Instruction<'s>, flags: &[&'s str], is_constant: bool) -> Result<(), Fault> {
        let name = built.name;
        if name == "getelementptr" {
            built.op = Op::Element(self.pointer_operand(&mut built.operands)?);
            built.ty = POINTER;
            while self.has_next_operand() {
                built.operands.push(self.next_operand()?);
            }
            if built.walk(&self.types).is_none() {
                return Err(Fault::new(built.span.start, "the indices of this `getelementptr` do not fit its type"));
            }
            return Ok(());
        }
        let first = self.operand()?;
        built.ty = first.ty;
        built.operands.push(first);
        if CASTS.contains(&name) {
            built.op = Op::Cast;
            self.expect("to")?;
            built.ty = self.ty()?;
            return Ok(());
        }
        if LISTING.contains(&name) {
            return self.listing(built);
        }
        self.expect(",")?;
        built.operands.push(if is_constant { self.operand()? } else { self.value(built.ty)? });
        if BINARY.contains(&name) {
            built.op = Op::Binary { has_nsw: flags.contains(&"nsw") };
        } else if !matches!(self.types[built.ty].kind, Kind::Other("vector", _)) {
            built.ty = TRUTH;
            if name == "icmp" {
                built.op = Op::Compare;
                let predicate = flags.last().filter(|flag| PREDICATES.contains(flag));
                built.name =
                    predicate.ok_or_else(|| Fault::new(built.span.start, "`icmp` needs a predicate such as `slt`"))?;
            }
        }
        Ok(())
    }

    fn listing(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        while self.has_next_operand() {
            if self.ahead(1).tok != Tok::Number {
                built.operands.push(self.next_operand()?);
                continue;
            }
            self.take();
            let index: Option<usize> = self.take().name(self.text).parse().ok();
            if built.name == "extractvalue" {
                let field = index.and_then(|index| self.types.fields(built.ty).get(index).copied());
                built.ty =
                    if let Kind::Array(_, inner) = self.types[built.ty].kind { inner } else { field.unwrap_or(VOID) };
            }
        }
        match (built.name, &built.operands[..]) {
            ("select", [_, value, _]) => built.ty = value.ty,
            ("select", _) => return Err(Fault::new(built.span.start, "`select` takes a condition and two values")),
            _ => {}
        }
        Ok(())
    }

    fn phi(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        built.op = Op::Phi;
        built.ty = self.ty()?;
        loop {
            self.expect("[")?;
            built.operands.push(self.value(built.ty)?);
            self.expect(",")?;
            built.labels.push(self.place()?);
            self.expect("]")?;
            if !self.has_next_operand() {
                return Ok(());
            }
            self.take();
        }
    }

    fn call(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        built.op = Op::Call;
        let ty = self.ty()?;
        // Before LLVM 3.7 the type of a variadic callee had a `*`.
        let kinds = [Some(ty), self.pointee].map(|ty| ty.map(|ty| &self.types[ty].kind));
        built.ty = match kinds {
            [Some(Kind::Function(result)), _] => *result,
            [_, Some(Kind::Function(result))] if self.written().contains("printf") => *result,
            _ => ty,
        };
        built.operands.push(self.value(POINTER)?);
        self.expect("(")?;
        let arguments = self.list(")", |parser| {
            if parser.eat("metadata") {
                while !matches!(parser.peek().tok, Tok::Mark(',' | ')') | Tok::End) {
                    parser.skip()?;
                }
                return Ok(None);
            }
            let ty = parser.ty()?;
            parser.attributes()?;
            parser.value(ty).map(Some)
        })?;
        built.operands.extend(arguments.into_iter().flatten());
        Ok(())
    }

    fn jump(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        built.op = Op::Jump;
        if built.name == "br" && self.written() == "label" {
            built.labels.push(self.label()?);
            return Ok(());
        }
        built.operands.push(self.operand()?);
        self.expect(",")?;
        if built.name == "indirectbr" {
            self.expect("[")?;
            built.labels = self.list("]", Self::label)?;
            if built.labels.is_empty() {
                built.op = Op::Unreachable;
            }
            return Ok(());
        }
        built.labels.push(self.label()?);
        if built.name == "br" {
            built.op = Op::Branch;
            self.expect(",")?;
            built.labels.push(self.label()?);
            return Ok(());
        }
        built.op = Op::Switch;
        self.expect("[")?;
        while !self.eat("]") {
            built.operands.push(self.operand()?);
            self.expect(",")?;
            built.labels.push(self.label()?);
        }
        Ok(())
    }

    /// Its operands are the `%` names on its line.
    fn unknown(&mut self, built: &mut Instruction<'s>) -> Result<(), Fault> {
        let name = quoted(built.name);
        let message = match built.target {
            Some(_) => format!("{name} is not known, so it is read as giving any value"),
            None => format!("unknown instruction {name}"),
        };
        let mut fault = Fault::new(built.span.start, message);
        if let Some(near) = suggestion(built.name, OTHERS.into_iter().chain(BINARY).chain(CASTS).chain(LISTING)) {
            fault = fault.hint(format!("did you mean {}?", quoted(near)));
        }
        if built.target.is_none() {
            return Err(fault);
        }
        self.warnings.push(fault);
        built.ty = self.add(Kind::Other("unknown", 0))?;
        while !self.is_at_line_end() {
            let token = self.take();
            if token.tok == Tok::Local {
                built.operands.push(Operand {
                    ty: built.ty,
                    value: Value::Local(token.name(self.text)),
                    span: token.span,
                });
            }
        }
        Ok(())
    }
}
