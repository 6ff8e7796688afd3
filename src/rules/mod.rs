//! The language in which users write analyses.
//!
//! ```text
//! direction backward
//! lattice set of var
//! start {}
//! transfer(_, S) = (S - defs) + uses
//! ```
//!
//! `lexer` and the grammar make a `tree`. `check` gives it types and turns it into `code`, and `recursion` shows that
//! it ends. The result, [`Rules`], knows no program. [`UserAnalysis`] runs it on one: `world` numbers the program's
//! variables and expressions, `eval` computes, and `lattice`, `calls` and `present` do what every analysis must.
//! `used` reads the results of the analyses that the file names after `use`.

mod analysis;
mod calls;
mod check;
mod code;
mod eval;
mod formula;
mod lattice;
mod lexer;
mod members;
mod moving;
mod operators;
mod overlap;
mod patterns;
mod present;
mod recursion;
mod shape;
mod spelling;
mod terms;
mod tree;
mod types;
mod used;
mod value;
mod world;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/rules/grammar.rs"
);

use std::rc::Rc;

use lalrpop_util::ParseError;

pub use analysis::UserAnalysis;
pub use code::Rules;
use lexer::Tok;
use tree::{Item, Mistake};
pub use used::Fixpoint;

use crate::base::error::{Error, Result};
use crate::base::text::{alternatives, quoted};
use crate::syntax::expectation;

/// Reads and checks an analysis. `name` is its file's, and `find` gives the analysis that a `use` names. An error of
/// `find` that has no place gets that of the `use`.
pub fn compile(name: &str, text: &str, find: &dyn Fn(&str) -> Result<Rc<Rules>>) -> Result<Rules> {
    let locate = |mistake: Mistake| mistake.locate(name, text);
    let tokens = lexer::lex(text).map_err(locate)?;
    let stream = tokens.iter().map(|&(tok, span)| Ok((span.start, tok, span.end)));
    let items = grammar::FileParser::new().parse(text, stream).map_err(|error| locate(explain(text, error)))?;
    let mut used = Vec::new();
    for item in &items {
        let &Item::Use(source, alias) = item else { continue };
        let place = |error: Error| {
            if error.has_place() { error } else { error.over(text, source.start..source.end).in_file(name) }
        };
        let other = find(lexer::unquoted(source, text)).map_err(place)?;
        used.push(used::check(text, source, alias, &other.lattice, &used).map_err(locate)?);
    }
    check::check(name, text, tokens, &items, used).map_err(locate)
}

/// What follows each `use`, without checking the rest.
pub fn used_names(text: &str) -> Vec<&str> {
    let tokens = lexer::lex(text).unwrap_or_default();
    let pairs = tokens.windows(2).filter(|pair| pair[0].0 == Tok::Word("use"));
    pairs.map(|pair| lexer::unquoted(pair[1].1, text)).collect()
}

/// The title that a file gives itself, without checking the rest.
pub fn title(text: &str) -> Option<String> {
    let tokens = lexer::lex(text).ok()?;
    let pair = tokens.windows(2).find(|pair| matches!(pair, [(Tok::Word("title"), _), (Tok::Text, _)]))?;
    Some(lexer::unquoted(pair[1].1, text).to_string())
}

fn explain(text: &str, error: ParseError<usize, Tok, Mistake>) -> Mistake {
    let (span, expected) = match expectation(error) {
        Ok(found) => found,
        Err(own) => return own,
    };
    let has = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    let found = if span.start == span.end { "the end of the file".to_string() } else { quoted(span.of(text)) };
    let wanted = if has("top") && has("(") {
        "a value".to_string()
    } else if has("flat") {
        "a lattice: `set of`, `must set of`, `flat`, `order`, `interval`, `map var to`, `lift` or a tuple".to_string()
    } else if has("int") {
        "`var`, `label`, `expr`, `int` or a tuple of them".to_string()
    } else if has("lattice") {
        "an operator, or a new line such as `transfer(x := a, S) = …`".to_string()
    } else {
        let marks = ["=", "then", "else", ")", "]", "}", ",", "of", "to", "set", "var", "{", "<"];
        let words =
            [("name", "a name"), ("text", "a text in quotes")].into_iter().filter(|(terminal, _)| has(terminal));
        let all: Vec<String> = marks
            .into_iter()
            .filter(|mark| has(mark))
            .map(quoted)
            .chain(words.map(|(_, word)| word.to_string()))
            .collect();
        if all.is_empty() { "an operator".to_string() } else { alternatives(&all) }
    };
    let mistake = Mistake::new(span, format!("expected {wanted}, found {found}"));
    match span.of(text) {
        "=" => mistake.hint("write `==` to compare"),
        _ if text[..span.start].trim_end().ends_with("use") => {
            mistake.hint("write `use lv`, or `use \"other.dfa\" as other`")
        }
        "if" => mistake.hint("put brackets round an `if` inside a larger term"),
        word if has("name") && word.starts_with(char::is_alphabetic) => mistake.hint(format!("`{word}` is a keyword")),
        _ => mistake,
    }
}
