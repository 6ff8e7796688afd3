//! The languages that a file may be written in.

use crate::base::error::Result;
use crate::base::text::choose;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// While, TIP, three-address code, guarded commands, pWhile and loose C style.
    #[default]
    Sheet,
    /// C, and Java's methods.
    C,
    Bril,
    Llvm,
}

impl Dialect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sheet => "sheet",
            Self::C => "c",
            Self::Bril => "bril",
            Self::Llvm => "llvm",
        }
    }

    /// As the screen names it.
    pub fn title(self) -> &'static str {
        match self {
            Self::Sheet => "sheet",
            Self::C => "C",
            Self::Bril => "Bril",
            Self::Llvm => "LLVM",
        }
    }

    /// `None` for `auto`.
    pub fn parse(name: &str) -> Result<Option<Self>> {
        let all = [Self::Sheet, Self::C, Self::Bril, Self::Llvm].map(|dialect| (dialect.name(), Some(dialect)));
        choose("dialect", name, &[&[("auto", None)], &all[..]].concat())
    }
}

/// The dialect that a comment such as `// dfa: --dialect c` names. It has to be known before any comment is lexed.
pub(super) fn named_in(text: &str) -> Option<Dialect> {
    for (at, mark) in text.match_indices("dfa:").take(100) {
        let options = text[at + mark.len()..].lines().next().unwrap_or("");
        let mut words = options.split([' ', '\t', '=', ':']).filter(|word| !word.is_empty());
        if words.any(|word| word.trim_start_matches('-') == "dialect") {
            return Dialect::parse(words.next()?).ok()?;
        }
    }
    None
}
