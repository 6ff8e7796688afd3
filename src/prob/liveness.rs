//! Probabilistic live variables: the classic transfer functions on joint live sets, and weighted sums where flow meets.

use std::rc::Rc;

use super::chain::Semantics;
use super::operator::{BlockOperator, MAX_ROWS};
use super::{PlaceId, Places};
use crate::analysis::bit_vector::BitVector;
use crate::analysis::{Analysis, Boundary, ByParts, Direction, Presented, live};
use crate::base::error::{Error, Result};
use crate::base::index::IndexVec;
use crate::base::text::{join_some, subscript};
use crate::base::weight::Weight;
use crate::domain::Lattice;
use crate::domain::bits::Bits;
use crate::domain::joint::Joint;
use crate::flow::NodeId;

pub struct Liveness {
    places: Rc<Places>,
    classic: BitVector,
    /// For each place, those that lead to it, with the probability that they do.
    predecessors: IndexVec<PlaceId, Vec<(PlaceId, Weight)>>,
    /// The places that leave the program, likewise.
    exits: Vec<(PlaceId, Weight)>,
    /// For each place, the chance that the run dies there, after which nothing is live.
    failures: IndexVec<PlaceId, Weight>,
}

impl Liveness {
    /// `chances` has each test's branch probability, and 1 at every other place.
    pub fn new(
        places: &Rc<Places>,
        boundary: &Boundary,
        chances: IndexVec<PlaceId, Weight>,
        failures: IndexVec<PlaceId, Weight>,
    ) -> Self {
        let mut predecessors = IndexVec::filled(Vec::new(), places.len());
        let mut exits = Vec::new();
        for (place, chance) in places.ids().zip(chances) {
            for (outcome, weight) in
                [(false, &Weight::ONE - &chance), (true, chance)].into_iter().filter(|(_, weight)| !weight.is_zero())
            {
                for (next, share) in places.next(place, outcome) {
                    next.map_or(&mut exits, |next| &mut predecessors[next]).push((place, &weight * &share));
                }
            }
        }
        Self { places: places.clone(), classic: live::new(&places.program, boundary), predecessors, exits, failures }
    }

    fn set_name(&self, node: NodeId, live: &Bits) -> Joint {
        Joint::live_set(self.classic.show(live, self.places.program.nodes[node].scope).keys())
    }

    /// Whether a live set at the node can hold this name.
    pub fn knows(&self, node: NodeId, name: &str) -> bool {
        self.classic.part(name, self.places.program.nodes[node].scope).is_some()
    }

    pub fn operator(&self, node: NodeId) -> BlockOperator {
        let variables = self.classic.lattice().height().unwrap_or(0);
        let all: Bits = (0..variables).collect();
        let generated = self.classic.transfer(node, &Bits::default());
        let kept = self.classic.transfer(node, &all);
        let factor = |fact: usize| {
            if generated.contains(fact) {
                'L'
            } else if kept.contains(fact) {
                'I'
            } else {
                'K'
            }
        };
        // The first variable is the most significant, as in a Kronecker product.
        let subset = |index: usize| (0..variables).filter(|fact| index >> (variables - 1 - fact) & 1 == 1).collect();
        let states: Vec<Bits> =
            if variables <= MAX_ROWS.ilog2() as usize { (0..1 << variables).map(subset).collect() } else { Vec::new() };
        let row = |from: &Bits| {
            states
                .iter()
                .map(|to| if self.classic.transfer(node, from) == *to { Weight::ONE } else { Weight::ZERO })
                .collect()
        };
        BlockOperator {
            symbol: format!("F{}", subscript(self.places.program.label(node))),
            note: "L makes a variable live, K makes it dead, I leaves it".to_string(),
            factors: (0..variables)
                .map(|fact| (self.set_name(node, &Bits::only(fact)).to_string(), factor(fact)))
                .collect(),
            rows: states.iter().map(row).collect(),
            states: states.iter().map(|live| self.set_name(node, live).to_string()).collect(),
        }
    }
}

impl Semantics for Liveness {
    type State = Bits;
    const DIRECTION: Direction = Direction::Backward;

    fn places(&self) -> &Places {
        &self.places
    }

    fn start(&self) -> Result<Vec<(PlaceId, Bits, Weight)>> {
        Ok(self.exits.iter().map(|(place, weight)| (*place, self.classic.extremal(), weight.clone())).collect())
    }

    fn effect(&self, place: PlaceId, live: &Bits) -> Result<Vec<(Bits, Weight)>> {
        let node = self.places.node(place);
        let failure = &self.failures[place];
        let mut outcomes = vec![(self.classic.transfer(node, live), &Weight::ONE - failure)];
        if !failure.is_zero() {
            outcomes.push((self.classic.transfer(node, &Bits::default()), failure.clone()));
            outcomes.retain(|(_, weight)| !weight.is_zero());
        }
        Ok(outcomes)
    }

    fn flow(&self, place: PlaceId, live: &Bits) -> Result<Vec<(PlaceId, Bits, Weight)>> {
        Ok(self.predecessors[place].iter().map(|(before, weight)| (*before, live.clone(), weight.clone())).collect())
    }

    fn name(&self, place: PlaceId, live: &Bits) -> Joint {
        self.set_name(self.places.node(place), live)
    }

    fn too_large(&self, limit: String, states: &[Bits]) -> Error {
        let seen = states.iter().rev().take(1000).fold(Bits::default(), |all, live| all.union(live));
        let names = join_some(self.classic.show(&seen, crate::flow::MAIN).keys(), ", ", 12);
        Error::new(format!("the joint live sets of {names} pass the limit of {limit}")).hint(
            "--range and --abstract do not shrink live sets; fix some tests with --branch 4=0 or 4=1, or use -a lv",
        )
    }
}
