//! A block's transfer function in writing: the equation that matches it, with the block's own parts put in.

use super::analysis::UserAnalysis;
use super::code::{Pattern, Role, Rule};
use super::eval::Evaluator;
use super::lexer::Tok;
use super::value::Value;
use super::world::Statement;
use crate::analysis::binding;
use crate::base::text::join;
use crate::flow::{Block, NodeId, ProcId};
use crate::syntax::ast::Span;

impl UserAnalysis {
    pub(super) fn written_transfer(&self, node: NodeId, argument: &str) -> Option<String> {
        let program = &self.world().program;
        let statement = self.world().statement(node);
        let scope = program.nodes[node].scope;
        let mut cases = Vec::new();
        let mut is_complete = false;
        for rule in &self.rules().function(Role::Transfer).equations {
            let Some(slots) = Evaluator::new(&self.context, statement, Vec::new()).block_bindings(rule) else {
                continue;
            };
            let text = |span: Span| self.substituted(span, rule, &slots, statement, argument, scope);
            is_complete = rule.guard.is_none() && matches!(rule.patterns[1], Pattern::Any | Pattern::Bind(_));
            // An equation that may not apply is given with its head, which has its conditions.
            cases.push(if is_complete {
                text(rule.right)
            } else {
                format!("{} for {}", text(rule.right), text(rule.head))
            });
            if is_complete {
                break;
            }
        }
        if !is_complete {
            let written: Vec<_> = binding::overwritten(program, node)
                .iter()
                .chain(program.weak_targets(node))
                .map(|&variable| format!("{} ↦ ⊤", program.name_in(variable, scope)))
                .collect();
            let has_map = self.shape().all().iter().any(|shape| shape.values().is_some());
            cases.push(if has_map && !written.is_empty() {
                format!("{argument}[{}]", join(written, ", "))
            } else {
                argument.to_string()
            });
        }
        let text = join(cases, "; otherwise ");
        match program.block(node) {
            Block::Assume(condition) | Block::Assert(condition) if self.rules().has(Role::Filter) => {
                Some(format!("⟦{}⟧({text})", program.show(condition, scope)))
            }
            _ => (text != argument).then_some(text),
        }
    }

    /// A stretch of an equation on one line, in the symbols of a slide.
    fn substituted(
        &self,
        span: Span,
        rule: &Rule,
        slots: &[Value],
        statement: &Statement,
        argument: &str,
        scope: ProcId,
    ) -> String {
        let rules = self.rules();
        let world = self.world();
        let set = |members| world.shown(members, scope).text();
        let mut text = String::new();
        let mut end = span.start;
        let mut tokens = rules.tokens.iter().filter(|(_, at)| span.start <= at.start && at.end <= span.end).peekable();
        while let Some(&(tok, at)) = tokens.next() {
            if end < at.start {
                text.push(' ');
            }
            end = at.end;
            if tok == Tok::Word("not")
                && let Some((_, second)) = tokens.next_if(|(next, _)| *next == Tok::Word("in"))
            {
                text.push('∉');
                end = second.end;
                continue;
            }
            let word = at.of(&rules.text);
            if let Some(nth) = rules.used.iter().position(|used| used.alias == word)
                && let Some((_, side)) = tokens.next_if(|(next, _)| *next == Tok::Word(".")).and_then(|_| tokens.next())
            {
                end = side.end;
                text += &match self.context.result(nth, statement, side.of(&rules.text) == "exit") {
                    Value::Set(members) => world.shown(&members, scope).text(),
                    _ => at.to(*side).of(&rules.text).to_string(),
                };
                continue;
            }
            // A name that is bound again further in stands for different things, so it stays as it is.
            let is_unique = tok == Tok::Name && rule.slots.iter().filter(|name| *name == word).count() == 1;
            let slot = if is_unique { rule.slots.iter().position(|name| name == word) } else { None };
            text += &match (slot, tok, word) {
                (Some(slot), ..) if matches!(rule.patterns[1], Pattern::Bind(own) if own == slot) => {
                    argument.to_string()
                }
                (Some(slot), ..) if slots[slot] != Value::Block => world.name(&slots[slot], scope),
                (None, Tok::Name, "defs") => set(&statement.defs),
                (None, Tok::Name, "writes") => set(&statement.writes),
                (None, Tok::Name, "uses") => set(&statement.uses),
                (None, Tok::Name, "exprs") => set(self.world().exprs(statement)),
                (_, Tok::Word("label"), _) => world.name(&Value::Label(statement.node), scope),
                (_, Tok::Word("+"), _) if rules.set_operators.contains(&at) => "∪".to_string(),
                (_, Tok::Word("-"), _) if rules.set_operators.contains(&at) => "∖".to_string(),
                (_, Tok::Word("->"), _) => "↦".to_string(),
                (_, Tok::Word("in"), _) => "∈".to_string(),
                (_, Tok::Word("top"), _) => "⊤".to_string(),
                (_, Tok::Word("bot"), _) => "⊥".to_string(),
                _ => word.to_string(),
            };
        }
        text
    }
}
