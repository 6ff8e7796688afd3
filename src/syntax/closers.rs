//! The ways in which a file may close its bodies.
//!
//! In `while b do S1; S2` the second statement follows the loop, but not if an `od` is still to come. Only the whole
//! file can tell, and an `end` does not even say what it closes. Counting keywords leaves a few readings, and
//! `bracketing` tries them.

use super::outline::is_guarded;
use super::token::{Key, Tok, Token, is_assigned};

/// How the bodies of one kind of statement end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// At a keyword.
    Always,
    /// At a keyword, except that brackets and `else if` need none of their own.
    Mostly,
    /// Like `Mostly`, but an `else if` takes a keyword of its own where one follows.
    Loosely,
    /// After one statement.
    Never,
}

/// One reading of a file.
#[derive(Clone, Copy, Debug)]
pub struct Closers {
    pub loops: Closing,
    pub branches: Closing,
    /// Whether the file has `end`s beyond those of `begin`, `proc` and `program`.
    pub by_end: bool,
    /// Whether an `end` is left for `program`.
    pub program_ends: bool,
    /// Whether `is begin … end` is a procedure's whole body, with no `end` to follow.
    pub brackets_end_procedures: bool,
}

impl Closers {
    /// At least one reading, the more usual first.
    pub fn readings(tokens: &[Token]) -> Vec<Self> {
        let keys: Vec<Key> = (0..tokens.len()).filter_map(|index| keyword_at(tokens, index)).collect();
        let count = |wanted: &[Key]| keys.iter().filter(|key| wanted.contains(key)).count();
        let loops = count(&[Key::While, Key::For]);
        let branches = count(&[Key::If]);
        // A guarded command always has its closer, so it says nothing about the other statements.
        let ods = count(&[Key::Od]).saturating_sub(count(&[Key::GuardedDo]));
        let fis = count(&[Key::Fi]).saturating_sub(count(&[Key::GuardedIf]));
        let all_ends = count(&[Key::End]);
        let taken = count(&[Key::Begin, Key::Is]);
        let is_bracketed = |pair: &&[Token]| pair[0].tok.key() == Some(Key::Is) && pair[1].tok.opens_group();
        let bracketed = tokens.windows(2).filter(is_bracketed).count();

        let mut readings = Vec::new();
        for brackets_end_procedures in [false, true] {
            if brackets_end_procedures && bracketed == 0 {
                continue;
            }
            let spare = (all_ends + if brackets_end_procedures { bracketed } else { 0 }).saturating_sub(taken);
            let may_end = spare > 0 && keys.first() == Some(&Key::Program);
            for program_ends in [true, false] {
                if program_ends && !may_end {
                    continue;
                }
                let ends = spare - usize::from(program_ends);
                let by_end = ends > 0;
                for loops in closings(loops, ods, ends).filter(|&closing| closing != Closing::Loosely) {
                    for branches in closings(branches, fis, ends) {
                        readings.push(Self { loops, branches, by_end, program_ends, brackets_end_procedures });
                    }
                }
            }
        }
        readings
    }

    /// What the spare `end`s close in this reading.
    pub fn ended(self) -> &'static str {
        match (self.loops, self.branches) {
            (Closing::Never, _) => "`if`s, not loops",
            (_, Closing::Never) => "loops, not `if`s",
            (Closing::Always | Closing::Mostly | Closing::Loosely, _) => "the nearest open body",
        }
    }
}

/// The closings that the counts allow: `statements` of one kind, `own` closers such as `od`, and spare `ends`.
fn closings(statements: usize, own: usize, ends: usize) -> impl Iterator<Item = Closing> {
    let possible = move |closing: &Closing| match closing {
        Closing::Never => own == 0 || statements == 0,
        _ if statements == 0 || own + ends == 0 => false,
        Closing::Always => own + ends >= statements,
        Closing::Mostly | Closing::Loosely => own < statements,
    };
    [Closing::Always, Closing::Mostly, Closing::Loosely, Closing::Never].into_iter().filter(possible)
}

/// The keyword at `index`, unless its neighbours show that it is a variable, as in `while not done`.
fn keyword_at(tokens: &[Token], index: usize) -> Option<Key> {
    let key = match tokens[index].tok {
        Tok::Key(Key::If) if is_guarded(tokens, index) => return Some(Key::GuardedIf),
        Tok::Key(Key::Do) if is_guarded(tokens, index) => return Some(Key::GuardedDo),
        Tok::Key(key) => return Some(key),
        Tok::Maybe(key) => key,
        _ => return None,
    };
    let before = index.checked_sub(1).map_or(Tok::Semicolon, |before| tokens[before].tok);
    let named =
        matches!(before.key(), Some(Key::Print | Key::Read | Key::Until | Key::Assume | Key::Assert | Key::Elif))
            || matches!(before.key(), Some(Key::Declare | Key::Val | Key::Res | Key::Call | Key::Proc | Key::Return))
            || (key != Key::For && matches!(before, Tok::LParen | Tok::LBracket));
    let operand = before.wants_operand() || (named && !tokens[index].starts_line);
    (!operand && !is_assigned(tokens, index)).then_some(key)
}
