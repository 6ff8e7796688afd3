//! Finds out, by counting, whether a file closes its bodies with keywords.
//!
//! In `while b do S1; S2` the second statement follows the loop, but not if an `od` is still to come. Only the whole
//! file can tell.

use super::token::{Key, Tok, Token};

/// How the bodies of one kind of statement end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    /// After one statement.
    Never,
    /// At a keyword, except that brackets and `else if` need none of their own.
    Mostly,
    Always,
}

#[derive(Clone, Copy, Debug)]
pub struct Closers {
    pub loops: Closing,
    pub branches: Closing,
    /// Whether the file has `end`s beyond those of `begin`, `proc` and `program`.
    pub by_end: bool,
    /// Whether an `end` is left for `program`.
    pub program_ends: bool,
}

impl Closers {
    pub fn of(tokens: &[Token]) -> Self {
        let keys: Vec<Key> = (0..tokens.len()).filter_map(|index| keyword_at(tokens, index)).collect();
        let count = |wanted: &[Key]| keys.iter().filter(|key| wanted.contains(key)).count();
        let (loops, branches) = (count(&[Key::While, Key::For]), count(&[Key::If]));
        let (ods, fis) = (count(&[Key::Od]), count(&[Key::Fi]));
        let mut ends = count(&[Key::End]).saturating_sub(count(&[Key::Begin, Key::Is]));
        let program_ends = ends > 0 && keys.first() == Some(&Key::Program);
        ends -= usize::from(program_ends);

        let (open_loops, open_branches) = (loops.saturating_sub(ods), branches.saturating_sub(fis));
        let closing = |closed: usize, open: usize, other_open: usize| {
            // Spare `end`s that fit exactly one kind of statement belong to it alone.
            let theirs = ends == other_open && ends != open;
            if closed == 0 && open == 0 {
                Closing::Never
            } else if open == 0 || ends >= open + other_open || (ends == open && ends != other_open) {
                Closing::Always
            } else if closed > 0 || (ends > 0 && !theirs) {
                Closing::Mostly
            } else {
                Closing::Never
            }
        };
        let (loops, branches) = (closing(ods, open_loops, open_branches), closing(fis, open_branches, open_loops));
        Self { loops, branches, by_end: ends > 0, program_ends }
    }
}

/// The keyword at `index`, unless its neighbours show that it is a variable, as in `while not done`.
fn keyword_at(tokens: &[Token], index: usize) -> Option<Key> {
    let key = match tokens[index].tok {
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
    (!operand && !tokens[index + 1].tok.assigns()).then_some(key)
}
