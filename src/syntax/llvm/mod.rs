//! The text of LLVM's IR, read into the same tree as While.
//!
//! `lexer`, `parser`, `instructions` and `module` build the `tree`. `pointees` infers what each pointer points to.
//! `lower` then makes the statements, with `variables`, `values`, `address`, `memory`, `copies` and `calls`.

mod address;
mod calls;
mod copies;
mod instructions;
mod layout;
mod lexer;
mod lower;
mod memory;
mod module;
mod parser;
mod pointees;
mod tree;
mod values;
mod variables;

use super::ast::Span;
use super::dialect::Dialect;
use super::{Fault, Highlight, MAX_WARNINGS, Names, Parsed};
use crate::base::error::Result;
use lexer::Tok;
use parser::{Parser, is_type_word};

/// Whether the first thing after any comments and labels can only be LLVM's.
pub fn is_text(text: &str) -> bool {
    for line in text.lines() {
        let mut words = Vec::new();
        let mut rest = line.trim_start();
        while words.len() < 40
            && let Some((tok, length)) = lexer::token(rest)
        {
            if tok != Tok::Label || !words.is_empty() {
                words.push((tok, &rest[..length]));
            }
            rest = rest[length..].trim_start();
        }
        if words.is_empty() && (rest.is_empty() || rest.starts_with(';')) {
            continue;
        }
        let has_sigil = words.iter().any(|(tok, _)| matches!(tok, Tok::Local | Tok::Global));
        let has_global = words.iter().any(|&(tok, _)| tok == Tok::Global);
        return match words[..] {
            [(Tok::Local | Tok::Global, _), (Tok::Mark('='), _), (Tok::Word, _), _, ..] => true,
            [(_, "target"), (_, "datalayout" | "triple"), ..] => true,
            [(_, "source_filename"), (Tok::Mark('='), _), (Tok::Text, _)] => true,
            [(_, "define" | "declare" | "call" | "tail"), ..] => has_global,
            [(_, "store" | "br" | "switch" | "ret"), (Tok::Word, ty), (next, _), ..] => {
                is_type_word(ty) && (has_sigil || next == Tok::Number)
            }
            _ => false,
        };
    }
    false
}

pub fn parse<'s>(text: &'s str, names: &'s Names) -> Result<Parsed<'s>> {
    read(text, names).map_err(|fault| fault.locate(text, &[]))
}

fn read<'s>(text: &'s str, names: &'s Names) -> Result<Parsed<'s>, Fault> {
    let lexed = lexer::lex(text)?;
    let mut parser = Parser::new(text, &lexed.tokens, names);
    let module = parser.module()?;
    let named = lexed.tokens.iter().filter(|token| matches!(token.tok, Tok::Local | Tok::Global));
    let written = named.map(|token| token.name(text)).collect();
    let (body, mut warnings) = lower::lower(text, names, &module, &mut parser.types, written)?;

    warnings.append(&mut parser.warnings);
    warnings.sort_by_key(|warning| warning.at);
    warnings.dedup_by_key(|warning| warning.at);
    warnings.truncate(MAX_WARNINGS);
    let mut highlights = parser.highlights;
    highlights.extend(lexed.comments.iter().map(|&span| (span, Highlight::Comment)));
    highlights.sort_by_key(|(span, _)| span.start);
    let directive = |comment: &Span| {
        let options = comment.of(text).trim_start_matches(';').trim_start().strip_prefix("dfa:")?;
        Some(Span { start: comment.end - options.len(), end: comment.end })
    };
    Ok(Parsed {
        dialect: Dialect::Llvm,
        body,
        warnings: warnings.into_iter().map(|fault| fault.locate(text, &[]).into_warning()).collect(),
        highlights,
        directives: lexed.comments.iter().filter_map(directive).collect(),
        ..Parsed::default()
    })
}
