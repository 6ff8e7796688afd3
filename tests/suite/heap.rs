//! Random programs with functions, an array and pointers, and an interpreter for them that shares no code with the product.

use std::collections::BTreeMap;

use fastrand::Rng;

/// Each function's own variables: an `int` and a pointer as parameters, then one of each as locals. `main` is last.
const OWN: [[&str; 4]; 3] = [["a", "r", "l", "s"], ["b", "t", "m", "u"], ["x", "v", "y", "z"]];
const MAIN: usize = 2;
/// Two numbers, two pointers, a pointer to a pointer, and an array of three.
const GLOBALS: [&str; 6] = ["g", "h", "p", "q", "w", "A"];

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Number(i64),
    Name(&'static str),
    Element(usize),
    Through(Box<Term>),
    Sum(Box<Term>, Box<Term>),
    Address(&'static str),
    Null,
    Malloc,
}

impl Term {
    pub fn text(&self) -> String {
        match self {
            Self::Number(value) => value.to_string(),
            Self::Name(name) => name.to_string(),
            Self::Element(index) => format!("A[{index}]"),
            Self::Through(pointer) => format!("*{}", pointer.text()),
            Self::Sum(left, right) => format!("{} + {}", left.text(), right.text()),
            Self::Address("A") => "A".to_string(),
            Self::Address(name) => format!("&{name}"),
            Self::Null => "null".to_string(),
            Self::Malloc => "malloc()".to_string(),
        }
    }
}

/// Each has the number of its line.
enum Statement {
    Assign(u32, Term, Term),
    Call(u32, &'static str, usize, [Term; 2]),
    If(u32, Term, i64, Vec<Statement>, Vec<Statement>),
    While(u32, &'static str, Vec<Statement>),
    Return(u32, Term),
}

pub struct Source {
    bodies: Vec<Vec<Statement>>,
}

struct Writer {
    rng: Rng,
    line: u32,
    own: usize,
}

impl Writer {
    fn line(&mut self) -> u32 {
        self.line += 100;
        self.line
    }

    fn number(&mut self) -> &'static str {
        self.rng.choice(["g", "h", OWN[self.own][0], OWN[self.own][2]]).unwrap()
    }

    fn pointer(&mut self) -> &'static str {
        self.rng.choice(["p", "q", OWN[self.own][1], OWN[self.own][3]]).unwrap()
    }

    fn place(&mut self) -> Term {
        match self.rng.u8(..8) {
            0..=3 => Term::Name(self.number()),
            4 => Term::Element(self.rng.usize(..3)),
            _ => Term::Through(Term::Name(self.pointer()).into()),
        }
    }

    fn value(&mut self) -> Term {
        match self.rng.u8(..6) {
            0 | 1 => Term::Number(self.rng.i64(0..5)),
            2 => self.place(),
            3 => Term::Sum(self.place().into(), Term::Number(1).into()),
            _ => Term::Sum(self.place().into(), Term::Name(self.number()).into()),
        }
    }

    fn address(&mut self) -> Term {
        match self.rng.u8(..16) {
            0..=3 => Term::Address(OWN[self.own][2]),
            4..=7 => Term::Address(self.number()),
            8..=11 => Term::Name(self.pointer()),
            12 => Term::Through(Term::Name("w").into()),
            13 => Term::Address("A"),
            14 => Term::Malloc,
            _ => Term::Null,
        }
    }

    fn body(&mut self, length: usize, depth: usize) -> Vec<Statement> {
        (0..length).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let line = self.line();
        match self.rng.u8(..20) {
            0..=3 if depth < 2 => {
                Statement::If(line, self.place(), self.rng.i64(0..6), self.body(2, depth + 1), self.body(1, depth + 1))
            }
            4 if depth < 2 => Statement::While(line, self.number(), self.body(2, depth + 1)),
            5..=8 if depth > 0 || self.own == MAIN => {
                let pointer =
                    if self.rng.bool() { Term::Address(OWN[self.own][2]) } else { Term::Name(self.pointer()) };
                Statement::Call(line, self.number(), self.rng.usize(..2), [self.value(), pointer])
            }
            9..=11 => Statement::Assign(line, Term::Name(self.pointer()), self.address()),
            12 => Statement::Assign(line, Term::Name("w"), Term::Address(self.pointer())),
            13 => Statement::Assign(line, Term::Through(Term::Name("w").into()), self.address()),
            14 if depth > 0 && self.own != MAIN => Statement::Return(line, self.value()),
            _ => Statement::Assign(line, self.place(), self.value()),
        }
    }
}

impl Source {
    pub fn random(seed: u64) -> Self {
        let mut writer = Writer { rng: Rng::with_seed(seed), line: 900, own: 0 };
        let mut bodies = Vec::new();
        for (own, names) in OWN.iter().enumerate() {
            writer.own = own;
            let mut first = vec![(names[3], Term::Address(names[2])), (names[2], Term::Number(own as i64))];
            if own == MAIN {
                first.extend(
                    [("p", "g"), ("q", "h"), ("v", "x"), ("w", "p")].map(|(from, to)| (from, Term::Address(to))),
                );
                first.extend(["g", "h", "x"].map(|name| (name, Term::Number(writer.rng.i64(0..4)))));
            }
            let mut body: Vec<_> = first
                .into_iter()
                .map(|(name, value)| Statement::Assign(writer.line(), Term::Name(name), value))
                .collect();
            body.extend(writer.body(5, 0));
            body.push(Statement::Return(writer.line(), writer.value()));
            bodies.push(body);
        }
        Self { bodies }
    }

    pub fn text(&self) -> String {
        let mut text = "int g, h, *p, *q, **w, A[3];\n".to_string();
        for (own, [number, pointer, local, local_pointer]) in OWN.iter().enumerate() {
            text += &if own == MAIN {
                format!("int main() {{\nint {number}, *{pointer};\n")
            } else {
                format!("int f{own}(int {number}, int *{pointer}) {{\n")
            };
            text += &format!("int {local}, *{local_pointer};\n{}}}\n", lines(&self.bodies[own]));
        }
        text
    }

    /// The visits of one run, and whether it came to the end.
    pub fn run(&self, seed: u64) -> (Vec<Visit>, bool) {
        let mut machine = Machine {
            source: self,
            rng: Rng::with_seed(seed),
            memory: BTreeMap::new(),
            frames: Vec::new(),
            made: 0,
            visits: Vec::new(),
        };
        for name in GLOBALS {
            machine.create(0, name);
        }
        let finished = machine.call(MAIN, None).is_some();
        (machine.visits, finished)
    }
}

fn lines(body: &[Statement]) -> String {
    let line = |statement: &Statement| match statement {
        Statement::Assign(line, place, value) => format!("{line}: {} = {};\n", place.text(), value.text()),
        Statement::Call(line, target, callee, [number, pointer]) => {
            format!("{line}: {target} = f{callee}({}, {});\n", number.text(), pointer.text())
        }
        Statement::If(line, value, bound, then, otherwise) => {
            format!("{line}: if ({} < {bound}) {{\n{}}} else {{\n{}}}\n", value.text(), lines(then), lines(otherwise))
        }
        Statement::While(line, name, body) => format!("{line}: while ({name} < 4) {{\n{}{name}++;\n}}\n", lines(body)),
        Statement::Return(line, value) => format!("{line}: return {};\n", value.text()),
    };
    body.iter().map(line).collect()
}

/// An activation or an allocation, a name, and an index. Activation 0 has the globals and the variables of `main`.
pub type Address = (usize, String, usize);

#[derive(Clone, Debug, PartialEq)]
pub enum Held {
    Number(i64),
    Pointer(Address),
    Null,
    Unset,
}

/// One execution of a line. The increment that ends a loop's body, and the return from a call, count as line 0.
#[derive(Default)]
pub struct Visit {
    pub line: u32,
    pub activation: usize,
    /// All live memory before the line.
    pub memory: BTreeMap<Address, Held>,
    pub reads: Vec<Address>,
    pub writes: Vec<Address>,
    /// The sums, elements and loads, with their values.
    pub evaluates: Vec<(Term, Held)>,
}

fn home(name: &str, activation: usize) -> usize {
    if OWN[..MAIN].iter().any(|names| names.contains(&name)) { activation } else { 0 }
}

impl Visit {
    fn address(&self, place: &Term) -> Option<Address> {
        match place {
            Term::Name(name) | Term::Address(name) => Some((home(name, self.activation), name.to_string(), 0)),
            Term::Element(index) => Some((0, "A".to_string(), *index)),
            Term::Through(pointer) => match self.value(pointer)? {
                Held::Pointer(address) => Some(address),
                _ => None,
            },
            _ => None,
        }
    }

    /// `None` if the run would die.
    pub fn value(&self, term: &Term) -> Option<Held> {
        match term {
            Term::Number(value) => Some(Held::Number(*value)),
            Term::Null => Some(Held::Null),
            Term::Address(_) => self.address(term).map(Held::Pointer),
            Term::Sum(left, right) => match (self.value(left)?, self.value(right)?) {
                (Held::Number(a), Held::Number(b)) => a.checked_add(b).map(Held::Number),
                _ => None,
            },
            _ => self.memory.get(&self.address(term)?).cloned(),
        }
    }

    pub fn is_visible(&self, (owner, name, _): &Address) -> bool {
        !name.starts_with('@') && *owner == home(name, self.activation)
    }

    /// Whether the term means the same at `other`.
    pub fn shares(&self, term: &Term, other: &Self) -> bool {
        self.activation == other.activation || term.text().chars().all(|c| home(&c.to_string(), 1) == 0)
    }

    fn note(&mut self, term: &Term) {
        match term {
            Term::Through(pointer) => self.note(pointer),
            Term::Sum(left, right) => [left, right].into_iter().for_each(|operand| self.note(operand)),
            _ => {}
        }
        if !matches!(term, Term::Address(_)) {
            self.reads.extend(self.address(term));
        }
        if let (Term::Through(_) | Term::Sum(..) | Term::Element(_), Some(value)) = (term, self.value(term)) {
            self.evaluates.push((term.clone(), value));
        }
    }
}

struct Machine<'a> {
    source: &'a Source,
    rng: Rng,
    memory: BTreeMap<Address, Held>,
    frames: Vec<usize>,
    made: usize,
    visits: Vec<Visit>,
}

impl Machine<'_> {
    fn create(&mut self, owner: usize, name: &str) {
        let is_pointer = "pqwrstuvz".contains(name);
        for index in 0..if name == "A" { 3 } else { 1 } {
            let first = if is_pointer { Held::Unset } else { Held::Number(self.rng.i64(-2..6)) };
            self.memory.insert((owner, name.to_string(), index), first);
        }
    }

    /// Starts a line and evaluates its terms.
    fn visit<const N: usize>(&mut self, line: u32, terms: [&Term; N]) -> Option<Vec<Held>> {
        if self.visits.len() >= 90 {
            return None;
        }
        let mut visit =
            Visit { line, activation: *self.frames.last()?, memory: self.memory.clone(), ..Visit::default() };
        let values = terms.iter().map(|term| visit.value(term)).collect();
        for term in terms {
            visit.note(term);
        }
        self.visits.push(visit);
        values
    }

    fn assign(&mut self, line: u32, place: &Term, value: &Term) -> Option<()> {
        let pointer = if let Term::Through(pointer) = place { pointer } else { &Term::Null };
        let mut held = self.visit(line, [pointer, if *value == Term::Malloc { &Term::Null } else { value }])?.remove(1);
        if *value == Term::Malloc {
            self.made += 1;
            self.create(self.made, &format!("@{line}"));
            held = Held::Pointer((self.made, format!("@{line}"), 0));
        }
        let visit = self.visits.last_mut()?;
        let address = visit.address(place)?;
        *self.memory.get_mut(&address)? = held;
        visit.writes.push(address);
        Some(())
    }

    fn call(&mut self, function: usize, arguments: Option<Vec<Held>>) -> Option<Held> {
        self.made += 1;
        let owner = if function == MAIN { 0 } else { self.made };
        self.frames.push(owner);
        for name in OWN[function] {
            self.create(owner, name);
        }
        for (name, value) in OWN[function].iter().zip(arguments.unwrap_or_default()) {
            self.memory.insert((owner, name.to_string(), 0), value);
        }
        let result = self.body(&self.source.bodies[function])??;
        self.memory.retain(|address, _| address.0 != owner);
        self.frames.pop();
        Some(result)
    }

    /// `None` if the run dies, and `Some(None)` if the body ends without a `return`.
    fn body(&mut self, body: &[Statement]) -> Option<Option<Held>> {
        let is_below = |held: &Held, bound: i64| matches!(held, Held::Number(value) if *value < bound);
        for statement in body {
            let mut result = None;
            match statement {
                Statement::Assign(line, place, value) => self.assign(*line, place, value)?,
                Statement::Call(line, target, callee, [number, pointer]) => {
                    let arguments = self.visit(*line, [number, pointer])?;
                    let value = self.call(*callee, Some(arguments))?;
                    self.visit(0, [])?;
                    let visit = self.visits.last_mut()?;
                    let address = visit.address(&Term::Name(target))?;
                    self.memory.insert(address.clone(), value);
                    visit.writes.push(address);
                }
                Statement::If(line, value, bound, then, otherwise) => {
                    let holds = is_below(&self.visit(*line, [value])?[0], *bound);
                    result = self.body(if holds { then } else { otherwise })?;
                }
                Statement::While(line, name, body) => {
                    while result.is_none() && is_below(&self.visit(*line, [&Term::Name(name)])?[0], 4) {
                        result = self.body(body)?;
                        if result.is_none() {
                            self.assign(
                                0,
                                &Term::Name(name),
                                &Term::Sum(Term::Name(name).into(), Term::Number(1).into()),
                            )?;
                        }
                    }
                }
                Statement::Return(line, value) => result = self.visit(*line, [value])?.pop(),
            }
            if result.is_some() {
                return Some(result);
            }
        }
        Some(None)
    }
}
