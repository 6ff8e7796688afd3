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

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Action, Mark, Mode, Parameter, Proc, Span, Stmt};
use super::dialect::Dialect;
use super::types::{Declared, Type};
use super::{Fault, Highlight, MAX_WARNINGS, Names, Parsed, explain};
use crate::base::error::Result;
use crate::base::text::{alternatives, quoted};
use lexer::Tok;
use lower::{Function, Instruction, Item, Kind};

/// Whether the first thing after any comments is a function such as `@main`.
pub fn is_text(text: &str) -> bool {
    let mut lines = text.lines().map(str::trim_start);
    lines.find(|line| !line.is_empty() && !line.starts_with('#')).is_some_and(|line| line.starts_with('@'))
}

pub fn parse<'s>(text: &'s str, names: &'s Names) -> Result<Parsed<'s>> {
    read(text, names).map_err(|fault| fault.locate(text, &[]))
}

fn read<'s>(text: &'s str, names: &'s Names) -> Result<Parsed<'s>, Fault> {
    let lexed = lexer::lex(text)?;
    let tokens = lexed.tokens.iter().copied().map(Ok);
    let functions = grammar::ProgramParser::new().parse(text, tokens).map_err(|error| explain(text, error, wanted))?;
    let mut body = Vec::new();
    let mut warnings = Vec::new();
    let mut highlights: Vec<_> = lexed.comments.iter().map(|&span| (span, Highlight::Comment)).collect();
    for function in &functions {
        body.push(Stmt::Proc(Box::new(lower_function(function, names, &mut warnings, &mut highlights)?)));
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
    names: &'s Names,
    warnings: &mut Vec<Fault>,
    highlights: &mut Vec<(Span, Highlight)>,
) -> Result<Proc<'s>, Fault> {
    // A name has the first type that it is given.
    let mut kinds: FxHashMap<&str, Kind<'_>> = function.parameters.iter().copied().collect();
    let mut assigned: FxHashSet<&str> = kinds.keys().copied().collect();
    for item in &function.items {
        if let Item::Instruction(Instruction { target: Some(target), kind, .. }) = item {
            assigned.insert(target.text);
            if let Some(kind) = kind {
                kinds.entry(target.text).or_insert(*kind);
            }
        }
    }
    let mut declared: FxHashSet<&str> = function.parameters.iter().map(|&(name, _)| name).collect();
    let mut declarations = Vec::new();
    let mut body = Vec::new();
    for item in &function.items {
        let instruction = match item {
            Item::Label(name, span) => {
                body.push(Stmt::Place(name, *span));
                continue;
            }
            Item::Instruction(instruction) => instruction,
        };
        let starts_block = matches!(body.last(), Some(Stmt::Place(..) | Stmt::Block(_, Action::Phi(..))));
        let mut variables = instruction.variables(names);
        match instruction.target {
            Some(target) if instruction.op.text == "phi" && starts_block => {
                body.push(instruction.phi(target.text, &assigned)?);
                variables.retain(|name| assigned.contains(name));
            }
            Some(_) | None => body.push(instruction.lower(names, warnings)?),
        }
        // Bril has no globals.
        for name in variables {
            if declared.insert(name) {
                let ty = kinds.get(name.trim_end_matches("$in")).map_or(Type::Any, |kind| kind.ty());
                let declared = Declared { ty, ..Declared::default() };
                declarations.push(Stmt::Declare { name, declared, initial: Vec::new() });
            }
        }
        highlights.push((instruction.op.span, Highlight::Keyword));
        let literals = instruction.operands.iter().filter(|word| word.tok == Tok::Literal);
        highlights.extend(literals.map(|word| (word.span, Highlight::Number)));
    }
    declarations.append(&mut body);
    let parameter = |&(name, kind): &(&'s str, Kind<'s>)| Parameter { name, mode: Mode::Value, ty: kind.ty() };
    Ok(Proc {
        name: &function.name.text[1..],
        start: function.name.span.start,
        is_function: true,
        parameters: function.parameters.iter().map(parameter).collect(),
        result: function.result.map_or(Type::Any, Kind::ty),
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
