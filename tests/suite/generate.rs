//! Seeded random programs, with a syntax tree and a printer of their own.

use fastrand::Rng;

#[derive(Clone, Debug)]
pub enum Expr {
    Number(i64),
    Var(&'static str),
    Load(Box<Expr>),
    Rand(i64, i64),
    Binary(&'static str, Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    Even(Box<Expr>),
}

/// Each starts with its label. A call's return has the next one.
#[derive(Clone, Debug)]
pub enum Stmt {
    Assign(u32, &'static str, Expr),
    Choose(u32, &'static str),
    Store(u32, Expr, Expr),
    /// `print`, `assume` or `assert`
    Use(u32, &'static str, Expr),
    /// `skip`, `stop`, `break` or `continue`
    Word(u32, &'static str),
    If(u32, Expr, Vec<Stmt>, Vec<Stmt>),
    While(u32, Expr, Vec<Stmt>),
    Repeat(u32, Expr, Vec<Stmt>),
    Call(u32, usize, Expr, &'static str),
}

/// Its `val` parameter hides the global `x`.
pub const PARAMETERS: [&str; 2] = ["x", "r"];
pub const GLOBALS: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug)]
pub struct Proc {
    pub entry: u32,
    pub body: Vec<Stmt>,
    pub exit: u32,
}

#[derive(Clone, Debug)]
pub struct Tree {
    pub procs: Vec<Proc>,
    pub main: Vec<Stmt>,
}

#[derive(Clone, Copy, Default)]
pub struct Features {
    pub statements: usize,
    pub procs: usize,
    /// `stop`, `break`, `continue` and `repeat`, which can leave code unreachable.
    pub jumps: bool,
    /// Memory, division, `assume` and `assert`.
    pub partial: bool,
    /// Only small numbers, and no recursion.
    pub probabilistic: bool,
}

pub const PLAIN: Features = Features { statements: 9, procs: 0, jumps: false, partial: false, probabilistic: false };
pub const RICH: Features = Features { jumps: true, partial: true, ..PLAIN };
pub const RECURSIVE: Features = Features { procs: 2, statements: 5, ..RICH };

struct Generator {
    rng: Rng,
    features: Features,
    label: u32,
    left: usize,
    current: Option<usize>,
}

pub fn tree(seed: u64, features: Features) -> Tree {
    let mut generator = Generator { rng: Rng::with_seed(seed), features, label: 0, left: 0, current: None };
    let mut procs = Vec::new();
    for index in 0..features.procs {
        (generator.current, generator.left) = (Some(index), features.statements);
        let entry = generator.label();
        let mut body = Vec::from_iter(features.probabilistic.then(|| Stmt::Choose(generator.label(), "r")));
        body.extend(generator.body(0, false, false));
        procs.push(Proc { entry, body, exit: generator.label() });
    }
    (generator.current, generator.left) = (None, features.statements);
    let mut main = generator.body(0, false, true);
    main.extend((0..features.procs).map(|index| generator.call(index)));
    // Every global occurs, so that options can name it.
    let sum = GLOBALS.map(Expr::Var).into_iter().reduce(|a, b| Expr::Binary("+", a.into(), b.into())).unwrap();
    main.push(Stmt::Use(generator.label(), "print", sum));
    Tree { procs, main }
}

impl Generator {
    fn label(&mut self) -> u32 {
        self.label += 1;
        self.label
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    fn variable(&mut self) -> &'static str {
        if self.current.is_some() && self.rng.u8(..4) == 0 { "r" } else { self.pick(&GLOBALS) }
    }

    fn number(&mut self, depth: usize) -> Expr {
        match self.rng.u8(..if depth == 0 { 10 } else { 20 }) {
            0..=5 => Expr::Var(self.variable()),
            6..=8 => Expr::Number(self.rng.i64(-3..8)),
            9 => Expr::Rand(self.rng.i64(-2..=0), self.rng.i64(0..3)),
            10 if self.features.partial => Expr::Load(self.number(0).into()),
            11 if self.features.partial => {
                Expr::Binary(self.pick(&["/", "%"]), self.number(depth - 1).into(), self.number(0).into())
            }
            _ => Expr::Binary(self.pick(&["+", "+", "-", "*"]), self.number(depth - 1).into(), self.number(0).into()),
        }
    }

    fn condition(&mut self, depth: usize) -> Expr {
        match self.rng.u8(..if depth == 0 { 8 } else { 11 }) {
            0 => Expr::Even(self.number(0).into()),
            1..=7 => Expr::Binary(
                self.pick(&["<", "<", "<=", ">", ">=", "=", "!="]),
                self.number(1).into(),
                self.number(0).into(),
            ),
            8 => Expr::Not(self.condition(depth - 1).into()),
            _ => Expr::Binary(self.pick(&["and", "or"]), self.condition(depth - 1).into(), self.condition(0).into()),
        }
    }

    fn call(&mut self, callee: usize) -> Stmt {
        let label = self.label();
        self.label();
        Stmt::Call(label, callee, self.number(1), self.variable())
    }

    /// A procedure calls onward only where it is `guarded`, so that some path always returns.
    fn body(&mut self, depth: usize, in_loop: bool, guarded: bool) -> Vec<Stmt> {
        let mut body = vec![self.statement(depth, in_loop, guarded)];
        while self.left > 0 && (depth == 0 || self.rng.bool()) {
            body.push(self.statement(depth, in_loop, guarded));
        }
        body
    }

    fn statement(&mut self, depth: usize, in_loop: bool, guarded: bool) -> Stmt {
        self.left = self.left.saturating_sub(1);
        let (Features { procs, jumps, partial, probabilistic, .. }, nests) =
            (self.features, depth < 4 && self.left > 0);
        let callees = if probabilistic { self.current.unwrap_or(procs) } else { procs };
        match self.rng.u8(..26) {
            0..=4 if nests => {
                let (label, test, then) = (self.label(), self.condition(1), self.body(depth + 1, in_loop, true));
                Stmt::If(
                    label,
                    test,
                    then,
                    if self.rng.bool() { self.body(depth + 1, in_loop, guarded) } else { Vec::new() },
                )
            }
            5..=8 if nests => Stmt::While(self.label(), self.condition(1), self.body(depth + 1, true, true)),
            9 if nests && jumps => {
                let body = self.body(depth + 1, true, guarded);
                Stmt::Repeat(self.label(), self.condition(1), body)
            }
            10..=15 if guarded && callees > 0 => {
                let callee = self.rng.usize(..callees);
                self.call(callee)
            }
            15 | 16 if jumps && in_loop => Stmt::Word(self.label(), self.pick(&["break", "continue"])),
            17 if jumps && depth > 0 => Stmt::Word(self.label(), self.pick(&["stop", "skip"])),
            18 if partial => Stmt::Store(self.label(), self.number(0), self.number(1)),
            19 if partial => Stmt::Use(self.label(), self.pick(&["assume", "assert"]), self.condition(1)),
            20 => Stmt::Choose(self.label(), self.variable()),
            21 | 22 => {
                let counter = self.variable();
                Stmt::Assign(
                    self.label(),
                    counter,
                    Expr::Binary("+", Expr::Var(counter).into(), Expr::Number(1).into()),
                )
            }
            _ => Stmt::Assign(self.label(), self.variable(), self.number(2)),
        }
    }
}

impl Expr {
    fn precedence(&self) -> u8 {
        match self {
            Self::Binary("or", ..) => 1,
            Self::Binary("and", ..) => 2,
            Self::Not(_) => 3,
            Self::Binary("+" | "-", ..) => 5,
            Self::Binary("*" | "/" | "%", ..) => 6,
            Self::Binary(..) => 4,
            _ => 7,
        }
    }

    /// With the fewest parentheses. `word` respells each name and operator.
    pub fn text(&self, word: &dyn Fn(&'static str) -> String) -> String {
        let inner = |part: &Self, least: u8| {
            if part.precedence() < least { format!("({})", part.text(word)) } else { part.text(word) }
        };
        match self {
            Self::Number(value) => value.to_string(),
            Self::Var(name) => word(name),
            Self::Load(address) => format!("M[{}]", address.text(word)),
            Self::Rand(low, high) if word("rand") == "[" => format!("[{low}; {high}]"),
            Self::Rand(low, high) => format!("{}({low}, {high})", word("rand")),
            Self::Binary(op, left, right) => {
                format!("{} {} {}", inner(left, self.precedence()), word(op), inner(right, self.precedence() + 1))
            }
            Self::Not(operand) => format!("{} {}", word("not"), inner(operand, 7)),
            Self::Even(operand) => format!("{}({})", word("even"), operand.text(word)),
        }
    }
}

/// One way that a course writes programs.
#[derive(Clone, Copy)]
pub struct Spelling {
    /// The words around a loop's test and body, and a branch's: `{}` stands for the test.
    pub loops: [&'static str; 2],
    pub branches: [&'static str; 3],
    pub separator: &'static str,
    /// What follows the last statement of a body.
    pub terminator: &'static str,
    pub label: fn(&str, u32) -> String,
    pub wrapper: [&'static str; 2],
    pub words: &'static [(&'static str, &'static str)],
}

pub const CORE: Spelling = Spelling {
    loops: ["while {} do (", ")"],
    branches: ["if {} then (", ") else (", ")"],
    separator: ";\n",
    terminator: "",
    label: |block, label| format!("[{block}]^{label}"),
    wrapper: ["", ""],
    words: &[],
};

impl Spelling {
    fn word(&self, word: &'static str) -> String {
        self.words.iter().find(|(core, _)| *core == word).map_or(word, |(_, spelt)| spelt).to_string()
    }

    fn body(&self, body: &[Stmt]) -> String {
        format!(
            "\n{}{}\n",
            body.iter().map(|statement| self.statement(statement)).collect::<Vec<_>>().join(self.separator),
            self.terminator
        )
    }

    fn statement(&self, statement: &Stmt) -> String {
        let (text, label) = (|expr: &Expr| expr.text(&|word| self.word(word)), self.label);
        let head = |pattern: &str, at: &u32, test: &Expr| pattern.replacen("{}", &label(&text(test), *at), 1);
        match statement {
            Stmt::Assign(at, name, value) => label(&format!("{name} {} {}", self.word(":="), text(value)), *at),
            Stmt::Choose(at, name) => label(&format!("{name} ?= {{-1: 1/4, 0..2: 3/4}}"), *at),
            Stmt::Store(at, address, value) => {
                label(&format!("M[{}] {} {}", text(address), self.word(":="), text(value)), *at)
            }
            Stmt::Use(at, word, value) => label(&format!("{} {}", self.word(word), text(value)), *at),
            Stmt::Word(at, word) => label(&self.word(word), *at),
            Stmt::If(at, test, then, otherwise) => {
                let otherwise = if otherwise.is_empty() {
                    String::new()
                } else {
                    format!("{}{}", self.branches[1], self.body(otherwise))
                };
                format!("{}{}{otherwise}{}", head(self.branches[0], at, test), self.body(then), self.branches[2])
            }
            Stmt::While(at, test, body) => {
                format!("{}{}{}", head(self.loops[0], at, test), self.body(body), self.loops[1])
            }
            Stmt::Repeat(at, test, body) => {
                format!("{}{}{}", self.word("repeat"), self.body(body), head("until {}", at, test))
            }
            Stmt::Call(at, callee, argument, target) => {
                label(&format!("{} p{callee}({}, {target})", self.word("call"), text(argument)), *at)
            }
        }
    }

    pub fn print(&self, tree: &Tree) -> String {
        let procedure = |(index, procedure): (usize, &Proc)| {
            format!(
                "proc p{index}(val x{} res r) is{}end{}",
                self.word(","),
                self.body(&procedure.body),
                self.separator
            )
        };
        format!(
            "{}\n{}{}{}",
            self.wrapper[0],
            tree.procs.iter().enumerate().map(procedure).collect::<String>(),
            self.body(&tree.main),
            self.wrapper[1]
        )
    }
}

pub fn source(seed: u64, features: Features) -> String {
    CORE.print(&tree(seed, features))
}
