//! Steps through constraints that ignore the flow: one constraint a step, in source order, until a round adds nothing.

use super::machine::{Machine, Marks};
use crate::analysis::pointers::Pair;
use crate::analysis::pointers::inclusion::{Inclusion, Method, Reason};
use crate::base::index::Idx;
use crate::domain::bits::Bits;
use crate::domain::classes::Classes;
use crate::domain::env::Env;

#[derive(Clone)]
enum Graph {
    Andersen(Env<Bits>),
    Steensgaard(Classes),
}

#[derive(Clone)]
pub struct Pairs {
    graph: Graph,
    /// The constraint that comes next; past the last one when the run has ended.
    pub next: usize,
    round_has_changed: bool,
}

/// The account of one step.
#[derive(Default)]
pub struct Applied {
    pub constraint: usize,
    pub added: Vec<(Pair, Reason)>,
}

impl Pairs {
    pub fn start(system: &Inclusion) -> Self {
        let graph = match system.method {
            Method::Andersen => Graph::Andersen(system.empty()),
            Method::Steensgaard => Graph::Steensgaard(system.singletons()),
        };
        Self { graph, next: 0, round_has_changed: false }
    }

    pub fn has(&self, (from, to): Pair) -> bool {
        match &self.graph {
            Graph::Andersen(heap) => heap.get(from).contains(to),
            Graph::Steensgaard(classes) => classes.points(from.index(), to.index()),
        }
    }

    /// All that each location points to.
    pub fn heap(&self) -> Env<Bits> {
        match &self.graph {
            Graph::Andersen(heap) => heap.clone(),
            Graph::Steensgaard(classes) => classes.sets(),
        }
    }
}

impl Machine for Inclusion {
    type State = Pairs;
    type Event = Applied;

    fn step(&self, state: &mut Pairs, event: Option<&mut Applied>) -> (Marks, usize) {
        let constraint = &self.constraints[state.next];
        let mut added = Vec::new();
        // The pairs that the step adds, or the classes that it touches.
        let changes = match &mut state.graph {
            Graph::Andersen(heap) => {
                added = self.apply(constraint, heap);
                added.len()
            }
            Graph::Steensgaard(classes) => {
                let before = event.is_some().then(|| classes.clone());
                let touched = self.unify(constraint, classes);
                if let (Some(before), Some(touched)) = (&before, &touched) {
                    added = self.unified_pairs(constraint, [before, classes], touched);
                }
                touched.map_or(0, |touched| touched.len())
            }
        };
        let mut marks = Marks::default().with(Marks::CHANGED, changes > 0);
        state.round_has_changed |= changes > 0;
        if let Some(event) = event {
            *event = Applied { constraint: state.next, added };
        }
        state.next += 1;
        if state.next == self.constraints.len() {
            marks |= Marks::ROUND_END;
            if std::mem::take(&mut state.round_has_changed) {
                state.next = 0;
            }
        }
        (marks, 1 + changes)
    }

    /// A set has a word for 64 locations. Steensgaard's account of a step goes through all locations.
    fn effort(&self, _: &Pairs) -> usize {
        match self.method {
            Method::Andersen => 1 + self.locations.count() / 64,
            Method::Steensgaard => 1 + self.locations.count() / 4,
        }
    }

    fn is_finished(&self, state: &Pairs) -> bool {
        state.next == self.constraints.len()
    }

    /// The graph is persistent as it is.
    fn seal(&self, _: &mut Pairs) {}

    fn size(&self) -> usize {
        self.constraints.len()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::analysis::pointers::{Location, Locations};
    use crate::flow::Program;

    fn random_source(seed: u64) -> String {
        let mut rng = fastrand::Rng::with_seed(seed);
        let forms = ["P := &Q", "P := &Q", "P := Q", "P := *Q", "*P := Q", "*P := &Q", "P := null", "P := malloc()"];
        let mut source = String::new();
        for _ in 0..14 {
            let form = forms[rng.usize(..forms.len())];
            source += &form.replace('P', &format!("v{}", rng.u8(..9))).replace('Q', &format!("v{}", rng.u8(..9)));
            source += ";\n";
        }
        source
    }

    /// The definition: two targets of one pointer are pointed to together, and point to the same.
    fn closed(mut pairs: BTreeSet<Pair>, null: Location) -> BTreeSet<Pair> {
        loop {
            let known = pairs.clone();
            for &(pointer, a) in known.iter().filter(|&&(_, a)| a != null) {
                for &(_, b) in known.iter().filter(|&&(from, b)| from == pointer && b != null) {
                    pairs.extend(known.iter().filter(|&&(_, to)| to == a).map(|&(from, _)| (from, b)));
                    pairs.extend(known.iter().filter(|&&(from, _)| from == a).map(|&(_, to)| (b, to)));
                }
            }
            if pairs == known {
                return pairs;
            }
        }
    }

    #[test]
    fn each_step_of_steensgaard_follows_the_definition_and_accounts_for_its_pairs() {
        let pairs = |locations: &Locations, heap: &Env<Bits>| BTreeSet::from_iter(locations.pairs(heap));
        let mut merged = 0;
        for seed in 0..150 {
            let source = random_source(seed);
            let system = Inclusion::new(Program::parse("p", &source).unwrap().statements(), Method::Steensgaard);
            let locations = &system.locations;
            let mut state = Pairs::start(&system);
            while !system.is_finished(&state) {
                let mut heap = state.heap();
                let before = pairs(locations, &heap);
                system.apply(&system.constraints[state.next], &mut heap);
                let wanted = closed(pairs(locations, &heap), locations.null());

                let old = state.clone();
                let mut event = Applied::default();
                let (marks, _) = system.step(&mut state, Some(&mut event));
                assert_eq!(pairs(locations, &state.heap()), wanted, "{source}");
                assert_eq!(marks.has(Marks::CHANGED), wanted != before, "{source}");
                let mut added: Vec<Pair> = event.added.iter().map(|&(pair, _)| pair).collect();
                added.sort_unstable();
                assert!(added.iter().eq(wanted.difference(&before)), "{source}");
                assert!(added.iter().all(|&pair| state.has(pair) && !old.has(pair)), "{source}");
                merged += event.added.iter().filter(|(_, reason)| matches!(reason, Reason::Merged(..))).count();
            }
        }
        assert!(merged > 1000, "only {merged} pairs came from merging");
    }

    #[test]
    fn steensgaard_costs_a_few_units_for_each_constraint() {
        let mut source: String = (0..1000).map(|at| format!("p{at} := &a{at};\n")).collect();
        source.extend((1..1000).map(|at| format!("p{at} := p{};\n", at - 1)));
        let system = Inclusion::new(Program::parse("p", &source).unwrap().statements(), Method::Steensgaard);
        let mut state = Pairs::start(&system);
        let mut cost = 0;
        while !system.is_finished(&state) {
            cost += system.step(&mut state, None).1;
        }
        assert_eq!(system.locations.pairs(&state.heap()).len(), 1_000_000);
        assert!(cost < 5 * system.constraints.len(), "{cost}");
    }
}
