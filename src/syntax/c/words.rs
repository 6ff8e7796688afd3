//! The preprocessor's tokens → the grammar's. It tells the names of types from other names, which no grammar of C
//! can do alone.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Outcome;
use super::extras::{at, essential, past_parentheses};
use super::lexer::{Kind, Token, is_among};
use super::types::well_known;
use crate::base::int::MAX_DIGITS;
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::ast::Span;
use crate::syntax::lexer::MAX_NAME;

pub const BASIC: &str = "int void char short long unsigned signed float double _Bool __int128 __signed__";
/// On a sheet these start a statement or a declaration, and need no bracket after them.
pub const STARTERS: &str = "print write output read input var val assume call error proc procedure fun def function \
    func fn program repeat until choose ifz ifnz ifn ifnot ifFalse ifTrue go br branch jump ret record let";
const STORAGE: &str = "typedef static extern const auto";
const KEYWORDS: &str = "if else while for do return break continue goto switch case default sizeof struct union enum";
/// How far the `{` of a function is looked for, in tokens.
const MAX_HEAD: usize = 4_000;

pub fn is_keyword(word: &str) -> bool {
    [BASIC, KEYWORDS, STORAGE, "class public private assert bool boolean"].iter().any(|list| is_among(word, list))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tok<'s> {
    Name(&'s str),
    /// `int`, or a name that stands for a type. It is empty where a type is left out.
    Type(&'s str),
    /// `static`, `const` and the like, and the `[]` of Java's `int[] A`.
    Storage(&'s str),
    /// A number or a character.
    Literal(&'s str),
    Text(&'s str),
    /// `+` and `-`
    Sign(&'s str),
    /// `!` and `~`
    Prefix(&'s str),
    /// An operator that always has two operands.
    Infix(&'s str),
    /// `++` and `--`
    Bump(&'s str),
    /// The `+` of `+=`.
    Update(&'s str),
    /// `.` and `->`
    Dot,
    /// `struct` or `union`
    Record(&'s str),
    Mark(char),
    Key(&'s str),
}

/// What the lowering must know of the whole file.
#[derive(Default)]
pub struct Usage<'s> {
    pub is_java: bool,
    /// Names that are assigned outside their declarations.
    pub assigned: FxHashSet<&'s str>,
    /// Names that alone are returned or assigned to something.
    pub copied: FxHashSet<&'s str>,
    /// Names that are used as types.
    pub types: FxHashSet<&'s str>,
    pub has_this: bool,
    /// Names with a `$`, which must not be made again.
    pub made: FxHashSet<&'s str>,
}

/// Whether parameters and a body follow the name at `index`.
fn has_body(tokens: &[Token<'_>], index: usize) -> bool {
    let near = &tokens[..tokens.len().min(index + MAX_HEAD)];
    at(near, index + 1).text == "(" && at(near, past_parentheses(near, index + 1)).text == "{"
}

pub fn nested_function(at: usize) -> Fault {
    Fault::new(at, "a function must be declared at the top level").hint("is a `}` missing above?")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Brace {
    Class,
    Record,
    Other,
}

#[derive(Default)]
struct Classifier<'s> {
    out: Vec<(Tok<'s>, Span)>,
    usage: Usage<'s>,
    types: FxHashSet<&'s str>,
    /// The types whose names a variable hides, each with the number of braces round that variable.
    hidden: FxHashMap<&'s str, usize>,
    braces: Vec<Brace>,
    /// Both round and square ones.
    brackets: usize,
    /// The numbers of braces and brackets round the `typedef` that is being read, and whether a name is due.
    typedef: Option<(usize, usize, bool)>,
    /// Whether the specifiers so far include a type, so that the next word is being declared.
    has_type: bool,
    /// Whether the statement so far has an `=`.
    has_value: bool,
    /// The index after the parameters of the function definition that is being read.
    head_end: usize,
}

pub fn classify<'s>(tokens: &[Token<'s>]) -> Outcome<(Vec<(Tok<'s>, Span)>, Usage<'s>)> {
    let mut pass = Classifier::default();
    for three in tokens.windows(3) {
        let is_class = three[0].text == "class" && three[1].is_word() && three[2].is_among("{ < extends implements");
        let is_modifier = three[0].is_among("public private") && three[1].is_word();
        pass.usage.is_java |= is_class || is_modifier || (three[0].text == "System" && three[2].text == "out");
        if is_class {
            pass.types.insert(three[1].text);
        }
    }
    let tokens = essential(tokens, pass.usage.is_java)?;
    let mut index = 0;
    while index < tokens.len() {
        index += pass.token(&tokens, index)?;
    }
    Ok((pass.out, pass.usage))
}

impl<'s> Classifier<'s> {
    fn last(&self, back: usize) -> Tok<'s> {
        self.out.iter().nth_back(back).map_or(Tok::Mark(';'), |&(tok, _)| tok)
    }

    fn starts_statement(&self) -> bool {
        matches!(self.last(0), Tok::Mark(';' | '{' | '}')) && !self.has_type
    }

    fn is_outside_functions(&self) -> bool {
        self.braces.last() != Some(&Brace::Other) && !self.has_value
    }

    /// Passes on the token at `index`. Returns how many tokens that took.
    fn token(&mut self, tokens: &[Token<'s>], index: usize) -> Outcome<usize> {
        let token = tokens[index];
        let Token { text, span, .. } = token;
        let next = at(tokens, index + 1);
        let after = at(tokens, index + 2);
        if self.has_type && text == "[" && next.text == "]" && (after.is_word() || after.text == "[") {
            self.out.push((Tok::Storage("[]"), span.to(next.span)));
            return Ok(2);
        }
        let tok = match token.kind {
            Kind::Word if text.len() > MAX_NAME => {
                return Err(Fault::too_long(span.start, "this name", MAX_NAME, "bytes"));
            }
            Kind::Number if text.len() > MAX_DIGITS => {
                return Err(Fault::too_long(span.start, "this number", MAX_DIGITS, "digits"));
            }
            Kind::Word if self.has_type && self.braces.last() == Some(&Brace::Other) && has_body(tokens, index) => {
                let specifiers =
                    self.out.iter().rev().take_while(|(tok, _)| matches!(tok, Tok::Type(_) | Tok::Storage(_)));
                return Err(nested_function(specifiers.last().map_or(span.start, |(_, first)| first.start)));
            }
            Kind::Word => self.word(tokens, index),
            Kind::Number | Kind::Character => Tok::Literal(text),
            Kind::Text => Tok::Text(text),
            Kind::Mark if self.has_type && text == "&" => {
                return Err(Fault::unsupported(span.start, "parameters passed by reference").hint("pass a pointer"));
            }
            Kind::Mark => self.mark(tokens, index),
            Kind::Stray | Kind::Comment => return Err(stray(token)),
        };
        let ends_record = text == "}" && self.braces.pop() == Some(Brace::Record);
        self.has_type = match tok {
            Tok::Type(_) => true,
            Tok::Storage(_) => self.has_type,
            Tok::Name(_) => matches!(self.last(0), Tok::Record(_) | Tok::Key("enum")),
            _ => ends_record,
        };
        self.out.push((tok, span));
        // A label may end a block.
        if text == ":" && next.text == "}" {
            self.out.push((Tok::Mark(';'), span));
        }
        Ok(1)
    }

    fn mark(&mut self, tokens: &[Token<'s>], index: usize) -> Tok<'s> {
        let text = tokens[index].text;
        match text {
            "(" | "[" => {
                if text == "(" && self.brackets == 0 && self.is_outside_functions() {
                    let end = past_parentheses(tokens, index);
                    self.head_end = if at(tokens, end).text == "{" { end } else { 0 };
                }
                self.brackets += 1;
            }
            ")" | "]" => self.brackets = self.brackets.saturating_sub(1),
            "{" => self.braces.push(match (self.last(1), self.last(0)) {
                (Tok::Key("class"), _) => Brace::Class,
                (_, Tok::Record(_) | Tok::Key("enum")) | (Tok::Record(_) | Tok::Key("enum"), _) => Brace::Record,
                _ => Brace::Other,
            }),
            "=" => self.has_value = true,
            "," | ";" => {
                if let Some((braces, brackets, _)) = self.typedef
                    && (braces, brackets) == (self.braces.len(), self.brackets)
                {
                    self.typedef = (text == ",").then_some((braces, brackets, true));
                }
                self.has_value &= text == ",";
            }
            _ => {}
        }
        if !self.hidden.is_empty() && matches!(text, ";" | "}") {
            let open = self.braces.len().saturating_sub(usize::from(text == "}"));
            self.hidden.retain(|_, braces| *braces <= open);
        }
        match text {
            "+" | "-" => Tok::Sign(text),
            "!" | "~" => Tok::Prefix(text),
            "++" | "--" => Tok::Bump(text),
            "." | "->" => Tok::Dot,
            "..." if self.has_type => Tok::Storage("[]"),
            "..." => Tok::Key(text),
            _ if is_among(text, "/ % << >> >>> < <= > >= == != ^ | && ||") => Tok::Infix(text),
            _ if text.len() > 1 && text.ends_with('=') => Tok::Update(&text[..text.len() - 1]),
            _ => Tok::Mark(text.chars().next().unwrap_or_default()),
        }
    }

    fn word(&mut self, tokens: &[Token<'s>], index: usize) -> Tok<'s> {
        let token = tokens[index];
        let word = token.text;
        let next = at(tokens, index + 1);
        let is_java = self.usage.is_java;
        match word {
            "struct" | "union" => Tok::Record(word),
            "typeof" | "__typeof" | "__typeof__" => Tok::Key("typeof"),
            "class" if is_java => Tok::Key(word),
            "new" if next.is_word() => Tok::Key(word),
            "assert" if is_java || !next.is_among("( = ; , )") => Tok::Key(word),
            _ if token.is_among(KEYWORDS) => Tok::Key(word),
            _ if token.is_among(BASIC) => Tok::Type(word),
            _ if token.is_among(STORAGE) => {
                if word == "typedef" {
                    self.typedef = Some((self.braces.len(), self.brackets, true));
                }
                Tok::Storage(word)
            }
            _ if matches!(self.last(0), Tok::Record(_) | Tok::Key("enum" | "goto" | "class")) => Tok::Name(word),
            _ if self.last(0) != Tok::Dot && !self.has_type && self.is_type(tokens, index) => {
                self.types.insert(word);
                self.usage.types.insert(word);
                Tok::Type(word)
            }
            _ => {
                self.name(tokens, index);
                Tok::Name(word)
            }
        }
    }

    fn is_known_type(&self, word: &str) -> bool {
        (self.types.contains(word) || well_known(word, self.usage.is_java).is_some()) && !self.hidden.contains_key(word)
    }

    fn is_type(&self, tokens: &[Token<'s>], index: usize) -> bool {
        let word = tokens[index].text;
        let next = at(tokens, index + 1);
        if self.last(0) == Tok::Key("new") {
            return true;
        } else if self.is_known_type(word) {
            let is_constructor = self.braces.last() == Some(&Brace::Class) && next.text == "(";
            return self.last(0) != Tok::Mark('*')
                && !is_constructor
                && (next.is_word() || next.is_among("* ( ) [ , ..."));
        } else if next.is_word() {
            return !is_among(word, STARTERS) && !next.is_among(KEYWORDS) && !next.starts_line;
        }
        // A type from a header that was not read shows only by its place.
        let stars = tokens[index + 1..].iter().take_while(|token| token.text == "*").count();
        let name = at(tokens, index + 1 + stars);
        let after = at(tokens, index + 2 + stars);
        if stars == 0 {
            return next.text == "[" && after.text == "]" && at(tokens, index + 3).is_word();
        }
        let starts = self.starts_statement() && self.brackets == 0 || matches!(self.last(0), Tok::Storage(_));
        let is_in_head = self.is_outside_functions() && (starts || matches!(self.last(0), Tok::Mark('(' | ',')));
        name.is_among(") ,") || (name.is_word() && (is_in_head || (starts && after.is_among("= ; ,"))))
    }

    /// Notes what is done with the name, and supplies a type that is left out before it.
    fn name(&mut self, tokens: &[Token<'s>], index: usize) {
        let Token { text: word, span, .. } = tokens[index];
        let next = at(tokens, index + 1);
        let last = self.last(0);
        if let Some((braces, _, is_due)) = &mut self.typedef
            && *braces == self.braces.len()
        {
            if std::mem::take(is_due) {
                self.types.insert(word);
            }
        } else if (self.has_type || last == Tok::Mark('*'))
            && self.braces.last() != Some(&Brace::Record)
            && self.is_known_type(word)
        {
            self.hidden.insert(word, self.braces.len().max(usize::from(self.brackets > 0)));
        }
        if next.text == "=" && !self.has_type {
            self.usage.assigned.insert(word);
        } else if next.text == ";" && matches!(last, Tok::Mark('=') | Tok::Key("return")) {
            self.usage.copied.insert(word);
        }
        self.usage.has_this |= word == "this";
        if word.contains('$') {
            self.usage.made.insert(word);
        }
        let is_parameter = index < self.head_end && matches!(last, Tok::Mark('(' | ',')) && next.is_among(", )");
        let may_be_function = self.starts_statement() && self.brackets == 0 && self.is_outside_functions();
        if is_parameter || (may_be_function && has_body(tokens, index)) {
            self.out.push((Tok::Type(""), Span::at(span.start)));
        }
    }
}

fn stray(token: Token<'_>) -> Fault {
    let message = match token.text.trim_start_matches(['L', 'u', 'U']).chars().next().unwrap_or_default() {
        quote @ ('"' | '\'') => format!("this string is not closed by `{quote}` on its line"),
        c => format!("unexpected character {} (U+{:04X})", quoted(token.text), c as u32),
    };
    Fault::new(token.span.start, message)
}
