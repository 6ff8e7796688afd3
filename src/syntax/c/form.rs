//! Tells C from a sheet in C's style, by one scan that stops at the first sign of a sheet.

use rustc_hash::FxHashSet;

use super::extras::QUALIFIERS;
use super::lexer::{Kind, Lexer, Token};
use super::preprocess::DIRECTIVES;
use super::words::{BASIC, STARTERS};
use crate::syntax::ast::definition_digits;

/// On a sheet each of these is a whole statement.
const STATEMENTS: &str = "skip stop halt fail print_all abort ret";
/// A sheet's keywords, wherever they stand.
const KEYWORDS: &str = "then fi od begin end endif endwhile elif esac and or not alloc brandom returns phi φ Φ";
/// C's keywords that a statement or an operand may follow.
const LEADERS: &str = "if while else do return case goto sizeof assert";

/// Whether the text defines a function with a return type, as C and Java do, and has none of the sheets' own syntax.
pub fn is_text(text: &str) -> bool {
    if !text.contains('{') {
        return false;
    }
    let mut scan = Scan { starts_statement: true, ..Scan::default() };
    let mut tokens = Lexer::new(text).filter(|token| token.kind != Kind::Comment).peekable();
    // What `#if` encloses may be any text.
    let mut open_conditions = 0_usize;
    while let Some(token) = tokens.next() {
        if token.starts_directive() {
            let mut line = std::iter::from_fn(|| tokens.next_if(|next| !next.starts_line));
            let directive = line.next().unwrap_or_default();
            match directive.text {
                "if" | "ifdef" | "ifndef" => open_conditions += 1,
                "endif" => open_conditions = open_conditions.saturating_sub(1),
                "define" => scan.declared.extend(line.next().map(|name| name.text)),
                _ if directive.is_among(DIRECTIVES) || directive.kind == Kind::Number || open_conditions > 0 => {}
                _ => return false,
            }
            line.for_each(drop);
            continue;
        }
        let next = tokens.peek().copied().unwrap_or_default();
        scan.note_declared(token, next);
        if open_conditions == 0 && scan.is_of_sheet(token, next) {
            return false;
        }
        scan.advance(token, next);
    }
    scan.has_function
}

#[derive(Default)]
struct Scan<'s> {
    last: Token<'s>,
    second_last: Token<'s>,
    /// For each open brace, whether a statement ends with it.
    braces: Vec<bool>,
    parentheses: usize,
    starts_statement: bool,
    statement: Statement<'s>,
    /// The words that the file uses as names of its own.
    declared: FxHashSet<&'s str>,
    has_function: bool,
}

/// What has been seen of the current statement.
#[derive(Default)]
struct Statement<'s> {
    first: Token<'s>,
    length: usize,
    has_type: bool,
    /// Whether it has a type, a name and `(`.
    has_head: bool,
    has_value: bool,
}

impl<'s> Scan<'s> {
    fn follows_type(&self) -> bool {
        let last = self.last;
        last.is_word() && !last.is_among(LEADERS) && (!last.is_among(STARTERS) || self.declared.contains(last.text))
    }

    fn follows_operand(&self) -> bool {
        match self.last.kind {
            Kind::Word => !self.last.is_among(LEADERS),
            Kind::Mark => self.last.is_among(") ] ++ --"),
            Kind::Number | Kind::Character | Kind::Text | Kind::Comment | Kind::Stray => true,
        }
    }

    /// Whether a statement may start here, also as the body of another.
    fn may_start(&self) -> bool {
        self.starts_statement || (self.parentheses == 0 && self.last.is_among(") else do :"))
    }

    fn note_declared(&mut self, token: Token<'s>, next: Token<'s>) {
        if !token.is_word() {
            return;
        }
        let is_listed = self.statement.has_type && self.last.is_among("* , ]");
        let is_after_record = self.last.text == "}" && !self.starts_statement;
        let is_declarator = (self.follows_type() || is_listed || is_after_record) && next.is_among("; , = [ ( ) { :");
        // `x and (y)` has the shape of a function's head.
        let is_operator = token.is_among(KEYWORDS) && !self.braces.is_empty() && next.is_among("( {");
        let is_used_as_name = self.last.is_among(". -> goto") || next.is_among(", = ) . -> :");
        if (is_declarator && !is_operator) || (is_used_as_name && token.is_among(KEYWORDS)) {
            self.declared.insert(token.text);
        }
        self.statement.has_type |= token.is_among(BASIC) || self.follows_type();
    }

    fn is_of_sheet(&self, token: Token<'s>, next: Token<'s>) -> bool {
        let is_at_top = self.starts_statement && self.braces.is_empty();
        match token.kind {
            Kind::Stray => !token.text.starts_with("/*"),
            Kind::Word => self.is_word_of_sheet(token, next) || (is_at_top && self.starts_action(token, next)),
            Kind::Number => {
                let is_numbering = next.is_word() || next.is_among(": )") || token.text.ends_with('.');
                (self.starts_statement && is_numbering)
                    || self.last.text == "goto"
                    || (self.last.text == "*" && self.second_last.text == "*")
            }
            Kind::Mark => self.is_mark_of_sheet(token, next) || (is_at_top && !token.is_among("; @ }")),
            Kind::Character | Kind::Text | Kind::Comment => false,
        }
    }

    /// Whether the word starts a statement that is no declaration.
    fn starts_action(&self, token: Token<'s>, next: Token<'s>) -> bool {
        token.is_among("if while for do return switch goto assert") || next.is_among("= ++ -- += -= *= :")
    }

    fn is_word_of_sheet(&self, token: Token<'s>, next: Token<'s>) -> bool {
        if self.declared.contains(token.text) {
            return false;
        }
        let has_operand = matches!(next.kind, Kind::Word | Kind::Number | Kind::Text) || next.is_among("- * & !");
        let opens_comment = self.last.text == "--" || matches!((self.second_last.text, self.last.text), ("(", "*"));
        let is_statement = (token.is_among(STARTERS) && has_operand)
            || (token.is_among(STATEMENTS) && (next.starts_line || next.is_among("; }")))
            || (definition_digits(token.text).is_some() && next.text == ":");
        (is_statement && self.may_start())
            || token.is_among(KEYWORDS)
            || (token.text == "mod" && self.follows_operand() && !self.last.is_among(")"))
            || (token.text == "M" && next.text == "[")
            || (token.text == "new" && self.last.text == "=" && next.is_among("; ("))
            || (token.is_among("if while for") && next.text != "(" && !self.declared.contains(next.text))
            || (opens_comment && next.is_word() && !token.is_among(QUALIFIERS) && !token.is_among("const sizeof"))
    }

    fn is_mark_of_sheet(&self, token: Token<'s>, next: Token<'s>) -> bool {
        let touching = if next.follows_space { "" } else { next.text };
        let is_second = self.statement.length == 1;
        match token.text {
            "#" => true,
            ":" => touching == "=",
            "?" => touching == "=" || (!self.follows_operand() && !next.is_among("> extends")),
            "<" => (touching == "-" && is_second) || (touching == ">" && self.parentheses > 0),
            "[" if is_second && self.last.is_among(BASIC) => next.text != "]",
            "[" => !self.follows_operand() && !self.last.is_among("* { ,") || self.starts_statement,
            "..." => self.starts_statement || self.last.is_among("= ("),
            "*" => next.text == ")" && self.second_last.is_among("if while"),
            "," => self.second_last.text == "goto",
            // `{int a; int b} r;`
            "}" => self.last.is_word() && self.second_last.is_among(BASIC),
            // A call outside all functions.
            ";" => {
                let Statement { first, has_head, has_type, .. } = self.statement;
                let is_typed =
                    has_head || has_type || self.declared.contains(first.text) || first.text.starts_with('_');
                self.braces.is_empty() && self.last.text == ")" && !is_typed
            }
            _ => false,
        }
    }

    fn advance(&mut self, token: Token<'s>, next: Token<'s>) {
        if self.starts_statement {
            self.statement.first = token;
        }
        self.statement.length += 1;
        let mut ends = false;
        match token.text {
            "(" => {
                let is_typed = self.second_last.is_word() || self.second_last.is_among("* ] >") || next.text == "*";
                self.statement.has_head |=
                    self.last.is_word() && is_typed && !self.last.is_among("if while for switch");
                self.parentheses += 1;
            }
            ")" => self.parentheses = self.parentheses.saturating_sub(1),
            "=" => self.statement.has_value |= self.parentheses == 0,
            ";" => ends = self.parentheses == 0,
            "{" => {
                let Statement { first, has_head, has_value, .. } = self.statement;
                let is_type = self.last.text != ")"
                    && [first, self.second_last, self.last].iter().any(|word| word.is_among("struct union enum"));
                self.has_function |= has_head && !has_value && !is_type;
                self.braces.push(!has_value && !is_type);
                ends = !has_value && self.parentheses == 0;
            }
            "}" => {
                ends = self.braces.pop().unwrap_or(true) && self.parentheses == 0;
                self.statement.has_type |= !self.statement.has_value;
            }
            _ => {}
        }
        if ends {
            self.statement = Statement::default();
        }
        self.starts_statement = ends;
        self.second_last = std::mem::replace(&mut self.last, token);
    }
}
