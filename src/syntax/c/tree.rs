//! C's own syntax tree. Each node knows its depth, so that nothing deeper than the limit is ever built.

use super::Outcome;
use crate::syntax::Fault;
use crate::syntax::ast::Span;

pub const MAX_NESTING: usize = 500;
/// In tokens.
const MAX_EXPRESSION: usize = 4_000;

/// One level more than `inner`.
pub fn deeper(at: usize, inner: usize) -> Outcome<usize> {
    if inner > MAX_NESTING {
        return Err(Fault::new(at, format!("this is nested deeper than the limit of {MAX_NESTING} levels")));
    }
    Ok(inner + 1)
}

fn deepest<T>(items: impl IntoIterator<Item = T>, depth: impl Fn(T) -> usize) -> usize {
    items.into_iter().map(depth).max().unwrap_or(0)
}

/// An expression.
pub struct Node<'s> {
    pub form: Box<Form<'s>>,
    pub span: Span,
    pub is_bracketed: bool,
    pub depth: usize,
    /// About how many tokens it has, without those of the statements and initialisers in it.
    length: usize,
}

pub enum Form<'s> {
    Name(&'s str),
    Literal(&'s str),
    /// Strings side by side are one.
    Text(Vec<&'s str>),
    /// `- + ! ~ * &`
    Prefix(&'s str, Node<'s>),
    Bump {
        op: &'s str,
        place: Node<'s>,
        is_prefix: bool,
    },
    /// Operators that apply from left to right. A long sum is thus no deep tree.
    Chain(Node<'s>, Vec<(&'s str, Node<'s>)>),
    /// With the `+` of `+=`.
    Assign(Node<'s>, Option<&'s str>, Node<'s>),
    Conditional(Node<'s>, Node<'s>, Node<'s>),
    Comma(Vec<Node<'s>>),
    Call(Node<'s>, Vec<Node<'s>>),
    Index(Node<'s>, Node<'s>),
    /// `r.f` and `p->f`
    Member(Node<'s>, &'s str),
    Cast(Typed<'s>, Node<'s>),
    SizeOf(Node<'s>),
    SizeOfType(Typed<'s>),
    /// `(struct P){1, 2}`
    Compound(Typed<'s>, Initial<'s>),
    /// GCC's `({ …; a; })`
    Block(Vec<Statement<'s>>),
    /// `new C(a)`
    New(&'s str, Vec<Node<'s>>),
    /// `new int[n][m]` and `new int[]{1, 2}`
    NewArray(&'s str, Vec<Option<Node<'s>>>, Option<Initial<'s>>),
}

impl<'s> Node<'s> {
    pub fn new(start: usize, form: Form<'s>, end: usize) -> Outcome<Self> {
        let (operands, depth): (Vec<&Self>, usize) = match &form {
            Form::Name(_) | Form::Literal(_) | Form::Text(_) => (Vec::new(), 0),
            Form::Prefix(_, a) | Form::Bump { place: a, .. } | Form::Member(a, _) | Form::SizeOf(a) => (vec![a], 0),
            Form::Chain(first, links) => (links.iter().map(|(_, operand)| operand).chain([first]).collect(), 0),
            Form::Assign(a, _, b) | Form::Index(a, b) => (vec![a, b], 0),
            Form::Conditional(a, b, c) => (vec![a, b, c], 0),
            Form::Comma(all) | Form::New(_, all) => (all.iter().collect(), 0),
            Form::Call(callee, arguments) => (arguments.iter().chain([callee]).collect(), 0),
            Form::Cast(typed, a) => (vec![a], typed.depth()),
            Form::SizeOfType(typed) => (Vec::new(), typed.depth()),
            Form::Compound(typed, initial) => (Vec::new(), typed.depth().max(initial.depth())),
            Form::Block(body) => (Vec::new(), deepest(body, |statement| statement.depth)),
            Form::NewArray(_, sizes, initial) => {
                (sizes.iter().flatten().collect(), deepest(initial, Initial::depth).max(sizes.len()))
            }
        };
        let length =
            operands.iter().map(|operand| operand.length + 1).sum::<usize>().max(2) - usize::from(operands.len() != 1);
        let depth = deeper(start, depth.max(deepest(operands, |operand| operand.depth)))?;
        Self { form: Box::new(form), span: Span { start, end }, is_bracketed: false, depth, length }.checked()
    }

    fn checked(self) -> Outcome<Self> {
        if self.length > MAX_EXPRESSION {
            return Err(Fault::too_long(self.span.start, "this expression", MAX_EXPRESSION, "tokens"));
        }
        Ok(self)
    }

    pub fn bracketed(self, start: usize, end: usize) -> Outcome<Self> {
        Self { span: Span { start, end }, is_bracketed: true, length: self.length + 2, ..self }.checked()
    }

    fn joined(mut self, op: &'s str, right: Self) -> Outcome<Self> {
        let Span { start, end } = self.span.to(right.span);
        match &mut *self.form {
            Form::Chain(_, links) if !self.is_bracketed => {
                self.depth = self.depth.max(deeper(start, right.depth)?);
                self.length += right.length + 1;
                self.span.end = end;
                links.push((op, right));
                self.checked()
            }
            _ => Self::new(start, Form::Chain(self, vec![(op, right)]), end),
        }
    }

    /// Groups a flat list of operands and operators by precedence.
    pub fn grouped(first: Self, rest: Vec<(&'s str, Self)>) -> Outcome<Self> {
        let mut waiting: Vec<(Self, &'s str)> = Vec::new();
        let mut current = first;
        for (op, operand) in rest {
            while let Some((left, earlier)) = waiting.pop_if(|(_, earlier)| precedence(earlier) >= precedence(op)) {
                current = left.joined(earlier, current)?;
            }
            waiting.push((std::mem::replace(&mut current, operand), op));
        }
        while let Some((left, op)) = waiting.pop() {
            current = left.joined(op, current)?;
        }
        Ok(current)
    }
}

pub fn precedence(op: &str) -> u8 {
    match op {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" | ">>>" => 8,
        "+" | "-" => 9,
        _ => 10,
    }
}

pub enum Specifier<'s> {
    Type(&'s str),
    Storage(&'s str),
    Record { is_union: bool, tag: Option<&'s str>, members: Option<Vec<Statement<'s>>> },
    Enum(Vec<(&'s str, Option<Node<'s>>)>),
    TypeOf(Node<'s>),
}

/// What a declaration starts with, as in `static unsigned int`.
pub struct Specifiers<'s> {
    pub list: Vec<Specifier<'s>>,
    pub at: usize,
    depth: usize,
}

impl<'s> Specifiers<'s> {
    pub fn new(at: usize, list: Vec<Specifier<'s>>) -> Outcome<Self> {
        let inner = deepest(&list, |specifier| match specifier {
            Specifier::Type(_) | Specifier::Storage(_) => 0,
            Specifier::Record { members, .. } => deepest(members.iter().flatten(), |member| member.depth),
            Specifier::Enum(values) => deepest(values.iter().flat_map(|(_, value)| value), |value| value.depth),
            Specifier::TypeOf(node) => node.depth,
        });
        Ok(Self { list, at, depth: deeper(at, inner)? })
    }

    pub fn has(&self, storage: &str) -> bool {
        self.list.iter().any(|specifier| matches!(specifier, Specifier::Storage(word) if *word == storage))
    }
}

/// One step from a declared name towards the type of its specifiers.
pub enum Step<'s> {
    Pointer,
    Array(Option<Node<'s>>),
    /// With whether it ends in `...`.
    Function(Vec<Typed<'s>>, bool),
}

#[derive(Default)]
pub struct Declarator<'s> {
    /// Empty if there is none.
    pub name: &'s str,
    /// From the name to the last bracket after it.
    pub span: Span,
    /// In the order in which they are said: `*A[3]` is an array of pointers.
    pub steps: Vec<Step<'s>>,
    depth: usize,
}

impl<'s> Declarator<'s> {
    pub fn named(name: &'s str, span: Span) -> Self {
        Self { name, span, ..Self::default() }
    }

    pub fn with(mut self, step: Step<'s>, end: usize) -> Outcome<Self> {
        let inner = match &step {
            Step::Pointer => 0,
            Step::Array(size) => deepest(size, |size| size.depth),
            Step::Function(parameters, _) => deepest(parameters, Typed::depth),
        };
        self.depth = deeper(end - 1, self.depth.max(inner))?;
        self.span.end = end;
        self.steps.push(step);
        Ok(self)
    }
}

/// A parameter, or the type in a cast.
pub struct Typed<'s> {
    pub specifiers: Specifiers<'s>,
    pub declarator: Declarator<'s>,
}

impl Typed<'_> {
    fn depth(&self) -> usize {
        self.specifiers.depth.max(self.declarator.depth)
    }
}

pub enum Designator<'s> {
    Field(&'s str),
    Index(Node<'s>),
}

pub type Element<'s> = (Vec<Designator<'s>>, Initial<'s>);

pub enum Initial<'s> {
    Value(Node<'s>),
    List { elements: Vec<Element<'s>>, span: Span, depth: usize },
}

impl<'s> Initial<'s> {
    pub fn list(span: Span, elements: Vec<Element<'s>>) -> Outcome<Self> {
        let indices = elements.iter().flat_map(|(designators, _)| designators);
        let of_indices = deepest(indices, |step| if let Designator::Index(index) = step { index.depth } else { 0 });
        let depth = deeper(span.start, deepest(&elements, |(_, initial)| initial.depth()).max(of_indices))?;
        Ok(Self::List { elements, span, depth })
    }

    fn depth(&self) -> usize {
        match self {
            Self::Value(node) => node.depth,
            Self::List { depth, .. } => *depth,
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Value(node) => node.span,
            Self::List { span, .. } => *span,
        }
    }
}

/// One name of a declaration.
pub struct Item<'s> {
    pub declarator: Declarator<'s>,
    pub initial: Option<Initial<'s>>,
    /// The bits of a bit-field.
    pub width: Option<Node<'s>>,
}

pub struct Function<'s> {
    pub head: Typed<'s>,
    pub body: Vec<Statement<'s>>,
    pub closer: Span,
}

pub enum Label<'s> {
    Place(&'s str),
    Case(Node<'s>),
    Default,
}

/// What stands before the body of a loop or a `switch`.
pub enum Head<'s> {
    While(Node<'s>),
    /// With where its test stands, or would stand.
    For(Box<Statement<'s>>, Option<Node<'s>>, Span, Option<Node<'s>>),
    Switch(Node<'s>),
}

pub enum Sort<'s> {
    Empty,
    Expression(Node<'s>),
    Declaration(Specifiers<'s>, Vec<Item<'s>>),
    Function(Function<'s>),
    Class(&'s str, Vec<Statement<'s>>),
    Block(Vec<Statement<'s>>),
    If(Node<'s>, Statement<'s>, Option<Statement<'s>>),
    Headed(Head<'s>, Statement<'s>),
    Do(Statement<'s>, Node<'s>),
    Goto(&'s str, Span),
    Break,
    Continue,
    Return(Option<Node<'s>>),
    /// Java's.
    Assert(Node<'s>),
}

pub struct Statement<'s> {
    pub sort: Box<Sort<'s>>,
    /// Without its labels and its `;`.
    pub span: Span,
    /// The last one first.
    pub labels: Vec<(Label<'s>, Span)>,
    depth: usize,
}

impl<'s> Statement<'s> {
    pub fn new(start: usize, sort: Sort<'s>, end: usize) -> Outcome<Self> {
        let of_all = |body: &[Self]| deepest(body, |statement| statement.depth);
        let of_node = |node: &Node<'s>| node.depth;
        // The braces of a body are no level of their own.
        let of_body = |body: &Self| body.depth - usize::from(matches!(*body.sort, Sort::Block(_)));
        let inner = match &sort {
            Sort::Empty | Sort::Goto(..) | Sort::Break | Sort::Continue => 0,
            Sort::Expression(node) | Sort::Assert(node) => node.depth,
            Sort::Return(value) => deepest(value, of_node),
            Sort::Declaration(specifiers, items) => specifiers.depth.max(deepest(items, |item| {
                item.declarator.depth.max(deepest(&item.initial, Initial::depth)).max(deepest(&item.width, of_node))
            })),
            Sort::Function(function) => function.head.depth().max(of_all(&function.body)),
            Sort::Class(_, body) | Sort::Block(body) => of_all(body),
            Sort::If(test, then, otherwise) => test.depth.max(of_body(then)).max(deepest(otherwise, of_body)),
            Sort::Headed(Head::While(test) | Head::Switch(test), body) | Sort::Do(body, test) => {
                test.depth.max(of_body(body))
            }
            Sort::Headed(Head::For(before, test, _, step), body) => {
                before.depth.max(deepest(test.iter().chain(step), of_node)).max(of_body(body))
            }
        };
        Ok(Self { sort: Box::new(sort), span: Span { start, end }, labels: Vec::new(), depth: deeper(start, inner)? })
    }

    pub fn labelled(mut self, label: (Label<'s>, Span)) -> Self {
        if let Label::Case(value) = &label.0 {
            self.depth = self.depth.max(value.depth + 1);
        }
        self.labels.push(label);
        self
    }
}
