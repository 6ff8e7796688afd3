//! Carries out a `print`.

use super::choice::Chooser;
use super::format::{Word, printed_lines};
use super::machine::Machine;
use super::stop::{OrStop, Usage};
use crate::base::int::Int;
use crate::flow::Expr;
use crate::syntax::dialect::Dialect;
use crate::syntax::types::Type;

/// So many bytes of output count as one more printed value.
const BYTES_PER_VALUE: usize = 100;

impl<'a> Machine<'a> {
    pub(super) fn print(&mut self, value: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, ()> {
        let items = match value {
            Expr::Opaque(name, items) if name.is_empty() => items,
            _ => std::slice::from_ref(value),
        };
        let mut words = Vec::new();
        for item in items {
            words.push(self.word(item, chooser)?);
        }
        self.printed += items.len();
        if let Some(output) = &mut self.output {
            let lines = printed_lines(words);
            self.printed += lines.iter().map(String::len).sum::<usize>() / BYTES_PER_VALUE;
            output.extend(lines);
        }
        Ok(())
    }

    fn word(&mut self, item: &'a Expr, chooser: &mut dyn Chooser) -> OrStop<'a, Word<'a>> {
        let program = self.program;
        if let Expr::Opaque(text, _) = item
            && text.starts_with(['"', '\''])
        {
            return Ok(Word::Literal(text));
        }
        let value = self.known(item, Usage::Print, chooser)?;
        let is_truth = matches!(item, Expr::Var(variable) if program.variables[*variable].ty == Type::Truth);
        Ok(if is_truth && program.source.dialect == Dialect::Bril {
            Word::Plain((value.number != Int::ZERO).to_string())
        } else if value.object.is_some() && self.output.is_some() {
            Word::Plain(self.memory.text(program, &value))
        } else {
            Word::Number(value.number)
        })
    }
}
