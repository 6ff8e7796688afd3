//! A text that is being written, and where each statement stands in it.

use rustc_hash::FxHashMap;

use crate::base::index::IndexVec;
use crate::flow::body::{Body, StmtId};
use crate::syntax::Highlight;
use crate::syntax::ast::{Mark, Span};
use crate::syntax::dialect::Dialect;

const SHEET_WORDS: &str = "if then else fi while do od repeat until skip stop break continue goto ifFalse return print \
    output read assume assert call proc is end val res var int function returns choose or ro and not true false null";
const C_WORDS: &str = "if else while do for break continue goto return void char short int long unsigned signed _Bool";
const BRIL_WORDS: &str = "const id add sub mul div eq lt gt le ge not and or jmp br ret call print nop phi alloc free \
    load store ptradd";

pub struct Page {
    pub text: String,
    pub marks: IndexVec<StmtId, Mark>,
    /// By label.
    phis: FxHashMap<u32, Span>,
}

impl Page {
    pub fn new(body: &Body) -> Self {
        Self { text: String::new(), marks: body.ids().map(|_| Mark::default()).collect(), phis: FxHashMap::default() }
    }

    pub fn put(&mut self, text: &str) -> Span {
        let start = self.text.len();
        self.text += text;
        Span { start, end: self.text.len() }
    }

    pub fn line(&mut self, text: &str) {
        self.text += text;
        self.text.push('\n');
    }

    /// Leaves one empty line, except at the top.
    pub fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    pub fn mark(&mut self, id: StmtId, span: Span) {
        self.marks[id] = Mark::over(span);
    }

    pub fn mark_phi(&mut self, label: u32, span: Span) {
        self.phis.insert(label, span);
    }

    /// A φ carries its own mark.
    pub fn with_marked_phis(&self, body: &Body) -> Body {
        if self.phis.is_empty() {
            return body.clone();
        }
        let mut editor = body.edit();
        for id in body.order().filter(|&id| !body[id].op.phis().is_empty()) {
            let mut op = body[id].op.clone();
            for phi in op.phis_mut() {
                phi.mark = Mark::over(self.phis.get(&phi.label).copied().unwrap_or_default());
            }
            editor.replace(id, op);
        }
        editor.snapshot()
    }

    pub fn highlights(&self, dialect: Dialect) -> Vec<(Span, Highlight)> {
        let (keywords, comment) = match dialect {
            Dialect::C => (C_WORDS, "//"),
            Dialect::Bril => (BRIL_WORDS, "#"),
            Dialect::Sheet | Dialect::Llvm => (SHEET_WORDS, "//"),
        };
        let keywords: rustc_hash::FxHashSet<&str> = keywords.split(' ').collect();
        let is_in_word = |c: char| c.is_alphanumeric() || "_$.%@".contains(c);
        let mut highlights = Vec::new();
        let mut start = 0;
        while let Some(first) = self.text[start..].chars().next() {
            let rest = &self.text[start..];
            let (length, highlight) = if rest.starts_with(comment) {
                (rest.find('\n').unwrap_or(rest.len()), Some(Highlight::Comment))
            } else if first == '"' {
                (rest[1..].find(['"', '\n']).map_or(rest.len(), |end| end + 2), None)
            } else if is_in_word(first) {
                let word = &rest[..rest.find(|c| !is_in_word(c)).unwrap_or(rest.len())];
                let keyword = keywords.contains(word).then_some(Highlight::Keyword);
                (word.len(), if first.is_ascii_digit() { Some(Highlight::Number) } else { keyword })
            } else {
                (first.len_utf8(), None)
            };
            highlights.extend(highlight.map(|highlight| (Span { start, end: start + length }, highlight)));
            start += length;
        }
        highlights
    }
}
