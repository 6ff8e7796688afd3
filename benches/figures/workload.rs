//! Generated programs, as text for dfa-tui and as a graph for its peers.

use fastrand::Rng;

pub const VARIABLES: usize = 50;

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
    /// In source order.
    pub blocks: Vec<Block>,
    /// From, to, and the test's outcome.
    pub edges: Vec<(usize, usize, Option<bool>)>,
    loose: Vec<(usize, Option<bool>)>,
}

impl Workload {
    /// Of every ten statements, one is a counted loop that holds an if/else. Loops nest `depth` deep.
    pub fn new(statements: usize, depth: usize) -> Self {
        let (mut workload, mut rng) = (Self::default(), Rng::with_seed(1));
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
        let target = free(rng, counters);
        self.add(if rng.bool() {
            Block::Constant(target, rng.i64(0..100))
        } else {
            Block::Offset(target, rng.usize(..VARIABLES), rng.i64(-9..10))
        });
    }

    fn unit(&mut self, rng: &mut Rng, depth: usize, counters: &mut Vec<usize>) {
        (0..4).for_each(|_| self.assignment(rng, counters));
        let counter = free(rng, counters);
        counters.push(counter);
        self.add(Block::Constant(counter, 0));
        let head = self.test(["while ", " do\n"], counter, rng.i64(5..100));
        let branch = self.test(["if ", " then\n"], rng.usize(..VARIABLES), rng.i64(0..100));
        self.assignment(rng, counters);
        let after_then = std::mem::replace(&mut self.loose, vec![(branch, Some(false))]);
        self.text += "else\n";
        self.assignment(rng, counters);
        self.text += "fi;\n";
        self.loose.extend(after_then);
        if depth > 1 {
            self.unit(rng, depth - 1, counters);
        }
        self.add(Block::Offset(counter, counter, 1));
        self.connect(head);
        self.text += "od;\n";
        self.loose.push((head, Some(false)));
        counters.pop();
    }
}

/// A variable that is no open loop's counter.
fn free(rng: &mut Rng, counters: &[usize]) -> usize {
    std::iter::repeat_with(|| rng.usize(..VARIABLES)).find(|variable| !counters.contains(variable)).unwrap_or(0)
}
