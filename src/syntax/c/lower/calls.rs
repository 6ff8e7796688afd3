//! Calls of the file's functions, of pointers to them, and of functions that have no body.

use std::rc::Rc;

use super::expressions::Operand;
use super::places::Object;
use super::{Body, Lowering, Symbol, Value, block};
use crate::base::text::{count, elide, quoted};
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Call, Leaf, Span, Term, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::tree::{Form, Node};
use crate::syntax::c::types::{Signature, Ty};

/// What is called.
pub struct Callee<'s> {
    pub name: &'s str,
    pub through: Option<Term<'s>>,
    /// The object of a Java method, which goes before the arguments.
    pub this: Option<Term<'s>>,
    pub signature: Rc<Signature<'s>>,
}

impl<'s> Callee<'s> {
    pub fn new(name: &'s str, signature: Rc<Signature<'s>>) -> Self {
        Self { name, through: None, this: None, signature }
    }

    /// One of which only the result's type is known.
    pub fn giving(name: &'s str, result: Ty<'s>) -> Self {
        Self::new(name, Rc::new(Signature { parameters: Vec::new(), is_variadic: true, result, depth: 1 }))
    }
}

impl<'s> Lowering<'s> {
    /// `is_used` says whether its value is.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        callee: &Node<'s>,
        arguments: &[Node<'s>],
        span: Span,
        is_used: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let method = self.method(callee, arguments.len())?;
        let callee = match (method, self.free_name(callee)) {
            (Some(method), _) => method,
            (None, Some(name)) => match self.library_call(name, arguments, span, is_used, out)? {
                Some(operand) => return Ok(operand),
                None => self.function(name),
            },
            (None, None) => self.pointer_callee(callee)?,
        };
        self.invoke(callee, arguments, span, is_used, out)
    }

    /// The callee's name, unless a variable holds the callee. It may have dots, as `System.out.println` has.
    fn free_name(&self, callee: &Node<'s>) -> Option<&'s str> {
        match &*callee.form {
            Form::Name(name) if !self.is_variable(name) => Some(name),
            Form::Member(owner, method) if self.usage.is_java => {
                Some(self.made(format!("{}.{method}", self.free_name(owner)?)))
            }
            _ => None,
        }
    }

    pub(super) fn is_variable(&self, name: &'s str) -> bool {
        matches!(self.symbol(name), Some(Symbol::Variable { .. })) || self.owner_of(name).is_some()
    }

    fn function(&mut self, name: &'s str) -> Callee<'s> {
        match self.symbol(name) {
            Some(Symbol::Function(name, signature)) => Callee::new(name, signature.clone()),
            _ => Callee::giving(name, self.library_result(name)),
        }
    }

    #[inline(never)]
    fn pointer_callee(&mut self, node: &Node<'s>) -> Outcome<Callee<'s>> {
        let Value { term, ty, .. } = self.value(node)?;
        let (name, through) = match term {
            Term::Var(Leaf::Name(name)) => (name, None),
            _ => (self.made(elide(&term.to_string(), 40).to_string()), Some(term)),
        };
        let callee = match ty {
            Ty::Pointer(target) => match &*target {
                Ty::Function(signature) => Callee::new(name, signature.clone()),
                _ => Callee::giving(name, Ty::Unknown),
            },
            Ty::Unknown => Callee::giving(name, Ty::Unknown),
            _ => {
                return Err(Fault::new(
                    node.span.start,
                    format!("{} is no function, so it cannot be called", quoted(name)),
                ));
            }
        };
        Ok(Callee { through, ..callee })
    }

    #[inline(never)]
    pub(super) fn invoke(
        &mut self,
        callee: Callee<'s>,
        nodes: &[Node<'s>],
        span: Span,
        is_used: bool,
        out: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let Callee { name, through, this, signature } = callee;
        let wanted = signature.parameters.len();
        let has_body = self.defined.contains(name) && !self.is_variable(name);
        if has_body && (nodes.len() < wanted || (nodes.len() > wanted && !signature.is_variadic)) {
            let takes = format!("{} takes {}", quoted(name), count(wanted, "argument"));
            return Err(Fault::new(span.start, format!("{takes}, but this call gives {}", nodes.len())));
        }
        let mut arguments = Vec::from_iter(this);
        for (index, node) in nodes.iter().enumerate() {
            match signature.parameters.get(index) {
                // No body can read the arguments for its `...`.
                None if has_body => self.effect(node, out)?,
                ty => self.argument(node, ty, &mut arguments, out)?,
            }
        }
        self.outcome(Call { name, through, arguments, span }, &signature.result, is_used, out)
    }

    /// A record is passed as its scalars.
    fn argument(
        &mut self,
        node: &Node<'s>,
        ty: Option<&Ty<'s>>,
        arguments: &mut Vec<Term<'s>>,
        out: &mut Body<'s>,
    ) -> Outcome {
        let mut before = Vec::new();
        let operand = self.operand(node, &mut before)?;
        let ty = ty.cloned().unwrap_or_else(|| operand.ty().decayed());
        if ty.is_aggregate() {
            out.append(&mut before);
            arguments.extend(self.cell_values(operand, &ty, node.span, out)?);
        } else {
            arguments.push(self.load(operand, node.span.start)?.converted(&ty).after(before).term);
        }
        Ok(())
    }

    #[inline(never)]
    fn outcome(&mut self, call: Call<'s>, result: &Ty<'s>, is_used: bool, out: &mut Body<'s>) -> Outcome<Operand<'s>> {
        let span = call.span;
        if !is_used || *result == Ty::Void {
            out.push(block(span, Action::Invoke(Vec::new(), call)));
            return Ok(Operand::Nothing);
        }
        self.asked.insert(call.name);
        if !result.is_aggregate() {
            return Ok(Operand::Value(Value::new(Term::Var(Leaf::Call(Box::new(call))), result.clone())));
        }
        let cells = self.cells(Object::named("", result.clone()), span.start)?;
        let targets: Vec<&str> = cells.iter().map(|cell| self.temporary(&cell.ty, out)).collect();
        let values = targets.iter().map(|target| variable(target)).collect();
        out.push(block(span, Action::Invoke(targets, call)));
        Ok(Operand::Cells(values, result.clone()))
    }
}
