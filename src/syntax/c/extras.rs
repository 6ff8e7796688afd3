//! Drops the tokens that have no meaning here, and refuses those of constructs that cannot be modelled.

use super::Outcome;
use super::lexer::{Kind, Token, is_among};
use crate::syntax::Fault;

pub const QUALIFIERS: &str = "volatile restrict register inline _Noreturn __extension__ __inline __inline__ \
    __restrict __restrict__ __volatile__ __const";
/// Each is dropped with the brackets after it.
const ATTRIBUTES: &str = "__attribute__ __attribute __declspec _Alignas _Static_assert static_assert _Pragma";
const JAVA_MODIFIERS: &str = "public private protected abstract strictfp transient";

pub fn at<'s>(tokens: &[Token<'s>], index: usize) -> Token<'s> {
    tokens.get(index).copied().unwrap_or_default()
}

/// The index after the `)` that closes the `(` at `open`.
pub fn past_parentheses(tokens: &[Token<'_>], open: usize) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate().skip(open) {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        if depth <= 0 {
            return index + 1;
        }
    }
    tokens.len()
}

/// What the token starts, if that cannot be modelled.
fn unsupported(token: Token<'_>, next: Token<'_>, is_java: bool) -> Option<&'static str> {
    let is_class = |token: Token<'_>| token.text.starts_with(char::is_uppercase);
    Some(match token.text {
        "va_arg" | "__builtin_va_arg" => "functions that read a variable number of arguments",
        "offsetof" | "__builtin_offsetof" => "the offsets of fields",
        "_Generic" => "`_Generic` selections",
        "_Complex" => "complex numbers",
        "_Thread_local" | "__thread" | "_Atomic" => "threads",
        _ if !is_java => return None,
        "synchronized" | "Thread" => "threads",
        "extends" | "implements" | "interface" | "super" | "instanceof" => "inheritance and interfaces",
        "try" | "throw" => "exceptions",
        "->" => "lambdas and `case … ->`",
        _ if is_class(token) && token.text.contains(char::is_lowercase) && next.text == "<" => "generics",
        _ => return None,
    })
}

/// Without attributes, qualifiers, and Java's imports, annotations, modifiers and `throws`.
pub fn essential<'s>(tokens: &[Token<'s>], is_java: bool) -> Outcome<Vec<Token<'s>>> {
    let mut kept: Vec<Token<'s>> = Vec::with_capacity(tokens.len());
    let mut index = 0;
    while let Some(&token) = tokens.get(index) {
        index += 1;
        let next = at(tokens, index);
        let last = kept.last().map_or("", |last| last.text);
        let up_to =
            |marks: &str| (index..tokens.len()).find(|&end| tokens[end].is_among(marks)).unwrap_or(tokens.len());
        if let Some(construct) = unsupported(token, next, is_java) {
            return Err(Fault::unsupported(token.span.start, construct));
        } else if token.kind == Kind::Mark {
            if is_java && token.text == "@" {
                index = if at(tokens, index + 1).text == "(" { past_parentheses(tokens, index + 1) } else { index + 1 };
            } else if token.text != "," || next.text != "}" {
                kept.push(token);
            }
        } else if token.is_among(ATTRIBUTES) && next.text == "(" {
            let end = past_parentheses(tokens, index);
            let runs_code = |word: &&Token<'s>| is_among(word.text.trim_matches('_'), "cleanup constructor destructor");
            if let Some(word) = tokens[index..end].iter().find(runs_code) {
                return Err(Fault::unsupported(word.span.start, "attributes that run code"));
            }
            index = end;
        } else if token.is_among("asm __asm __asm__") && (next.text == "(" || next.is_among(QUALIFIERS)) {
            // After a declarator it only names a symbol.
            if next.text != "(" || is_among(last, "; { } else") || at(tokens, index + 2).text == ":" {
                return Err(Fault::unsupported(token.span.start, "`asm` statements"));
            }
            index = past_parentheses(tokens, index);
        } else if is_java && token.is_among("import package") {
            index = up_to(";");
        } else if is_java && token.text == "throws" {
            index = up_to("{ ;");
        } else if is_java && token.text == "class" {
            while kept.pop_if(|modifier| modifier.is_among("static const")).is_some() {}
            kept.push(token);
        } else if is_java && token.text == "final" {
            kept.push(Token { text: "const", ..token });
        } else {
            let qualifies_pointer = token.is_among("const static") && is_among(last, "* [");
            if !(token.is_among(QUALIFIERS) || qualifies_pointer || (is_java && token.is_among(JAVA_MODIFIERS))) {
                kept.push(token);
            }
        }
    }
    Ok(kept)
}
