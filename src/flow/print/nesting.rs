//! Graph → nested statements. An edge that the nesting does not give becomes a jump, so any plan gives a right program.

use rustc_hash::FxHashMap;

use super::items::{Item, Jump, Test, is_jump};
use super::loops::{DEEPEST, END, Loops};
use super::plan::{Form, Plan};
use super::route::{Idle, Purpose, Route};
use crate::flow::block::{Block, ProcId};
use crate::flow::body::{Target, Terminator};

/// Where `break` and `continue` lead.
#[derive(Clone, Copy, Default)]
struct Exits {
    follow: Option<usize>,
    again: Option<usize>,
}

/// A list of items that is being made.
struct Sequence {
    items: Vec<Item>,
    /// The nodes that are still to stand in it, the next one last.
    waiting: Vec<usize>,
    /// Where control goes from its end.
    end: usize,
    exits: Exits,
    depth: usize,
}

impl Sequence {
    fn upcoming(&self) -> usize {
        self.waiting.last().copied().unwrap_or(self.end)
    }

    fn inner(&self) -> Self {
        Self { items: Vec::new(), waiting: Vec::new(), end: self.upcoming(), exits: self.exits, depth: self.depth + 1 }
    }
}

struct Nester<'a> {
    route: &'a Route<'a>,
    plan: &'a Plan,
    is_placed: Vec<bool>,
    /// The roots of the unreachable parts that stand before each node.
    unreachable: FxHashMap<usize, Vec<usize>>,
    region: usize,
}

/// `None` if the graph is irreducible or too deep. What no path reaches is only there for the screen.
pub fn nested(route: &Route<'_>, scope: ProcId, purpose: Purpose, has_for: bool) -> Option<Vec<Item>> {
    let count = route.statements[scope].len();
    let plan = Plan::new(route, Loops::new(route, scope)?.with_heads_apart(route)?, purpose, has_for)?;
    let graph = &plan.graph;
    let is_placed = vec![false; graph.ids.len()];
    let mut nester = Nester { route, plan: &plan, is_placed, unreachable: FxHashMap::default(), region: 0 };
    let others = if purpose == Purpose::Screen { &graph.roots[1..] } else { &[] };
    let mut reached = 0;
    for &root in others {
        reached = (reached.max(root)..count).find(|&node| graph.region[node] == 0).unwrap_or(count);
        nester.unreachable.entry(reached).or_default().push(root);
    }
    let mut items = nester.region(graph.roots[0], 0)?;
    for &root in others {
        if !nester.is_placed[root] {
            items.push(Item::Unreachable(nester.region(root, 1)?));
        }
    }
    Some(items)
}

impl Nester<'_> {
    fn region(&mut self, root: usize, depth: usize) -> Option<Vec<Item>> {
        let Some(&region) = self.plan.graph.region.get(root) else { return Some(Vec::new()) };
        let outer = std::mem::replace(&mut self.region, region);
        let sequence = Sequence { items: Vec::new(), waiting: vec![root], end: END, exits: Exits::default(), depth };
        let items = self.fill(sequence, None);
        self.region = outer;
        items
    }

    fn is_due(&self, node: usize) -> bool {
        node != END && self.plan.is_at_edge[node] && !self.is_placed[node] && !self.is_foreign(node)
    }

    fn is_foreign(&self, node: usize) -> bool {
        self.plan.graph.region.get(node).map_or(self.region != 0, |&own| own != self.region)
    }

    /// `to` is where control goes first, if it comes here at all.
    fn fill(&mut self, mut sequence: Sequence, mut to: Option<usize>) -> Option<Vec<Item>> {
        if sequence.depth > DEEPEST {
            return None;
        }
        loop {
            if let Some(node) = to.filter(|&node| self.is_due(node)) {
                sequence.waiting.push(node);
            } else if let Some(node) = to.filter(|&node| node != sequence.upcoming() && !self.is_foreign(node)) {
                sequence.items.push(Item::Jump(self.jump(node, sequence.exits), None));
            }
            let Some(node) = sequence.waiting.pop() else { return Some(sequence.items) };
            for root in self.unreachable.remove(&node).unwrap_or_default() {
                sequence.items.push(Item::Unreachable(self.region(root, sequence.depth + 1)?));
            }
            let is_new = !std::mem::replace(&mut self.is_placed[node], true);
            if is_new && node < self.route.statements[self.route.body[self.plan.graph.ids[node]].scope].len() {
                sequence.items.push(Item::Place(self.plan.graph.ids[node]));
            }
            to = if is_new && self.plan.graph.is_head(node) {
                self.add_loop(node, &mut sequence)?
            } else {
                self.add(node, &mut sequence)?
            };
        }
    }

    fn jump(&self, to: usize, exits: Exits) -> Jump {
        match to {
            _ if exits.follow == Some(to) => Jump::Break,
            _ if exits.again == Some(to) => Jump::Continue,
            END => Jump::Return,
            _ => Jump::Goto(vec![Target::Statement(self.plan.graph.ids[to])]),
        }
    }

    /// Returns where control goes then. The outer `None` gives up.
    fn add(&mut self, node: usize, sequence: &mut Sequence) -> Option<Option<usize>> {
        let graph = &self.plan.graph;
        let id = graph.ids[node];
        let successors = &graph.successors[node];
        if node >= self.route.statements[self.route.body[id].scope].len() {
            return Some(Some(successors[0]));
        }
        sequence.waiting.extend(self.plan.joins[node].iter().rev());
        let block = self.route.body[id].op.block();
        match (&self.route.next[id], &successors[..]) {
            (Terminator::Branch { .. }, &[holds, fails]) => self.add_if((id, true), [holds, fails], sequence),
            (Terminator::Branch { .. }, _) => None,
            (_, &[to]) if is_jump(block) => {
                let written = match block {
                    Some(Block::Break) if sequence.exits.follow == Some(to) => Some(Jump::Break),
                    Some(Block::Continue) if sequence.exits.again == Some(to) => Some(Jump::Continue),
                    Some(Block::Ret(None)) if to == END => Some(Jump::Return),
                    _ if self.is_due(to) || to == sequence.upcoming() || self.is_foreign(to) => None,
                    _ => Some(self.jump(to, sequence.exits)),
                };
                let goes_on = written.is_none();
                let idle = (self.route.idle == Idle::All).then_some(Item::Do(id));
                sequence.items.extend(written.map(|jump| Item::Jump(jump, Some(id))).or(idle));
                Some(goes_on.then_some(to))
            }
            (_, [] | [_]) => {
                sequence.items.push(Item::Do(id));
                Some(successors.first().copied())
            }
            _ => {
                let mut arms = Vec::new();
                for &to in successors {
                    let is_guard = self.is_due(to)
                        && !graph.is_head(to)
                        && graph.successors[to].len() == 1
                        && matches!(self.route.body[graph.ids[to]].op.block(), Some(Block::Assume(_)));
                    let first = if is_guard { graph.successors[to][0] } else { to };
                    arms.push((is_guard.then(|| graph.ids[to]), self.fill(sequence.inner(), Some(first))?));
                }
                sequence.items.push(Item::Choice { head: id, arms });
                Some(Some(sequence.upcoming()))
            }
        }
    }

    fn add_if(&mut self, mut test: Test, mut arms: [usize; 2], sequence: &mut Sequence) -> Option<Option<usize>> {
        let upcoming = sequence.upcoming();
        let is_jump = |to: usize| to != upcoming && !self.is_due(to);
        if arms[1] != upcoming && (arms[0] == upcoming || (is_jump(arms[1]) && !is_jump(arms[0]))) {
            test.1 = false;
            arms.reverse();
        }
        let mut then = self.fill(sequence.inner(), Some(arms[0]))?;
        let leaves = match then.last() {
            Some(Item::Do(id)) => self.route.next[*id].exits().next().is_none(),
            last => matches!(last, Some(Item::Jump(..))),
        };
        // After an arm that leaves, the other one needs no `else`.
        if leaves {
            sequence.items.push(Item::If { test, then, otherwise: Vec::new() });
            return Some(Some(arms[1]));
        }
        let mut otherwise = self.fill(sequence.inner(), Some(arms[1]))?;
        if then.iter().all(Item::is_place) && !otherwise.iter().all(Item::is_place) {
            test.1 = !test.1;
            std::mem::swap(&mut then, &mut otherwise);
        }
        sequence.items.push(Item::If { test, then, otherwise });
        Some(Some(upcoming))
    }

    fn add_loop(&mut self, head: usize, sequence: &mut Sequence) -> Option<Option<usize>> {
        let graph = &self.plan.graph;
        let own = &self.plan.loops[&head];
        sequence.waiting.extend(own.after.iter().rev());
        let ids = |nodes: &[usize]| nodes.iter().map(|&node| graph.ids[node]).collect();
        let stays = |test: usize| (graph.ids[test], Some(graph.successors[test][0]) != own.follow);
        let (first, end) = match &own.form {
            Form::While { test, step, .. } => {
                (Some(graph.successors[*test][usize::from(!stays(*test).1)]), step.first().copied().unwrap_or(head))
            }
            Form::Repeat { test } => (None, *test),
            Form::Endless => (None, head),
        };
        let exits = Exits { follow: own.follow, again: Some(end) };
        let waiting = if first.is_none() { vec![head] } else { Vec::new() };
        let mut body = self.fill(Sequence { waiting, end, exits, ..sequence.inner() }, first)?;
        if end != head {
            body.push(Item::Place(graph.ids[end]));
        }
        sequence.items.push(match &own.form {
            Form::While { before, test, step } => {
                Item::While { before: ids(before), test: Some(stays(*test)), body, step: ids(step) }
            }
            Form::Repeat { test } => Item::Repeat { body, test: stays(*test) },
            Form::Endless => Item::While { before: Vec::new(), test: None, body, step: Vec::new() },
        });
        Some(own.follow)
    }
}
