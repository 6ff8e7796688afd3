//! Simplify and select.
//!
//! A variable with fewer than K neighbours finds a colour whatever those get, so simplify puts it on a stack and takes
//! it out of the graph. If there is none, it pushes the one that is cheapest to spill, in the hope that its neighbours
//! will share colours. Select pops them, and gives each a colour that no neighbour has.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::pass::interference::Interference;

/// What a spill would cost, from the cheapest kind on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cost {
    /// Its uses and definitions, weighted by the loops around them.
    Uses(u64),
    /// It is live after one statement at most, so a spill would hardly free a register.
    Brief,
    /// It carries a spilled value into or out of one statement.
    Reloaded,
}

pub struct Push {
    pub vertex: usize,
    /// In what was left of the graph.
    pub degree: usize,
}

/// One try at colouring one graph.
pub struct Round {
    pub graph: Rc<Interference>,
    pub registers: usize,
    pub costs: Vec<Cost>,
    /// When simplify is done, from the bottom.
    pub stack: Vec<Push>,
    pub colours: Vec<Option<usize>>,
    /// The other side of a copy, if the vertex took that one's colour.
    pub followed: Vec<Option<usize>>,
}

impl Round {
    pub fn uncoloured(&self) -> Vec<usize> {
        (0..self.colours.len()).filter(|&vertex| self.colours[vertex].is_none()).collect()
    }
}

pub fn colour(graph: &Rc<Interference>, costs: Vec<Cost>, registers: usize) -> Round {
    let stack = simplify(&graph.neighbours, &costs, registers);
    let none = vec![None; costs.len()];
    let mut round = Round { graph: graph.clone(), registers, costs, stack, colours: none.clone(), followed: none };
    select(&mut round);
    round
}

fn simplify(neighbours: &[Vec<usize>], costs: &[Cost], registers: usize) -> Vec<Push> {
    // The bits of a positive float are in the order of its value.
    let price = |vertex: usize, degree: usize| match costs[vertex] {
        Cost::Uses(cost) => Cost::Uses((cost as f64 / degree.max(1) as f64).to_bits()),
        other => other,
    };
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut is_left = vec![true; degrees.len()];
    let mut easy: BTreeSet<usize> = (0..degrees.len()).filter(|&vertex| degrees[vertex] < registers).collect();
    // A price only rises as neighbours go, so it is brought up to date when it comes first.
    let mut prices: BTreeSet<(Cost, usize)> = (0..degrees.len()).map(|own| (price(own, degrees[own]), own)).collect();
    let mut stack = Vec::new();
    loop {
        let vertex = match easy.pop_first() {
            Some(vertex) => vertex,
            None => match prices.pop_first() {
                None => return stack,
                Some((_, vertex)) if !is_left[vertex] => continue,
                Some((known, vertex)) if known == price(vertex, degrees[vertex]) => vertex,
                Some((_, vertex)) => {
                    prices.insert((price(vertex, degrees[vertex]), vertex));
                    continue;
                }
            },
        };
        is_left[vertex] = false;
        stack.push(Push { vertex, degree: degrees[vertex] });
        for &other in neighbours[vertex].iter().filter(|&&other| is_left[other]) {
            degrees[other] -= 1;
            if degrees[other] + 1 == registers {
                easy.insert(other);
            }
        }
    }
}

/// The two sides of a copy get one colour where they can, as the copy can then go.
fn select(round: &mut Round) {
    let Round { graph, registers, stack, colours, followed, .. } = round;
    let mut partners = vec![Vec::new(); colours.len()];
    for (a, b) in graph.free_moves() {
        partners[a].push(b);
        partners[b].push(a);
    }
    // For each vertex, the colours of its neighbours so far.
    let mut taken = vec![BTreeSet::new(); colours.len()];
    // For each that is still on the stack, the colour of the other side of a copy.
    let mut hopes: Vec<Option<usize>> = vec![None; colours.len()];
    for &Push { vertex, .. } in stack.iter().rev() {
        let free = || (0..*registers).filter(|colour| !taken[vertex].contains(colour));
        let can_follow = |&other: &usize| colours[other].is_some_and(|colour| !taken[vertex].contains(&colour));
        followed[vertex] = partners[vertex].iter().copied().find(can_follow);
        // Better not one that a neighbour hopes for, nor one that the other side of an own copy cannot have.
        let hoped: BTreeSet<usize> = graph.neighbours[vertex].iter().filter_map(|&other| hopes[other]).collect();
        let later = partners[vertex].iter().find(|&&other| colours[other].is_none());
        let is_kind = |colour: &usize| !hoped.contains(colour) && later.is_none_or(|&own| !taken[own].contains(colour));
        let colour = followed[vertex].map_or_else(|| free().find(is_kind).or(free().next()), |other| colours[other]);
        hopes[vertex] = None;
        for &other in partners[vertex].iter().filter(|&&other| colours[other].is_none()) {
            hopes[other] = hopes[other].or(colour);
        }
        colours[vertex] = colour;
        for &other in &graph.neighbours[vertex] {
            taken[other].extend(colour);
        }
    }
}
