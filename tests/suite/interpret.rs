//! The reference: a concrete interpreter, and the meaning of each analysis on one recorded path.
//! It shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::generate::{Expr, GLOBALS, PARAMETERS, Stmt, Tree};

/// A variable of one activation; activation 0 has the globals.
pub type Location = (usize, &'static str);

#[derive(Clone, Default)]
pub struct Visit {
    pub label: u32,
    pub activation: usize,
    /// The visible variables before the block, by the names that the product gives them.
    pub values: BTreeMap<String, i64>,
    pub outcome: Option<bool>,
    reads: Vec<Location>,
    /// With the label that reaching definitions gives the write.
    writes: Vec<(Location, String)>,
    stores: bool,
    /// The non-trivial subexpressions, with their values.
    evaluates: Vec<(Expr, i64)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Halt {
    Finished,
    /// Out of fuel, a zero divisor, or a false assumption.
    Cut,
    Break,
    Continue,
}

pub struct Run {
    pub visits: Vec<Visit>,
    pub finished: bool,
}

pub struct Machine<'a> {
    tree: &'a Tree,
    rng: Rng,
    /// If present, tests ignore values and follow these choices, then take the false edge.
    choices: Option<std::vec::IntoIter<bool>>,
    fuel: usize,
    /// Assignments wrap into `0..modulus`.
    modulus: Option<i64>,
    variables: BTreeMap<Location, i64>,
    memory: BTreeMap<i64, i64>,
    activation: usize,
    activations: usize,
    visits: Vec<Visit>,
}

fn locate(name: &'static str, activation: usize) -> Location {
    (if PARAMETERS.contains(&name) { activation } else { 0 }, name)
}

/// How the product writes a variable in an activation; `None` if it is not visible there.
fn name_in((owner, name): Location, activation: usize) -> Option<String> {
    match owner {
        _ if locate(name, activation) == (owner, name) => Some(name.to_string()),
        0 => Some(format!("::{name}")),
        _ => None,
    }
}

fn visible(activation: usize) -> Vec<Location> {
    GLOBALS
        .map(|name| (0, name))
        .into_iter()
        .chain(PARAMETERS.map(|name| (activation, name)).into_iter().filter(|_| activation > 0))
        .collect()
}

impl<'a> Machine<'a> {
    pub fn new(tree: &'a Tree, seed: u64, fuel: usize, modulus: Option<i64>) -> Self {
        let mut rng = Rng::with_seed(seed);
        let variables =
            GLOBALS.map(|name| ((0, name), modulus.map_or(rng.i64(-4..8), |modulus| rng.i64(0..modulus)))).into();
        Self {
            tree,
            rng,
            choices: None,
            fuel,
            modulus,
            variables,
            memory: BTreeMap::new(),
            activation: 0,
            activations: 0,
            visits: Vec::new(),
        }
    }

    pub fn run(mut self) -> Run {
        let finished = self.body(&self.tree.main).err().is_none_or(|halt| halt == Halt::Finished);
        Run { visits: self.visits, finished }
    }

    /// Every valid path on which at most `trues` tests take their true edge.
    pub fn paths(tree: &Tree, trues: usize) -> Vec<Run> {
        let (mut runs, mut prefixes) = (Vec::new(), vec![Vec::new()]);
        while let Some(prefix) = prefixes.pop() {
            let run =
                Machine { choices: Some(prefix.clone().into_iter()), ..Machine::new(tree, 0, usize::MAX, Some(1)) }
                    .run();
            let outcomes: Vec<bool> = run.visits.iter().filter_map(|visit| visit.outcome).collect();
            if prefix.iter().filter(|&&outcome| outcome).count() < trues {
                prefixes.extend((prefix.len()..outcomes.len()).map(|at| [&outcomes[..at], &[true]].concat()));
            }
            runs.push(run);
        }
        runs
    }

    fn visit(&mut self, label: u32) -> Result<(), Halt> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Halt::Cut)?;
        let named = |location: Location| Some((name_in(location, self.activation)?, *self.variables.get(&location)?));
        let values = visible(self.activation).into_iter().filter_map(named).collect();
        self.visits.push(Visit { label, activation: self.activation, values, ..Visit::default() });
        Ok(())
    }

    fn current(&mut self) -> &mut Visit {
        self.visits.last_mut().unwrap()
    }

    fn set(&mut self, name: &'static str, value: i64) {
        self.variables
            .insert(locate(name, self.activation), self.modulus.map_or(value, |modulus| value.rem_euclid(modulus)));
    }

    fn note_write(&mut self, name: &'static str, by: impl ToString) {
        let location = locate(name, self.activation);
        self.current().writes.push((location, by.to_string()));
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<i64, Halt> {
        let value = match expr {
            Expr::Number(value) => *value,
            Expr::Var(name) => {
                let location = locate(name, self.activation);
                self.current().reads.push(location);
                self.variables[&location]
            }
            Expr::Rand(low, high) => self.rng.i64(*low..=*high),
            Expr::Load(address) => {
                let address = self.evaluate(address)?;
                *self.memory.entry(address).or_insert(self.rng.i64(-5..5))
            }
            Expr::Not(operand) => 1 - self.evaluate(operand)?,
            Expr::Even(operand) => i64::from(self.evaluate(operand)? % 2 == 0),
            Expr::Binary(op, left, right) => {
                let (a, b) = (self.evaluate(left)?, self.evaluate(right)?);
                let truths = [
                    ("<", a < b),
                    ("<=", a <= b),
                    (">", a > b),
                    (">=", a >= b),
                    ("=", a == b),
                    ("!=", a != b),
                    ("and", a & b == 1),
                    ("or", a | b == 1),
                ];
                let numbers = [
                    ("+", a.checked_add(b)),
                    ("-", a.checked_sub(b)),
                    ("*", a.checked_mul(b)),
                    ("/", a.checked_div(b)),
                    ("%", a.checked_rem(b)),
                ];
                let all = numbers.into_iter().chain(truths.map(|(op, holds)| (op, Some(i64::from(holds)))));
                all.into_iter().find(|(known, _)| known == op).unwrap().1.ok_or(Halt::Cut)?
            }
        };
        if matches!(expr, Expr::Load(_) | Expr::Binary("+" | "-" | "*" | "/" | "%", ..))
            && !expr.text(&str::to_string).contains("rand")
        {
            self.current().evaluates.push((expr.clone(), value));
        }
        Ok(value)
    }

    fn test(&mut self, label: u32, condition: &Expr) -> Result<bool, Halt> {
        self.visit(label)?;
        let holds = self.evaluate(condition)? != 0;
        let outcome = self.choices.as_mut().map_or(holds, |choices| choices.next().unwrap_or(false));
        self.current().outcome = Some(outcome);
        Ok(outcome)
    }

    fn body(&mut self, body: &[Stmt]) -> Result<(), Halt> {
        body.iter().try_for_each(|statement| self.statement(statement))
    }

    /// Returns whether the loop goes on.
    fn trip(&mut self, body: &[Stmt]) -> Result<bool, Halt> {
        match self.body(body) {
            Ok(()) | Err(Halt::Continue) => Ok(true),
            Err(Halt::Break) => Ok(false),
            Err(halt) => Err(halt),
        }
    }

    fn statement(&mut self, statement: &Stmt) -> Result<(), Halt> {
        match statement {
            Stmt::Assign(label, name, _) | Stmt::Choose(label, name) => {
                self.visit(*label)?;
                let value =
                    if let Stmt::Assign(.., value) = statement { self.evaluate(value)? } else { self.rng.i64(-1..=2) };
                self.set(name, value);
                self.note_write(name, label);
            }
            Stmt::Store(label, address, value) => {
                self.visit(*label)?;
                let (address, value) = (self.evaluate(address)?, self.evaluate(value)?);
                self.memory.insert(address, value);
                self.current().stores = true;
            }
            Stmt::Use(label, word, value) => {
                self.visit(*label)?;
                if self.evaluate(value)? == 0 && *word != "print" {
                    return Err(Halt::Cut);
                }
            }
            Stmt::Word(label, word) => {
                self.visit(*label)?;
                [("stop", Halt::Finished), ("break", Halt::Break), ("continue", Halt::Continue)]
                    .iter()
                    .find(|(known, _)| known == word)
                    .map_or(Ok(()), |(_, halt)| Err(*halt))?;
            }
            Stmt::If(label, test, then, otherwise) => {
                let taken = if self.test(*label, test)? { then } else { otherwise };
                self.body(taken)?;
            }
            Stmt::While(label, test, body) => while self.test(*label, test)? && self.trip(body)? {},
            Stmt::Repeat(label, test, body) => while self.trip(body)? && !self.test(*label, test)? {},
            Stmt::Call(label, callee, argument, target) => {
                let (procedure, caller) = (&self.tree.procs[*callee], self.activation);
                self.visit(*label)?;
                let (argument, garbage) = (self.evaluate(argument)?, self.rng.i64(-9..9));
                self.activations += 1;
                self.activation = self.activations;
                self.set("x", argument);
                self.set("r", garbage);
                self.visit(procedure.entry)?;
                self.note_write("x", procedure.entry);
                self.note_write("r", "?");
                self.body(&procedure.body)?;
                self.visit(procedure.exit)?;
                let result = self.evaluate(&Expr::Var("r"))?;
                self.activation = caller;
                self.set(target, result);
                self.visit(label + 1)?;
                self.note_write(target, label + 1);
            }
        }
        Ok(())
    }
}

/// An expression of one activation as another writes it, with the variables that it reads.
fn seen_from(expr: &Expr, home: usize, viewer: usize) -> Option<(String, Vec<Location>)> {
    let locations = std::cell::RefCell::new(Vec::new());
    let text = expr.text(&|word| {
        if !GLOBALS.contains(&word) && !PARAMETERS.contains(&word) {
            return word.to_string();
        }
        locations.borrow_mut().push(locate(word, home));
        name_in(locate(word, home), viewer).unwrap_or("hidden".to_string())
    });
    (!text.contains("hidden")).then(|| (text, locations.into_inner()))
}

/// The facts that hold at the entry of the path's `at`th visit.
pub fn facts(analysis: &str, visits: &[Visit], at: usize) -> BTreeSet<String> {
    let (viewer, mut facts) = (visits[at].activation, BTreeSet::new());
    let (mut written, mut stored) = (Vec::<Location>::new(), false);
    let is_forward = !matches!(analysis, "lv" | "vb");
    let path: Vec<&Visit> =
        if is_forward { visits[..at].iter().rev().collect() } else { visits[at..].iter().collect() };
    let mut evaluated = BTreeSet::new();
    for visit in path {
        let fresh = visit.writes.iter().filter(|(location, _)| analysis == "rd" && !written.contains(location));
        facts.extend(fresh.filter_map(|(location, by)| Some(format!("({},{by})", name_in(*location, viewer)?))));
        // A block reads before it writes, and a forward fact looks back across the write first.
        if is_forward {
            written.extend(visit.writes.iter().map(|write| write.0));
            stored |= visit.stores;
        }
        facts.extend(
            visit
                .reads
                .iter()
                .filter(|location| analysis == "lv" && !written.contains(location))
                .filter_map(|location| name_in(*location, viewer)),
        );
        for (text, locations, value) in visit.evaluates.iter().filter_map(|(expr, value)| {
            seen_from(expr, visit.activation, viewer).map(|(text, locations)| (text, locations, value))
        }) {
            if analysis == "values" && evaluated.insert(text.clone()) {
                facts.extend(
                    visits[at]
                        .values
                        .iter()
                        .filter(|(_, held)| *held == value)
                        .map(|(name, _)| format!("({text},{name})")),
                );
            } else if matches!(analysis, "ae" | "vb")
                && !(stored && text.contains("M["))
                && !locations.iter().any(|location| written.contains(location))
            {
                facts.insert(text);
            }
        }
        written.extend(visit.writes.iter().map(|write| write.0));
        stored |= visit.stores;
    }
    let never_written = GLOBALS.into_iter().filter(|name| analysis == "rd" && !written.contains(&(0, *name)));
    facts.extend(never_written.filter_map(|name| Some(format!("({},?)", name_in((0, name), viewer)?))));
    facts
}
