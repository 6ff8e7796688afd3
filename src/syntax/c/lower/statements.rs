//! Statements.

use super::{Body, Lowering, block, test};
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Case, Mark, Span, Stmt, Target, Term, Test};
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Form, Head, Label, Node, Sort, Statement};
use crate::syntax::c::types::Ty;
use crate::syntax::c::words::nested_function;

impl<'s> Lowering<'s> {
    pub(super) fn statement(&mut self, statement: &Statement<'s>, out: &mut Body<'s>) -> Outcome {
        for (label, span) in statement.labels.iter().rev() {
            let Label::Place(name) = label else {
                let fault =
                    Fault::unsupported(span.start, "cases that do not stand directly in the body of a `switch`");
                return Err(fault);
            };
            self.place(name, *span, out);
        }
        self.unlabelled(statement, out)
    }

    fn place(&mut self, name: &'s str, span: Span, out: &mut Body<'s>) {
        self.current.has_place = true;
        out.push(Stmt::Place(name, span));
    }

    /// Each level of nesting has a frame of this, so the work on each sort of statement is kept out of line.
    fn unlabelled(&mut self, statement: &Statement<'s>, out: &mut Body<'s>) -> Outcome {
        let span = statement.span;
        match &*statement.sort {
            Sort::Expression(node) => self.effect(node, out),
            Sort::Declaration(specifiers, items) => self.declaration(specifiers, items, out),
            Sort::Block(body) => self.inner_block(body, out),
            Sort::If(condition, then, otherwise) => self.if_else(condition, then, otherwise.as_ref(), out),
            Sort::Headed(Head::While(condition), body) => self.while_loop(None, Ok(condition), None, body, out),
            Sort::Headed(Head::For(before, condition, gap, step), body) => self
                .scoped(|own| own.while_loop(Some(before), condition.as_ref().ok_or(*gap), step.as_ref(), body, out)),
            Sort::Headed(Head::Switch(value), body) => self.scoped(|own| own.switch(value, body, out)),
            Sort::Do(body, condition) => self.do_loop(body, condition, out),
            Sort::Return(value) => self.return_statement(value.as_ref(), span, out),
            simple => self.simple(simple, span, out),
        }
    }

    #[inline(never)]
    fn simple(&mut self, sort: &Sort<'s>, span: Span, out: &mut Body<'s>) -> Outcome {
        let action = match sort {
            Sort::Break => Action::Break,
            Sort::Continue => Action::Continue,
            Sort::Assert(condition) => Action::Assert(self.test(condition)?.condition),
            &Sort::Goto(name, span) => {
                self.current.has_goto = true;
                Action::Goto(vec![Target { name, span, is_place: name != "exit" }])
            }
            Sort::Function(_) | Sort::Class(..) => return Err(nested_function(span.start)),
            _ => return Ok(()),
        };
        out.push(block(span, action));
        Ok(())
    }

    pub(super) fn sequence(&mut self, statements: &[Statement<'s>], out: &mut Body<'s>) -> Outcome {
        for statement in statements {
            self.statement(statement, out)?;
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn inner_block(&mut self, statements: &[Statement<'s>], out: &mut Body<'s>) -> Outcome {
        let mut body = Vec::new();
        self.scoped(|own| own.sequence(statements, &mut body))?;
        out.push(Stmt::Scope(body));
        Ok(())
    }

    fn body(&mut self, statement: &Statement<'s>) -> Outcome<Body<'s>> {
        let mut body = Vec::new();
        self.scoped(|own| match &*statement.sort {
            Sort::Block(statements) if statement.labels.is_empty() => own.sequence(statements, &mut body),
            _ => own.statement(statement, &mut body),
        })?;
        Ok(body)
    }

    #[inline(never)]
    pub(super) fn test(&mut self, node: &Node<'s>) -> Outcome<Test<'s>> {
        if matches!(*node.form, Form::Assign(_, None, _)) && !node.is_bracketed {
            let warning = Fault::new(node.span.start, "in C, this `=` assigns, and the test is on the value assigned");
            self.warn(warning.hint("write `==` to compare, or a second pair of brackets to assign"));
        }
        Ok(test(node.span, self.value(node)?.condition()))
    }

    #[inline(never)]
    fn if_else(
        &mut self,
        condition: &Node<'s>,
        then: &Statement<'s>,
        otherwise: Option<&Statement<'s>>,
        out: &mut Body<'s>,
    ) -> Outcome {
        let test = self.test(condition)?;
        let then = self.body(then)?;
        let otherwise = otherwise.map_or(Ok(Vec::new()), |otherwise| self.body(otherwise))?;
        out.push(Stmt::If { test, then, otherwise });
        Ok(())
    }

    /// Without a `condition`, there is the place where it would stand.
    #[inline(never)]
    fn while_loop(
        &mut self,
        first: Option<&Statement<'s>>,
        condition: Result<&Node<'s>, Span>,
        last: Option<&Node<'s>>,
        body: &Statement<'s>,
        out: &mut Body<'s>,
    ) -> Outcome {
        let mut before = Vec::new();
        first.map_or(Ok(()), |first| self.statement(first, &mut before))?;
        self.current.open_loops += 1;
        let test = match condition {
            Ok(condition) => self.test(condition)?,
            Err(gap) => test(gap, Term::Truth(true)),
        };
        let mut step = Vec::new();
        last.map_or(Ok(()), |last| self.effect(last, &mut step))?;
        let body = self.body(body)?;
        self.current.open_loops -= 1;
        out.push(Stmt::While { before, test, body, step });
        Ok(())
    }

    #[inline(never)]
    fn do_loop(&mut self, body: &Statement<'s>, condition: &Node<'s>, out: &mut Body<'s>) -> Outcome {
        self.current.open_loops += 1;
        let body = self.body(body)?;
        let test = self.test(condition)?;
        self.current.open_loops -= 1;
        out.push(Stmt::Repeat { body, test, again: true });
        Ok(())
    }

    #[inline(never)]
    fn switch(&mut self, node: &Node<'s>, body: &Statement<'s>, out: &mut Body<'s>) -> Outcome {
        let value = self.value(node)?;
        let ty = Ty::Integer(value.ty.promoted());
        let statements = match &*body.sort {
            Sort::Block(statements) if body.labels.is_empty() => statements,
            _ => std::slice::from_ref(body),
        };
        let outer = self.current.switch_scope.replace(self.scopes.len());
        // What one case declares is in sight in the later ones, so all declarations go before the `switch`.
        let mut declarations = Vec::new();
        let mut cases: Vec<Case<'s>> = Vec::new();
        for statement in statements {
            let mut lowered = Vec::new();
            for (label, span) in statement.labels.iter().rev() {
                let values = match label {
                    Label::Place(name) => {
                        self.place(name, *span, &mut lowered);
                        continue;
                    }
                    Label::Case(value) => vec![self.value(value)?.converted(&ty).term],
                    Label::Default => Vec::new(),
                };
                cases.push(Case { mark: Mark::over(*span), values, body: Vec::new() });
            }
            self.unlabelled(statement, &mut lowered)?;
            let is_declaration = matches!(*statement.sort, Sort::Declaration(..));
            declarations.extend(lowered.extract_if(.., |part| is_declaration && matches!(part, Stmt::Declare { .. })));
            match cases.last_mut() {
                Some(case) => case.body.append(&mut lowered),
                None if is_declaration || lowered.is_empty() => {}
                None => {
                    return Err(Fault::new(statement.span.start, "expected `case` or `default` before this statement"));
                }
            }
        }
        self.current.switch_scope = outer;
        declarations.push(Stmt::Switch { mark: Mark::over(node.span), value: value.term, cases, falls_through: true });
        out.push(Stmt::Scope(declarations));
        Ok(())
    }
}
