//! Macros: their definitions, and their expansion.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::lexer::{Kind, Lexer, Token};
use crate::base::text::{count, grouped, quoted};
use crate::syntax::ast::Span;
use crate::syntax::lexer::MAX_TOKENS;
use crate::syntax::{Fault, Names, library};

/// How deep macros may stand in each other's arguments.
const MAX_DEPTH: usize = 200;

struct Macro<'s> {
    /// Each with its position. `None` for a macro that takes no arguments.
    parameters: Option<FxHashMap<&'s str, usize>>,
    /// Whether the last parameter takes all remaining arguments.
    is_variadic: bool,
    body: Vec<Token<'s>>,
}

/// What is still to be read, last first.
enum Input<'s> {
    Token(Token<'s>),
    /// The expansion of this macro ends here.
    End(&'s str),
}

pub struct Macros<'s> {
    names: &'s Names,
    defined: FxHashMap<&'s str, Rc<Macro<'s>>>,
    /// Those that are being expanded.
    active: FxHashSet<&'s str>,
    /// How many tokens expansion has copied or made. A few lines can ask for billions.
    work: usize,
}

impl<'s> Macros<'s> {
    pub fn new(names: &'s Names) -> Self {
        Self { names, defined: FxHashMap::default(), active: FxHashSet::default(), work: 0 }
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// `line` is what follows `#define`.
    pub fn define(&mut self, at: usize, line: &[Token<'s>]) -> Outcome {
        let Some((name, mut body)) = line.split_first().filter(|(name, _)| name.is_word()) else {
            return Err(Fault::new(at, "expected a name after `#define`"));
        };
        let mut parameters = None;
        let mut is_variadic = false;
        if body.first().is_some_and(|open| open.text == "(" && !open.follows_space) {
            let fault = || Fault::new(at, "expected the macro's parameters, as in `#define MAX(a, b)`");
            let close = body.iter().position(|token| token.text == ")").ok_or_else(fault)?;
            let mut positions = FxHashMap::default();
            for parameter in body[1..close].split(|token| token.text == ",").filter(|_| close > 1) {
                let name = match parameter {
                    [dots] if dots.text == "..." => "__VA_ARGS__",
                    [name] if name.is_word() => name.text,
                    [name, dots] if dots.text == "..." => name.text,
                    _ => return Err(fault()),
                };
                if positions.insert(name, positions.len()).is_some() {
                    return Err(fault());
                }
            }
            is_variadic = body[close - 1].text == "...";
            parameters = Some(positions);
            body = &body[close + 1..];
        }
        // A suite's assertion is judged at its call, however the file defines it.
        if parameters.is_none() || library::of_suites(name.text).is_none() {
            self.defined.insert(name.text, Rc::new(Macro { parameters, is_variadic, body: body.to_vec() }));
        }
        Ok(())
    }

    fn spend(&mut self, tokens: usize, at: usize) -> Outcome {
        self.work += tokens;
        if self.work > MAX_TOKENS {
            return Err(Fault::new(at, format!("the macros expand past the limit of {} tokens", grouped(MAX_TOKENS))));
        }
        Ok(())
    }

    pub fn expand(&mut self, tokens: Vec<Token<'s>>, depth: usize, out: &mut Vec<Token<'s>>) -> Outcome {
        let mut input: Vec<Input<'s>> = tokens.into_iter().rev().map(Input::Token).collect();
        while let Some(token) = self.next(&mut input) {
            let Some(known) = self.defined.get(token.text).filter(|_| !token.is_final).cloned() else {
                out.push(token);
                continue;
            };
            let mut span = token.span;
            let mut arguments = Vec::new();
            if let Some(parameters) = &known.parameters {
                let next = self.next(&mut input);
                if next.is_none_or(|next| next.text != "(") {
                    input.extend(next.map(Input::Token));
                    out.push(token);
                    continue;
                } else if depth == MAX_DEPTH {
                    return Err(Fault::new(
                        span.start,
                        format!("macros are nested deeper than the limit of {MAX_DEPTH}"),
                    ));
                }
                (arguments, span) = self.arguments(token, parameters.len(), known.is_variadic, &mut input)?;
            }
            let mut body = self.substitute(&known, &arguments, span.start, depth)?;
            if let Some(first) = body.first_mut() {
                first.follows_space = token.follows_space;
            }
            self.active.insert(token.text);
            input.push(Input::End(token.text));
            input.extend(body.into_iter().rev().map(|token| Input::Token(Token { span, ..token })));
        }
        Ok(())
    }

    fn next(&mut self, input: &mut Vec<Input<'s>>) -> Option<Token<'s>> {
        loop {
            match input.pop()? {
                Input::End(name) => self.active.remove(name),
                Input::Token(token) => {
                    return Some(Token { is_final: token.is_final || self.active.contains(token.text), ..token });
                }
            };
        }
    }

    /// The arguments after the `(`, and the span of the whole use.
    fn arguments(
        &mut self,
        name: Token<'s>,
        wanted: usize,
        is_variadic: bool,
        input: &mut Vec<Input<'s>>,
    ) -> Outcome<(Vec<Vec<Token<'s>>>, Span)> {
        let at = name.span.start;
        let mut arguments = Vec::new();
        let mut argument = Vec::new();
        let mut open = 0;
        let close = loop {
            let unclosed =
                || Fault::new(at, format!("the arguments of the macro {} are never closed", quoted(name.text)));
            let token = self.next(input).ok_or_else(unclosed)?;
            self.spend(1, at)?;
            match token.text {
                ")" if open == 0 => break token,
                "," if open == 0 && !(is_variadic && arguments.len() + 1 == wanted) => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                "(" => open += 1,
                ")" => open -= 1,
                _ => {}
            }
            argument.push(token);
        };
        if wanted > 0 || !arguments.is_empty() || !argument.is_empty() {
            arguments.push(argument);
        }
        if is_variadic && arguments.len() + 1 == wanted {
            arguments.push(Vec::new());
        }
        if arguments.len() != wanted {
            let takes = format!("the macro {} takes {}", quoted(name.text), count(wanted, "argument"));
            return Err(Fault::new(at, format!("{takes}, but this use gives {}", arguments.len())));
        }
        Ok((arguments, Span { start: at, end: close.span.end.max(name.span.end) }))
    }

    /// The macro's body with the arguments in it. An argument is expanded first, unless it stands beside `#` or `##`.
    fn substitute(
        &mut self,
        known: &Macro<'s>,
        arguments: &[Vec<Token<'s>>],
        at: usize,
        depth: usize,
    ) -> Outcome<Vec<Token<'s>>> {
        let argument = |token: &Token<'s>| Some(&arguments[*known.parameters.as_ref()?.get(token.text)?]);
        let mut out: Vec<Token<'s>> = Vec::new();
        let mut body = known.body.iter().peekable();
        let mut is_pasted = false;
        // Where the tokens start that a `##` would join to.
        let mut left = 0;
        while let Some(token) = body.next() {
            if token.text == "##" {
                is_pasted = true;
                continue;
            }
            let start = out.len();
            let next = body.peek().copied();
            if token.text == "#"
                && let Some(tokens) = next.and_then(argument)
            {
                body.next();
                out.push(self.string(tokens, at)?);
            } else if let Some(tokens) = argument(token) {
                self.spend(tokens.len(), at)?;
                if is_pasted || next.is_some_and(|next| next.text == "##") {
                    out.extend(tokens);
                } else {
                    self.expand(tokens.clone(), depth + 1, &mut out)?;
                }
            } else {
                out.push(*token);
            }
            self.spend(1, at)?;
            if let Some(first) = out.get_mut(start) {
                first.follows_space = token.follows_space;
            }
            if !std::mem::take(&mut is_pasted) {
                left = start;
            } else if left < start && out[start - 1].text == "," {
                // GCC's `, ## __VA_ARGS__` drops the comma if nothing follows it.
                out.truncate(if out.len() == start { start - 1 } else { out.len() });
            } else if left < start && start < out.len() {
                let right = out.remove(start);
                out[start - 1] = self.paste(out[start - 1], right, at)?;
            }
        }
        Ok(out)
    }

    fn string(&mut self, tokens: &[Token<'s>], at: usize) -> Outcome<Token<'s>> {
        let mut text = String::new();
        for token in tokens {
            self.spend(token.text.len(), at)?;
            if token.follows_space && !text.is_empty() {
                text.push(' ');
            }
            text += &token.text.replace('\\', "\\\\").replace('"', "\\\"");
        }
        Ok(Token { kind: Kind::Text, text: self.names.alloc_str(&format!("\"{text}\"")), ..Token::default() })
    }

    fn paste(&mut self, left: Token<'s>, right: Token<'s>, at: usize) -> Outcome<Token<'s>> {
        self.spend(left.text.len() + right.text.len(), at)?;
        let text: &'s str = self.names.alloc_str(&[left.text, right.text].concat());
        match Lexer::new(text).next() {
            Some(token) if token.text == text && token.kind != Kind::Comment => {
                Ok(Token { kind: token.kind, text, is_final: false, ..left })
            }
            _ => Err(Fault::new(at, format!("`##` makes {}, which is not one token", quoted(text)))),
        }
    }
}
