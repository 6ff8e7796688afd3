//! Decides where each statement of a nested procedure stands, and what form each loop has.
//!
//! A statement with one way in stands at that edge. A join stands after the `if` that dominates it, and where a loop is
//! left for stands after that loop. This follows Ramsey's "Beyond Relooper".

use rustc_hash::FxHashMap;

use super::loops::{DEEPEST, END, Loops};
use super::route::{Purpose, Route};
use crate::flow::block::{Block, VariableKind};
use crate::flow::body::Op;

/// How many statements in a row are looked through.
const REACH: usize = 8;

#[derive(Clone, Default)]
pub enum Form {
    /// The test, with what runs before it and what runs after each trip.
    While {
        before: Vec<usize>,
        test: usize,
        step: Vec<usize>,
    },
    Repeat {
        test: usize,
    },
    #[default]
    Endless,
}

#[derive(Clone, Default)]
pub struct Loop {
    pub form: Form,
    /// Where `break` leads.
    pub follow: Option<usize>,
    /// What stands after it.
    pub after: Vec<usize>,
}

pub struct Plan {
    pub graph: Loops,
    /// By their heads.
    pub loops: FxHashMap<usize, Loop>,
    /// Whether the node stands at the one edge that leads to it.
    pub is_at_edge: Vec<bool>,
    /// The joins that stand after each branch.
    pub joins: Vec<Vec<usize>>,
}

struct Planner<'a> {
    route: &'a Route<'a>,
    graph: &'a Loops,
    purpose: Purpose,
    has_for: bool,
}

impl Plan {
    /// `None` if the nesting would be too deep.
    pub fn new(route: &Route<'_>, graph: Loops, purpose: Purpose, has_for: bool) -> Option<Self> {
        let count = graph.ids.len();
        let mut exits: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut meetings = FxHashMap::default();
        for &node in &graph.order {
            for &to in &graph.successors[node] {
                for head in graph.around(node).take_while(|&head| !graph.contains(head, to)) {
                    exits.entry(head).or_default().push(to);
                }
            }
            if let Some(idom) = graph.idom[node].filter(|_| graph.earlier[node].len() > 1) {
                meetings.extend(
                    graph.around(idom).take_while(|&head| !graph.contains(head, node)).map(|head| (head, node)),
                );
            }
        }
        let planner = Planner { route, graph: &graph, purpose, has_for };
        let mut loops = FxHashMap::default();
        for head in (0..count).filter(|&head| graph.is_head(head)) {
            let exits = exits.get(&head).map_or(&[][..], Vec::as_slice);
            loops.insert(head, planner.shape(head, exits, meetings.get(&head).copied()));
        }
        let mut plan = Self { graph, loops, is_at_edge: vec![false; count], joins: vec![Vec::new(); count] };
        plan.place()?;
        Some(plan)
    }

    fn place(&mut self) -> Option<()> {
        let graph = &self.graph;
        let mut is_in_header = vec![false; graph.ids.len()];
        for (&head, own) in &self.loops {
            let nodes = match &own.form {
                Form::While { before, test, step } => [&before[..], &[*test], step].concat(),
                Form::Repeat { test } => vec![*test],
                Form::Endless => Vec::new(),
            };
            nodes.into_iter().filter(|&node| node != head).for_each(|node| is_in_header[node] = true);
        }
        // The loop in whose text each node stands. An arm that ends in `break` is not part of the natural loop.
        let mut inside: Vec<Option<usize>> = vec![None; graph.ids.len()];
        for &node in &graph.order {
            let Some(idom) = graph.idom[node] else { continue };
            let around = |node: usize| {
                std::iter::successors(if graph.is_head(node) { Some(node) } else { inside[node] }, |&head| inside[head])
            };
            if around(idom).count() > DEEPEST {
                return None;
            }
            let is_after = |&head: &usize| {
                let is_met_outside = || graph.earlier[node].iter().any(|&from| around(from).all(|own| own != head));
                !graph.contains(head, node) && (self.loops[&head].follow == Some(node) || is_met_outside())
            };
            let left = around(idom).filter(is_after).last();
            inside[node] = left.map_or_else(|| around(idom).next(), |head| inside[head]);
            match left {
                _ if is_in_header[node] => {}
                Some(head) => self.loops.get_mut(&head)?.after.push(node),
                None if graph.earlier[node].len() == 1 => self.is_at_edge[node] = true,
                None => self.joins[idom].push(node),
            }
        }
        Some(())
    }
}

impl Planner<'_> {
    fn block(&self, node: usize) -> Option<&Block> {
        self.route.body[self.graph.ids[node]].op.block()
    }

    fn is_test(&self, node: usize) -> bool {
        matches!(self.block(node), Some(Block::Test(_))) && self.graph.successors[node].len() == 2
    }

    /// The node, and those after it for as long as there is one way in and one way on.
    fn straight(&self, node: usize) -> impl Iterator<Item = usize> {
        let next = |&node: &usize| match self.graph.successors.get(node)?[..] {
            [only] if self.graph.earlier[node].len() == 1 && !self.graph.is_head(node) => Some(only),
            _ => None,
        };
        std::iter::successors(Some(node), next).take(REACH)
    }

    /// Where a test of this loop, and of none within it, leaves it.
    fn exit(&self, head: usize, test: usize) -> Option<usize> {
        let is_own = self.is_test(test) && self.graph.innermost(test) == Some(head);
        self.graph.successors[test].iter().copied().find(|&to| is_own && !self.graph.contains(head, to))
    }

    /// Past the `break` that the exit leads to, if it does.
    fn past_break(&self, exit: usize) -> usize {
        let is_break = |&node: &usize| node != END && matches!(self.block(node), Some(Block::Break));
        self.straight(exit).find(is_break).map_or(exit, |node| self.graph.successors[node][0])
    }

    /// `meeting` is the last place where several exits meet.
    fn shape(&self, head: usize, exits: &[usize], meeting: Option<usize>) -> Loop {
        let graph = self.graph;
        let (before, first) = self.before_test(head);
        let last = match graph.latches[head][..] {
            [only] if only != head => Some(only),
            _ => None,
        };
        let is_written = |&test: &usize| self.route.body[graph.ids[test]].is_loop_test;
        let mut tests: Vec<usize> = [Some(first), last].into_iter().flatten().collect();
        tests.retain(|&test| self.exit(head, test).is_some());
        let test = tests.iter().rfind(|test| is_written(test)).or(tests.first()).copied();
        let exit = test.and_then(|test| self.exit(head, test));
        let follow = match (test, exit) {
            (_, Some(exit)) if self.straight(exit).any(|node| Some(node) == meeting) => meeting,
            (Some(test), Some(exit)) if is_written(&test) => Some(exit),
            (_, Some(exit)) if exits.len() == 1 => Some(self.past_break(exit)),
            // A guarded `do` ends past the guard of its `od`.
            _ if !self.is_test(head) && graph.successors[head].len() > 1 => {
                let closing = graph.successors[head].last().filter(|&&to| to != END && !graph.contains(head, to));
                closing.and_then(|&to| self.straight(to).nth(1)).or(meeting)
            }
            _ => meeting.or_else(|| {
                let broken = exits.iter().map(|&exit| (self.past_break(exit), exit)).find(|(past, exit)| past != exit);
                broken.map(|(past, _)| past).or(exits.iter().copied().max())
            }),
        };
        let form = match test.filter(|_| exit == follow) {
            Some(test) if test == first => Form::While { before, test, step: self.step(head, test) },
            Some(test) => Form::Repeat { test },
            None => Form::Endless,
        };
        Loop { form, follow, after: Vec::new() }
    }

    /// The screen shows the φs and the inner calls of a loop's test in its header. Returns them, and what comes next.
    fn before_test(&self, head: usize) -> (Vec<usize>, usize) {
        let (body, graph) = (self.route.body, self.graph);
        let mut before = Vec::new();
        let mut node = head;
        while self.purpose == Purpose::Screen
            && let [next] = graph.successors[node][..]
            && next != END
            && graph.earlier[next] == [node]
            && !graph.is_head(next)
        {
            let op = &body[graph.ids[node]].op;
            if !matches!(op, Op::Phis(_)) && !op.written().any(|id| body[id].kind == VariableKind::Temporary) {
                break;
            }
            before.push(node);
            node = next;
        }
        (before, node)
    }

    /// The assignments that the source has in the header of a `for`.
    fn step(&self, head: usize, test: usize) -> Vec<usize> {
        let graph = self.graph;
        let mut step = Vec::new();
        let ([last], Some(header)) = (&graph.latches[head][..], self.route.span(graph.ids[test])) else { return step };
        let mut node = *last;
        while self.has_for
            && step.len() < REACH
            && graph.innermost(node) == Some(head)
            && matches!(self.block(node), Some(Block::Assign(..)))
            && let Some(span) = self.route.span(graph.ids[node])
            && let Some(between) = self.route.program.source.text.get(header.end..span.start)
            && between.trim_start().strip_prefix(';').is_some_and(|rest| !rest.contains([';', ')']))
        {
            step.insert(0, node);
            let [earlier] = graph.earlier[node][..] else { break };
            node = earlier;
        }
        step
    }
}
