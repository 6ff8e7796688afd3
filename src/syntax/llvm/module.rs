//! Reads what stands at the top of a file: globals, functions and their blocks.

use super::layout::{Kind, TypeId, VOID};
use super::lexer::Tok;
use super::parser::Parser;
use super::tree::{Block, Function, Global, Module, Op, Parameter};
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Span;

/// The words that start a line which says nothing about the program's values.
const SKIPPED: [&str; 5] = ["source_filename", "target", "attributes", "module", "uselistorder"];

/// Counts a function's unnamed values and blocks, which LLVM numbers together.
#[derive(Default)]
struct Numbering(u64);

impl Numbering {
    fn note(&mut self, name: &str) {
        if let Ok(number) = name.parse::<u32>() {
            self.0 = u64::from(number) + 1;
        }
    }

    fn next(&mut self) -> String {
        self.0 += 1;
        (self.0 - 1).to_string()
    }
}

impl<'s> Parser<'s, '_> {
    pub fn module(&mut self) -> Result<Module<'s>, Fault> {
        let mut module = Module::default();
        let mut loose = Vec::new();
        let mut numbering = Numbering::default();
        while self.peek().tok != Tok::End {
            let tok = self.peek().tok;
            let word = self.written();
            if word == "define" {
                module.functions.push(self.function()?);
            } else if word == "declare" {
                self.keyword();
                while !matches!(self.peek().tok, Tok::Global | Tok::End) {
                    self.skip()?;
                }
                module.declared.push(self.expect_token(Tok::Global, "a name such as `@f`")?.name(self.text));
                self.skip_line()?;
            } else if tok == Tok::Global {
                module.globals.push(self.global()?);
            } else if SKIPPED.contains(&word)
                || tok == Tok::Metadata
                || matches!(self.ahead(2).span.of(self.text), "type" | "comdat")
            {
                self.take();
                self.skip_line()?;
            } else {
                self.item(&mut loose, &mut numbering)?;
            }
        }
        if let Some(Block { span, .. }) = loose.first() {
            if !module.functions.is_empty() {
                return Err(Fault::new(span.start, "this stands outside every function"));
            }
            module.functions.push(Function {
                name: "",
                span: *span,
                result: VOID,
                parameters: Vec::new(),
                is_variadic: false,
                blocks: loose,
                closer: self.peek().span,
            });
        }
        self.take_out_padding(&mut module.globals)?;
        Ok(module)
    }

    /// clang 20 gives a global of the type `{ i32, ptr }` the type `{ i32, [4 x i8], ptr }`, to zero its padding.
    fn take_out_padding(&mut self, globals: &mut [Global<'s>]) -> Result<(), Fault> {
        let named = self.types.named_by_size();
        for global in globals {
            let padded = self.types[global.ty].element;
            let Kind::Record { name: None, .. } = self.types[padded].kind else { continue };
            let mut candidates = named.get(&self.types[padded].size).into_iter().flatten();
            if let Some(&plain) = candidates.find(|&&plain| self.types.is_padded(padded, plain)) {
                let count = self.types[global.ty].count;
                global.ty = if global.ty == padded { plain } else { self.add(Kind::Array(count, plain))? };
            }
        }
        Ok(())
    }

    fn global(&mut self) -> Result<Global<'s>, Fault> {
        let token = self.take();
        self.expect("=")?;
        let words = self.attributes()?;
        if words.contains(&"alias") || words.contains(&"ifunc") {
            return Err(Fault::unsupported(token.span.start, "aliases"));
        }
        let is_constant = words.contains(&"constant");
        if !is_constant && !words.contains(&"global") {
            return Err(self.expected("`global` or `constant`"));
        }
        let ty = self.stored_type()?;
        let has_value = !self.is_at_line_end() && self.written() != ",";
        let initial = if has_value { Some(self.value(ty)?) } else { None };
        self.skip_line()?;
        Ok(Global { name: token.name(self.text), span: token.span, ty: self.as_array(ty)?, is_constant, initial })
    }

    /// clang gives `int a[99] = {1, 2}` the type `<{ i32, i32, [97 x i32] }>`, so that it need not list the zeros.
    fn as_array(&mut self, ty: TypeId) -> Result<TypeId, Fault> {
        match self.only_element(ty, &mut 10_000) {
            Some(element) if element != self.types[ty].element && self.types[element].size > 0 => {
                self.add(Kind::Array(self.types[ty].size / self.types[element].size, element))
            }
            Some(_) | None => Ok(ty),
        }
    }

    /// The element that all parts of such a type share. It looks at no more than `budget` parts.
    fn only_element(&self, ty: TypeId, budget: &mut usize) -> Option<TypeId> {
        *budget = budget.checked_sub(1)?;
        let element = self.types[ty].element;
        let Kind::Record { name: None, fields, is_packed: true } = &self.types[element].kind else {
            return Some(element);
        };
        let first = self.only_element(*fields.first()?, budget)?;
        fields[1..].iter().all(|&field| self.only_element(field, budget) == Some(first)).then_some(first)
    }

    fn function(&mut self) -> Result<Function<'s>, Fault> {
        self.keyword();
        self.attributes()?;
        let result = self.ty()?;
        let name = self.expect_token(Tok::Global, "a name such as `@f`")?;
        self.expect("(")?;
        let mut numbering = Numbering::default();
        let listed = self.list(")", |parser| parser.parameter(&mut numbering))?;
        let is_variadic = listed.iter().any(Option::is_none);
        while !self.peek().starts_line && self.written() != "{" {
            self.skip()?;
        }
        self.expect("{")?;
        let mut blocks = Vec::new();
        while self.written() != "}" {
            if self.peek().tok == Tok::End || self.written() == "define" {
                return Err(self.expected("`}`"));
            }
            self.item(&mut blocks, &mut numbering)?;
        }
        Ok(Function {
            name: name.name(self.text),
            span: name.span,
            result,
            parameters: listed.into_iter().flatten().collect(),
            is_variadic,
            blocks,
            closer: self.take().span,
        })
    }

    /// `None` for `...`.
    fn parameter(&mut self, numbering: &mut Numbering) -> Result<Option<Parameter<'s>>, Fault> {
        if self.eat("...") {
            return Ok(None);
        }
        let first = self.peek();
        let ty = self.ty()?;
        let mut copied = None;
        while self.peek().tok == Tok::Word {
            if !self.eat("byval") {
                self.take();
                if matches!(self.peek().tok, Tok::Mark('(') | Tok::Number) {
                    self.skip()?;
                }
            } else if self.eat("(") {
                copied = Some(self.stored_type()?);
                self.expect(")")?;
            } else {
                copied = self.pointee;
            }
        }
        let is_named = self.peek().tok == Tok::Local;
        let name = if is_named { self.take().name(self.text) } else { self.names.alloc_str(&numbering.next()) };
        numbering.note(name);
        Ok(Some(Parameter { name, span: self.since(first), ty, copied }))
    }

    /// Adds a label or an instruction to the blocks.
    fn item(&mut self, blocks: &mut Vec<Block<'s>>, numbering: &mut Numbering) -> Result<(), Fault> {
        let first = self.peek();
        if first.tok == Tok::Hash && self.written().starts_with("#dbg_") {
            self.take();
            return self.skip();
        }
        if first.tok == Tok::Label {
            let name = self.take().name(self.text);
            numbering.note(name);
            blocks.push(Block { name, span: first.span, instructions: Vec::new() });
            return Ok(());
        }
        let mut instruction = self.instruction()?;
        if blocks.last().is_none_or(|block| block.instructions.last().is_some_and(|last| last.ends_block())) {
            let name = self.names.alloc_str(&numbering.next());
            blocks.push(Block { name, span: Span::at(first.span.start), instructions: Vec::new() });
        }
        match instruction.target {
            Some(name) => numbering.note(name),
            None if instruction.ty != VOID => instruction.target = Some(self.names.alloc_str(&numbering.next())),
            None => {}
        }
        let last = blocks.len() - 1;
        let block = &mut blocks[last];
        if instruction.op == Op::Phi && block.instructions.last().is_some_and(|before| before.op != Op::Phi) {
            let message =
                format!("a `phi` must come before the other instructions of the block {}", quoted(block.name));
            return Err(Fault::new(first.span.start, message));
        }
        // These only tell a debugger or an optimiser about variables.
        let notes = ["llvm.dbg.", "llvm.lifetime.", "llvm.experimental.noalias."];
        let callee = instruction.operands.first().and_then(|callee| callee.global()).unwrap_or("");
        if instruction.op != Op::Call || !notes.iter().any(|prefix| callee.starts_with(prefix)) {
            block.instructions.push(instruction);
        }
        Ok(())
    }
}
