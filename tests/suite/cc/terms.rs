//! Random expressions of C, with only the brackets that its precedence needs.
//!
//! Each maker takes `beside`: the effects of all that C may evaluate before or after the new term, as it likes.

use super::writer::{Effects, Function, HELD, Kind, MEMORY, STORED, Signature, Writer};

pub const COMMA: u8 = 1;
pub const ASSIGNMENT: u8 = 2;
const CHOICE: u8 = 3;
const SUM: u8 = 12;
const PRODUCT: u8 = 13;
const PREFIX: u8 = 14;
const POSTFIX: u8 = 15;

/// The operators with their precedence.
const BINARY: [(&str, u8); 18] = [
    ("||", 4),
    ("&&", 5),
    ("|", 6),
    ("^", 7),
    ("&", 8),
    ("==", 9),
    ("!=", 9),
    ("<", 10),
    ("<=", 10),
    (">", 10),
    (">=", 10),
    ("<<", 11),
    (">>", 11),
    ("+", SUM),
    ("-", SUM),
    ("*", PRODUCT),
    ("/", PRODUCT),
    ("%", PRODUCT),
];

/// A function makes no more calls once it costs this much.
const BUDGET: i64 = 2000;
const ANY_DEPTH: usize = usize::MAX;

#[derive(Clone)]
pub struct Term {
    pub text: String,
    precedence: u8,
    /// A bound on its absolute value.
    size: i64,
    pub effects: Effects,
}

impl Term {
    fn atom(text: impl Into<String>, size: i64, effects: Effects) -> Self {
        Self { text: text.into(), precedence: POSTFIX, size, effects }
    }

    fn number(number: i64) -> Self {
        Self::atom(number.to_string(), number, Effects::default())
    }

    /// Its text where an operand of this precedence is wanted.
    pub fn at(&self, precedence: u8) -> String {
        if self.precedence < precedence { format!("({})", self.text) } else { self.text.clone() }
    }
}

/// A place that holds a number. The term's effects are those of finding it.
pub struct Place {
    term: Term,
    bit: u128,
}

impl Writer {
    pub fn literal(&mut self) -> Term {
        let most = self.pick(&[2, 4, 10, 10, 120]);
        let number = self.rng.i64(0..most);
        let text = match self.rng.u32(..16) {
            0 => format!("0{number:o}"),
            1 => format!("0x{number:x}"),
            2 => format!("0X{number:X}"),
            3 => self.pick(&["'a'", "'0'", r"'\n'", r"'\0'", r"'\x41'", r"'\101'", r"'\''", "'\"'", "';'"]).to_string(),
            4 => self.pick(&["RED", "GREEN", "BLUE", "N", "(int)sizeof(int)", "(int)7U", "3L"]).to_string(),
            _ => return Term::number(number),
        };
        Term::atom(text, 127, Effects::default())
    }

    fn operation(&mut self, left: &Term, op: &str, right: &Term, size: i64) -> Term {
        let (_, precedence) = BINARY.into_iter().find(|(known, _)| *known == op).unwrap();
        let text = self.spaced(&[&left.at(precedence), op, &right.at(precedence + 1)]);
        Term { text, precedence, size, effects: left.effects.and(right.effects) }
    }

    /// The term, or a remainder of it if it may be larger than `most`.
    fn within(&mut self, term: Term, most: i64) -> Term {
        if term.size <= most {
            return term;
        }
        let modulus = self.pick(&[7, 16, 100, 997]).min(most);
        self.operation(&term, "%", &Term::number(modulus), modulus)
    }

    /// From 0 to `mask`.
    pub fn masked(&mut self, term: &Term, mask: i64) -> Term {
        self.operation(term, "&", &Term::number(mask), mask)
    }

    /// A value that may be stored.
    pub fn stored(&mut self, levels: u32, beside: Effects) -> Term {
        if self.one_in(3) {
            let copied = self.leaf(beside);
            let step = self.rng.i64(0..4);
            let op = self.pick(&["+", "-"]);
            self.spend(step);
            return if step == 0 { copied } else { self.operation(&copied, op, &Term::number(step), HELD) };
        }
        let term = self.term(levels, beside);
        self.within(term, STORED)
    }

    fn leaf(&mut self, beside: Effects) -> Term {
        let kinds = [Kind::Number, Kind::Counter, Kind::Byte, Kind::Flag];
        match self.rng.u32(..8) {
            0..4 => {
                if let Some(variable) = self.variable(&kinds, ANY_DEPTH, beside) {
                    let effects = Effects::reading(variable.bit);
                    return match variable.kind {
                        Kind::Byte => {
                            Term { precedence: PREFIX, ..Term::atom(format!("(int){}", variable.name), 127, effects) }
                        }
                        Kind::Counter | Kind::Flag => Term::atom(variable.name, 9, effects),
                        _ => Term::atom(variable.name, HELD, effects),
                    };
                }
            }
            4 | 5 if beside.writes & MEMORY == 0 => {
                if let Some(term) = self.in_memory(ANY_DEPTH, beside.and(Effects::reading(MEMORY))) {
                    return Term { effects: term.effects.and(Effects::reading(MEMORY)), ..term };
                }
            }
            _ => {}
        }
        self.literal()
    }

    fn index(&mut self, count: i64, beside: Effects) -> Term {
        if self.one_in(2) {
            return Term::number(self.rng.i64(0..count));
        }
        let term = self.term(1, beside);
        self.masked(&term, if count == 4 { 3 } else { 1 })
    }

    /// A `struct S` that lives at least as long as the variables at `depth`.
    pub fn record(&mut self, depth: usize, beside: Effects) -> Option<Term> {
        let variable = self.variable(&[Kind::Record, Kind::Records, Kind::RecordPointer], depth, beside)?;
        Some(match variable.kind {
            Kind::Record => Term::atom(variable.name, 0, Effects::default()),
            Kind::Records => {
                let index = self.index(2, beside);
                Term::atom(format!("{}[{}]", variable.name, index.text), 0, index.effects)
            }
            _ => Term {
                precedence: PREFIX,
                ..Term::atom(format!("*{}", variable.name), 0, Effects::reading(variable.bit))
            },
        })
    }

    /// An `int` that has an address, and lives at least as long as the variables at `depth`.
    fn in_memory(&mut self, depth: usize, beside: Effects) -> Option<Term> {
        if self.one_in(3)
            && let Some(record) = self.record(depth, beside)
        {
            let index = self.index(2, beside.and(record.effects));
            let element = format!("v[{}]", index.text);
            let field = self.pick(&["a", "a", "b", "in.c", &element]);
            let text = match record.text.strip_prefix('*') {
                Some(pointer) if !self.one_in(4) => self.spaced(&[pointer, "->", field]),
                _ => self.spaced(&[&record.at(POSTFIX), ".", field]),
            };
            return Some(Term::atom(text, HELD, record.effects.and(index.effects)));
        }
        let variable =
            self.variable(&[Kind::Cell, Kind::Array, Kind::Table, Kind::Pointer, Kind::Node], depth, beside)?;
        let name = &variable.name;
        let mut effects = Effects::reading(variable.bit & !MEMORY);
        let text = match variable.kind {
            Kind::Array => {
                let index = self.index(4, beside);
                effects = index.effects;
                if self.one_in(4) {
                    format!("*({name} + {})", index.at(PRODUCT))
                } else {
                    format!("{name}[{}]", index.text)
                }
            }
            Kind::Table => {
                let row = self.index(2, beside);
                let column = self.index(3, beside.and(row.effects));
                effects = row.effects.and(column.effects);
                format!("{name}[{}][{}]", row.text, column.text)
            }
            Kind::Pointer if self.one_in(4) => format!("{name}[0]"),
            Kind::Pointer => format!("*{name}"),
            Kind::Node if beside.writes & MEMORY == 0 && self.one_in(2) => {
                effects.reads |= MEMORY;
                format!("{name}->next->key")
            }
            Kind::Node => format!("{name}->key"),
            _ => name.clone(),
        };
        let precedence = if text.starts_with('*') { PREFIX } else { POSTFIX };
        Some(Term { text, precedence, size: HELD, effects })
    }

    /// A pointer to an `int` that lives at least as long as the variables at `depth`.
    pub fn address(&mut self, depth: usize, beside: Effects) -> Term {
        let place = self.in_memory(depth, beside).unwrap_or(Term::atom("cell", 0, Effects::default()));
        let text = match place.text.strip_prefix('*') {
            Some(pointer) => pointer.to_string(),
            None => format!("&{}", place.text),
        };
        Term { text, precedence: PREFIX, ..place }
    }

    fn place(&mut self, beside: Effects) -> Option<Place> {
        let place = if self.one_in(2) {
            let variable = self.variable(&[Kind::Number], ANY_DEPTH, beside)?;
            Place { term: Term::atom(variable.name, HELD, Effects::default()), bit: variable.bit }
        } else {
            // What finds the place must not write it.
            Place { term: self.in_memory(ANY_DEPTH, beside.and(Effects::reading(MEMORY)))?, bit: MEMORY }
        };
        beside.commutes_with(Effects::writing(place.bit)).then_some(place)
    }

    /// An assignment, `++` or `--`.
    pub fn update(&mut self, levels: u32, beside: Effects) -> Option<Term> {
        let Place { term: place, bit } = self.place(beside)?;
        let effects = place.effects.and(Effects { reads: bit, writes: bit });
        let beside = beside.and(place.effects).and(Effects::reading(bit));
        let (op, value) = match self.rng.u32(..10) {
            0..3 => {
                self.spend(1);
                let op = self.pick(&["++", "--"]);
                let (text, precedence) = if self.one_in(2) {
                    (self.spaced(&[op, &place.text]), PREFIX)
                } else {
                    (self.spaced(&[&place.at(POSTFIX), op]), POSTFIX)
                };
                return Some(Term { text, precedence, size: HELD, effects });
            }
            3 | 4 => {
                self.spend(7);
                let term = self.term(levels, beside);
                (self.pick(&["+=", "-=", "|=", "^=", "&=", ">>="]), self.masked(&term, 7))
            }
            5 if self.one_in(3) => ("*=", Term::atom(self.pick(&["-1", "!N"]), 1, Effects::default())),
            5 => (self.pick(&["/=", "%="]), Term::number(self.rng.i64(1..9))),
            _ => ("=", self.stored(levels, beside)),
        };
        let text = self.spaced(&[&place.text, op, &value.at(ASSIGNMENT)]);
        Some(Term { text, precedence: ASSIGNMENT, size: HELD, effects: effects.and(value.effects) })
    }

    /// One of the functions with such a signature that may be called here.
    pub fn callee(&mut self, signatures: &[Signature], beside: Effects) -> Option<Function> {
        let mut found = self.functions.clone();
        found.retain(|function| {
            let is_cheap = self.cost + self.times * function.cost <= BUDGET;
            signatures.contains(&function.signature) && is_cheap && function.effects.commutes_with(beside)
        });
        let function = self.rng.choice(found)?;
        self.spend(function.cost);
        Some(function)
    }

    /// A pointer to a function, as if it were one that does all that any of them does.
    fn indirect_callee(&mut self, beside: Effects) -> Option<Function> {
        let pointer = self.variable(&[Kind::Operation], ANY_DEPTH, beside)?;
        let mut effects = Effects::reading(pointer.bit);
        let mut cost = 0;
        for function in self.functions.iter().filter(|function| function.signature == Signature::Numbers) {
            effects = effects.and(function.effects);
            cost = cost.max(function.cost);
        }
        if !effects.commutes_with(beside) || self.cost + self.times * cost > BUDGET {
            return None;
        }
        self.spend(cost);
        let name = if self.one_in(3) { format!("(*{})", pointer.name) } else { pointer.name };
        Some(Function { name, signature: Signature::Numbers, effects, cost })
    }

    pub fn call(&mut self, levels: u32, beside: Effects) -> Option<Term> {
        let signatures = [Signature::Numbers, Signature::Recursive, Signature::Pointer, Signature::RecordPointer];
        let function = self.indirect_callee(beside).or_else(|| self.callee(&signatures, beside))?;
        let first = match function.signature {
            Signature::Recursive => self.index(3, beside),
            Signature::Pointer => self.address(ANY_DEPTH, beside),
            Signature::RecordPointer => {
                let record = self.record(ANY_DEPTH, beside)?;
                Term { text: format!("&{}", record.text), ..record }
            }
            Signature::Numbers | Signature::Record => self.stored(levels, beside),
        };
        let second = self.stored(levels, beside.and(first.effects));
        let text = self.spaced(&[&function.name, "(", &first.at(ASSIGNMENT), ",", &second.at(ASSIGNMENT), ")"]);
        Some(Term::atom(text, HELD, function.effects.and(first.effects).and(second.effects)))
    }

    fn binary(&mut self, op: &str, levels: u32, beside: Effects) -> Term {
        let left = self.term(levels, beside);
        let is_sequenced = matches!(op, "&&" | "||");
        let right = self.term(levels, if is_sequenced { beside } else { beside.and(left.effects) });
        let most = if op == "*" { HELD } else { 100_000_000 };
        let mut left = self.within(left, most);
        let mut right = self.within(right, most);
        match op {
            "/" | "%" if self.one_in(2) => right = Term::number(self.rng.i64(1..9)),
            "/" | "%" => right = self.operation(&right, "|", &Term::number(1), right.size + 1),
            "<<" | ">>" if self.one_in(2) => right = Term::number(self.rng.i64(0..4)),
            "<<" | ">>" => right = self.masked(&right, 3),
            _ => {}
        }
        if op == "<<" {
            left = self.masked(&left, 63);
        }
        let size = match op {
            "+" | "-" => left.size + right.size,
            "*" => left.size * right.size,
            "/" | ">>" => left.size,
            "%" => right.size,
            "<<" => 8 * left.size,
            "&" | "|" | "^" => 2 * left.size.max(right.size) + 1,
            _ => 1,
        };
        self.operation(&left, op, &right, size)
    }

    fn unary(&mut self, levels: u32, beside: Effects) -> Term {
        let op =
            self.pick(&["-", "-", "!", "!", "~", "+", "(int)", "(long)", "(number)", "(_Bool)", "(char)", "(short)"]);
        let mut operand = self.term(levels, beside);
        if matches!(op, "(char)" | "(short)") {
            operand = self.masked(&operand, 127);
        }
        let size = if matches!(op, "!" | "(_Bool)") { 1 } else { operand.size + 1 };
        Term { text: self.spaced(&[op, &operand.at(PREFIX)]), precedence: PREFIX, size, effects: operand.effects }
    }

    /// A macro may evaluate an argument twice, and `MINUS` has no brackets.
    fn expansion(&mut self, levels: u32, beside: Effects) -> Term {
        let [first, second] = [(); 2].map(|()| {
            let term = self.term(levels, beside.and(Effects::READS_ALL));
            self.within(term, HELD)
        });
        let (name, wanted, precedence) =
            self.pick(&[("MAX", ASSIGNMENT, POSTFIX), ("DISTANCE", ASSIGNMENT, POSTFIX), ("MINUS", PRODUCT, SUM)]);
        let text = self.spaced(&[name, "(", &first.at(wanted), ",", &second.at(wanted), ")"]);
        Term { text, precedence, size: first.size + second.size, effects: first.effects.and(second.effects) }
    }

    /// Mostly a comparison.
    pub fn condition(&mut self) -> Term {
        let op = self.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||", "&"]);
        let levels = self.rng.u32(..2);
        let term =
            if self.one_in(4) { self.term(2, Effects::default()) } else { self.binary(op, levels, Effects::default()) };
        self.effects = self.effects.and(term.effects);
        term
    }

    pub fn term(&mut self, levels: u32, beside: Effects) -> Term {
        let Some(levels) = levels.checked_sub(1) else { return self.leaf(beside) };
        let term = match self.rng.u32(..20) {
            0..8 => {
                let (op, _) = if self.one_in(3) { self.pick(&BINARY[13..16]) } else { self.pick(&BINARY) };
                Some(self.binary(op, levels, beside))
            }
            8 | 9 => Some(self.unary(levels, beside)),
            10 | 11 => self.update(levels, beside),
            12 | 13 => self.call(levels, beside),
            14 => {
                let [test, then, otherwise] = [(); 3].map(|()| self.term(levels, beside));
                let text = self.spaced(&[&test.at(CHOICE + 1), "?", &then.text, ":", &otherwise.at(CHOICE)]);
                let effects = test.effects.and(then.effects).and(otherwise.effects);
                Some(Term { text, precedence: CHOICE, size: then.size.max(otherwise.size), effects })
            }
            15 => self.update(levels, beside).map(|first| {
                let second = self.term(levels, beside);
                let text = self.spaced(&[&first.text, ",", &second.at(ASSIGNMENT)]);
                Term { text, precedence: COMMA, size: second.size, effects: first.effects.and(second.effects) }
            }),
            16 => Some(self.expansion(levels, beside)),
            _ => None,
        };
        term.unwrap_or_else(|| self.leaf(beside))
    }
}
