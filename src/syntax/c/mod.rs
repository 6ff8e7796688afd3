//! C, and Java's methods, read into the same tree as While.
//!
//! `form` tells such a text from a sheet. The `lexer` and `preprocess` make tokens, `extras` drops some, `words` finds
//! the names of types, and the grammar builds C's own `tree`. `lower` types it, and says it in the common tree.

mod extras;
mod form;
mod lexer;
mod literals;
mod lower;
mod macros;
mod preprocess;
mod tree;
mod types;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/syntax/c/grammar.rs"
);

pub use form::is_text;

use super::dialect::Dialect;
use super::{Fault, Names, Parsed, explain};
use crate::base::error::{Error, Result};
use crate::base::text::{alternatives, quoted};
use lexer::{Lexer, Token};
use tree::Statement;
use words::Usage;

type Outcome<T = ()> = Result<T, Fault>;

pub fn parse<'s>(text: &'s str, names: &'s Names) -> Result<Parsed<'s>> {
    parse_or(text, names, || None)
}

/// A text that C's grammar refuses is read as a sheet, with a warning, if `as_sheet` can read it.
pub fn parse_or<'s>(text: &'s str, names: &'s Names, as_sheet: impl Fn() -> Option<Parsed<'s>>) -> Result<Parsed<'s>> {
    let read = preprocess::preprocess(text, names)
        .and_then(|source| Ok((read_tree(text, &source.tokens)?, source.highlights, source.directives)));
    let ((statements, usage), highlights, directives) = match read {
        Ok(read) => read,
        Err(fault) => {
            let Some(mut sheet) = as_sheet() else { return Err(locate(fault, text)) };
            let message = format!("this file is read as a sheet, because it is not C: {}", fault.message);
            let warning = Fault::new(fault.at, message).hint("mend this, or choose with `--dialect sheet`");
            sheet.warnings.insert(0, locate(warning, text).into_warning());
            return Ok(sheet);
        }
    };
    let lowered = lower::program(text, names, &statements, usage).map_err(|fault| locate(fault, text))?;
    Ok(Parsed {
        dialect: Dialect::C,
        body: lowered.body,
        pointers: lowered.pointers,
        records: lowered.records,
        warnings: lowered.warnings.into_iter().map(|fault| locate(fault, text).into_warning()).collect(),
        highlights,
        directives,
        ..Parsed::default()
    })
}

fn read_tree<'s>(text: &'s str, tokens: &[Token<'s>]) -> Outcome<(Vec<Statement<'s>>, Usage<'s>)> {
    let (tokens, usage) = words::classify(tokens)?;
    let tokens = tokens.into_iter().map(|(tok, span)| Ok((span.start, tok, span.end)));
    let statements = grammar::ProgramParser::new().parse(tokens).map_err(|error| explain(text, error, wanted))?;
    Ok((statements, usage))
}

/// Underlines the token that starts at the fault.
fn locate(fault: Fault, text: &str) -> Error {
    let token = Lexer::new(&text[fault.at..]).next().filter(|token| token.span.start == 0);
    let length = token.and_then(|token| token.text.lines().next()).map_or(0, str::len);
    let error = Error::new(fault.message).over(text, fault.at..fault.at + length);
    match fault.hint {
        Some(hint) => error.hint(hint),
        None => error,
    }
}

fn wanted(expected: &[String]) -> String {
    let has = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    if has("if") {
        return if has("}") { "a statement or `}`" } else { "a statement" }.to_string();
    } else if has("number") {
        return "an expression".to_string();
    }
    let mut wanted = Vec::new();
    for (terminal, words) in [("name", "a name"), ("type", "a type"), ("<", "an operator")] {
        if has(terminal) {
            wanted.push(words.to_string());
        }
    }
    wanted.extend([";", ")", "]", "}", "{", "while"].into_iter().filter(|mark| has(mark)).map(quoted));
    if wanted.is_empty() {
        wanted.extend(expected.iter().map(|terminal| quoted(terminal.trim_matches('"'))));
    }
    alternatives(&wanted)
}
