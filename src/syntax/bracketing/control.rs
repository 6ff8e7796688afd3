//! Branches and loops: where their bodies end, and warnings where the text suggests otherwise.

use super::{Bracketer, Outcome};
use crate::syntax::ast::Span;
use crate::syntax::closers::Closing;
use crate::syntax::token::{Key, Tok, Token};

/// How a body was written.
#[derive(Clone, Copy)]
enum Body {
    Bracketed,
    /// One statement, which starts with this token.
    Bare(Token),
    /// Statements that a keyword must still close.
    Unclosed,
}

fn is_loop(header: Token) -> bool {
    matches!(header.tok.key(), Some(Key::While | Key::For))
}

impl Bracketer<'_> {
    pub(super) fn branch(&mut self) -> Outcome {
        let after_then = self.at > 0 && self.tokens[self.at - 1].tok == Tok::Key(Key::Then);
        let header = self.pass(Tok::Key(Key::If));
        let closing = self.closers.branches;
        let c_style = self.test()?;
        self.introducer(Key::Then, "then", c_style)?;
        let mut body = self.body(header, closing)?;
        let gap = self.separators();
        let mut last_header = header;
        if let Some(key @ (Key::Else | Key::Elif)) = self.key_at(gap) {
            self.at += gap;
            last_header = self.peek(0);
            if closing == Closing::Never && !matches!(body, Body::Unclosed) {
                self.check_dangling_else(header, last_header, after_then);
            }
            self.emit(Tok::Key(Key::Else));
            if key == Key::Else {
                self.skip_keyword();
            }
            // The inner `if` of a chain takes the one closer that they share.
            let chained = self.key() == Some(Key::If) && !self.peek(0).starts_line && closing != Closing::Always;
            if key == Key::Elif || chained {
                self.enclose(Self::statement)?;
                let spare = key == Key::Else && closing == Closing::Loosely;
                return if spare { self.finish(header, header, Body::Bracketed) } else { Ok(()) };
            }
            body = self.body(last_header, closing)?;
        }
        self.finish(header, last_header, body)
    }

    fn check_dangling_else(&mut self, header: Token, otherwise: Token, after_then: bool) {
        let outdented = otherwise.starts_line && otherwise.indent < header.indent;
        let aligned = otherwise.starts_line && header.starts_line && !outdented;
        // If a second `else` follows for the outer `if`, there is only one reading.
        let rest_of_line =
            || self.tokens[self.at + 1..].iter().take(200).take_while(|token| token.tok != Tok::Semicolon);
        let second_else = || rest_of_line().any(|token| token.tok == Tok::Key(Key::Else));
        if self.enclosing > 0 && (outdented || (after_then && !aligned)) && !second_else() {
            let message = format!("this `else` is read as part of the nearest `if`, on line {}", header.line);
            self.contradict(otherwise, message, "put brackets around the inner `if` to say which is meant");
        }
    }

    pub(super) fn while_loop(&mut self) -> Outcome {
        let header = self.pass(Tok::Key(Key::While));
        let c_style = self.test()?;
        self.introducer(Key::Do, "do", c_style)?;
        self.loop_body(header)
    }

    fn loop_body(&mut self, header: Token) -> Outcome {
        let body = self.body(header, self.closers.loops)?;
        self.finish(header, header, body)
    }

    /// `for (S; b; S) body` and `for i := a to b do body`.
    pub(super) fn for_loop(&mut self) -> Outcome {
        let header = self.pass(Tok::Key(Key::For));
        if self.eat(Tok::LParen) {
            self.enclose(|pass| pass.for_clause(Tok::Semicolon, "`;`"))?;
            if self.tok() == Tok::Semicolon {
                self.out.tokens.push((Tok::Key(Key::True), Span::at(self.peek(0).span.start)));
            } else {
                self.test()?;
            }
            self.expect(Tok::Semicolon, "`;`")?;
            self.enclose(|pass| pass.for_clause(Tok::RParen, "`)`"))?;
            self.eat_keyword(Key::Do);
        } else if self.word(1).eq_ignore_ascii_case("in") {
            return Err(self.unsupported("loops with `for … in`").hint("write `for i := 1 to 10 do`"));
        } else {
            self.assignment()?;
            let Some(direction @ (Key::To | Key::Downto)) = self.key() else { return Err(self.expected("`to`")) };
            self.pass(Tok::Key(direction));
            self.expression()?;
            if self.key() == Some(Key::By) {
                self.pass(Tok::Key(Key::By));
                self.expression()?;
            }
            self.introducer(Key::Do, "do", false)?;
        }
        self.loop_body(header)
    }

    fn for_clause(&mut self, end: Tok, spelling: &str) -> Outcome {
        if self.at_declaration() {
            // What it declares belongs to the loop.
            self.depth += 1;
            self.declaration()?;
            self.depth -= 1;
        } else if self.tok() != end {
            self.elementary()?;
            while self.eat(Tok::Comma) {
                self.elementary()?;
            }
        }
        if end == Tok::RParen && self.peek(1).tok == end {
            self.eat(Tok::Semicolon);
        }
        self.expect(end, spelling)
    }

    /// `repeat S until b`, `do S until b` and `do { S } while (b)`.
    pub(super) fn repeat_loop(&mut self) -> Outcome {
        let is_do = self.key() == Some(Key::Do);
        let is_braced = is_do && self.peek(1).tok == Tok::LBrace;
        if is_do && !is_braced && !self.outline.has_until {
            return Err(self.fault("this `do` has no `while`").hint("write `do { S } while (b)` or `do S until b`"));
        }
        let header = self.pass(Tok::Key(Key::Repeat));
        let c_style = self.enclose(|pass| {
            if is_braced {
                pass.statement()?;
                if pass.key() == Some(Key::While) || !pass.outline.has_until {
                    return Ok(true);
                }
            }
            pass.sequence(Some(header).filter(|_| !is_braced)).map(|()| false)
        })?;
        let (key, spelling) = if c_style { (Key::While, "while") } else { (Key::Until, "until") };
        self.emit(Tok::Key(key));
        self.close(header, Tok::Key(key), spelling)?;
        self.test()?;
        self.emit(Tok::Semicolon);
        Ok(())
    }

    /// `then` or `do`, which C style leaves out.
    fn introducer(&mut self, key: Key, spelling: &str, c_style: bool) -> Outcome {
        if self.eat_keyword(key) || c_style || matches!(self.tok(), Tok::LBrace | Tok::Key(Key::Goto)) {
            return Ok(());
        }
        // If the test is unfinished, the grammar reports that first.
        self.emit(Tok::Open);
        let mut fault = self.expected(&format!("`{spelling}`"));
        fault.hint.get_or_insert_with(|| format!("write `{spelling}` between the test and the body"));
        Err(fault)
    }

    /// Emits what `inner` reads as one body.
    pub(super) fn enclose<T>(&mut self, inner: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.emit(Tok::Open);
        self.enclosing += 1;
        let result = inner(self)?;
        self.enclosing -= 1;
        self.emit(Tok::Close);
        Ok(result)
    }

    fn body(&mut self, header: Token, closing: Closing) -> Outcome<Body> {
        self.enclose(|pass| {
            let first = pass.peek(0);
            if closing != Closing::Always && pass.at_group() {
                pass.group(Some(header)).map(|_| Body::Bracketed)
            } else if closing != Closing::Never {
                pass.sequence(Some(header)).map(|()| Body::Unclosed)
            } else if first.tok == Tok::Eof {
                Err(pass.expected("a statement").hint("write `skip` for an empty body"))
            } else if first.tok == Tok::Semicolon || pass.ends_sequence(0) {
                let gap = pass.separators();
                if !pass.ends_sequence(gap) && (pass.peek(gap).tok.opens_group() || !pass.peek(gap).starts_line) {
                    let message = format!("this `;` is read as the whole body of {}", pass.construct(header));
                    pass.contradict(first, message, "remove it, or write `skip` for an empty body");
                }
                Ok(Body::Bare(first))
            } else {
                pass.statement().map(|()| Body::Bare(first))
            }
        })
    }

    /// Takes the closer if the body has one. `last_header` is the `else`, where there is one.
    fn finish(&mut self, header: Token, last_header: Token, body: Body) -> Outcome {
        let (closing, closer, spelling) =
            if is_loop(header) { (self.closers.loops, Key::Od, "od") } else { (self.closers.branches, Key::Fi, "fi") };
        let gap = self.separators();
        let next = self.peek(gap);
        let is_closer = self.key_at(gap).is_some_and(|key| key == closer || (key == Key::End && self.closers.by_end));
        match body {
            Body::Bare(first) if !self.ends_sequence(gap) => self.check_follower(header, last_header, first, next),
            Body::Bare(_) => {}
            Body::Bracketed if closing == Closing::Never || !is_closer || next.indent < header.indent => {}
            Body::Bracketed | Body::Unclosed if is_closer => {
                self.out.misaligned += usize::from(next.starts_line && next.indent != header.indent);
                self.at += gap;
                self.note_closer(header);
                self.skip_keyword();
            }
            Body::Bracketed | Body::Unclosed => {
                let spelling = if self.closers.by_end { "end" } else { spelling };
                self.close(header, Tok::Key(closer), spelling)?;
            }
        }
        Ok(())
    }

    /// Warns if the statement after a bare body looks as if it belonged to that body.
    fn check_follower(&mut self, header: Token, last_header: Token, first: Token, next: Token) {
        let place = if is_loop(header) { "the loop" } else { "the `if`" };
        let margin = last_header.indent.max(header.indent);
        let indented = if next.starts_line {
            next.indent > margin
        } else {
            first.starts_line && first.indent > margin && next.line == first.line
        };
        let others_close =
            (self.closers.loops != Closing::Never || self.closers.branches != Closing::Never) && !next.starts_line;
        let is_noted = self.out.contradictions.last() == Some(&next.span.start);
        if is_noted || next.tok == Tok::Place || !(indented || others_close) {
            return;
        }
        let message = if indented {
            format!("line {} is indented, but this statement is outside {place} of line {}", next.line, header.line)
        } else {
            format!("this statement is read as outside {place} of line {}, which no keyword closes", header.line)
        };
        self.contradict(next, message, "a body without brackets is one statement; write `(S1; S2)` for more");
    }
}
