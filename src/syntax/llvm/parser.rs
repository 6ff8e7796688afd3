//! A cursor over the tokens, which reads types and values.

use rustc_hash::FxHashMap;

use super::layout::{BYTE, Kind, POINTER, TypeId, Types, VOID};
use super::lexer::{Tok, Token, bytes_of};
use super::tree::{Operand, Value};
use crate::base::int::Int;
use crate::base::text::quoted;
use crate::syntax::ast::Span;
use crate::syntax::{Fault, Highlight, Names, describe};

/// Of types, and of constants.
const MAX_DEPTH: usize = 100;

#[rustfmt::skip]
const UNMODELLED: [(&str, i64); 12] = [
    ("void", 0), ("half", 2), ("bfloat", 2), ("float", 4), ("double", 8), ("x86_fp80", 16), ("fp128", 16),
    ("ppc_fp128", 16), ("label", 0), ("metadata", 0), ("token", 0), ("opaque", 0),
];
const CONSTANTS: [&str; 8] = ["true", "false", "null", "zeroinitializer", "undef", "poison", "none", "splat"];

pub struct Parser<'s, 't> {
    pub text: &'s str,
    pub names: &'s Names,
    tokens: &'t [Token],
    pub at: usize,
    pub types: Types<'s>,
    /// Where each named type is defined, and the type once that has been read.
    named: FxHashMap<&'s str, (usize, Option<TypeId>)>,
    /// The `T` of the latest `T*`.
    pub pointee: Option<TypeId>,
    depth: usize,
    pub highlights: Vec<(Span, Highlight)>,
    pub warnings: Vec<Fault>,
}

fn bits_of(word: &str) -> Option<u32> {
    word.strip_prefix('i')?.parse().ok().filter(|&bits| bits > 0)
}

pub fn is_type_word(word: &str) -> bool {
    word == "ptr" || bits_of(word).is_some() || UNMODELLED.iter().any(|&(name, _)| name == word)
}

impl<'s, 't> Parser<'s, 't> {
    pub fn new(text: &'s str, tokens: &'t [Token], names: &'s Names) -> Self {
        let mut named = FxHashMap::default();
        for (index, three) in tokens.windows(3).enumerate() {
            if three[0].tok == Tok::Local && three[1].tok == Tok::Mark('=') && three[2].span.of(text) == "type" {
                named.insert(three[0].name(text), (index + 3, None));
            }
        }
        Self {
            text,
            names,
            tokens,
            at: 0,
            types: Types::new(),
            named,
            pointee: None,
            depth: 0,
            highlights: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub fn ahead(&self, count: usize) -> Token {
        self.tokens[(self.at + count).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    /// The text of the next token.
    pub fn written(&self) -> &'s str {
        self.peek().span.of(self.text)
    }

    pub fn take(&mut self) -> Token {
        let token = self.peek();
        self.at += usize::from(token.tok != Tok::End);
        token
    }

    /// From the token `first` to the last that was taken.
    pub fn since(&self, first: Token) -> Span {
        first.span.to(self.tokens[self.at - 1].span)
    }

    pub fn eat(&mut self, written: &str) -> bool {
        let is_next = self.written() == written;
        self.at += usize::from(is_next);
        is_next
    }

    pub fn expected(&self, wanted: &str) -> Fault {
        let span = self.peek().span;
        Fault::new(span.start, format!("expected {wanted}, found {}", describe(self.text, span)))
    }

    pub fn expect(&mut self, written: &str) -> Result<(), Fault> {
        if self.eat(written) { Ok(()) } else { Err(self.expected(&quoted(written))) }
    }

    pub fn expect_token(&mut self, tok: Tok, wanted: &str) -> Result<Token, Fault> {
        if self.peek().tok == tok { Ok(self.take()) } else { Err(self.expected(wanted)) }
    }

    pub fn keyword(&mut self) -> &'s str {
        let span = self.take().span;
        self.highlights.push((span, Highlight::Keyword));
        span.of(self.text)
    }

    /// Skips one token, or a bracket with all that it holds.
    pub fn skip(&mut self) -> Result<(), Fault> {
        let first = self.peek();
        let mut open = 0_usize;
        loop {
            match self.take().tok {
                Tok::Mark('(' | '[' | '{') => open += 1,
                Tok::Mark(')' | ']' | '}') => open = open.saturating_sub(1),
                Tok::End if open > 0 => return Err(Fault::new(first.span.start, "this bracket is never closed")),
                _ => {}
            }
            if open == 0 {
                return Ok(());
            }
        }
    }

    /// The `}` of a function may stand on the line of its last instruction.
    pub fn is_at_line_end(&self) -> bool {
        self.peek().starts_line || self.peek().tok == Tok::Mark('}')
    }

    pub fn skip_line(&mut self) -> Result<(), Fault> {
        while !self.is_at_line_end() {
            self.skip()?;
        }
        Ok(())
    }

    /// Skips flags and attributes such as `nsw`, `align 4` and `range(i32 0, 9)`, and returns their words.
    pub fn attributes(&mut self) -> Result<Vec<&'s str>, Fault> {
        let mut words = Vec::new();
        while self.peek().tok == Tok::Word && !self.peek().starts_line {
            let word = self.written();
            if is_type_word(word) || CONSTANTS.contains(&word) || word == "asm" || self.is_at_expression() {
                break;
            }
            words.push(word);
            self.take();
            if self.written() == "(" || (matches!(word, "align" | "cc") && self.peek().tok == Tok::Number) {
                self.skip()?;
            }
        }
        Ok(words)
    }

    /// Items with commas between them, and the `closer` after them.
    pub fn list<T>(
        &mut self,
        closer: &str,
        mut item: impl FnMut(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            if !items.is_empty() && !self.eat(",") {
                return Err(self.expected(&format!("`,` or {}", quoted(closer))));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn too_deep(&self) -> Fault {
        let message = format!("this type or constant is nested deeper than the limit of {MAX_DEPTH} levels");
        Fault::new(self.peek().span.start, message)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Fault>) -> Result<T, Fault> {
        if self.depth == MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    pub fn add(&mut self, kind: Kind<'s>) -> Result<TypeId, Fault> {
        let at = self.tokens[self.at - 1].span.start;
        let id = self.types.add(kind).ok_or_else(|| Fault::new(at, "this type is larger than the limit of 1 TiB"))?;
        if self.types[id].depth > MAX_DEPTH { Err(self.too_deep()) } else { Ok(id) }
    }

    pub fn ty(&mut self) -> Result<TypeId, Fault> {
        let mut ty = self.nested(|parser| parser.plain_type(None))?;
        self.pointee = None;
        loop {
            if self.eat("*") {
                self.pointee = Some(ty);
                ty = POINTER;
            } else if self.eat("addrspace") {
                self.skip()?;
            } else if self.written() == "(" {
                self.skip()?;
                ty = self.add(Kind::Function(ty))?;
            } else {
                return Ok(ty);
            }
        }
    }

    /// The type of what is kept in memory.
    pub fn stored_type(&mut self) -> Result<TypeId, Fault> {
        let at = self.peek().span.start;
        let ty = self.ty()?;
        if self.types[ty].has_union { Err(Fault::unsupported(at, "unions")) } else { Ok(ty) }
    }

    /// `name` is given to a record.
    fn plain_type(&mut self, name: Option<&'s str>) -> Result<TypeId, Fault> {
        let first = self.peek();
        let word = self.written();
        let kind = if first.tok == Tok::Local {
            return self.named_type();
        } else if word == "{" || (word == "<" && self.ahead(1).tok == Tok::Mark('{')) {
            let is_packed = self.eat("<");
            self.take();
            let fields = self.list("}", Self::ty)?;
            if is_packed {
                self.expect(">")?;
            }
            Kind::Record { name, fields, is_packed }
        } else if self.eat("[") || self.eat("<") {
            let length = self.written().parse().ok().filter(|&length: &i64| length >= 0);
            let length = length.ok_or_else(|| self.expected("a length"))?;
            self.take();
            self.expect("x")?;
            let inner = self.ty()?;
            self.expect(if word == "[" { "]" } else { ">" })?;
            let size = length.saturating_mul(self.types[inner].size);
            if word == "[" { Kind::Array(length, inner) } else { Kind::Other("vector", size) }
        } else if self.eat("ptr") {
            Kind::Pointer
        } else if let Some(bits) = bits_of(word) {
            self.take();
            if bits <= 128 { Kind::Integer(bits as u8) } else { Kind::Other(word, i64::from(bits.div_ceil(8))) }
        } else if let Some(&(name, size)) = UNMODELLED.iter().find(|&&(name, _)| name == word) {
            self.take();
            Kind::Other(name, size)
        } else {
            return Err(self.expected("a type"));
        };
        self.add(kind)
    }

    fn named_type(&mut self) -> Result<TypeId, Fault> {
        let name = self.peek().name(self.text);
        let is_pointed_to = self.ahead(1).tok == Tok::Mark('*');
        let Some(&(definition, known)) = self.named.get(name) else {
            if is_pointed_to {
                self.take();
                return Ok(VOID);
            }
            return Err(self.expected("a type"));
        };
        self.take();
        if let Some(known) = known {
            return Ok(known);
        }
        // Within a definition, a type that is only pointed to may be the one being defined.
        if self.depth > 1 && (is_pointed_to || self.written() == "(") {
            return Ok(VOID);
        }
        let resume = std::mem::replace(&mut self.at, definition);
        let is_record = matches!(self.written(), "{" | "<");
        let ty = if is_record { self.nested(|parser| parser.plain_type(Some(name)))? } else { self.ty()? };
        self.at = resume;
        self.named.insert(name, (definition, Some(ty)));
        Ok(ty)
    }

    /// A type and a value.
    pub fn operand(&mut self) -> Result<Operand<'s>, Fault> {
        let ty = self.ty()?;
        self.value(ty)
    }

    pub fn value(&mut self, ty: TypeId) -> Result<Operand<'s>, Fault> {
        let first = self.peek();
        let word = self.written();
        let value = if self.is_at_expression() {
            Value::Expression(Box::new(self.nested(Self::expression)?))
        } else if matches!(word, "[" | "{" | "<") {
            self.nested(|parser| parser.aggregate(ty))?
        } else {
            let value = self.plain_value(ty)?;
            self.take();
            if matches!(word, "splat" | "blockaddress") {
                self.skip()?;
            }
            value
        };
        Ok(Operand { ty, value, span: self.since(first) })
    }

    /// What the next token stands for.
    fn plain_value(&mut self, ty: TypeId) -> Result<Value<'s>, Fault> {
        let token = self.peek();
        let word = self.written();
        Ok(match (token.tok, word) {
            (Tok::Local, _) => Value::Local(token.name(self.text)),
            (Tok::Global, _) => Value::Global(token.name(self.text)),
            (Tok::Number, _) => {
                self.highlights.push((token.span, Highlight::Number));
                match (self.types.integer(ty), Int::parse(word)) {
                    (Some(integer), Some(number)) => Value::Number(integer.wrapped(&number)),
                    (None, _) if matches!(self.types[ty].kind, Kind::Other(..)) => Value::Other,
                    _ => return Err(self.expected("a value of the type before it")),
                }
            }
            (Tok::Text, _) => {
                let bytes = bytes_of(word);
                if self.types[ty].kind != Kind::Array(bytes.len() as i64, BYTE) {
                    return Err(Fault::new(token.span.start, format!("this string is a `[{} x i8]`", bytes.len())));
                }
                Value::Bytes(bytes)
            }
            (_, "true" | "false") => Value::Number(Int::from(i64::from(word == "true"))),
            (_, "null" | "zeroinitializer") => Value::Zero,
            (_, "undef" | "poison") => Value::Undefined,
            (_, "none" | "splat" | "blockaddress") => Value::Other,
            (_, "asm") => return Err(Fault::new(token.span.start, "inline assembly is not supported")),
            _ => return Err(self.expected("a value")),
        })
    }

    fn aggregate(&mut self, ty: TypeId) -> Result<Value<'s>, Fault> {
        let first = self.take();
        let is_packed = first.tok == Tok::Mark('<') && self.eat("{");
        let closer = match first.tok {
            Tok::Mark('[') => "]",
            Tok::Mark('<') if !is_packed => ">",
            _ => "}",
        };
        let parts = self.list(closer, Self::operand)?;
        if is_packed {
            self.expect(">")?;
        }
        let given: Vec<TypeId> = parts.iter().map(|part| part.ty).collect();
        let fits = match &self.types[ty].kind {
            Kind::Other("vector", _) => return Ok(Value::Other),
            Kind::Array(length, inner) => given.len() as i64 == *length && given.iter().all(|ty| ty == inner),
            Kind::Record { fields, .. } => given == *fields,
            _ => false,
        };
        if fits {
            Ok(Value::Aggregate(parts))
        } else {
            Err(Fault::new(first.span.start, "these values do not fit their type"))
        }
    }
}
