//! Probabilistic dataflow, after Di Pierro and Wiklicky: linear equations instead of a lattice.
//!
//! Both analyses solve `x = ι + x·P`, with one unknown for each (place, state) pair that can be reached. Branch
//! prediction runs forward over joint values of variables; liveness runs backward over sets of live variables, with
//! the predicted probabilities as weights.

mod chain;
mod evaluate;
mod linear;
mod liveness;
mod mass;
mod operator;
mod places;
mod prediction;
mod semantics;
mod space;

use std::rc::Rc;

use crate::analysis::Boundary;
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::weight::Weight;
use crate::flow::{NodeId, Statements};
pub use chain::{Distribution, Named, Stage, merged};
use liveness::Liveness;
pub use mass::{Flowed, Mass};
pub use operator::BlockOperator;
pub use places::{PlaceId, Places};
pub use prediction::Prediction;
pub use space::Abstraction;

/// What the user says about the variables and the tests.
#[derive(Clone, Default)]
pub struct Assumptions {
    pub boundary: Boundary,
    pub ranges: Vec<(String, Int, Int)>,
    pub abstractions: Vec<(String, Abstraction)>,
    pub branches: Vec<(NodeId, Weight)>,
}

/// The solved systems of one program.
pub struct Model {
    pub places: Rc<Places>,
    /// `None` if the user gave every branch probability that liveness needs.
    pub prediction: Option<Rc<Prediction>>,
    pub liveness: Option<Rc<chain::Chain<Liveness>>>,
    pub given: Vec<(NodeId, Weight)>,
    /// Tests that no run gets past; liveness takes them as even.
    pub guessed: Vec<NodeId>,
    pub stages: Vec<Rc<dyn Stage>>,
}

impl Model {
    pub fn branch_prediction(program: &Rc<Statements>, assumptions: &Assumptions) -> Result<Self> {
        let places = Rc::new(Places::new(program)?);
        let prediction = Rc::new(Prediction::new(&places, assumptions)?);
        let stages = vec![prediction.stage()];
        let given = assumptions.branches.clone();
        Ok(Self { places, prediction: Some(prediction), liveness: None, given, guessed: Vec::new(), stages })
    }

    pub fn live_variables(program: &Rc<Statements>, assumptions: &Assumptions) -> Result<Self> {
        let places = Rc::new(Places::new(program)?);
        let given = |node: NodeId| {
            assumptions.branches.iter().find(|(test, _)| *test == node).map(|(_, weight)| weight.clone())
        };
        let all_given =
            !assumptions.branches.is_empty() && places.tests().all(|place| given(places.node(place)).is_some());
        // The other tests are predicted from the real program if possible, and else with the given ones as coins.
        let predict = || match Prediction::new(&places, &Assumptions { branches: Vec::new(), ..assumptions.clone() }) {
            Err(_) if !assumptions.branches.is_empty() => Prediction::new(&places, assumptions),
            outcome => outcome,
        };
        let prediction = if all_given { None } else { Some(Rc::new(predict()?)) };

        let mut chances = IndexVec::filled(Weight::ONE, places.len());
        let mut guessed = Vec::new();
        for place in places.tests() {
            let known = given(places.node(place)).or_else(|| prediction.as_ref()?.surviving_chance(&[place]));
            if known.is_none() {
                guessed.push(places.node(place));
            }
            chances[place] = known.unwrap_or(Weight::one_in(2));
        }
        guessed.sort_unstable();
        guessed.dedup();
        let failure = |place: PlaceId| prediction.as_ref().map_or(Weight::ZERO, |known| known.failure(&[place]));
        let failures = places.ids().map(failure).collect();
        let liveness = Rc::new(chain::Chain::new(Liveness::new(&places, &assumptions.boundary, chances, failures))?);
        let stages =
            prediction.iter().map(|prediction| prediction.stage()).chain([liveness.clone() as Rc<dyn Stage>]).collect();
        Ok(Self { places, prediction, liveness: Some(liveness), given: assumptions.branches.clone(), guessed, stages })
    }

    pub fn is_liveness(&self, stage: usize) -> bool {
        self.liveness.is_some() && stage + 1 == self.stages.len()
    }

    /// The part of one block's visits that each of its places has; equal parts if those are unknown or infinite.
    pub fn shares(&self, places: &[PlaceId]) -> Vec<Weight> {
        if self.prediction.is_some() && places.len() > 1 {
            let visits_at = |place: &PlaceId| self.stages[0].solution(*place).iter().map(|(_, weight)| weight).sum();
            let visits: Vec<Weight> = places.iter().map(visits_at).collect();
            let total: Weight = visits.iter().sum();
            if !total.is_zero() && total != Weight::Infinite {
                return visits.iter().map(|visits| visits / &total).collect();
            }
        }
        vec![Weight::one_in(places.len()); places.len()]
    }

    /// The current block's operator in one stage.
    pub fn operator(&self, stage: usize, node: NodeId) -> BlockOperator {
        match (&self.liveness, &self.prediction) {
            (Some(liveness), _) if self.is_liveness(stage) => liveness.semantics.operator(node),
            (_, Some(prediction)) => prediction.operator(node),
            _ => BlockOperator::default(),
        }
    }
}
