//! The preprocessor's directives. `#include` reads no file, so the headers' usual macros are defined from the start.

use super::lexer::{Kind, Lexer, Token};
use super::macros::Macros;
use super::{Outcome, lower, read_tree};
use crate::base::int::Int;
use crate::base::text::{join, quoted};
use crate::syntax::ast::Span;
use crate::syntax::lexer::MAX_TOKENS;
use crate::syntax::{Fault, Highlight, Names};

pub const DIRECTIVES: &str =
    "define undef if ifdef ifndef elif else endif error include include_next pragma line warning ident";

/// The definitions that hold before the first line, for a machine with 64-bit `long`s and pointers.
const PREDEFINED: &str = "__STDC__ 1\n__STDC_VERSION__ 201112L\nCHAR_BIT 8\nCHAR_MIN (-128)\nCHAR_MAX 127
    SCHAR_MIN (-128)\nSCHAR_MAX 127\nUCHAR_MAX 255\nSHRT_MIN (-32768)\nSHRT_MAX 32767\nUSHRT_MAX 65535
    INT_MIN ((int)-2147483648)\nINT_MAX 2147483647\nUINT_MAX 4294967295U\nLONG_MIN ((long)0x8000000000000000)
    LONG_MAX 9223372036854775807\nULONG_MAX 18446744073709551615U\nLLONG_MIN LONG_MIN\nLLONG_MAX LONG_MAX
    ULLONG_MAX ULONG_MAX\nSIZE_MAX ULONG_MAX\nINT8_MIN (-128)\nINT8_MAX 127\nUINT8_MAX 255\nINT16_MIN (-32768)
    INT16_MAX 32767\nUINT16_MAX 65535\nINT32_MIN INT_MIN\nINT32_MAX INT_MAX\nUINT32_MAX UINT_MAX\nINT64_MIN LONG_MIN
    INT64_MAX LONG_MAX\nUINT64_MAX ULONG_MAX\nRAND_MAX 2147483647\nEXIT_SUCCESS 0\nEXIT_FAILURE 1\nEOF (-1)";

pub struct Preprocessed<'s> {
    pub tokens: Vec<Token<'s>>,
    pub highlights: Vec<(Span, Highlight)>,
    /// What follows `dfa:` in each comment that starts with it.
    pub directives: Vec<Span>,
}

/// An `#if` whose `#endif` is still to come.
struct Condition {
    at: usize,
    is_active: bool,
    /// Whether no later branch can be taken.
    is_settled: bool,
    has_else: bool,
}

struct Preprocessor<'s> {
    text: &'s str,
    names: &'s Names,
    macros: Macros<'s>,
    conditions: Vec<Condition>,
}

pub fn preprocess<'s>(text: &'s str, names: &'s Names) -> Outcome<Preprocessed<'s>> {
    let mut pass = Preprocessor { text, names, macros: Macros::new(names), conditions: Vec::new() };
    for definition in PREDEFINED.lines() {
        pass.predefine(definition)?;
    }
    let mut out = Preprocessed { tokens: Vec::new(), highlights: Vec::new(), directives: Vec::new() };
    // The tokens since the last directive, or those of the directive that is being read.
    let mut waiting: Vec<Token<'s>> = Vec::new();
    let mut in_directive = false;
    let mut count = 0;
    for token in Lexer::new(text) {
        if token.kind == Kind::Comment {
            out.highlights.push((token.span, Highlight::Comment));
            out.directives.extend(options(token));
            continue;
        }
        count += 1;
        if count > MAX_TOKENS {
            return Err(Fault::too_long(token.span.start, "the program", MAX_TOKENS, "tokens"));
        } else if token.kind == Kind::Stray && token.text.starts_with("/*") {
            return Err(Fault::new(token.span.start, "this comment is never closed by `*/`"));
        }
        if token.starts_directive() || (in_directive && token.starts_line) {
            pass.finish(std::mem::take(&mut waiting), &mut out.tokens)?;
            in_directive = token.starts_directive();
        }
        let highlight = match token.kind {
            _ if in_directive && waiting.len() < 2 => Some(Highlight::Keyword),
            _ if !in_directive && !pass.is_active() => Some(Highlight::Comment),
            Kind::Number => Some(Highlight::Number),
            Kind::Word if super::words::is_keyword(token.text) => Some(Highlight::Keyword),
            _ => None,
        };
        out.highlights.extend(highlight.map(|highlight| (token.span, highlight)));
        waiting.push(token);
    }
    pass.finish(waiting, &mut out.tokens)?;
    match pass.conditions.last() {
        Some(open) => Err(Fault::new(open.at, "this `#if` is never closed by `#endif`")),
        None => Ok(out),
    }
}

fn options(comment: Token<'_>) -> Option<Span> {
    let body = if comment.text.starts_with("/*") { comment.text.strip_suffix("*/")? } else { comment.text };
    let options = body.trim_start_matches(['/', '*']).trim_start().strip_prefix("dfa:")?;
    let end = comment.span.start + body.len();
    Some(Span { start: end - options.len(), end })
}

impl<'s> Preprocessor<'s> {
    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.is_active)
    }

    fn predefine(&mut self, definition: &'s str) -> Outcome {
        self.macros.define(0, &Lexer::new(definition).collect::<Vec<_>>())
    }

    /// Takes one directive, or the tokens between two.
    fn finish(&mut self, tokens: Vec<Token<'s>>, out: &mut Vec<Token<'s>>) -> Outcome {
        match &tokens[..] {
            [hash, name, rest @ ..] if hash.starts_directive() => self.directive(hash.span.start, *name, rest),
            [hash] if hash.starts_directive() => Ok(()),
            _ if self.is_active() => self.macros.expand(tokens, 0, out),
            _ => Ok(()),
        }
    }

    fn directive(&mut self, at: usize, name: Token<'s>, rest: &[Token<'s>]) -> Outcome {
        let first = rest.first().map_or("", |token| token.text);
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let is_reached = self.is_active();
                let is_active = is_reached && self.holds(at, name.text, rest)?;
                self.conditions.push(Condition {
                    at,
                    is_active,
                    is_settled: is_active || !is_reached,
                    has_else: false,
                });
            }
            "elif" | "else" | "endif" => {
                let Some(open) = self.conditions.pop().filter(|open| !open.has_else || name.text == "endif") else {
                    return Err(Fault::new(at, format!("`#{}` belongs to no `#if`", name.text)));
                };
                if name.text != "endif" {
                    let has_else = name.text == "else";
                    let is_active = !open.is_settled && (has_else || self.holds(at, "if", rest)?);
                    self.conditions.push(Condition {
                        is_active,
                        is_settled: open.is_settled || is_active,
                        has_else,
                        ..open
                    });
                }
            }
            _ if !self.is_active() => {}
            "define" => self.macros.define(at, rest)?,
            "undef" => self.macros.undefine(first),
            "error" => {
                let reason = join(rest.iter().map(|token| token.text), " ");
                return Err(Fault::new(at, format!("the program stops at `#error`: {}", quoted(&reason))));
            }
            "include" if self.macros.is_defined("NDEBUG") && rest.iter().any(|token| token.text == "assert") => {
                self.predefine("assert(test) ((void)0)")?;
            }
            _ if name.is_among(DIRECTIVES) || name.kind == Kind::Number => {}
            _ => return Err(Fault::new(at, format!("{} is no directive of C", quoted(&format!("#{}", name.text))))),
        }
        Ok(())
    }

    fn holds(&mut self, at: usize, directive: &str, line: &[Token<'s>]) -> Outcome<bool> {
        let Some(first) = line.first() else {
            return Err(Fault::new(at, format!("expected a condition after `#{directive}`")));
        };
        if directive != "if" {
            return Ok(self.macros.is_defined(first.text) == (directive == "ifdef"));
        }
        let number = |token: Token<'s>, is_one: bool| Token {
            kind: Kind::Number,
            text: if is_one { "1" } else { "0" },
            ..token
        };
        let mut tokens = Vec::new();
        let mut rest = line;
        while let [token, after @ ..] = rest {
            let (name, after) = match after {
                [open, name, close, after @ ..] if token.text == "defined" && open.text == "(" && close.text == ")" => {
                    (Some(name), after)
                }
                [name, after @ ..] if token.text == "defined" => (Some(name), after),
                _ => (None, after),
            };
            tokens.push(name.map_or(*token, |name| number(*token, self.macros.is_defined(name.text))));
            rest = after;
        }
        let mut expanded = Vec::new();
        self.macros.expand(tokens, 0, &mut expanded)?;
        // A word that is no macro counts as 0. The types are those in the casts of `PREDEFINED`.
        for token in expanded.iter_mut().filter(|token| token.is_word() && !token.is_among("int long")) {
            *token = number(*token, token.text == "true");
        }
        expanded.push(Token { text: ";", span: line[line.len() - 1].span, ..Token::default() });
        let (statements, _) = read_tree(self.text, &expanded)?;
        let value = lower::constant(self.text, self.names, &statements)?;
        value.map(|value| value != Int::ZERO).ok_or_else(|| Fault::new(at, "this condition has no constant value"))
    }
}
