//! Seeded random programs of every kind. They use few variables and expressions, so that each pass finds work.

use fastrand::Rng;

use crate::generate::{RECURSIVE, RICH, source};

#[allow(dead_code, reason = "shared with the tests under `tests`, which use the rest")]
#[path = "../../../tests/suite/heap.rs"]
mod heap;

pub const KINDS: u64 = 10;

/// The text, and the variables of interest. The kinds take turns.
pub fn random_program(seed: u64) -> (String, Vec<String>) {
    let mut writer = Writer::new(seed);
    let (text, live) = match seed % KINDS {
        0 => (source(seed, RICH), "x"),
        1 => (source(seed, RECURSIVE), "y"),
        2 => (heap::Source::random(seed).text(), "g h"),
        3 => (writer.sheet(14), ""),
        4 => (writer.with_cells().with_functions(), "a"),
        5 => (writer.with_procedures(), "b"),
        6 => (writer.picture(7, false), "c"),
        7 => (writer.picture(6, true), ""),
        8 => (writer.bril(), ""),
        _ => (writer.with_cells().sheet(12), "a"),
    };
    (text, live.split_whitespace().map(String::from).collect())
}

pub struct Writer {
    rng: Rng,
    variables: Vec<&'static str>,
    /// Expressions that have been written, to be written again.
    earlier: Vec<String>,
    /// Statements that call, with `X` for a variable and `E` for an expression.
    calls: &'static [&'static str],
    has_cells: bool,
}

const PLAIN: &[&str] = &[
    "X := E",
    "X := E",
    "X := E",
    "X := E",
    "X := E",
    "X := E",
    "X := X",
    "X := X",
    "X := N",
    "X := N",
    "X := C",
    "print E",
    "print X, E",
    "M[X] := E",
    "read X",
    "a, b := X, E",
    "X ?= {0..2}",
    "skip",
];
const RARE: &[&str] = &["assert C", "assume C", "if C then stop fi", "print C"];
const CELLS: &[&str] = &[
    "A[I] := E",
    "*p := E",
    "p := &a",
    "p := &b",
    "p := &A[I]",
    "p := &r.f",
    "q := p",
    "r.f := E",
    "s := r",
    "p := q",
    "o->f := E",
    "*q := X",
    "q := alloc X",
    "o := &s",
];
const COMPOUND: &[&str] = &[
    "if C then S fi",
    "if C then S else S fi",
    "if C then S else S fi",
    "if ? then S fi",
    "i := 0; while i < 3 and C do S; print 4 * i + d; i := i + 1 od",
    "while X < N do S; a := a + 1; if ? then break fi od",
    "repeat S until ? or C",
    "if C -> S [] C -> S [] true -> S fi",
    "do a < 2 -> S; a := a + 1 [] b * c > 9 -> b := 0 od",
    "choose 1/3: S or 2/3: S ro",
];

impl Writer {
    pub fn new(seed: u64) -> Self {
        let variables = vec!["a", "b", "c", "d"];
        Self { rng: Rng::with_seed(seed), variables, earlier: Vec::new(), calls: &[], has_cells: false }
    }

    fn with_cells(self) -> Self {
        Self { has_cells: true, ..self }
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    /// Fills in `X` variables, `N` numbers, `I` indices, `O` operands, `E` expressions, `C` conditions and `S` statements.
    fn fill(&mut self, pattern: &str, depth: usize) -> String {
        let mut text = String::new();
        for letter in pattern.chars() {
            text += &match letter {
                'X' => self.variables[self.rng.usize(..self.variables.len())].to_string(),
                'N' => self.rng.u8(..4).to_string(),
                'I' => self.one_of(&["0", "1", "1", "2", "2", "X"], 0),
                'O' => self.operand(),
                'E' => self.expression(),
                'C' => self.condition(),
                'S' => (0..self.rng.usize(1..3)).map(|_| self.statement(depth + 1)).collect::<Vec<_>>().join(";\n"),
                other => other.to_string(),
            };
        }
        text
    }

    fn one_of(&mut self, patterns: &[&str], depth: usize) -> String {
        let pattern = self.pick(patterns);
        self.fill(pattern, depth)
    }

    fn operand(&mut self) -> String {
        match self.rng.u8(..24) {
            0..=4 if self.has_cells => self.one_of(&["A[I]", "(*p)", "(*p)", "(*q)", "r.f", "s.f", "o->f"], 0),
            5 => self.one_of(&["M[X]", "M[X]", "?", "(X < X)", "(-X)", "rand(0, X)", "(X < N and X > N)"], 0),
            6..=10 => self.fill("N", 0),
            _ => self.fill("X", 0),
        }
    }

    fn expression(&mut self) -> String {
        let recent = &self.earlier[self.earlier.len().saturating_sub(4)..];
        let again = self.rng.choice(recent).cloned();
        match (self.rng.u8(..10), again) {
            (0..=3, Some(again)) => again,
            (4 | 5, Some(again)) => format!("({again}) {}", self.one_of(&["* O", "+ O", "- O"], 0)),
            _ => {
                let forms = ["O + O", "O + O", "O - O", "O * O", "O * O", "O + O * O", "O / O", "O % 2", "O << 1", "O"];
                let new = self.one_of(&forms, 0);
                self.earlier.push(new.clone());
                new
            }
        }
    }

    fn condition(&mut self) -> String {
        let forms = [
            "E < O",
            "E < O",
            "X > N",
            "X = N",
            "X != X",
            "even(E)",
            "not (E > O)",
            "X != 0 and O / X < E",
            "X < N or E > N",
        ];
        self.one_of(&forms, 0)
    }

    fn statement(&mut self, depth: usize) -> String {
        let patterns = match self.rng.u8(..40) {
            0..=8 if depth < 2 => COMPOUND,
            9..=14 if !self.calls.is_empty() => self.calls,
            15..=22 if self.has_cells => CELLS,
            23 => RARE,
            _ => PLAIN,
        };
        self.one_of(patterns, depth)
    }

    fn statements(&mut self, count: usize, depth: usize) -> String {
        (0..count).map(|_| self.statement(depth) + ";\n").collect()
    }

    fn declarations(&self) -> &'static str {
        if self.has_cells { "int A[3]; {int f} r; {int f} s; int *p; int *q;\n" } else { "" }
    }

    fn main(&mut self, count: usize) -> String {
        let start = if self.has_cells { "p := &a; q := &b; o := &r; r.f := 1; s.f := c;\n" } else { "" };
        format!("{start}{}print a + b, c", self.statements(count, 0))
    }

    pub fn sheet(&mut self, count: usize) -> String {
        format!("{}{}", self.declarations(), self.main(count))
    }

    fn with_functions(&mut self) -> String {
        let mut text = self.declarations().to_string();
        self.variables = vec!["a", "b", "n", "l", "l"];
        self.calls =
            &["if n > 0 then X := f(n - 1, &l) fi", "if n > 1 then X := g(n - 2, w) + O fi", "*w := E", "X := *w"];
        for name in ["f", "g"] {
            self.earlier.clear();
            let body = self.statements(5, 1);
            text += &format!("function {name}(n, w) {{ var l; l := 1;\n{body}return {};\n}}\n", self.expression());
        }
        self.earlier.retain(|expression| !expression.contains(['n', 'l']));
        self.variables = vec!["a", "b", "c"];
        self.calls = &["X := f(N, p)", "X := g(E, &c)", "h := f", "X := (h)(N, q)", "f(2, &a)"];
        format!("{text}h := g; {}", self.main(9))
    }

    fn with_procedures(&mut self) -> String {
        self.variables = vec!["a", "b", "c", "n", "r"];
        self.calls = &["if n > 0 then call p(n - 1, X, X) fi"];
        let body = self.statements(7, 0);
        self.variables = vec!["a", "b", "c"];
        self.calls = &["call p(N, E, X)"];
        format!("proc p(val n, a, res r) is\n{body}skip end;\n{}", self.main(8))
    }

    /// Boxes with arrows at random, and so with loops that have two ways in.
    pub fn picture(&mut self, boxes: usize, has_phis: bool) -> String {
        let mut target = |at: usize| self.rng.usize(at.saturating_sub(3).max(1)..boxes.min(at + 5));
        let arrows: Vec<[usize; 2]> = (0..boxes - 1).map(|at| [at + 1, target(at)]).collect();
        let mut text = String::new();
        for at in 0..boxes {
            text += &format!("B{at}:\n");
            let sources: Vec<usize> = (0..arrows.len()).filter(|&from| arrows[from].contains(&at)).collect();
            for target in ["a", "c"].into_iter().filter(|_| has_phis && sources.len() > 1) {
                let operands = sources.iter().map(|from| format!("B{from}: {}", self.one_of(&["X", "X", "X", "N"], 0)));
                text += &format!("{target} := φ({});\n", operands.collect::<Vec<_>>().join(", "));
            }
            for _ in 0..self.rng.usize(1..4) {
                text += &(self.one_of(PLAIN, 0) + ";\n");
            }
            text += &match (arrows.get(at), self.rng.u8(..8)) {
                (None, _) => "print a + b, c\n".to_string(),
                (Some([next, other]), _) if next == other => String::new(),
                (Some([_, other]), 0) if !has_phis => format!("goto B{other}\n"),
                (Some([next, other]), 1) => format!("goto B{next}, B{other}\n"),
                (Some([_, other]), _) => format!("if {} goto B{other}\n", self.one_of(&["C", "C", "?"], 0)),
            };
        }
        text
    }

    /// Its numbers wrap around at 64 bits.
    fn bril(&mut self) -> String {
        let instructions = [
            "X: int = add X X;",
            "X: int = add a b;",
            "X: int = add b a;",
            "X: int = mul X X;",
            "X: int = sub X X;",
            "X: int = mul a b;",
            "X: int = div X X;",
            "X: int = id X;",
            "X: int = const N;",
            "X: int = const N;",
            "X: int = const 4611686018427387904;",
            "t: bool = lt X X;",
            "u: bool = eq X X;",
            "t: bool = not u;",
            "u: bool = and t u;",
            "u: bool = id t;",
            "t: bool = const true;",
            "print X t;",
            "print u;",
            "store p X;",
            "X: int = load p;",
            "X: int = call @f X X;",
        ];
        let start = "t: bool = const false;\nu: bool = lt a b;\nc: int = const 1;\np: ptr<int> = alloc c;\nstore p c;\nd: int = const 2;\n";
        let mut text = String::new();
        for (header, end) in [("@f(a: int, b: int): int", "ret X;"), ("@main(a: int, b: int)", "print a b c t;")] {
            text += &format!("{header} {{\n{start}");
            let known = &instructions[..instructions.len() - usize::from(header.starts_with("@f"))];
            for at in 0..4 {
                text += &format!(".l{at}:\n");
                for _ in 0..3 {
                    text += &(self.one_of(known, 0) + "\n");
                }
                if self.rng.bool() {
                    text += &format!("br {} .l{} .l{};\n", self.pick(&["t", "u"]), self.rng.usize(at..5), at + 1);
                }
            }
            text += &format!(".l4:\nfree p;\n{}\n}}\n", self.fill(end, 0));
        }
        text
    }
}
