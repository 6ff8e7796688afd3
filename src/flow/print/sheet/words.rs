//! Statements and expressions as a sheet writes them.

use rustc_hash::FxHashSet;

use crate::base::text::join;
use crate::flow::block::{Block, Expr, ProcId, VarId};
use crate::flow::body::{Op, StmtId};
use crate::flow::print::items::is_jump;
use crate::flow::print::route::{Purpose, Route};
use crate::flow::print::spelling::{Spelling, plain};
use crate::flow::print::writer::{Brackets, Words};
use crate::flow::statements::Statements;
use crate::syntax::OPERATION;
use crate::syntax::dialect::Dialect;
use crate::syntax::expr::{self, Arith};

/// The habits of the source.
#[derive(Clone, Copy)]
pub struct Style {
    pub brackets: Brackets,
    pub has_semicolons: bool,
    /// Whether `=` assigns, and `==` compares.
    has_equals: bool,
    /// The word before a function's name.
    pub function: &'static str,
    print: &'static str,
    any: &'static str,
}

impl Style {
    pub const PLAIN: Self = Self {
        brackets: Brackets::Round,
        has_semicolons: true,
        has_equals: false,
        function: "function ",
        print: "print",
        any: "?",
    };

    pub fn of(program: &Statements) -> Self {
        let source = &program.source;
        if source.dialect != Dialect::Sheet {
            return Self::PLAIN;
        }
        let keywords = source.highlights.iter().map(|(span, _)| span.of(&source.text));
        let keywords: FxHashSet<&str> = keywords.collect();
        let has = |words: &[&str]| words.iter().any(|word| keywords.contains(word));
        let mut statements = program.body().ids().zip(source.marks.iter().map(|mark| mark.span.of(&source.text)));
        // A sheet without assignments shows its style in its comparisons.
        let is_assignment =
            |text: &str| text.split_once('=').is_some_and(|(left, _)| !left.ends_with(['?', '<', '>', '!']));
        let is_test = |id: StmtId| {
            matches!(program.body()[id].op.block(), Some(Block::Test(_) | Block::Assume(_) | Block::Assert(_)))
        };
        let assigns = statements.any(|(id, text)| text.contains("==") || (is_assignment(text) && !is_test(id)));
        let has_equals = !source.text.contains(":=") && (assigns || source.text.contains("return"));
        let has_braces = source.text.contains('{') && !has(&["then", "is", "choose"]) && has_equals;
        let brackets = match has(&["od", "fi"]) {
            true => Brackets::Closers,
            false if has_braces || (has_equals && !has(&["then", "do", "is", "until", "choose"])) => Brackets::Braces,
            false => Brackets::Round,
        };
        let has_input = source.text.contains("input") && program.variables.iter().all(|own| own.name != "input");
        Self {
            brackets,
            has_semicolons: !source.has_gotos || source.text.contains(";\n"),
            has_equals,
            function: if has_braces && !has(&["function", "fun", "def", "proc"]) { "" } else { "function " },
            print: if has(&["output"]) { "output" } else { "print" },
            any: if has_input && !source.text.contains('?') { "input" } else { "?" },
        }
    }
}

pub struct Sheet<'a> {
    pub route: &'a Route<'a>,
    pub spelling: Spelling,
    pub style: Style,
    pub purpose: Purpose,
    /// Whether procedures are written as functions too.
    pub has_only_functions: bool,
}

impl Sheet<'_> {
    pub fn name(&self, id: &VarId) -> String {
        match self.route.inlined.get(id) {
            Some(&call) => self.call(call),
            None => self.spelling.variables[*id].clone(),
        }
    }

    pub fn is_function(&self, scope: ProcId) -> bool {
        self.has_only_functions || self.route.body.procedures()[scope].is_function
    }

    /// `f(a)`, or `call p(a, x)`.
    fn call(&self, id: StmtId) -> String {
        let op = &self.route.body[id].op;
        let mut arguments: Vec<String> = op.expressions().map(|argument| self.expr(argument, id)).collect();
        let (word, name) = match (op, op.block()) {
            (Op::Call(call), _) if self.is_function(call.callee) => {
                ("", &*self.route.body.procedures()[call.callee].name)
            }
            (Op::Call(call), _) => {
                arguments.extend(call.targets.iter().map(|target| self.name(target)));
                ("call ", &*self.route.body.procedures()[call.callee].name)
            }
            (_, Some(Block::External(call))) => ("", &*call.name),
            _ => ("", ""),
        };
        format!("{word}{}({})", self.spelling.function(name), arguments.join(", "))
    }

    fn assigned(&self, place: &str, value: &str) -> String {
        format!("{place} {} {value}", if self.style.has_equals { "=" } else { ":=" })
    }

    fn printed(&self, value: &Expr, id: StmtId) -> String {
        let items = match value {
            Expr::Opaque(name, items) if name.is_empty() => items,
            _ => std::slice::from_ref(value),
        };
        let word = |item: &Expr| match item {
            Expr::Opaque(text, _) if text.starts_with(['"', '\'']) => text.to_string(),
            _ => self.expr(item, id),
        };
        let list = join(items.iter().map(word), ", ");
        if list.is_empty() || list.starts_with(['"', '\'', '(']) && items.len() > 1 {
            return format!("{}({list})", self.style.print);
        }
        format!("{} {list}", self.style.print)
    }

    /// Respells one operator that a sheet has no sign for, or another.
    fn respell(&self, part: &mut expr::Expr<String>) {
        use expr::Expr::{And, Any, Arith as Binary, Compare, Neg, Not, Number, Opaque, Or, Truth, Var};
        let is_file = self.purpose == Purpose::File;
        let take = |operand: &mut expr::Expr<String>| std::mem::replace(operand, Any);
        if is_file && matches!(part, Binary(..) | Compare(..) | Neg(_)) {
            // As a number, `a and b` has to be told from an operator on bits.
            for operand in part.operands_mut() {
                match operand {
                    And(_, right) | Or(_, right) if !right.is_condition() => {
                        **right = Compare(expr::Compare::Ne, Box::new(take(right)), Box::new(Number(0.into())))
                    }
                    Truth(holds) => *operand = Number(i64::from(*holds).into()),
                    _ => {}
                }
            }
        }
        match part {
            Any => *part = Var(self.style.any.to_string()),
            Opaque(name, arguments) if is_file && !name.is_empty() && &**name != "free" => {
                let brackets = if arguments.is_empty() { "()" } else { "" };
                *name = format!("{OPERATION}{}{brackets}", plain(name)).into();
            }
            Binary(op, left, right) if is_file => {
                if let Some((name, _)) = Arith::NAMED.iter().find(|(_, own)| own == op) {
                    *part = Opaque(format!("{OPERATION}{name}").into(), [take(left), take(right)].into());
                }
            }
            Not(operand) if self.style.brackets == Brackets::Braces => {
                *part = Opaque("!".into(), [take(operand)].into())
            }
            _ => {}
        }
    }
}

impl Words for Sheet<'_> {
    fn action(&self, id: StmtId) -> String {
        let op = &self.route.body[id].op;
        let show = |expr: &Expr| self.expr(expr, id);
        if let Some(value) = self.route.returned(id) {
            return format!("return {}", show(value));
        }
        match op.block() {
            block if is_jump(block) => "skip".to_string(),
            None | Some(Block::External(_)) => {
                let targets: Vec<String> = op.written().map(|target| self.name(&target)).collect();
                match &targets[..] {
                    _ if matches!(op, Op::Call(call) if !self.is_function(call.callee)) => self.call(id),
                    [] => self.call(id),
                    [only] => self.assigned(only, &self.call(id)),
                    _ => self.assigned(&format!("({})", targets.join(", ")), &self.call(id)),
                }
            }
            Some(Block::Assign(target, value)) => self.assignment(*target, &show(value)),
            Some(Block::Store(address, value)) => self.assigned(&format!("M[{}]", show(address)), &show(value)),
            Some(Block::StoreIndex(array, index, value)) => {
                self.assigned(&format!("{}[{}]", self.name(array), show(index)), &show(value))
            }
            Some(Block::StoreThrough(pointer, value)) => {
                self.assigned(&show(&Expr::Deref(Box::new(pointer.clone()), Default::default())), &show(value))
            }
            Some(Block::Print(value)) => self.printed(value, id),
            Some(Block::Assume(condition)) => format!("assume {}", show(condition)),
            Some(Block::Assert(condition)) => match condition {
                Expr::And(left, right)
                    if **right == Expr::Truth(false)
                        && let Expr::Opaque(name, reason) = &**left
                        && let ("error", [reason]) = (&**name, &reason[..]) =>
                {
                    format!("error {}", show(reason))
                }
                _ => format!("assert {}", show(condition)),
            },
            Some(Block::Ret(Some(value))) => format!("return {}", show(value)),
            Some(Block::Use(value) | Block::Test(value)) => show(value),
            Some(other) => other.text(&|id| self.name(id)),
        }
    }

    fn expr(&self, expr: &Expr, _: StmtId) -> String {
        let mut named = expr.rename(&mut |id| self.name(id));
        named.walk_mut(&mut |part| self.respell(part));
        let mut text = named.to_string();
        if self.style.has_equals {
            text = text.replace(" = ", " == ");
        }
        if self.style.brackets == Brackets::Braces {
            text = text.replace(" and ", " && ").replace(" or ", " || ");
        }
        text
    }

    fn assignment(&self, target: VarId, value: &str) -> String {
        self.assigned(&self.name(&target), value)
    }

    fn leave(&self, _: ProcId) -> String {
        "return".to_string()
    }
}
