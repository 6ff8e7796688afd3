//! Body → text, in the language and the style of the source.
//!
//! | Step | Files |
//! |---|---|
//! | Leave out what nobody would write: jumps to jumps, `skip`s, and the temporaries of inner calls | `route`, `inline` |
//! | Find `if`s and loops in the graph, or else list the statements with jumps | `loops`, `plan`, `nesting`, `items`, `places` |
//! | Write them | `writer`, `guarded` and `page`, with the words of `sheet` or `c`; `bril` |

mod bril;
mod c;
mod guarded;
mod inline;
mod items;
mod loops;
mod nesting;
mod page;
mod places;
mod plan;
mod route;
mod sheet;
mod spelling;
mod writer;

use std::rc::Rc;

use super::block::{Block, VarId, Variable, VariableKind};
use super::source::{Numbering, Reading, Source};
use super::statements::Statements;
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::quoted;
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Type;
use page::Page;
use route::Purpose;

impl Statements {
    /// The same body, with its printed text as its source. Every statement is there, on a line of its own, and all
    /// versions of a program have the same form. The text is for the eye, and need not load.
    pub fn printed(&self) -> Result<Self> {
        let page = self.in_own_language(Purpose::Screen).unwrap_or_else(|| sheet::print(self, Purpose::Screen, None));
        let old = &self.source;
        let source = Source {
            name: old.name.clone(),
            dialect: old.dialect,
            has_bare_input: old.has_bare_input,
            called_pointers: old.called_pointers.clone(),
            globals: old.globals.clone(),
            records: old.records.clone(),
            has_gotos: old.has_gotos,
            numbering: old.numbering,
            highlights: page.highlights(old.dialect),
            ..Source::default()
        };
        let body = page.with_marked_phis(&self.body);
        Ok(Self::new(Rc::new(Source { text: page.text, marks: page.marks, ..source }), &body))
    }

    /// A text that loads again, and means the same.
    pub fn print(&self) -> Result<String> {
        if !self.start().unused.is_empty() {
            return Self::new(self.source.clone(), &self.body.with_all_parameters()).print();
        }
        let is_summary = |block: &Block| matches!(block, Block::External(call) if call.summary.is_some());
        if let Some(node) = self.nodes.ids().find(|&node| is_summary(self.block(node))) {
            let error = self.error_at(node, "this call cannot be printed without its function");
            return Err(error.hint("leave out `--function`"));
        }
        let load = |page: Page| {
            let dialect = Self::read("", &page.text, &Reading::default())?.source.dialect;
            Ok::<_, Error>(self.directives(dialect) + &page.text)
        };
        if let Some(Ok(text)) = self.in_own_language(Purpose::File).map(load) {
            return Ok(text);
        }
        let is_table = |own: &&Variable| own.escapes && matches!(own.kind, VariableKind::Record(Some(_)));
        if let Some(table) = self.variables.iter().find(is_table) {
            let message = format!(
                "{} is an array of records that is pointed to, which lines with jumps cannot say",
                quoted(&table.name)
            );
            return Err(
                Error::new(message).hint("the program is printed as C if it has no floats, and returns no record")
            );
        }
        load(sheet::print(self, Purpose::File, None))
            .or_else(|_| load(sheet::print(self, Purpose::File, Some(Numbering::None))))
            .map_err(|error| error.within("the printed program would not load"))
    }

    /// The source's `// dfa:` comments, but for those that name labels, a dialect or passes, which no longer hold.
    fn directives(&self, dialect: Dialect) -> String {
        let mark = if dialect == Dialect::Bril { "#" } else { "//" };
        let mut lines = String::new();
        for span in &self.source.directives {
            let text = span.of(&self.source.text).trim();
            let mut words = text.split(|c: char| !c.is_alphanumeric());
            if !words.any(|word| ["after", "branch", "dialect", "widen"].contains(&word)) {
                lines += &format!("{mark} dfa: {text}\n");
            }
        }
        lines
    }

    /// The type that each variable is printed with. `None` if the language needs none.
    pub fn printed_types(&self) -> Option<IndexVec<VarId, Type>> {
        match self.source.dialect {
            Dialect::C => Some(c::types(self)),
            Dialect::Bril => Some(bril::types(&self.body)),
            Dialect::Sheet | Dialect::Llvm => None,
        }
    }

    /// `None` for a sheet, and for what the language cannot say.
    fn in_own_language(&self, purpose: Purpose) -> Option<Page> {
        match self.source.dialect {
            Dialect::C => c::print(self, purpose),
            Dialect::Bril => bril::print(self, purpose),
            Dialect::Sheet | Dialect::Llvm => None,
        }
    }

    /// Reading it gives the same labels, blocks and edges. A `break` or `continue` comes back as a `goto`.
    #[cfg(test)]
    pub(super) fn print_numbered(&self) -> String {
        sheet::print(self, Purpose::File, Some(Numbering::Lines)).text
    }

    /// Whether a sheet needs another name for some variable.
    #[cfg(test)]
    pub(super) fn is_renamed(&self) -> bool {
        let spelling = spelling::Spelling::for_sheet(self);
        self.variables.enumerated().any(|(id, variable)| spelling.variables[id] != variable.name)
    }
}
