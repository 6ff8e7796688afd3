//! Fills a plan with the statements that a person would write: counters count, sums grow, and nothing is read
//! before it has a value.
//!
//! A statement comes from a pattern. In it `T` is the target, `V` another variable with a value, `I` the innermost
//! counter, `A` and `B` the inputs, `E` one of the expressions that the program repeats, `C` a small number, and `H` a pointer
//! to a pointer.

use super::layout::{Statement, Test};
use super::plan::{Part, Plan, variables};
use crate::debugger::catalog::Theme;
use crate::run::dice::Dice;

struct Patterns {
    /// Before the first loop.
    first: &'static [&'static str],
    later: &'static [&'static str],
    tests: &'static [(&'static str, &'static str, &'static str)],
}

impl Theme {
    #[rustfmt::skip]
    fn patterns(self) -> Patterns {
        match self {
            Self::Flow => Patterns {
                first: &["T := 0", "T := 1", "T := A", "T := A + C", "T := V", "T := V * C", "read T"],
                later: &["T := T + V", "T := T + I", "T := T * C", "T := T - V", "T := V", "T := V + I", "T := V * A", "T := I * C", "T := V - C"],
                tests: &[("V", ">", "A"), ("V", "<", "I"), ("I % 2", "=", "0"), ("V", ">", "C")],
            },
            Self::Expressions => Patterns {
                first: &["T := E"],
                later: &["T := E", "T := E", "T := E", "T := E", "T := T + V", "A := A + 1", "B := B - V", "A := V"],
                tests: &[("V", ">", "E"), ("E", "<", "I"), ("V", ">", "I")],
            },
            Self::Numbers => Patterns {
                first: &["T := 0", "T := 1", "T := C", "T := -C", "T := V + C"],
                later: &["T := T + I", "T := T + C", "T := T - C", "T := T * 2", "T := T + V", "T := C * I", "T := I - C", "T := V + I", "T := V - I", "T := I", "T := -V"],
                tests: &[("V", ">", "C"), ("I", "<", "C"), ("V", "<", "I"), ("V", "<=", "0")],
            },
            Self::Constants => Patterns {
                first: &["T := C", "T := C", "T := 1", "T := V + C", "T := V * C"],
                later: &["T := V + C", "T := V - C", "T := V * C", "T := V * V", "T := T + V", "T := V + I", "T := C", "T := V"],
                tests: &[("A", ">", "I"), ("V", "<", "I"), ("I % 2", "=", "0")],
            },
            Self::Copies => Patterns {
                first: &["T := A", "T := B", "T := V", "T := E"],
                later: &["T := V", "T := A", "T := E", "T := T + V", "T := V + I", "A := A + V", "B := V"],
                tests: &[("V", ">", "A"), ("V", "<", "I"), ("I % 2", "=", "0")],
            },
            Self::Pointers => Patterns {
                first: &["T := &A", "T := &B"],
                later: &["T := V", "T := V", "T := &A", "T := &B", "*V := I", "H := &V", "H := &V", "T := *H", "T := *H", "*H := V", "*H := &B"],
                tests: &[("I % 2", "=", "0"), ("I", ">", "C")],
            },
            Self::Chance => Patterns {
                first: &["T ?= {0, 1}", "T ?= {0..2}", "T := 0", "T := 1"],
                later: &["T ?= {0, 1}", "T := (T + V) % 2", "T := (T + 1) % 3", "T := V", "T := (V + I) % 2", "T := T * V % 3"],
                tests: &[("V", "=", "0"), ("V", "<", "I"), ("V", "!=", "1")],
            },
            Self::Waste => Patterns {
                first: &["T := C", "T := C", "T := E", "T := E", "T := A", "T := V", "T := V * C"],
                later: &["T := E", "T := E", "T := V", "T := V + C", "T := V * C", "T := C * I", "T := T + V", "T := T + V", "T := V + I", "T := C", "A := A + 1"],
                tests: &[("V", ">", "C"), ("V", ">", "C"), ("V", "<", "I"), ("I % 2", "=", "0"), ("A", ">", "I")],
            },
        }
    }
}

struct Names {
    counters: [&'static str; 2],
    limit: &'static str,
    variables: [&'static str; 4],
    inputs: [&'static str; 2],
}

#[rustfmt::skip]
const NAMES: [Names; 6] = [
    Names { counters: ["i", "j"], limit: "n", variables: ["x", "y", "z", "w"], inputs: ["a", "b"] },
    Names { counters: ["k", "m"], limit: "n", variables: ["s", "t", "r", "d"], inputs: ["x", "y"] },
    Names { counters: ["i", "k"], limit: "len", variables: ["sum", "tmp", "acc", "gap"], inputs: ["a", "b"] },
    Names { counters: ["n", "k"], limit: "max", variables: ["p", "q", "r", "s"], inputs: ["u", "v"] },
    Names { counters: ["j", "i"], limit: "m", variables: ["a", "b", "c", "d"], inputs: ["x", "y"] },
    Names { counters: ["t", "k"], limit: "n", variables: ["pos", "vel", "dist", "err"], inputs: ["g", "h"] },
];
const POINTER_NAMES: [Names; 3] = [
    Names { counters: ["i", "j"], limit: "n", variables: ["p", "q", "r", "s"], inputs: ["x", "y"] },
    Names { counters: ["k", "m"], limit: "n", variables: ["x", "y", "z", "w"], inputs: ["a", "b"] },
    Names { counters: ["i", "k"], limit: "len", variables: ["cur", "prev", "next", "head"], inputs: ["a", "b"] },
];

struct Writer<'a> {
    dice: &'a mut Dice,
    theme: Theme,
    names: &'static Names,
    variables: &'static [&'static str],
    /// The variables that have a value on every path to here.
    known: Vec<&'static str>,
    /// Those that have been assigned, and not read since.
    unread: Vec<&'static str>,
    /// The counters of the loops round this place.
    counters: Vec<&'static str>,
    repeated: Vec<String>,
    /// No assignment is written twice, unless its expression is one to repeat.
    written: Vec<String>,
    last_test: String,
    /// Whether `H` has been assigned.
    has_handle: bool,
}

/// The program, and its first input if an assignment mentions that.
pub fn fill(dice: &mut Dice, plan: &Plan, theme: Theme) -> (Vec<Statement>, Option<&'static str>) {
    let all: &'static [Names] = if theme == Theme::Pointers { &POINTER_NAMES } else { &NAMES };
    let names = &all[dice.below(all.len())];
    let [a, b] = names.inputs;
    let mut repeated =
        vec![format!("{a} + {b}"), format!("{a} * {b}"), format!("{a} - {b}"), format!("2 * {a}"), format!("{b} + 1")];
    dice.thin(&mut repeated, variables(plan.size));
    let variables = &names.variables[..variables(plan.size)];
    let mut writer = Writer {
        dice,
        theme,
        names,
        variables,
        known: Vec::new(),
        unread: Vec::new(),
        counters: Vec::new(),
        repeated,
        written: Vec::new(),
        last_test: String::new(),
        has_handle: false,
    };
    let mut program = writer.parts(&plan.parts);
    let mut results: Vec<&str> = writer.known.iter().copied().filter(|name| writer.unread.contains(name)).collect();
    if results.is_empty() {
        results.push(writer.known.first().copied().unwrap_or(names.counters[0]));
    }
    let result = if theme == Theme::Pointers { format!("*{}", results[0]) } else { results.join(" + ") };
    program.push(Statement::Plain(format!("print {result}")));
    (program, writer.written.iter().any(|text| mentions(text, a)).then_some(a))
}

fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name)
}

impl Writer<'_> {
    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.dice.below(items.len())]
    }

    fn parts(&mut self, parts: &[Part]) -> Vec<Statement> {
        let mut statements = Vec::new();
        for part in parts {
            match part {
                Part::Assignment => statements.push(Statement::Plain(self.assignment(true))),
                Part::Choice { has_else } => {
                    let test = self.test();
                    let then = self.assignment(false);
                    statements.push(Statement::If(test, then, has_else.then(|| self.assignment(false))));
                }
                Part::Loop(body) => statements.extend(self.counting_loop(body)),
            }
        }
        statements
    }

    fn counting_loop(&mut self, body: &[Part]) -> [Statement; 2] {
        let counter = self.names.counters[self.counters.len()];
        let limit = match self.theme {
            Theme::Numbers => self.pick(&["6", "8", "9", "10", "12", "15", "16", "20", "25", "50"]),
            Theme::Chance => self.pick(&["2", "3"]),
            Theme::Flow | Theme::Expressions | Theme::Constants | Theme::Copies | Theme::Pointers | Theme::Waste => {
                self.names.limit
            }
        };
        let stride = if self.theme == Theme::Chance { 1 } else { self.pick(&[1, 1, 1, 2]) };
        let (start, operator, bound, sign) = self.pick(&[
            ("0", "<", limit, '+'),
            ("0", "<", limit, '+'),
            ("1", "<=", limit, '+'),
            (limit, ">", "0", '-'),
        ]);
        let known = self.known.clone();
        self.counters.push(counter);
        let mut statements = self.parts(body);
        self.counters.pop();
        self.known = known;
        statements.push(Statement::Plain(format!("{counter} := {counter} {sign} {stride}")));
        let test = Test { left: counter.to_string(), operator, right: bound.to_string() };
        [Statement::Plain(format!("{counter} := {start}")), Statement::While(test, statements)]
    }

    fn test(&mut self) -> Test {
        loop {
            let (left, operator, right) = self.pick(self.theme.patterns().tests);
            let Some((left, right)) = self.expand(left, "").zip(self.expand(right, "")) else { continue };
            let text = format!("{left} {operator} {right}");
            if left != right && self.last_test != text {
                self.note_reads(&text);
                self.last_test = text;
                return Test { left, operator, right };
            }
        }
    }

    /// `is_certain` says that it stands outside any `if`. Only then may it give a variable its first value.
    fn assignment(&mut self, is_certain: bool) -> String {
        let is_first = self.counters.is_empty()
            && self.written.len() == self.known.len()
            && self.known.len() < self.variables.len();
        let patterns = if is_first && is_certain { self.theme.patterns().first } else { self.theme.patterns().later };
        for attempt in 0.. {
            let fresh = self.variables.iter().copied().find(|name| !self.known.contains(name));
            let target = match fresh {
                Some(fresh) if is_certain && (is_first || self.known.is_empty() || self.dice.below(3) > 0) => fresh,
                Some(_) | None => self.pick(&self.known.clone()),
            };
            let pattern = self.pick(patterns);
            let Some(text) = self.expand(pattern, target) else { continue };
            let overwrites = pattern.starts_with('T') && !pattern[1..].contains('T') && self.unread.contains(&target);
            let is_repeat =
                self.written.contains(&text) && (!pattern.contains('E') || self.written.last() == Some(&text));
            let last = self.written.last().map_or("", String::as_str);
            let is_clumsy = is_certain
                && (last.starts_with(&format!("{target} "))
                    || (is_first && last.ends_with(" 0") && pattern.contains('V')));
            let multiplies_zero = pattern.contains("T *") && self.written.contains(&format!("{target} := 0"));
            // These rules are dropped in the rare corner where nothing satisfies them.
            if attempt < 20
                && (is_repeat || multiplies_zero || is_clumsy || (overwrites && is_certain && self.counters.is_empty()))
            {
                continue;
            }
            self.note_reads(text.split_once('=').map_or("", |(_, right)| right));
            if pattern.starts_with('T') || pattern.ends_with('T') {
                if !self.known.contains(&target) {
                    self.known.push(target);
                }
                self.unread.push(target);
            }
            self.has_handle |= is_certain && pattern.starts_with('H');
            self.written.push(text);
            break;
        }
        self.written.last().cloned().unwrap_or_default()
    }

    fn note_reads(&mut self, text: &str) {
        self.unread.retain(|name| !mentions(text, name));
    }

    /// `None` if the pattern needs something that is not there.
    fn expand(&mut self, pattern: &str, target: &str) -> Option<String> {
        let others: Vec<&str> = self.known.iter().copied().filter(|&name| name != target).collect();
        let waiting: Vec<&str> = others.iter().copied().filter(|name| self.unread.contains(name)).collect();
        let other = self.dice.pick(if waiting.is_empty() { &others } else { &waiting }).copied();
        let mut text = String::new();
        for (at, c) in pattern.char_indices() {
            match c {
                'T' if at > 0 && !pattern.starts_with("read") && !self.known.contains(&target) => return None,
                'T' => text += target,
                'H' if at > 0 && !self.has_handle => return None,
                'H' => text += "pp",
                'V' => text += other?,
                'I' => text += self.counters.last().unwrap_or(&self.names.counters[0]),
                'A' => text += self.names.inputs[0],
                'B' => text += self.names.inputs[1],
                'C' => text += self.pick(&["2", "2", "3", "3", "4", "5"]),
                'E' => text += self.dice.pick(&self.repeated)?,
                _ => text.push(c),
            }
        }
        Some(text)
    }
}
