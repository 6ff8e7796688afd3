//! Random programs of C that end, and whose output the standard fixes.
//!
//! A *probe* prints its own name and a value: `p7 12` for a number, and `t7 cell` for the target of a pointer.

use super::terms::{ASSIGNMENT, Term};
use super::writer::{Effects, Function, HELD, Kind, LASTING, MEMORY, OUTPUT, STORED, Signature, Writer};

/// What every program starts with.
const HEAD: &str = "\
#include <stdio.h>
#include <stdlib.h>
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define MINUS(a, b) a - b
#define DISTANCE(a, b) \\
  MAX(MINUS((a), (b)), MINUS((b), (a)))
typedef int number;
enum colour { RED, GREEN = N + 2, BLUE };
struct Inner { int c; };
typedef struct S { int a, b; int v[2]; struct Inner in; } S;
typedef struct Node { int key; struct Node *next; } Node;
int cell;
";
/// The names of [`HEAD`] that two programs in one file cannot share, and its macros.
const HEAD_NAMES: [&str; 10] = ["main", "number", "colour", "RED", "GREEN", "BLUE", "Inner", "S", "Node", "cell"];
pub const MACROS: [&str; 4] = ["N", "MAX", "MINUS", "DISTANCE"];

const ALONE: Effects = Effects::reading(0);

pub struct Program {
    pub seed: u64,
    pub text: String,
    /// All that is declared outside its functions.
    pub names: Vec<String>,
}

/// The jumps that a statement may make.
#[derive(Clone, Copy)]
struct Exits {
    may_break: bool,
    may_continue: bool,
    may_return: bool,
}

pub fn program(seed: u64) -> Program {
    let mut writer = Writer::new(seed);
    writer.text = format!("#define N {}\n{HEAD}", writer.rng.u32(1..6));
    writer.declare("cell", Kind::Cell, true);
    for _ in 0..writer.rng.u32(1..4) {
        writer.global();
    }
    let mut names: Vec<String> = writer.variables.iter().skip(1).map(|variable| variable.name.clone()).collect();
    for _ in 0..writer.rng.u32(0..4) {
        names.push(writer.function());
    }
    writer.main();
    assert!(STORED + writer.cost <= HELD, "a number of seed {seed} may overflow");
    names.extend(HEAD_NAMES.map(String::from));
    Program { seed, text: writer.text, names }
}

impl Writer {
    /// The text of a whole expression, whose effects become the function's.
    fn whole(&mut self, term: &Term) -> String {
        self.effects = self.effects.and(term.effects);
        term.at(ASSIGNMENT)
    }

    fn writes(&mut self, bits: u128) {
        self.effects.writes |= bits;
    }

    fn value(&mut self, levels: u32) -> String {
        let term = self.stored(levels, ALONE);
        self.whole(&term)
    }

    /// An array or a record. C fills in with zeros what the list leaves out.
    fn aggregate(&mut self, is_global: bool) {
        let [a, b, c] = [(); 3].map(|()| {
            let term = if is_global { self.literal() } else { self.stored(0, Effects::READS_ALL) };
            self.whole(&term)
        });
        let (ty, size, kind, list) = match self.rng.u32(..7) {
            0 => ("int", "[4]", Kind::Array, format!("{{{a}, {b}}}")),
            1 => ("int", "[2 + 2]", Kind::Array, format!("{{{a}, {b}, {c}, -1}}")),
            2 => ("int", "[2][3]", Kind::Table, format!("{{{{{a}, {b}}}, {{1, 2, {c}}}}}")),
            3 => ("struct S", "", Kind::Record, format!("{{{a}, {b}, {{{c}, 2}}, {{3}}}}")),
            4 => ("S", "", Kind::Record, format!("{{.b = {a}}}")),
            5 => ("S", "", Kind::Record, format!("{{{a}}}")),
            _ => ("S", "[2]", Kind::Records, format!("{{{{{a}, {b}}}, {{{c}}}}}")),
        };
        let name = self.fresh(if ty == "int" { "A" } else { "r" });
        let initial = if is_global && self.one_in(2) { String::new() } else { format!("= {list}") };
        self.line(&[ty, &name, size, &initial, ";"]);
        self.declare(&name, kind, is_global);
    }

    fn global(&mut self) {
        if self.one_in(3) {
            return self.aggregate(true);
        }
        let name = self.fresh("g");
        let ty = self.pick(&["int", "int", "static int", "long", "number"]);
        let initial = if self.one_in(2) { String::new() } else { format!("= {}", self.literal().text) };
        self.line(&[ty, &name, &initial, ";"]);
        self.declare(&name, Kind::Number, true);
    }

    /// It often hides a variable of an outer scope.
    fn number_declaration(&mut self) {
        let outer = self.variable(&[Kind::Number], self.depth - 1, ALONE).filter(|_| self.one_in(2));
        let name = outer.map_or_else(|| self.fresh("x"), |outer| outer.name);
        let is_static = self.one_in(6);
        // The name is in scope in its own initialiser, where it has no value yet.
        self.declare(&name, Kind::Number, is_static);
        let own = Effects::writing(self.variables.last().unwrap().bit);
        let value = if is_static { self.literal() } else { self.stored(2, own) };
        let value = self.whole(&value);
        let ty = if is_static { "static int" } else { self.pick(&["int", "int", "number", "long"]) };
        self.line(&[ty, &name, "=", &value, ";"]);
    }

    fn operation_name(&mut self) -> Option<String> {
        let fitting = self.functions.iter().filter(|function| function.signature == Signature::Numbers);
        let name = self.rng.choice(fitting.map(|function| function.name.clone()).collect::<Vec<_>>())?;
        Some(if self.one_in(3) { format!("&{name}") } else { name })
    }

    /// What may be assigned to a variable of this kind at this depth.
    fn value_for(&mut self, kind: Kind, depth: usize) -> Option<String> {
        let term = match kind {
            Kind::Byte => {
                let term = self.term(1, Effects::READS_ALL);
                self.masked(&term, 127)
            }
            Kind::Flag => self.term(2, Effects::READS_ALL),
            Kind::Pointer => self.address(depth, ALONE),
            Kind::RecordPointer => {
                let record = self.record(depth, ALONE)?;
                return Some(format!("&{}", self.whole(&record)));
            }
            Kind::Node => {
                self.effects.reads |= MEMORY;
                return Some(format!("{}->next", self.variable(&[Kind::Node], usize::MAX, ALONE)?.name));
            }
            Kind::Operation => return self.operation_name(),
            _ => self.stored(1, ALONE),
        };
        Some(self.whole(&term))
    }

    fn declaration(&mut self) {
        let (before, prefix, after, kind) = match self.rng.u32(..16) {
            0..4 => return self.number_declaration(),
            4 | 5 => return self.aggregate(false),
            6 => return self.allocation(),
            7 => (self.pick(&["unsigned", "unsigned char", "short", "char"]), "u", "", Kind::Byte),
            8 => ("_Bool", "b", "", Kind::Flag),
            9 => ("int", "m", "", Kind::Cell),
            10..13 => ("int *", "q", "", Kind::Pointer),
            13 => ("S *", "s", "", Kind::RecordPointer),
            _ => ("int (*", "op", ")(int, int)", Kind::Operation),
        };
        let Some(value) = self.value_for(kind, self.depth) else { return self.allocation() };
        let name = self.fresh(prefix);
        self.line(&[before, &name, after, "=", &value, ";"]);
        self.declare(&name, kind, false);
    }

    fn allocation(&mut self) {
        let name = self.fresh("h");
        self.writes(MEMORY);
        if self.one_in(3) {
            self.line(&["S *", &name, "=", "calloc(1, sizeof(S))", ";"]);
            return self.declare(&name, Kind::RecordPointer, false);
        }
        let call = self.pick(&["malloc(sizeof(Node))", "(Node *)malloc(sizeof(struct Node))"]);
        self.line(&["Node *", &name, "=", call, ";"]);
        let key = self.value(1);
        self.line(&[&name, "->", "key", "=", &key, ";"]);
        match self.variable(&[Kind::Node], usize::MAX, ALONE) {
            Some(ring) => self.line(&[&format!("{name}->next = {0}->next; {0}->next = {name};", ring.name)]),
            None => self.line(&[&name, "->next", "=", &name, ";"]),
        }
        self.declare(&name, Kind::Node, false);
    }

    /// Assigns to a variable that is no plain number.
    fn redirection(&mut self) -> Option<()> {
        let kinds = [Kind::Byte, Kind::Flag, Kind::Pointer, Kind::RecordPointer, Kind::Node, Kind::Operation];
        let variable = self.variable(&kinds, usize::MAX, ALONE)?;
        let value = self.value_for(variable.kind, variable.depth)?;
        self.line(&[&variable.name, "=", &value, ";"]);
        Some(())
    }

    fn record_assignment(&mut self) -> Option<()> {
        let target = self.record(usize::MAX, Effects::READS_ALL)?;
        let source = self.record(usize::MAX, Effects::READS_ALL)?;
        let mut value = self.whole(&source);
        if let Some(function) = self.callee(&[Signature::Record], target.effects) {
            let argument = self.stored(0, ALONE);
            value = format!("{}({value}, {})", function.name, self.whole(&argument));
            self.effects = self.effects.and(function.effects);
        }
        let target = self.whole(&target);
        self.writes(MEMORY);
        self.line(&[&target, "=", &value, ";"]);
        Some(())
    }

    fn probe_of(&mut self, value: &str) {
        let name = self.fresh("p");
        self.writes(OUTPUT);
        self.line(&["{ int", &name, "=", value, &format!("; printf(\"{name} %d\\n\", {name}); }}")]);
    }

    fn probe(&mut self, levels: u32) {
        let term = self.term(levels, ALONE);
        let value = self.whole(&term);
        self.probe_of(&value);
    }

    /// `@` stands for any allocation.
    fn pointer_probe(&mut self) {
        let name = self.fresh("t");
        let address = self.address(usize::MAX, ALONE);
        let address = self.whole(&address);
        self.writes(OUTPUT);
        self.line(&["{ int *", &name, "=", &address, ";"]);
        for variable in self.in_sight() {
            let own = variable.name;
            let (address, target) = match variable.kind {
                Kind::Cell => (format!("&{own}"), own),
                Kind::Array => (own.clone(), own),
                Kind::Record => (format!("&{own}.a"), format!("{own}.a")),
                Kind::Node => (format!("&{own}->key"), "@.key".to_string()),
                _ => continue,
            };
            self.line(&[&format!("  if ({name} == {address}) printf(\"{name} {target}\\n\");")]);
        }
        self.line(&["}"]);
    }

    fn assertion(&mut self) {
        let condition = self.condition().text;
        // `assert` is a macro, so a comma needs brackets.
        let condition = if condition.contains(',') { format!("({condition})") } else { condition };
        let name = self.pick(&["assert", "__VERIFIER_assert"]);
        self.writes(OUTPUT);
        self.line(&[name, "(", &condition, ");"]);
    }

    fn close_scope(&mut self) {
        self.depth -= 1;
        self.variables.retain(|variable| variable.depth <= self.depth);
    }

    /// A few statements in a scope of their own.
    fn block(&mut self, opening: &[&str], exits: Exits) {
        self.line(&[opening, &["{"]].concat());
        self.depth += 1;
        if self.one_in(2) {
            self.declaration();
        }
        for _ in 0..self.rng.u32(1..3) {
            self.statement(exits);
        }
        self.close_scope();
        self.line(&["}"]);
    }

    fn repetition(&mut self, exits: Exits) {
        let counter = self.fresh("i");
        let trips = self.rng.i64(1..5);
        let inner = Exits { may_break: true, may_continue: true, ..exits };
        self.times *= trips;
        self.declare(&counter, Kind::Counter, false);
        match self.rng.u32(..5) {
            0 | 1 => {
                self.block(&["for (int", &counter, "= 0;", &counter, "<", &format!("{trips};"), &counter, "++)"], inner)
            }
            2 => self.block(&[&format!("int {counter} = {trips}; while ("), &counter, "--", ">", "0)"], inner),
            3 => {
                self.block(&[&format!("int {counter} = {trips}; do")], inner);
                self.line(&["while (", "--", &counter, ");"]);
            }
            _ => {
                let place = self.fresh("again");
                self.block(&[&format!("int {counter} = 0; {place}:")], exits);
                self.line(&["if (", "++", &counter, &format!("< {trips}) goto {place};")]);
            }
        }
        self.variables.pop();
        self.times /= trips;
    }

    fn switch(&mut self, exits: Exits) {
        let term = self.term(1, ALONE);
        let term = self.masked(&term, 3);
        let value = self.whole(&term);
        self.line(&["switch (", &value, ") {"]);
        let mut cases = ["case RED:", "case 1: case 1 + 1:", "case 03:", "default:"];
        self.rng.shuffle(&mut cases);
        for case in &cases[..self.rng.usize(2..4)] {
            self.block(&[case], Exits { may_break: true, ..exits });
            if !self.one_in(3) {
                self.line(&["break;"]);
            }
        }
        self.line(&["}"]);
    }

    fn jump(&mut self, exits: Exits) {
        let jump = match self.rng.u32(..8) {
            0..3 if exits.may_break => "break;".to_string(),
            3..6 if exits.may_continue => "continue;".to_string(),
            6 if exits.may_return => format!("return {};", self.value(1)),
            7 => {
                self.writes(OUTPUT);
                "exit(0);".to_string()
            }
            _ => {
                let place = self.fresh("out");
                let test = self.condition().text;
                self.block(&["if (", &test, &format!(") goto {place};")], exits);
                return self.line(&[&place, ":", ";"]);
            }
        };
        let test = self.condition().text;
        self.line(&["if (", &test, ")", &jump]);
    }

    fn compound(&mut self, exits: Exits) {
        match self.rng.u32(..10) {
            0..3 => {
                let test = self.condition().text;
                self.block(&["if (", &test, ")"], exits);
                if self.one_in(2) {
                    self.block(&["else"], exits);
                }
            }
            3..6 => self.repetition(exits),
            6 => self.switch(exits),
            7 => {
                let tests = ["#if 0", "#if N > 2", "#ifdef MAX", "#ifndef N", "#if defined(M) || N % 2 == 1"];
                for directive in [self.pick(&tests), self.pick(&["#else", "#elif N != 3"])] {
                    self.line(&[directive]);
                    self.block(&[], exits);
                }
                self.line(&["#endif"]);
            }
            8 => self.block(&[], exits),
            _ => self.jump(exits),
        }
    }

    fn statement(&mut self, exits: Exits) {
        self.spend(1);
        let made = match self.rng.u32(..20) {
            0..6 if self.depth < 3 => return self.compound(exits),
            0 | 1 if self.depth == 3 => return self.jump(exits),
            6 | 7 => self.redirection(),
            8 | 9 => self.record_assignment(),
            10 => return self.pointer_probe(),
            11 if self.one_in(4) => return self.assertion(),
            11..14 => None,
            choice => {
                let term = if choice < 17 { self.update(2, ALONE) } else { self.call(1, ALONE) };
                term.map(|term| {
                    let text = self.whole(&term);
                    self.line(&[&text, ";"]);
                })
            }
        };
        if made.is_none() {
            let levels = self.rng.u32(1..4);
            self.probe(levels);
        }
    }

    fn body(&mut self, count: u32, may_return: bool) {
        for _ in 0..count {
            if self.one_in(2) {
                self.declaration();
            }
            self.statement(Exits { may_break: false, may_continue: false, may_return });
        }
    }

    /// Returns its name.
    fn function(&mut self) -> String {
        let (signature, result, ty, kind) = match self.rng.u32(..7) {
            0..3 => (Signature::Numbers, "int", "int", Kind::Number),
            3 => (Signature::Recursive, "int", "int", Kind::Counter),
            4 => (Signature::Pointer, "static int", "int *", Kind::Pointer),
            5 => (Signature::RecordPointer, "int", "S *", Kind::RecordPointer),
            _ => (Signature::Record, "S", "S", Kind::Record),
        };
        let [name, first, second] = ["f", "a", "n"].map(|prefix| self.fresh(prefix));
        self.line(&[result, &name, "(", ty, &first, ", int", &second, ") {"]);
        self.depth = 1;
        self.effects = ALONE;
        self.cost = 0;
        self.times = if signature == Signature::Recursive { 3 } else { 1 };
        self.declare(&first, kind, false);
        self.declare(&second, Kind::Number, false);
        let count = self.rng.u32(0..3);
        self.body(count, signature != Signature::Record);
        if signature == Signature::Recursive {
            let argument = self.value(1);
            self.probe_of(&format!("{first} > 0 ? {name}({first} - 1, {argument}) : 0"));
        }
        let value = self.value(2);
        if signature == Signature::Record {
            self.line(&[&format!("int last = {value}; {first}.a = last; {first}.b = {second}; return {first};")]);
        } else {
            self.line(&["return", &value, ";"]);
        }
        self.close_scope();
        self.line(&["}"]);
        self.times = 1;
        let effects = Effects { reads: self.effects.reads & LASTING, writes: self.effects.writes & LASTING };
        self.functions.push(Function { name: name.clone(), signature, effects, cost: self.cost });
        name
    }

    fn main(&mut self) {
        self.line(&["int main(void) {"]);
        self.depth = 1;
        self.cost = 0;
        self.number_declaration();
        self.body(5, true);
        for _ in 0..3 {
            self.probe(0);
        }
        self.assertion();
        self.assertion();
        self.line(&["return 0;"]);
        self.close_scope();
        self.line(&["}"]);
    }
}
