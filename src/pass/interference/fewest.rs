//! A colouring with the fewest colours.
//!
//! That is NP-complete, so the search has a budget. It starts from a greedy colouring, and tries one colour less until
//! that fails, or a clique shows that it must.

use std::collections::BTreeSet;

/// How many edges the search for cliques may look at, and how many vertices and edges that for colourings.
const BUDGET: usize = 3_000_000;
/// The search recurses once for each vertex that cannot be simplified away.
const LARGEST_CORE: usize = 500;

pub struct Fewest {
    /// For each vertex, from 0. They are numbered in the order of their first vertices.
    pub colours: Vec<usize>,
    pub count: usize,
    /// Whether it is sure that fewer will not do.
    pub is_exact: bool,
}

pub fn fewest(neighbours: &[Vec<usize>]) -> Fewest {
    let order = smallest_last(neighbours);
    let count = |colours: &[usize]| colours.iter().max().map_or(0, |last| last + 1);
    let mut colours = completed(neighbours, &order, vec![None; neighbours.len()]);
    let least = clique_size(neighbours, &order);
    let mut budget = BUDGET;
    let mut is_exact = true;
    while count(&colours) > least {
        let limit = count(&colours) - 1;
        // A vertex with fewer neighbours than colours finds one, whatever those get.
        let easy = order.iter().take_while(|&&(_, degree)| degree < limit).count();
        let core: Vec<usize> = order[easy..].iter().map(|&(vertex, _)| vertex).collect();
        let found = if core.len() <= LARGEST_CORE { colour_core(neighbours, &core, limit, &mut budget) } else { None };
        let Some(found) = found else {
            is_exact = core.len() <= LARGEST_CORE && budget > 0;
            break;
        };
        colours = completed(neighbours, &order[..easy], found);
    }

    let mut numbers = vec![None; count(&colours)];
    let mut used = 0;
    for colour in &mut colours {
        *colour = *numbers[*colour].get_or_insert(used);
        used = used.max(*colour + 1);
    }
    Fewest { colours, count: used, is_exact }
}

/// The vertices as they go if one of least degree is taken out each time, each with its degree then.
fn smallest_last(neighbours: &[Vec<usize>]) -> Vec<(usize, usize)> {
    let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
    let mut left: BTreeSet<(usize, usize)> = degrees.iter().copied().zip(0..).collect();
    let mut order = Vec::new();
    while let Some((degree, vertex)) = left.pop_first() {
        order.push((vertex, degree));
        for &other in &neighbours[vertex] {
            if left.remove(&(degrees[other], other)) {
                degrees[other] -= 1;
                left.insert((degrees[other], other));
            }
        }
    }
    order
}

/// Gives the vertices of `order`, from its end, each the first colour that is free.
fn completed(neighbours: &[Vec<usize>], order: &[(usize, usize)], mut colours: Vec<Option<usize>>) -> Vec<usize> {
    for &(vertex, _) in order.iter().rev() {
        let taken: BTreeSet<usize> = neighbours[vertex].iter().filter_map(|&other| colours[other]).collect();
        colours[vertex] = (0..).find(|colour| !taken.contains(colour));
    }
    colours.into_iter().flatten().collect()
}

/// The size of the largest clique that a greedy search finds.
fn clique_size(neighbours: &[Vec<usize>], order: &[(usize, usize)]) -> usize {
    let mut rank = vec![0; order.len()];
    for (at, &(vertex, _)) in order.iter().enumerate() {
        rank[vertex] = at;
    }
    let mut largest = 0;
    let mut work = 0;
    for &(vertex, degree) in order {
        if degree < largest || work > BUDGET {
            continue;
        }
        let mut clique = vec![vertex];
        for &other in neighbours[vertex].iter().filter(|&&other| rank[other] > rank[vertex]) {
            work += clique.len();
            if clique.iter().all(|member| neighbours[other].binary_search(member).is_ok()) {
                clique.push(other);
            }
        }
        largest = largest.max(clique.len());
    }
    largest
}

/// Colours for the vertices of `core` alone. `None` if there are none, or the budget has run out.
fn colour_core(all: &[Vec<usize>], core: &[usize], limit: usize, budget: &mut usize) -> Option<Vec<Option<usize>>> {
    let mut places = vec![None; all.len()];
    for (at, &vertex) in core.iter().enumerate() {
        places[vertex] = Some(at);
    }
    let mut search = Search {
        neighbours: core
            .iter()
            .map(|&vertex| all[vertex].iter().filter_map(|&other| places[other]).collect())
            .collect(),
        colours: vec![None; core.len()],
        around: vec![vec![0; limit]; core.len()],
        saturation: vec![0; core.len()],
        budget,
    };
    search.extends(0).then(|| places.into_iter().map(|at| search.colours[at?]).collect())
}

/// Backtracking in Brélaz's order: next comes the vertex that sees the most colours.
struct Search<'a> {
    neighbours: Vec<Vec<usize>>,
    colours: Vec<Option<usize>>,
    /// How many of a vertex's neighbours have each colour, and how many colours those are.
    around: Vec<Vec<usize>>,
    saturation: Vec<usize>,
    budget: &'a mut usize,
}

impl Search<'_> {
    /// Whether the colours so far, of which there are `used`, can be completed.
    fn extends(&mut self, used: usize) -> bool {
        let open = (0..self.colours.len()).filter(|&vertex| self.colours[vertex].is_none());
        let Some(vertex) = open.max_by_key(|&own| (self.saturation[own], self.neighbours[own].len())) else {
            return true;
        };
        *self.budget = self.budget.saturating_sub(self.colours.len());
        // The unused colours are all alike, so only the first is tried.
        for colour in 0..self.around[vertex].len().min(used + 1) {
            if self.around[vertex][colour] > 0 || *self.budget == 0 {
                continue;
            }
            self.colours[vertex] = Some(colour);
            for &other in &self.neighbours[vertex] {
                self.saturation[other] += usize::from(self.around[other][colour] == 0);
                self.around[other][colour] += 1;
            }
            if self.extends(used.max(colour + 1)) {
                return true;
            }
            for &other in &self.neighbours[vertex] {
                self.around[other][colour] -= 1;
                self.saturation[other] -= usize::from(self.around[other][colour] == 0);
            }
        }
        self.colours[vertex] = None;
        false
    }
}
