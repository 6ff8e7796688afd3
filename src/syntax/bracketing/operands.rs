//! What a token stands for at the start of an operand, and the errors for values that the language lacks.

use super::scopes::Meaning;
use super::{Bracketer, Outcome};
use crate::base::text::quoted;
use crate::syntax::Fault;
use crate::syntax::expr::Arith;
use crate::syntax::outline::{ALLOCATORS, STAR};
use crate::syntax::token::{Key, Tok, touches_next};

impl Bracketer<'_> {
    pub(super) fn function_types(&self) -> Fault {
        self.unsupported("C's types of functions").hint("any variable may hold a function: write `var f`")
    }

    /// For the `->` or `.` that is `ahead` tokens on.
    pub(super) fn spaced_field(&self, ahead: usize) -> Fault {
        let message = format!("{} selects no field here", quoted(self.word(ahead)));
        Fault::new(self.peek(ahead).span.start, message).hint("write `p->f` and `r.f` without spaces")
    }

    pub(super) fn misplaced_phi(&self) -> Fault {
        self.fault("a φ must be all that is assigned")
            .hint("write `x3 := φ(x1, x2)`, or define a function of this name")
    }

    pub(super) fn arrays_of_arrays(&self) -> Fault {
        self.unsupported("arrays of arrays").hint("write `A[i * n + j]`")
    }

    /// `at_target` says whether the operand may be the one that is assigned.
    pub(super) fn operand(&mut self, at_target: bool) -> Outcome<Tok> {
        self.skip_cast()?;
        if self.tok() == Tok::Maybe(Key::Call) && self.word_follows(1) && self.follows(2, Tok::LParen) {
            self.skip_keyword();
        }
        let word = self.word(0);
        let next = self.peek(1);
        let no_arguments = matches!(self.out.tokens.last(), Some((Tok::LParen, _)));
        let may_point =
            next.tok.is_word() || matches!(next.tok, STAR | Tok::LParen | Tok::Bump(_)) || self.word(1) == "&";
        let names_field = next.tok.is_word() && matches!(self.peek(2).tok, Tok::Colon | Tok::Equals);
        Ok(match self.tok() {
            Tok::Name if next.tok == Tok::Tag => Tok::Name,
            tok if tok.is_word() => self.word_operand(at_target)?,
            STAR if may_point => STAR,
            STAR if matches!(next.tok, Tok::RParen | Tok::RBracket | Tok::Arrow | Tok::Key(Key::Then | Key::Do)) => {
                Tok::Any
            }
            Tok::Key(Key::And) if word == "&" => Tok::Address,
            Tok::LBracket if next.tok == Tok::LBracket && self.peek(3).tok.assigns() => {
                return Err(self.unsupported("macros (`[[ … ]]`)"));
            }
            Tok::LBrace if names_field || next.tok == Tok::Place => {
                return Err(self.expected("an expression").hint("a record is written `{f: 1, g: 2}`"));
            }
            Tok::Key(Key::Phi) => {
                let is_assigned = matches!(self.out.tokens.last(), Some((Tok::Assign, _)));
                let goes_on = self.past_brackets(1).is_some_and(|after| {
                    !self.peek(after).starts_line && matches!(self.peek(after).tok, Tok::Arith(_) | Tok::Compare(_))
                });
                if !is_assigned || goes_on {
                    return Err(self.misplaced_phi());
                }
                Tok::Key(Key::Phi)
            }
            Tok::Range if word != ".." => Tok::Any,
            Tok::Decimal if word.trim_end_matches('0').ends_with('.') => Tok::Number,
            Tok::LBrace => return Err(self.expected("an expression").hint("a random choice is written `x ?= {0, 1}`")),
            Tok::Key(Key::Infinity) => {
                return Err(self.expected("an expression").hint("`∞` is only a bound, as in `[0, ∞]`"));
            }
            Tok::Decimal => return Err(self.unsupported("numbers with a fraction").hint("variables hold integers")),
            Tok::Text => Tok::Unknown,
            Tok::RParen if no_arguments => Tok::RParen,
            tok @ Tok::Bump(_) if next.tok.is_word() || matches!(next.tok, STAR | Tok::LParen) => tok,
            tok @ (Tok::Number | Tok::Any | Tok::LParen | Tok::LBracket | Tok::Arith(Arith::Add | Arith::Sub)) => tok,
            tok @ (Tok::RecordOpen | Tok::Key(Key::Not | Key::True | Key::False)) => tok,
            _ => return Err(self.expected("an expression")),
        })
    }

    /// The length of `(int *)` or `(struct node)`, if one starts `ahead` tokens on.
    fn type_in_parentheses(&self, ahead: usize) -> Option<usize> {
        if self.peek(ahead).tok != Tok::LParen || !self.is_type_at(ahead + 1) {
            return None;
        }
        let words = (1..5).take_while(|offset| self.peek(ahead + offset).tok.is_word()).count();
        let stars = (1..5).take_while(|offset| self.peek(ahead + words + offset).tok == STAR).count();
        (self.peek(ahead + 1 + words + stars).tok == Tok::RParen).then_some(words + stars + 2)
    }

    /// A cast to a pointer or to `int` changes no value.
    fn skip_cast(&mut self) -> Outcome {
        let Some(length) = self.type_in_parentheses(0) else { return Ok(()) };
        let is_applied = self.follows(length, Tok::LParen);
        if self.peek(length - 2).tok == STAR
            || (self.word(1) == "int" && (is_applied || self.follows(length, Tok::Name)))
        {
            self.at += length;
        } else if is_applied && self.scopes.meaning(self.word(1)).is_none() {
            return Err(self.unsupported("casts to other types than `int` and pointers"));
        }
        Ok(())
    }

    /// Whether the word here, which is called, is a variable that the tree does not declare, or a field.
    fn holds_function(&self) -> bool {
        let word = self.word(0);
        match word.rsplit_once('.') {
            // `Math.abs(x)` calls a function that the file does not declare.
            Some((record, field)) => {
                self.outline.fields.contains(field) || matches!(self.scopes.meaning(record), Some(Meaning::Record(_)))
            }
            None if self.scopes.meaning(word).is_some() => !self.outline.has_scopes,
            None => self.outline.holders.contains(word),
        }
    }

    fn word_operand(&mut self, at_target: bool) -> Outcome<Tok> {
        let word = self.word(0);
        let is_applied = self.follows(1, Tok::LParen);
        let is_indexed = self.follows(1, Tok::LBracket);
        let meaning = self.scopes.meaning(word);
        let is_declared = meaning.is_some();
        let is_array = matches!(meaning, Some(Meaning::Array));
        if self.outline.functions.contains_key(word) && is_applied {
            return Ok(Tok::Callee);
        }
        if !is_declared
            && !at_target
            && self.peek(1).tok != Tok::Through
            && let Some(allocation) = self.allocation()
        {
            return Ok(allocation);
        }
        // A function may call a variable of its own `M`.
        let is_local = is_declared && self.outline.has_scopes;
        let is_element = is_indexed && touches_next(self.tokens, self.at);
        let is_free = !at_target && !self.assigned.contains(word) && !is_element && !is_declared;
        Ok(match self.tok() {
            Tok::Name if word == "M" && is_indexed && !is_array && !is_local => Tok::Memory,
            Tok::Maybe(Key::Read | Key::Rand) if is_applied && self.peek(2).tok == Tok::RParen => {
                // `input()` is one operand, which ends at its `)`.
                self.emit(Tok::Any);
                self.skip_keyword();
                self.skip();
                Tok::Any
            }
            Tok::Maybe(key @ (Key::Rand | Key::Predicate(_))) if is_applied => Tok::Key(key),
            Tok::Maybe(Key::Read | Key::Rand) if is_free && !is_applied => {
                self.out.has_bare_input |= word == "input" && !self.outline.has_scopes && !self.in_main;
                Tok::Any
            }
            Tok::Name if word == "brandom" && is_free && !is_applied => Tok::Any,
            Tok::Name if matches!(word, "null" | "NULL") => Tok::Key(Key::Null),
            Tok::Name if word == "sizeof" && is_applied => {
                let length = self.type_in_parentheses(1).or_else(|| self.past_brackets(1).map(|after| after - 1));
                let Some(length) = length else { return Err(self.fault("this `sizeof` is never closed")) };
                self.emit(Tok::Unknown);
                self.at += length;
                Tok::Unknown
            }
            _ if is_applied && !self.holds_function() => Tok::Callee,
            _ if !at_target && self.is_length() => Tok::Unknown,
            _ => {
                self.check_variable(at_target && !is_indexed)?;
                Tok::Name
            }
        })
    }

    /// Whether the word here is Java's `A.length`.
    fn is_length(&self) -> bool {
        let array = self.word(0).strip_suffix(".length").filter(|_| !self.outline.fields.contains("length"));
        matches!(array.and_then(|array| self.scopes.meaning(array)), Some(Meaning::Array | Meaning::Variable))
    }

    /// `alloc a`, `malloc(…)`, `new T(…)`, `new int[n]`, or one of these words alone.
    fn allocation(&mut self) -> Option<Tok> {
        let word = self.word(0);
        let next = self.peek(1);
        let is_applied = self.follows(1, Tok::LParen);
        if word == "calloc" && is_applied {
            return Some(Tok::Key(Key::Calloc));
        } else if !ALLOCATORS.contains(&word) {
            return None;
        }
        let is_free = !self.assigned.contains(word);
        let is_prefix = matches!(self.word(1), "&" | "*" | "-")
            && !touches_next(self.tokens, self.at)
            && touches_next(self.tokens, self.at + 1);
        let has_value = (next.tok.is_word() && !self.ends_sequence(1) && next.tok != Tok::Maybe(Key::Mod))
            || matches!(
                next.tok,
                Tok::Number | Tok::LBrace | Tok::RecordOpen | Tok::Any | Tok::Key(Key::True | Key::False)
            )
            || (is_applied && self.peek(2).tok != Tok::RParen)
            || (is_prefix && is_free);
        let has_value = has_value && !next.starts_line && (is_free || next.tok != Tok::LBrace);
        if word == "alloc" && has_value {
            return Some(Tok::Key(Key::Alloc));
        }
        if word == "new" && has_value && next.tok.is_word() && (is_free || next.tok == Tok::Name || self.is_type_at(1))
        {
            self.skip_keyword();
            let has_arguments = self.follows(1, Tok::LParen) || self.follows(1, Tok::LBracket);
            return Some(Tok::Key(if has_arguments { Key::Malloc } else { Key::New }));
        }
        if is_applied {
            return Some(Tok::Key(Key::Malloc));
        } else if is_free && self.outline.has_pointers {
            return Some(Tok::Key(Key::New));
        } else if is_free {
            let message = format!("{} is read as a variable, because the program has no pointers", quoted(word));
            self.warn(self.peek(0), message, &format!("write `{word}()` to allocate"));
        }
        None
    }

    /// Checks that the name here is a variable, and with `is_written`, one that may change.
    pub(super) fn check_variable(&self, is_written: bool) -> Outcome {
        let name = self.word(0);
        if let Some((record, path)) = name.split_once('.')
            && let Some(Meaning::Record(fields)) = self.scopes.meaning(record)
            && let Some(field) = path.split('.').next()
            && !fields.names.contains(field)
        {
            return Err(self.fault(format!("the record {} has no field {}", quoted(record), quoted(field))));
        }
        match self.scopes.meaning(name) {
            Some(Meaning::Fraction(_)) => {
                Err(self.fault(format!("{} is a fraction, so it is only a weight", quoted(name))))
            }
            Some(Meaning::Constant(_)) if is_written => Err(self.fault(format!("{} is a constant", quoted(name)))),
            Some(Meaning::Constant(_) | Meaning::Variable | Meaning::Array | Meaning::Record(_)) | None => Ok(()),
        }
    }

    /// Whether the `[` here is an index after a name. In `x := y [2]` it is a label.
    pub(super) fn at_index(&self, at_target: bool) -> bool {
        let name = self.tokens[self.at - 1].span.of(self.text);
        let is_label = self.peek(1).tok == Tok::Number
            && self.peek(2).tok == Tok::RBracket
            && !touches_next(self.tokens, self.at - 1)
            && !at_target
            && !matches!(self.scopes.meaning(name), Some(Meaning::Array));
        self.follows(0, Tok::LBracket) && !is_label
    }
}
