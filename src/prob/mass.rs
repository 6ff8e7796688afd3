//! Steps through a linear system by moving mass along edges: ι, ι + ι·P, ι + ι·P + ι·P², …
//!
//! In a loop that series only approaches its limit, so each stage ends with one step that takes the exact solution.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::chain::merged;
use super::{Distribution, Model, PlaceId};
use crate::analysis::Direction;
use crate::base::index::Idx;
use crate::base::persistent::Store;
use crate::base::weight::Weight;
use crate::solver::{Machine, Marks};

/// Moving stops when less than this mass is under way, or after this many sweeps or this much work.
const NEGLIGIBLE: f64 = 1e-3;
const MAX_SWEEPS: usize = 120;
const MAX_WORK: usize = 200_000;

#[derive(Clone)]
pub struct Mass {
    pub stage: usize,
    pub solved: bool,
    /// What has arrived at each place so far.
    visits: Store<Rc<Distribution>>,
    /// What has arrived and not gone on, by the place's turn in a sweep.
    waiting: BTreeMap<usize, Rc<Distribution>>,
    turn: usize,
    sweeps: usize,
    work: usize,
    /// Whether enough has been moved.
    settled: bool,
}

impl Mass {
    pub fn waiting_places(&self) -> usize {
        self.waiting.len()
    }

    /// Takes out the mass whose turn comes next, in this sweep or else in a new one.
    fn take_next(&mut self) -> Option<(usize, Rc<Distribution>)> {
        let (&turn, _) = self.waiting.range(self.turn..).chain(&self.waiting).next()?;
        self.waiting.remove_entry(&turn)
    }
}

/// The account of one step.
#[derive(Default)]
pub struct Flowed {
    pub before: Option<Mass>,
    /// The place whose mass moved, and how much; `None` for a step that starts or solves a stage.
    pub moved: Option<(PlaceId, Weight)>,
    pub arrived: Vec<(PlaceId, Weight)>,
}

fn total(weights: &Distribution) -> Weight {
    weights.iter().map(|(_, weight)| weight).sum()
}

impl Model {
    pub fn start(&self, stage: usize) -> Mass {
        let mut visits = Store::default();
        let empty = Rc::new(Vec::new());
        for _ in 0..self.places.len() {
            visits.push(empty.clone());
        }
        let mut mass = Mass {
            stage,
            solved: false,
            visits,
            waiting: BTreeMap::new(),
            turn: 0,
            sweeps: 0,
            work: 0,
            settled: false,
        };
        self.deliver(&mut mass, self.stages[stage].start().clone());
        mass.settled = mass.waiting.is_empty();
        mass
    }

    /// A place's turn in a sweep.
    fn turn(&self, stage: usize, place: PlaceId) -> usize {
        let index = place.index();
        if self.stages[stage].direction() == Direction::Forward { index } else { self.places.len() - 1 - index }
    }

    /// The place whose turn this is. Reversing the order twice changes nothing.
    fn place(&self, stage: usize, turn: usize) -> PlaceId {
        PlaceId::new(self.turn(stage, PlaceId::new(turn)))
    }

    pub fn visits<'a>(&'a self, mass: &'a Mass, place: PlaceId) -> &'a Distribution {
        if mass.solved { self.stages[mass.stage].solution(place) } else { &mass.visits[place.index()] }
    }

    /// The places with mass that has not gone on, the next one first.
    pub fn waiting<'a>(&'a self, mass: &'a Mass) -> impl Iterator<Item = (PlaceId, Weight)> + 'a {
        let in_turn = mass.waiting.range(mass.turn..).chain(mass.waiting.range(..mass.turn));
        in_turn.map(|(&turn, weights)| (self.place(mass.stage, turn), total(weights)))
    }

    fn deliver(&self, mass: &mut Mass, weights: Distribution) -> Vec<(PlaceId, Weight)> {
        let mut by_place = BTreeMap::<PlaceId, Distribution>::new();
        for (pair, weight) in weights {
            by_place.entry(self.stages[mass.stage].place(pair)).or_default().push((pair, weight))
        }
        for (&place, arriving) in &by_place {
            let waiting = mass.waiting.entry(self.turn(mass.stage, place)).or_default();
            for held in [mass.visits.get_mut(place.index()), waiting] {
                *held = Rc::new(merged(held.iter().chain(arriving).cloned().collect()));
                mass.work += held.len();
            }
        }
        by_place.iter().map(|(&place, arriving)| (place, total(arriving))).collect()
    }
}

impl Machine for Model {
    type State = Mass;
    type Event = Flowed;

    fn step(&self, mass: &mut Mass, event: Option<&mut Flowed>) -> (Marks, usize) {
        let mut account = Flowed { before: event.is_some().then(|| mass.clone()), ..Flowed::default() };
        let mut marks = Marks::CHANGED;
        let mut cost = 1;
        if mass.solved {
            *mass = self.start(mass.stage + 1);
            cost = self.places.len();
            marks |= Marks::NEW_PHASE;
        } else if !mass.settled
            && let Some((turn, moving)) = mass.take_next()
        {
            let work = mass.work;
            account.moved = Some((self.place(mass.stage, turn), total(&moving)));
            account.arrived = self.deliver(mass, self.stages[mass.stage].pass_on(&moving));
            mass.turn = turn + 1;
            cost = 1 + 4 * (mass.work - work);
            marks = Marks::default().with(Marks::CHANGED, !account.arrived.is_empty());
            mass.settled = mass.work > MAX_WORK;
            if mass.waiting.range(mass.turn..).next().is_none() {
                mass.sweeps += 1;
                let under_way: f64 = self.waiting(mass).map(|(_, weight)| weight.to_f64()).sum();
                mass.settled |= under_way < NEGLIGIBLE || mass.sweeps >= MAX_SWEEPS;
                marks |= Marks::ROUND_END;
            }
        } else {
            mass.solved = true;
            mass.waiting.clear();
            marks |= Marks::ROUND_END;
        }
        if let Some(event) = event {
            *event = account;
        }
        (marks.with(Marks::SECOND_PHASE, self.is_liveness(mass.stage)), cost)
    }

    fn is_finished(&self, mass: &Mass) -> bool {
        mass.solved && mass.stage + 1 == self.stages.len()
    }

    fn seal(&self, mass: &mut Mass) {
        mass.visits.seal();
    }

    fn size(&self) -> usize {
        self.places.len()
    }
}
