//! Java's classes and methods.
//!
//! A class that has no objects is only a wrapper round functions and globals. An object is a record on the heap, and
//! its methods take it as their first parameter, `this`.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::calls::Callee;
use super::expressions::Operand;
use super::functions::{Definition, Piece};
use super::places::Object;
use super::{Body, Lowering, Symbol, Value, block, opaque};
use crate::base::text::{count, quoted};
use crate::syntax::Fault;
use crate::syntax::ast::{Action, Span, Term, variable};
use crate::syntax::c::Outcome;
use crate::syntax::c::lexer::is_among;
use crate::syntax::c::tree::{Form, Item, Node, Sort, Statement};
use crate::syntax::c::types::{Record, Signature, Ty};
use crate::syntax::expr::Fill;
use crate::syntax::types::Integer;

struct Method<'s> {
    /// In the common tree, where two classes cannot share it.
    name: &'s str,
    signature: Rc<Signature<'s>>,
    takes_this: bool,
}

/// Members are found by their class and their name. A constructor has the name of its class.
#[derive(Default)]
pub struct Classes<'s> {
    /// Each with its record, if it has objects.
    records: FxHashMap<&'s str, Option<usize>>,
    statics: FxHashMap<(&'s str, &'s str), Symbol<'s>>,
    methods: FxHashMap<(&'s str, &'s str), Vec<Method<'s>>>,
    /// The one that is being lowered.
    pub current: Option<&'s str>,
}

impl<'s> Classes<'s> {
    pub(super) fn own_static(&self, name: &'s str) -> Option<&Symbol<'s>> {
        self.statics.get(&(self.current?, name))
    }

    pub(super) fn note_static(&mut self, name: &'s str, symbol: &Symbol<'s>) {
        self.statics.extend(self.current.map(|class| ((class, name), symbol.clone())));
    }
}

/// The items of a declaration of fields that are not `static`.
fn instance_fields<'t, 's>(member: &'t Statement<'s>) -> Option<&'t [Item<'s>]> {
    match &*member.sort {
        Sort::Declaration(specifiers, items) if !specifiers.has("static") => Some(items),
        _ => None,
    }
}

impl<'s> Lowering<'s> {
    /// Makes each class a type, because one may be used before it is declared.
    pub(super) fn announce_classes(&mut self, statements: &[Statement<'s>]) -> Outcome {
        for statement in statements {
            let Sort::Class(name, members) = &*statement.sort else { continue };
            let record = (self.usage.types.contains(name) || self.usage.has_this).then_some(self.records.len());
            if self.classes.records.insert(name, record).is_some() {
                return Err(Fault::new(statement.span.start, format!("the class {} is declared twice", quoted(name))));
            }
            if let Some(index) = record {
                self.records.push(Record { name, ..Record::default() });
                self.scope().symbols.insert(name, Symbol::Type(Ty::Record(index).pointer()));
            }
            self.announce_classes(members)?;
        }
        Ok(())
    }

    pub(super) fn class<'t>(
        &mut self,
        class: &'s str,
        members: &'t [Statement<'s>],
        pieces: &mut Vec<Piece<'t, 's>>,
    ) -> Outcome {
        let outer = self.classes.current.replace(class);
        let record = self.classes.records.get(class).copied().flatten();
        let declarations = members.iter().filter(|member| record.is_some() && instance_fields(member).is_some());
        let items = declarations.clone().filter_map(instance_fields).flatten();
        let initialised: Vec<&Item<'s>> = items.filter(|item| item.initial.is_some()).collect();
        if let Some(index) = record {
            self.complete(index, declarations, members.first().map_or(0, |first| first.span.start))?;
        }
        let this = record.map(|index| Ty::Record(index).pointer());
        // The methods come first, because the first value of a field may call one.
        let mut methods = Vec::new();
        for member in members {
            let Sort::Function(function) = &*member.sort else { continue };
            let this = this.clone().filter(|_| !function.head.specifiers.has("static"));
            let definition = Definition { class: Some(class), this, ..self.definition(function)? };
            methods.push(self.add_method(class, definition, &initialised)?);
        }
        if let Some(first) = initialised.first().filter(|_| !self.classes.methods.contains_key(&(class, class))) {
            let head = first.declarator.span;
            let signature =
                Rc::new(Signature { parameters: Vec::new(), is_variadic: false, result: Ty::Void, depth: 1 });
            let fields = Vec::new();
            let implied = Definition {
                name: class,
                head,
                signature,
                parameters: &[],
                body: &[],
                closer: head,
                class: Some(class),
                this,
                fields,
            };
            pieces.push(Piece::Definition(self.add_method(class, implied, &initialised)?));
        }
        let mut methods = methods.into_iter();
        for member in members {
            match &*member.sort {
                Sort::Class(inner, members) => self.class(inner, members, pieces)?,
                Sort::Function(_) => pieces.extend(methods.next().map(Piece::Definition)),
                Sort::Declaration(..) if record.is_some() && instance_fields(member).is_some() => {}
                _ => pieces.push(self.outside_functions(member)?),
            }
        }
        self.classes.current = outer;
        Ok(())
    }

    fn add_method<'t>(
        &mut self,
        class: &'s str,
        mut method: Definition<'t, 's>,
        fields: &[&'t Item<'s>],
    ) -> Outcome<Definition<'t, 's>> {
        let written = method.name;
        if !self.defined.insert(written) {
            method.name = self.fresh(written);
            self.defined.insert(method.name);
        }
        if written == class {
            method.fields = fields.to_vec();
        }
        let Definition { name, ref signature, .. } = method;
        let same_name = self.classes.methods.entry((class, written)).or_default();
        if same_name.iter().any(|other| other.signature.parameters.len() == signature.parameters.len()) {
            return Err(Fault::unsupported(method.head.start, "methods that differ only in their parameters' types"));
        }
        same_name.push(Method { name, signature: signature.clone(), takes_this: method.this.is_some() });
        self.scope().symbols.entry(written).or_insert(Symbol::Function(name, signature.clone()));
        Ok(method)
    }

    /// The name of a global. Two classes may each have a `static` field of one name.
    pub(super) fn static_name(&mut self, written: &'s str) -> &'s str {
        if self.classes.current.is_some() && self.globals.has(written) { self.fresh(written) } else { written }
    }

    pub(super) fn initialise_fields(&mut self, fields: &[&Item<'s>], out: &mut Body<'s>) -> Outcome {
        for item in fields {
            if let (Some(this), Some(initial)) = (self.this(), &item.initial) {
                let span = item.declarator.span.to(initial.span());
                let field = self.field(Object::pointee(this), item.declarator.name, span.start)?;
                let value = self.first_value(initial, &field.ty)?;
                self.assign_value(field, value, span, out);
            }
        }
        Ok(())
    }

    fn this(&self) -> Option<Value<'s>> {
        self.classes.current?;
        let Symbol::Variable { name, ty, .. } = self.local("this")? else { return None };
        Some(Value::new(variable(name), ty.clone()))
    }

    /// The object of the current method, if the name is one of its fields.
    pub(super) fn owner_of(&self, name: &str) -> Option<Object<'s>> {
        let this = Object::pointee(self.this()?);
        let Ty::Record(index) = this.ty else { return None };
        (self.local(name).is_none() && self.records[index].fields.iter().any(|(field, _)| *field == name))
            .then_some(this)
    }

    /// The class that the node names, whether or not the file declares it.
    fn class_name(&self, node: &Node<'s>) -> Option<&'s str> {
        match *node.form {
            Form::Name(name) if self.usage.is_java && !self.is_variable(name) => Some(name),
            _ => None,
        }
    }

    /// `C.x`, where C is a class.
    pub(super) fn qualified(&self, owner: &Node<'s>, field: &'s str, span: Span) -> Option<Operand<'s>> {
        let class = self.class_name(owner).filter(|class| class.starts_with(char::is_uppercase))?;
        if let Some(Symbol::Variable { name, ty, constant }) = self.classes.statics.get(&(class, field)).cloned() {
            return Some(Operand::Object(Object { constant, ..Object::named(name, ty) }));
        }
        let integer = if class == "Long" { Integer::LONG } else { Integer::INT };
        Some(Operand::Value(match (class, field) {
            ("Integer" | "Long", "MIN_VALUE") => Value::number(integer.range().0, Ty::Integer(integer)),
            ("Integer" | "Long", "MAX_VALUE") => Value::number(integer.range().1, Ty::Integer(integer)),
            ("Math" | "Double" | "Float", _) => Value::new(opaque(span.of(self.text), []), Ty::DOUBLE),
            _ => Value::new(opaque(span.of(self.text), []), Ty::Unknown),
        }))
    }

    /// `None` if the class has no method of that name.
    fn method_of(&self, class: &'s str, name: &'s str, given: usize, this: Option<Term<'s>>) -> Option<Callee<'s>> {
        let all = self.classes.methods.get(&(class, name))?;
        let method = all.iter().find(|method| method.signature.parameters.len() == given).or(all.first())?;
        Some(Callee { this: this.filter(|_| method.takes_this), ..Callee::new(method.name, method.signature.clone()) })
    }

    /// The method that is called with so many arguments. `None` if the callee is something else.
    #[inline(never)]
    pub(super) fn method(&mut self, callee: &Node<'s>, given: usize) -> Outcome<Option<Callee<'s>>> {
        let (owner, name) = match (&*callee.form, self.classes.current) {
            (Form::Name(name), Some(class)) => {
                let name = if *name == "this" { class } else { name };
                return Ok(self.method_of(class, name, given, self.this().map(|this| this.term)));
            }
            (Form::Member(owner, name), _) if self.usage.is_java => (owner, *name),
            _ => return Ok(None),
        };
        let mut root = owner;
        while let Form::Member(outer, _) = &*root.form {
            root = outer;
        }
        if let Some(class) = self.class_name(root)
            && (std::ptr::eq(root, owner) || !self.classes.records.contains_key(class))
        {
            return Ok(self.method_of(class, name, given, None));
        }
        let object = self.value(owner)?;
        if let Ty::Record(index) = Object::pointee(object.clone()).ty {
            let missing = || Fault::new(callee.span.start, format!("this object has no method {}", quoted(name)));
            return self
                .method_of(self.records[index].name, name, given, Some(object.term))
                .ok_or_else(missing)
                .map(Some);
        }
        let result = if is_among(name, "nextDouble nextFloat") { Ty::DOUBLE } else { Ty::Unknown };
        let name = self.made(format!("{}.{name}", if let Ty::Other(class) = object.ty { class } else { "Object" }));
        Ok(Some(Callee { this: Some(object.term), ..Callee::giving(name, result) }))
    }

    #[inline(never)]
    pub(super) fn new_object(
        &mut self,
        class: &'s str,
        arguments: &[Node<'s>],
        span: Span,
        out: &mut Body<'s>,
    ) -> Outcome<Operand<'s>> {
        let Some(&Some(index)) = self.classes.records.get(class) else {
            let operands: Box<[Term<'s>]> =
                arguments.iter().map(|node| Ok(self.value(node)?.term)).collect::<Outcome<_>>()?;
            return Ok(Operand::Value(match self.usage.is_java {
                true => Value::new(opaque(&format!("new {class}"), operands), Ty::Other(class)),
                false => Value::new(Term::Alloc(Fill::Any, operands), Ty::Void.pointer()),
            }));
        };
        let ty = Ty::Record(index).pointer();
        let allocation = Term::Alloc(Fill::Zero, [].into());
        let Some(constructor) = self.method_of(class, class, arguments.len(), None) else {
            if arguments.is_empty() {
                return Ok(Operand::Value(Value::new(allocation, ty)));
            }
            let given = count(arguments.len(), "argument");
            return Err(Fault::new(span.start, format!("{} has no constructor that takes {given}", quoted(class))));
        };
        let object = self.temporary(&ty, out);
        out.push(block(span, Action::Assign(object, allocation)));
        self.invoke(Callee { this: Some(variable(object)), ..constructor }, arguments, span, false, out)?;
        Ok(Operand::Value(Value::new(variable(object), ty)))
    }
}
