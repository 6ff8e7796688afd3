//! Text → syntax tree.
//!
//! Courses spell one language in many ways. The `lexer` accepts every spelling of a token, `compounds` tells
//! fields from guards and places, `bracketing` rewrites the tokens into one canonical bracketing, and a single grammar
//! builds the tree. `sheet` finds line numbers, places and jumps in between, and `outline` looks ahead for functions
//! and guards. `bril` reads another language into the same tree.

pub mod ast;
mod bracketing;
pub mod bril;
mod c;
mod cells;
mod closers;
mod comment_labels;
mod compounds;
pub mod dialect;
pub mod expr;
mod lexer;
pub mod library;
mod llvm;
mod notation;
mod outline;
mod records;
mod sheet;
mod sugar;
mod token;
pub mod types;
mod walk;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/grammar.rs"
);

use lalrpop_util::ParseError;

use crate::base::error::{Error, Result};
use crate::base::text::{alternatives, grouped, quoted};
use ast::{Action, LineNumber, Span, Stmt, has_effects};
use bracketing::Bracketed;
use dialect::Dialect;
use expr::Expr;
use lexer::{Lexed, Stars};
use token::{Tok, Token};

/// `op$fadd(a, b)` is no call, but an operation that is not modelled.
pub const OPERATION: &str = "op$";

/// Holds the names that a reader makes up, such as `r.f`, for as long as the text is held.
pub type Names = typed_arena::Arena<u8>;

/// How a stretch of source is coloured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Keyword,
    Number,
    Comment,
}

#[derive(Default)]
pub struct Parsed<'s> {
    pub dialect: Dialect,
    pub body: Vec<Stmt<'s>>,
    /// Sorted by position.
    pub numbers: Vec<LineNumber>,
    /// Those of the function that the run starts in.
    pub parameters: Vec<&'s str>,
    /// Where each name starts that is being declared as a pointer, sorted.
    pub pointers: Vec<usize>,
    pub records: Vec<types::Record>,
    /// Whether a bare `input` outside all functions was read as any value. On a sheet it may be meant as a variable.
    pub has_bare_input: bool,
    pub warnings: Vec<Error>,
    /// Sorted by position.
    pub highlights: Vec<(Span, Highlight)>,
    /// What follows `dfa:` in each comment that starts with it.
    pub directives: Vec<Span>,
}

/// A fault at a byte offset; it becomes an [`Error`] once the text is at hand.
#[derive(Clone, Debug)]
pub struct Fault {
    at: usize,
    message: String,
    hint: Option<String>,
}

impl Fault {
    fn new(at: usize, message: impl Into<String>) -> Self {
        Self { at, message: message.into(), hint: None }
    }

    fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: Some(hint.into()), ..self }
    }

    fn unsupported(at: usize, construct: &str) -> Self {
        Self::new(at, format!("{construct} are not supported"))
    }

    fn too_long(at: usize, what: &str, limit: usize, unit: &str) -> Self {
        Self::new(at, format!("{what} is longer than the limit of {} {unit}", grouped(limit)))
    }

    /// Underlines the token that starts at the fault, if one does.
    fn locate(self, text: &str, tokens: &[Token]) -> Error {
        let end = match tokens.binary_search_by_key(&self.at, |token| token.span.start) {
            Ok(index) => tokens[index].span.end,
            Err(_) => self.at,
        };
        let error = Error::new(self.message).over(text, self.at..end);
        match self.hint {
            Some(hint) => error.hint(hint),
            None => error,
        }
    }
}

pub const MAX_WARNINGS: usize = 20;

/// A tree, with what was noted on the way to it.
struct Reading<'s> {
    body: Vec<Stmt<'s>>,
    bracketed: Bracketed,
    numbers: Vec<LineNumber>,
}

fn read_tokens<'s>(
    text: &'s str,
    tokens: &[Token],
    numbers: Vec<LineNumber>,
    names: &'s Names,
) -> Result<Reading<'s>, Fault> {
    let mut bracketed = bracketing::bracket(text, tokens);
    // The grammar reads up to the fault that bracketing found, so that the earliest fault is the one reported.
    let fault = bracketed.fault.take().map(Err);
    let tokens = bracketed.tokens.iter().map(|&(tok, span)| Ok((span.start, tok, span.end))).chain(fault);
    let body =
        grammar::ProgramParser::new().parse(text, names, tokens).map_err(|error| explain(text, error, wanted))?;
    Ok(Reading { body, bracketed, numbers })
}

/// Line numbers and jumps are looked for only if the text is no program without them. So `goto` stays a good name for
/// a variable, and a number may start a line in the middle of an expression.
fn read<'s>(text: &'s str, tokens: &[Token], names: &'s Names) -> Result<Reading<'s>, Fault> {
    read_tokens(text, tokens, Vec::new(), names).or_else(|plain| {
        let sheet = sheet::read(text, tokens)?;
        read_tokens(text, &sheet.tokens, sheet.numbers, names)
            .map_err(|fault| if fault.at < plain.at { plain } else { fault })
    })
}

/// Reads a file in the `wanted` dialect, or else in the one that a `dfa:` comment names, or that its text shows.
pub fn parse<'s>(text: &'s str, file: &str, wanted: Option<Dialect>, names: &'s Names) -> Result<Parsed<'s>> {
    let is_python = file.to_ascii_lowercase().ends_with(".py");
    let mut parsed = read_as(text, is_python, wanted.or_else(|| dialect::named_in(text)), names)?;
    if parsed.dialect == Dialect::Sheet {
        parsed.body = records::take_apart(parsed.body, names).map_err(|fault| fault.locate(text, &[]))?;
    }
    Ok(parsed)
}

fn read_as<'s>(text: &'s str, is_python: bool, wanted: Option<Dialect>, names: &'s Names) -> Result<Parsed<'s>> {
    match wanted.unwrap_or_else(|| decide(text)) {
        Dialect::Bril => bril::parse(text, names),
        Dialect::Llvm => llvm::parse(text, names),
        Dialect::C if wanted.is_some() => c::parse(text, names),
        Dialect::C => c::parse_or(text, names, || parse_sheet(text, is_python, names).ok()),
        Dialect::Sheet => parse_sheet(text, is_python, names),
    }
}

fn decide(text: &str) -> Dialect {
    // Both may start with `@`, so the stricter test comes first.
    if llvm::is_text(text) {
        return Dialect::Llvm;
    }
    if bril::is_text(text) {
        return Dialect::Bril;
    }
    if c::is_text(text) { Dialect::C } else { Dialect::Sheet }
}

/// One expression as a sheet writes it, over names. Also whether it has a bare `input`.
pub fn expression(text: &str) -> Result<(Expr<String>, bool)> {
    let source = format!("assume {text}");
    let names = Names::new();
    let parsed = parse_sheet(&source, false, &names)?;
    match &parsed.body[..] {
        [Stmt::Block(_, Action::Assume(term))] if !has_effects(term) => {
            Ok((term.rename(&mut ToString::to_string), parsed.has_bare_input))
        }
        [Stmt::Block(_, Action::Assume(_))] => Err(Error::new("it cannot hold a call or `++`")),
        _ => Err(Error::new(format!("{} is not one expression", quoted(text)))),
    }
}

fn parse_sheet<'s>(text: &'s str, is_python: bool, names: &'s Names) -> Result<Parsed<'s>> {
    let lexed = lexer::lex(text, Stars::MayPoint, is_python);
    if !lexed.has_starred_group {
        return parse_lexed(text, lexed, names);
    }
    // `(*a) first *)` starts like a pointer, but it is no program unless it is a comment.
    parse_lexed(text, lexed, names)
        .or_else(|error| parse_lexed(text, lexer::lex(text, Stars::Comment, is_python), names).map_err(|_| error))
}

fn parse_lexed<'s>(text: &'s str, mut lexed: Lexed, names: &'s Names) -> Result<Parsed<'s>> {
    compounds::mark(text, &mut lexed.tokens);
    // The tokens stop at the lexer's fault. The later stages look ahead, so any fault of theirs may be due to that.
    let reading = lexed.fault.map_or_else(|| read(text, &lexed.tokens, names), Err);
    let Reading { mut body, bracketed, numbers } = reading.map_err(|fault| fault.locate(text, &lexed.tokens))?;

    let mut warnings: Vec<Fault> = lexed.warnings.into_iter().chain(bracketed.warnings).collect();
    if numbers.is_empty() && !lexed.numbered_comments.is_empty() {
        warnings.extend(comment_labels::attach(text, &lexed.numbered_comments, &mut body).err());
    }
    warnings.sort_by_key(|warning| warning.at);
    warnings.truncate(MAX_WARNINGS);
    let literals = lexed.tokens.iter().filter(|token| token.tok == Tok::Number);
    let mut highlights: Vec<_> = literals.map(|token| (token.span, Highlight::Number)).collect();
    highlights.extend(bracketed.keywords.iter().map(|&span| (span, Highlight::Keyword)));
    highlights.extend(lexed.comments.iter().map(|&span| (span, Highlight::Comment)));
    highlights.sort_by_key(|(span, _)| span.start);
    Ok(Parsed {
        dialect: Dialect::Sheet,
        body,
        numbers,
        parameters: bracketed.parameters.iter().map(|span| span.of(text)).collect(),
        pointers: bracketed.pointers,
        records: Vec::new(),
        has_bare_input: bracketed.has_bare_input,
        warnings: warnings.into_iter().map(|fault| fault.locate(text, &lexed.tokens).into_warning()).collect(),
        highlights,
        directives: lexed.directives,
    })
}

/// Where a parser stopped, and the terminals that it could have taken. `Err` for an error of the grammar's own.
pub fn expectation<T, E>(error: ParseError<usize, T, E>) -> std::result::Result<(Span, Vec<String>), E> {
    match error {
        ParseError::User { error } => Err(error),
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => Ok((Span { start, end }, expected)),
        ParseError::ExtraToken { token: (start, _, end) } => Ok((Span { start, end }, Vec::new())),
        ParseError::UnrecognizedEof { location, expected } => Ok((Span::at(location), expected)),
        ParseError::InvalidToken { location } => Ok((Span::at(location), Vec::new())),
    }
}

/// `wanted` puts the terminals that the parser could have taken into words.
fn explain<T>(text: &str, error: ParseError<usize, T, Fault>, wanted: fn(&[String]) -> String) -> Fault {
    match expectation(error) {
        Ok((span, expected)) => {
            Fault::new(span.start, format!("expected {}, found {}", wanted(&expected), describe(text, span)))
        }
        Err(own) => own,
    }
}

fn wanted(expected: &[String]) -> String {
    let has = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    if has("?") {
        return "an expression".to_string();
    }
    let mut wanted = Vec::new();
    for (terminal, words) in [("name", "a name"), ("number", "a number"), ("*", "an operator")] {
        if has(terminal) {
            wanted.push(words.to_string());
        }
    }
    for mark in [":=", ")", "]", "}", ",", "(", "{", ".."] {
        if has(mark) {
            wanted.push(quoted(mark));
        }
    }
    if has("]block") {
        wanted.push(quoted("]"));
    }
    if wanted.is_empty() { "the end of the statement".to_string() } else { alternatives(&wanted) }
}

fn describe(text: &str, span: Span) -> String {
    if span.start == span.end { "the end of the file".to_string() } else { quoted(span.of(text)) }
}
