//! Bril, Cornell's teaching IR, read into the same tree as While.

mod json;
mod lexer;
mod lower;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/bril/grammar.rs"
);

pub use json::text_of_json;

use super::ast::{Mark, Mode, Parameter, Proc, Span, Stmt};
use super::dialect::Dialect;
use super::types::{Declared, Type};
use super::{Fault, Highlight, MAX_WARNINGS, Parsed, explain};
use crate::base::error::Result;
use crate::base::text::{alternatives, quoted};
use lexer::Tok;
use lower::{Function, Item};

/// Whether the first thing after any comments is a function such as `@main`.
pub fn is_text(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_some_and(|line| line.starts_with('@'))
}

pub fn parse(text: &str) -> Result<Parsed<'_>> {
    read(text).map_err(|fault| fault.locate(text, &[]))
}

fn read(text: &str) -> Result<Parsed<'_>, Fault> {
    let lexed = lexer::lex(text)?;
    let tokens = lexed.tokens.iter().copied().map(Ok);
    let functions = grammar::ProgramParser::new().parse(text, tokens).map_err(|error| explain(text, error, wanted))?;
    let mut body = Vec::new();
    let mut warnings = Vec::new();
    let mut highlights: Vec<_> = lexed.comments.iter().map(|&span| (span, Highlight::Comment)).collect();
    for function in &functions {
        body.push(Stmt::Proc(Box::new(lower_function(function, &mut warnings, &mut highlights)?)));
    }
    highlights.sort_by_key(|(span, _)| span.start);
    let directive = |comment: &Span| {
        let options = comment.of(text).trim_start_matches('#').trim_start().strip_prefix("dfa:")?;
        Some(Span { start: comment.end - options.len(), end: comment.end })
    };
    warnings.truncate(MAX_WARNINGS);
    Ok(Parsed {
        dialect: Dialect::Bril,
        body,
        warnings: warnings.into_iter().map(|fault| fault.locate(text, &[]).into_warning()).collect(),
        highlights,
        directives: lexed.comments.iter().filter_map(directive).collect(),
        ..Parsed::default()
    })
}

fn lower_function<'s>(
    function: &Function<'s>,
    warnings: &mut Vec<Fault>,
    highlights: &mut Vec<(Span, Highlight)>,
) -> Result<Proc<'s>, Fault> {
    let mut declarations = Vec::new();
    let mut body = Vec::new();
    for item in &function.items {
        match item {
            Item::Label(name, span) => body.push(Stmt::Place(name, *span)),
            Item::Instruction(instruction) => {
                body.push(instruction.lower(warnings)?);
                // Bril has no globals.
                for name in instruction.variables() {
                    declarations.push(Stmt::Declare { name, declared: Declared::default(), initial: Vec::new() });
                }
                highlights.push((instruction.op.span, Highlight::Keyword));
                let literals = instruction.operands.iter().filter(|word| word.tok == Tok::Literal);
                highlights.extend(literals.map(|word| (word.span, Highlight::Number)));
            }
        }
    }
    declarations.append(&mut body);
    Ok(Proc {
        name: &function.name.text[1..],
        start: function.name.span.start,
        is_function: true,
        parameters: function
            .parameters
            .iter()
            .map(|&name| Parameter { name, mode: Mode::Value, ty: Type::Any })
            .collect(),
        result: Type::Any,
        entry: Mark::over(function.name.span),
        body: declarations,
        exit: Mark::over(function.closer),
    })
}

fn wanted(expected: &[String]) -> String {
    let mut wanted = Vec::new();
    for terminal in expected.iter().map(|terminal| terminal.trim_matches('"')) {
        wanted.push(if terminal.len() == 1 { quoted(terminal) } else { terminal.to_string() });
    }
    if wanted.is_empty() { "the end of the file".to_string() } else { alternatives(&wanted) }
}
