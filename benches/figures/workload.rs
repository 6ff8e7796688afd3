//! Generated programs, as text for dfa-tui and as a graph for its peers.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub enum Block {
    Constant(usize, i64),
    /// `x := y + c`
    Offset(usize, usize, i64),
    /// `x < c`
    Below(usize, i64),
}

#[derive(Default)]
pub struct Workload {
    pub text: String,
    pub variables: usize,
    /// The first and the last block of each loop.
    pub loops: Vec<(usize, usize)>,
    /// In source order.
    pub blocks: Vec<Block>,
    /// From, to, and the test's outcome.
    pub edges: Vec<(usize, usize, Option<bool>)>,
    loose: Vec<(usize, Option<bool>)>,
}

impl Workload {
    /// Of every ten statements, one is a counted loop that holds an if/else. Loops nest `depth` deep.
    pub fn new(statements: usize, depth: usize, variables: usize) -> Self {
        let mut workload = Self { variables, ..Self::default() };
        let mut rng = Rng::with_seed(1);
        while workload.blocks.len() < statements {
            workload.unit(&mut rng, depth, &mut Vec::new());
        }
        workload.add(Block::Constant(0, 0));
        workload
    }

    fn add(&mut self, block: Block) -> usize {
        let node = self.blocks.len();
        self.text += &match block {
            Block::Constant(x, c) => format!("v{x} := {c};\n"),
            Block::Offset(x, y, c) => format!("v{x} := v{y} {} {};\n", if c < 0 { '-' } else { '+' }, c.abs()),
            Block::Below(x, c) => format!("v{x} < {c}"),
        };
        self.blocks.push(block);
        self.connect(node);
        self.loose.push((node, None));
        node
    }

    fn connect(&mut self, to: usize) {
        self.edges.extend(self.loose.drain(..).map(|(from, outcome)| (from, to, outcome)));
    }

    fn test(&mut self, [before, after]: [&str; 2], variable: usize, bound: i64) -> usize {
        self.text += before;
        let node = self.add(Block::Below(variable, bound));
        self.text += after;
        self.loose = vec![(node, Some(true))];
        node
    }

    fn assignment(&mut self, rng: &mut Rng, counters: &[usize]) {
        let target = self.free(rng, counters);
        self.add(if rng.bool() {
            Block::Constant(target, rng.i64(0..100))
        } else {
            Block::Offset(target, rng.usize(..self.variables), rng.i64(-9..10))
        });
    }

    fn unit(&mut self, rng: &mut Rng, depth: usize, counters: &mut Vec<usize>) {
        for _ in 0..4 {
            self.assignment(rng, counters);
        }
        let counter = self.free(rng, counters);
        counters.push(counter);
        self.add(Block::Constant(counter, 0));
        let head = self.test(["while ", " do\n"], counter, rng.i64(5..100));
        let branch = self.test(["if ", " then\n"], rng.usize(..self.variables), rng.i64(0..100));
        self.assignment(rng, counters);
        let after_then = std::mem::replace(&mut self.loose, vec![(branch, Some(false))]);
        self.text += "else\n";
        self.assignment(rng, counters);
        self.text += "fi;\n";
        self.loose.extend(after_then);
        if depth > 1 {
            self.unit(rng, depth - 1, counters);
        }
        let last = self.add(Block::Offset(counter, counter, 1));
        self.loops.push((head, last));
        self.connect(head);
        self.text += "od;\n";
        self.loose.push((head, Some(false)));
        counters.pop();
    }

    /// A variable that is no open loop's counter.
    fn free(&self, rng: &mut Rng, counters: &[usize]) -> usize {
        std::iter::repeat_with(|| rng.usize(..self.variables))
            .find(|variable| !counters.contains(variable))
            .unwrap_or(0)
    }
}

/// Loops with two ways in, one after another, over 50 variables.
pub fn irreducible(statements: usize) -> String {
    let mut text = String::new();
    let mut rng = Rng::with_seed(1);
    for unit in 0..statements / 8 {
        let [a, b, c, d] = [(); 4].map(|()| rng.usize(1..50));
        text += &format!("v0 := 0\nv{a} := {}\nread v{b}\nif v{b} < 5 goto B{unit}\n", rng.u8(..100));
        text +=
            &format!("A{unit}: v{c} := v{a} + 1\nB{unit}: v{d} := v{c} - 2\nv0 := v0 + 1\nif v0 < 20 goto A{unit}\n");
    }
    text + "print v0\n"
}

/// Calls in a row of ten procedures, half of which call another. A call counts as two statements.
/// Under `last:2` each has contexts of its own. Under `last:1` a tenth of them share one of each inner procedure.
pub fn calls(statements: usize) -> String {
    let mut text = "begin\n".to_string();
    let mut rng = Rng::with_seed(1);
    for procedure in 0..10 {
        let inner = if procedure < 5 { "skip".to_string() } else { format!("call p{}(r, r)", procedure - 5) };
        text += &format!(
            "proc p{procedure}(val a, res r) is r := a + {procedure}; if a < 9 then r := 0 else {inner} fi end;\n"
        );
    }
    for _ in 0..statements / 3 {
        let [x, y] = [(); 2].map(|()| rng.usize(..50));
        text += &format!("v{x} := {}; call p{}(v{x}, v{y});\n", rng.u8(..100), rng.u8(..10));
    }
    text + "skip end\n"
}

/// Work for every pass: constants, copies, repeated sums, dead code, decided tests and loops. It has 41 variables, or
/// with `is_named_afresh` eight new ones in every 15 statements.
pub fn wasteful(statements: usize, is_named_afresh: bool) -> String {
    let mut text = "s := n;\n".to_string();
    for unit in 0..statements / 15 {
        let at = if is_named_afresh { unit } else { unit % 5 };
        let piece = format!(
            "a# := s % 97 + {unit}; k# := 4; b# := a# * 3 + k#; c# := b#; d# := a# * 3;
if k# > 5 then e# := 0 else e# := c# + a# * 3 fi; z# := e# - 1;
i# := 0; while i# < 2 do s := (s + e# * d#) % 1000; i# := i# + 1 od; s := s + c#; print s;\n"
        );
        text += &piece.replace('#', &at.to_string());
    }
    text + "print s\n"
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).collect::<Vec<_>>().join(";\n") + ";\n"
}

/// Pointers to one target.
pub fn aliases(pointers: usize) -> String {
    lines(pointers, |at| format!("p{at} := &a"))
}

/// Pointers to a target each, and as many random copies among them in a loop.
pub fn copies(pointers: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let start = lines(pointers, |at| format!("p{at} := &a{at}"));
    let body = lines(pointers, |_| format!("p{} := p{}", rng.usize(..pointers), rng.usize(..pointers)));
    format!("{start}while n > 0 do\n{body}od\n")
}

/// Counters that move in step, so that every two are related.
pub fn counters(count: usize) -> String {
    let start = lines(count, |at| format!("x{at} := 0"));
    let body = lines(count, |at| format!("x{at} := x{at} + 1"));
    format!("{start}while x0 < n do\n{body}od\n")
}

/// A loop with 20 counters of different strides, and 400 assertions about them.
pub fn assertions() -> String {
    let start = lines(20, |at| format!("x{at} := {at}"));
    let body = lines(20, |at| format!("x{at} := x{at} + {}", 2 * at + 2));
    let claims = lines(400, |at| format!("assert x{} <= x{} + {at}", at % 9, 10 + at % 7));
    format!("{start}while x0 < n do\n{body}{claims}od\n")
}
