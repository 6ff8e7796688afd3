//! Rewrites tokens into the one spelling that the grammar knows.
//!
//! Afterwards every body stands between `Open` and `Close`, every elementary statement ends with `;`, and a word is
//! either a name or a keyword. Wrappers, `then`, `do` and types are gone. This stage finds where things end; what they
//! mean is left to the grammar.

mod actions;
mod choices;
mod control;
mod declarations;
mod doubts;
mod functions;
mod jumps;
mod lookahead;
mod operands;
mod phrase;
mod readings;
mod scopes;
mod types;

pub use readings::bracket;
use rustc_hash::FxHashSet;

use super::ast::Span;
use super::closers::Closers;
use super::outline::{ALLOCATORS, Outline, header, is_guarded};
use super::token::{IN_PLACE, Key, RESERVED, Tok, Token, is_among, is_arrow, is_assigned};
use super::{Fault, describe};
use crate::base::text::{nearest, quoted};
use choices::Arms;
use scopes::Scopes;

const MAX_NESTING: usize = 500;

/// Tokens for the grammar.
type Emitted = Vec<(Tok, Span)>;

#[derive(Default)]
pub struct Bracketed {
    pub tokens: Emitted,
    pub keywords: Vec<Span>,
    /// Those of `main`.
    pub parameters: Vec<Span>,
    /// See [`Parsed`](super::Parsed) for these two.
    pub pointers: Vec<usize>,
    pub has_bare_input: bool,
    pub warnings: Vec<Fault>,
    pub fault: Option<Fault>,
    /// Where the layout of the text suggests another reading than this one.
    contradictions: Vec<usize>,
    /// How many closers stand at another indentation than what they close.
    misaligned: usize,
    /// The `fault` as the indentation explains it. It is kept apart, because readings are ranked by how far they get.
    blame: Option<Fault>,
}

/// Brackets the tokens in one reading.
fn read(text: &str, tokens: &[Token], outline: &Outline<'_>, closers: Closers) -> Bracketed {
    let starts_statement = |index: usize| {
        let before = index.checked_sub(1).map_or(Tok::Semicolon, |before| tokens[before].tok);
        matches!(before, Tok::Semicolon | Tok::Place) || (tokens[index].starts_line && !before.wants_operand())
    };
    let targets = (0..tokens.len()).filter(|&index| {
        let word = tokens[index].span.of(text);
        (matches!(tokens[index].tok, Tok::Maybe(_)) || ALLOCATORS.contains(&word) || word == "brandom")
            && (tokens[index + 1].tok.assigns() || (is_arrow(tokens, index + 1) && starts_statement(index)))
    });
    let mut pass = Bracketer {
        text,
        tokens,
        at: 0,
        closers,
        assigned: targets.map(|index| tokens[index].span.of(text)).collect(),
        is_indented: tokens.iter().any(|token| token.indent != tokens[0].indent && token.tok != Tok::Eof),
        outline,
        scopes: Scopes::default(),
        copied: 0,
        arms: None,
        in_test: false,
        has_statements: false,
        depth: 0,
        enclosing: 0,
        in_procedure: false,
        in_main: false,
        has_jumps: false,
        outdented: Vec::new(),
        out: Bracketed::default(),
    };
    pass.out.fault = pass.program().err();
    pass.out
}

type Outcome<T = ()> = Result<T, Fault>;

struct Bracketer<'s> {
    text: &'s str,
    tokens: &'s [Token],
    /// The index of the next token.
    at: usize,
    closers: Closers,
    /// Would-be keywords that the file assigns, which makes them variables in expressions.
    assigned: FxHashSet<&'s str>,
    /// Whether the file uses indentation at all.
    is_indented: bool,
    outline: &'s Outline<'s>,
    scopes: Scopes<'s>,
    /// How many tokens of long types have been copied.
    copied: usize,
    /// The innermost choice whose arms are being read.
    arms: Option<Arms>,
    in_test: bool,
    /// Whether an elementary statement has been read outside all functions.
    has_statements: bool,
    /// How many statements are open here, groups too.
    depth: usize,
    /// How many loops, branches and procedures enclose this point.
    enclosing: usize,
    in_procedure: bool,
    in_main: bool,
    /// Whether a place, a `goto` or a `return` has been read.
    has_jumps: bool,
    /// Each opener whose closer stands further left, with that closer.
    outdented: Vec<(Token, Token)>,
    out: Bracketed,
}

impl<'s> Bracketer<'s> {
    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn tok(&self) -> Tok {
        self.peek(0).tok
    }

    fn word(&self, ahead: usize) -> &'s str {
        self.peek(ahead).span.of(self.text)
    }

    /// Whether the name `ahead` tokens on is one of `words`, and is neither assigned nor a function of the file.
    fn is_word_at(&self, ahead: usize, words: &[&str]) -> bool {
        self.peek(ahead).tok == Tok::Name
            && is_among(self.word(ahead), words)
            && !is_assigned(self.tokens, self.at + ahead)
            && !self.outline.functions.contains_key(self.word(ahead))
    }

    /// Whether the token `ahead` is `tok`, on the line of the token before it.
    fn follows(&self, ahead: usize, tok: Tok) -> bool {
        self.peek(ahead).tok == tok && !self.peek(ahead).starts_line
    }

    fn word_follows(&self, ahead: usize) -> bool {
        self.peek(ahead).tok.is_word() && !self.peek(ahead).starts_line
    }

    /// Returns what `inner` emits, for the caller to put where the grammar wants it.
    fn capture(&mut self, inner: impl FnOnce(&mut Self) -> Outcome) -> Outcome<Emitted> {
        let start = self.out.tokens.len();
        let outcome = inner(self);
        let captured = self.out.tokens.split_off(start);
        outcome.map(|()| captured)
    }

    /// The keyword `ahead` tokens on, unless that word is being assigned.
    fn key_at(&self, ahead: usize) -> Option<Key> {
        match self.peek(ahead).tok {
            Tok::Maybe(_) if is_assigned(self.tokens, self.at + ahead) => None,
            tok => tok.key(),
        }
    }

    fn key(&self) -> Option<Key> {
        self.key_at(0)
    }

    fn skip(&mut self) -> Token {
        let token = self.peek(0);
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        token
    }

    fn skip_keyword(&mut self) -> Token {
        self.out.keywords.push(self.peek(0).span);
        self.skip()
    }

    fn eat(&mut self, tok: Tok) -> bool {
        let is_here = self.tok() == tok;
        if is_here {
            self.skip();
        }
        is_here
    }

    fn eat_keyword(&mut self, key: Key) -> bool {
        let is_here = self.key() == Some(key);
        if is_here {
            self.skip_keyword();
        }
        is_here
    }

    fn expect(&mut self, tok: Tok, wanted: &str) -> Outcome {
        if self.eat(tok) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Emits a token that the text does not have, in the place of the next one that it has.
    fn emit(&mut self, tok: Tok) {
        self.out.tokens.push((tok, self.peek(0).span));
    }

    /// Passes the next token on as `tok`.
    fn pass(&mut self, tok: Tok) -> Token {
        self.emit(tok);
        if matches!(tok, Tok::Key(_)) { self.skip_keyword() } else { self.skip() }
    }

    /// How many `;` come next.
    fn separators(&self) -> usize {
        (0..).take_while(|&ahead| self.peek(ahead).tok == Tok::Semicolon).count()
    }

    fn skip_separators(&mut self) {
        self.at += self.separators();
    }

    fn fault(&self, message: impl Into<String>) -> Fault {
        Fault::new(self.peek(0).span.start, message)
    }

    fn unsupported(&self, construct: &str) -> Fault {
        Fault::unsupported(self.peek(0).span.start, construct)
    }

    fn expected(&self, wanted: &str) -> Fault {
        let fault = self.fault(format!("expected {wanted}, found {}", describe(self.text, self.peek(0).span)));
        self.with_spelling_hint(fault)
    }

    fn with_spelling_hint(&self, fault: Fault) -> Fault {
        self.with_hint_for(self.peek(0), fault)
    }

    fn with_hint_for(&self, token: Token, fault: Fault) -> Fault {
        let word = token.span.of(self.text);
        // Any word of two letters is close to some keyword.
        let allowed = match word.len() {
            0..=2 => 0,
            3..=4 => 1,
            _ => 2,
        };
        let keywords = RESERVED.iter().chain(IN_PLACE).filter(|(_, key)| *key != Key::Infinity);
        match nearest(word, keywords.map(|(name, _)| *name)) {
            Some((keyword, distance)) if token.tok == Tok::Name && distance <= allowed => {
                fault.hint(format!("did you mean `{keyword}`?"))
            }
            _ => fault,
        }
    }

    fn warn(&mut self, token: Token, message: String, hint: &str) {
        self.out.warnings.push(Fault::new(token.span.start, message).hint(hint));
    }

    /// Notes that the layout speaks against this reading at the token, and says so in case the reading is taken.
    fn contradict(&mut self, token: Token, message: String, hint: &str) {
        self.out.contradictions.push(token.span.start);
        self.warn(token, message, hint);
    }

    fn program(&mut self) -> Outcome {
        let header = self.peek(0);
        if self.eat_keyword(Key::Program) {
            let next = self.peek(1);
            let alone = next.starts_line || matches!(next.tok, Tok::Semicolon | Tok::LBrace | Tok::Key(Key::Begin));
            if self.tok() == Tok::Name && !self.peek(0).starts_line && alone {
                self.skip();
            }
        }
        self.sequence(None)?;
        if self.closers.program_ends {
            self.close(header, Tok::Key(Key::End), "end")?;
            self.skip_separators();
        }
        self.eat(Tok::Dot);
        match self.tok() {
            Tok::Eof => Ok(()),
            _ if matches!(self.key(), Some(Key::Else | Key::Elif)) => Err(self
                .fault("this `else` has no `if`")
                .hint("a branch of several statements needs brackets: `if b then (S1; S2) else S3`")),
            _ if self.ends_sequence(0) => Err(self.fault(format!("{} has nothing to close", quoted(self.word(0))))),
            _ => Err(self.expected("the end of the file")),
        }
    }

    fn ends_sequence(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead).tok, Tok::Eof | Tok::RParen | Tok::RBrace | Tok::Dot)
            || matches!(self.key_at(ahead), Some(Key::End | Key::Od | Key::Fi | Key::Else | Key::Elif | Key::Until))
            || self.ends_arm(ahead)
    }

    /// Statements up to whatever closes them. `header` is the loop or branch whose body they are.
    fn sequence(&mut self, header: Option<Token>) -> Outcome {
        self.skip_separators();
        let first = self.peek(0);
        let mut indented =
            header.filter(|header| if first.starts_line { first.indent > header.indent } else { self.is_indented });
        while !self.ends_sequence(0) {
            let next = self.peek(0);
            // Places often hang in the margin.
            let shows_depth = next.starts_line && next.tok != Tok::Place;
            if let Some(header) = indented.take_if(|header| shows_depth && next.indent <= header.indent) {
                let message =
                    format!("line {} is inside {}, although it is not indented", next.line, self.construct(header));
                self.contradict(next, message, "the body runs to its closing bracket or keyword");
            }
            self.statement()?;
            self.skip_separators();
        }
        Ok(())
    }

    /// "the `while` on line 3"
    fn construct(&self, header: Token) -> String {
        format!("the {} on line {}", quoted(header.span.of(self.text)), header.line)
    }

    fn close(&mut self, opener: Token, closer: Tok, spelling: &str) -> Outcome<Token> {
        let is_keyword = matches!(closer, Tok::Key(key) if self.key() == Some(key));
        if is_keyword || self.tok() == closer {
            self.note_closer(opener);
            return Ok(if is_keyword { self.skip_keyword() } else { self.skip() });
        }
        self.out.blame = self.blame_by_indentation(opener, closer, spelling);
        let wanted = format!("`{spelling}` to close {}", self.construct(opener));
        Err(self.expected(&wanted).hint(format!("add `{spelling}` where that body ends")))
    }

    /// The next token closes `opener`.
    fn note_closer(&mut self, opener: Token) {
        let closer = self.peek(0);
        if closer.starts_line && closer.indent < opener.indent {
            self.outdented.push((opener, closer));
        }
    }

    /// If an inner body took the closer that lines up with `opener`, it is the inner body that lacks one.
    fn blame_by_indentation(&self, mut opener: Token, wanted: Tok, spelling: &str) -> Option<Fault> {
        let mut blame = None;
        for &(inner, closer) in self.outdented.iter().rev() {
            let word = closer.span.of(self.text);
            let fits = word == spelling || closer.tok.key().map_or(closer.tok, Tok::Key) == wanted;
            if fits && inner.span.start > opener.span.start && closer.indent == opener.indent {
                let message = format!("expected `{spelling}` to close {}", self.construct(inner));
                let hint = format!("by its indentation, this {} closes {}", quoted(word), self.construct(opener));
                blame = Some(Fault::new(closer.span.start, message).hint(hint));
                opener = inner;
            }
        }
        blame
    }

    fn at_group(&self) -> bool {
        self.tok().opens_group() && !self.at_bracketed_target() && !self.at_record_type()
    }

    /// `( S )`, `{ S }` or `begin S end`; returns the closer.
    fn group(&mut self, header: Option<Token>) -> Outcome<Token> {
        let (opener, closer, spelling) = match self.tok() {
            Tok::LParen => (self.skip(), Tok::RParen, ")"),
            Tok::LBrace => (self.skip(), Tok::RBrace, "}"),
            _ => (self.skip_keyword(), Tok::Key(Key::End), "end"),
        };
        self.sequence(header)?;
        self.close(opener, closer, spelling)
    }

    /// A statement, or several with `[]` between them.
    fn statement(&mut self) -> Outcome {
        let first = self.at;
        let emitted = self.out.tokens.len();
        self.single_statement()?;
        if self.at_alternative() { self.alternatives(first, emitted) } else { Ok(()) }
    }

    fn single_statement(&mut self) -> Outcome {
        if self.depth >= MAX_NESTING {
            return Err(self.fault(format!("statements are nested deeper than the limit of {MAX_NESTING}")));
        }
        if !self.places() {
            return Ok(());
        }
        self.depth += 1;
        match self.key() {
            _ if self.at_bare_test() => self.bare_test()?,
            _ if self.at_group() && self.outline.has_scopes && self.enclosing > 0 => {
                self.emit(Tok::Scope);
                self.enclose(|pass| pass.group(None))?;
            }
            _ if self.at_group() => {
                self.group(None)?;
            }
            _ if self.at_main() => self.main()?,
            _ if header(self.text, self.tokens, self.at).is_some() => self.function()?,
            _ if self.at_class() => self.class()?,
            _ if self.at_declaration() => self.declaration()?,
            _ if self.at_choice() => self.choice()?,
            Some(Key::If | Key::Do) if is_guarded(self.tokens, self.at) => self.guarded()?,
            Some(Key::If | Key::Elif) => self.branch()?,
            Some(Key::While) => self.while_loop()?,
            Some(Key::For) => self.for_loop()?,
            Some(Key::Repeat | Key::Do) => self.repeat_loop()?,
            Some(Key::Proc) => self.procedure()?,
            Some(Key::JumpIf(outcome)) => self.conditional_jump(outcome)?,
            Some(Key::Branch) => self.two_way_jump()?,
            _ => {
                let first = self.peek(0);
                let is_call = self.peek(1).tok == Tok::LParen;
                self.has_statements |= self.enclosing == 0;
                self.elementary()?;
                // `whlie (b) do` starts like a call.
                self.end_of_statement()
                    .map_err(|fault| if is_call { self.with_hint_for(first, fault) } else { fault })?;
            }
        }
        self.leave_scopes();
        self.depth -= 1;
        Ok(())
    }

    /// A separator may be left out at a line's end, before a closer and after a labelled block.
    fn end_of_statement(&mut self) -> Outcome {
        let labelled = matches!(self.out.tokens.iter().nth_back(1), Some((Tok::Label(_) | Tok::BlockClose, _)));
        let ends = matches!(self.tok(), Tok::Semicolon | Tok::Box) || self.peek(0).starts_line || self.ends_sequence(0);
        if ends || labelled { Ok(()) } else { Err(self.expected("`;` or an operator")) }
    }
}
