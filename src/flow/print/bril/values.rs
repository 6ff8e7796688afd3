//! Expressions → Bril's instructions, each of which has a type and takes only variables.

use rustc_hash::FxHashSet;

use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::flow::block::{Block, Expr, VarId};
use crate::flow::body::{Body, Op};
use crate::flow::print::spelling::Spelling;
use crate::syntax::expr::{Arith, Compare};
use crate::syntax::types::{Integer, Type};

const INT: Type = Type::Integer(Integer::LONG);

pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Any | Type::Integer(_) => "int".to_string(),
        Type::Truth => "bool".to_string(),
        Type::Pointer(target) => format!("ptr<{}>", type_name(target)),
        Type::Other(name) => name.to_string(),
    }
}

pub struct Values<'a> {
    pub spelling: &'a Spelling,
    pub types: IndexVec<VarId, Type>,
    /// The instructions that have to run before the one that was last asked for.
    pub before: Vec<String>,
    /// Whether some expression has no instructions.
    pub is_refused: bool,
    taken: FxHashSet<&'a str>,
    temporaries: usize,
}

impl<'a> Values<'a> {
    pub fn new(body: &Body, spelling: &'a Spelling) -> Self {
        let types = body.variables().map(|(_, own)| own.ty.clone()).collect();
        let taken = spelling.variables.iter().map(String::as_str).collect();
        let mut values = Self { spelling, types, before: Vec::new(), is_refused: false, taken, temporaries: 0 };
        // A variable that a pass has made may lack a type. The second round is for a value that comes round a loop.
        for id in body.order().chain(body.order()) {
            let op = &body[id].op;
            let mut given: Vec<(VarId, Type)> = Vec::new();
            match (op, op.block()) {
                (Op::Call(call), _) => {
                    given.extend(call.targets.first().map(|&to| (to, body.procedures()[call.callee].result.clone())))
                }
                (_, Some(Block::Assign(target, value))) => given.push((*target, values.type_of(value))),
                _ => {}
            }
            for phi in op.phis() {
                given.extend(phi.operands.iter().map(|(_, value)| (phi.target, values.type_of(value))));
            }
            for (target, ty) in given {
                if body[target].ty == Type::Any && [Type::Any, INT].contains(&values.types[target]) {
                    values.types[target] = ty;
                }
            }
        }
        values
    }

    /// [`Type::Any`] where only its place can tell.
    pub fn type_of(&self, expr: &Expr) -> Type {
        let other = |name: &str| Type::Other(name.into());
        match expr {
            _ if expr.is_condition() => Type::Truth,
            Expr::Var(variable) => self.types[*variable].clone(),
            Expr::Arith(_, left, _) => {
                Some(self.type_of(left)).filter(|ty| matches!(ty, Type::Pointer(_))).unwrap_or(INT)
            }
            Expr::Neg(_) => INT,
            Expr::Deref(pointer, _) => match self.type_of(pointer) {
                Type::Pointer(target) => Type::clone(&target),
                _ => Type::Any,
            },
            Expr::Opaque(name, operands) => match &**name {
                "fadd" | "fsub" | "fmul" | "fdiv" | "bits2float" => other("float"),
                "feq" | "flt" | "fgt" | "fle" | "fge" | "ceq" | "clt" | "cgt" | "cle" | "cge" => Type::Truth,
                "float2bits" | "char2int" => INT,
                _ if &**name == "int2char" || name.starts_with('\'') => other("char"),
                _ if operands.is_empty() && name.parse::<f64>().is_ok() => other("float"),
                _ => Type::Any,
            },
            _ => Type::Any,
        }
    }

    pub fn start_function(&mut self) {
        self.temporaries = 0;
    }

    /// `name: type = …`. One name may have several types, so the value's own goes first.
    pub fn assignment(&mut self, name: &str, ty: &Type, value: &Expr) -> String {
        let own = self.type_of(value);
        let is_told = own != Type::Any && (*ty == Type::Any || !matches!(value, Expr::Var(_) | Expr::Deref(..)));
        let ty = if is_told { &own } else { ty };
        format!("{name}: {} = {}", type_name(ty), self.operation(value, ty))
    }

    /// A variable that holds the value.
    pub fn operand(&mut self, value: &Expr, wanted: &Type) -> String {
        if let Expr::Var(variable) = value {
            return self.spelling.variables[*variable].clone();
        }
        let name = loop {
            self.temporaries += 1;
            let name = format!("tmp{}", self.temporaries);
            if !self.taken.contains(name.as_str()) {
                break name;
            }
        };
        let instruction = self.assignment(&name, wanted, value);
        self.before.push(instruction);
        name
    }

    /// Each with a space before it.
    pub fn operands<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>, wanted: &Type) -> String {
        values.into_iter().map(|value| format!(" {}", self.operand(value, wanted))).collect()
    }

    fn operation(&mut self, value: &Expr, ty: &Type) -> String {
        let arith =
            |op: Arith, left: &Expr, right: &Expr| Expr::Arith(op, Box::new(left.clone()), Box::new(right.clone()));
        let (name, wanted) = match value {
            Expr::Number(number) if *ty == Type::Truth => return format!("const {}", *number != Int::ZERO),
            // Bril's integers wrap around.
            Expr::Number(number) => return format!("const {}", Integer::LONG.wrapped(number)),
            Expr::Truth(holds) => return format!("const {holds}"),
            Expr::Null => return "const nullptr".to_string(),
            Expr::Var(_) => return format!("id {}", self.operand(value, ty)),
            Expr::Opaque(text, operands) if operands.is_empty() && !text.starts_with(char::is_alphabetic) => {
                return format!("const {text}");
            }
            Expr::Neg(operand) => return self.operation(&arith(Arith::Sub, &Expr::Number(Int::ZERO), operand), ty),
            Expr::Compare(Compare::Ne, ..) => return format!("not {}", self.operand(&value.negated(), ty)),
            Expr::Arith(Arith::Add, ..) if matches!(ty, Type::Pointer(_)) => ("ptradd", INT),
            Expr::Arith(Arith::Add, ..) => ("add", INT),
            Expr::Arith(Arith::Sub, ..) => ("sub", INT),
            Expr::Arith(Arith::Mul, ..) => ("mul", INT),
            Expr::Arith(Arith::Div, ..) => ("div", INT),
            Expr::Compare(Compare::Eq, ..) => ("eq", INT),
            Expr::Compare(Compare::Lt, ..) => ("lt", INT),
            Expr::Compare(Compare::Le, ..) => ("le", INT),
            Expr::Compare(Compare::Gt, ..) => ("gt", INT),
            Expr::Compare(Compare::Ge, ..) => ("ge", INT),
            Expr::Not(_) => ("not", Type::Truth),
            Expr::And(..) => ("and", Type::Truth),
            Expr::Or(..) => ("or", Type::Truth),
            Expr::Deref(..) => ("load", Type::Pointer(ty.clone().into())),
            Expr::Alloc(..) => ("alloc", INT),
            Expr::Opaque(name, _) => (&**name, INT),
            Expr::Any => ("undef", INT),
            _ => {
                self.is_refused = true;
                return value.rename(&mut |&variable| &self.spelling.variables[variable]).to_string();
            }
        };
        format!("{name}{}", self.operands(value.operands(), &wanted))
    }
}
