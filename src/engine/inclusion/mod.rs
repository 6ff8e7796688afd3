//! The engine of Andersen's and Steensgaard's analyses. Every cell of its table holds the one set of pairs.

mod words;

use std::ops::RangeInclusive;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::capabilities::{Family, Inclusions};
use super::data::{Cell, ContextInfo, Item, Side, Trigger};
use super::{Clock, ContextTree, Engine, Pointer, Table, Watch, When};
use crate::analysis::Direction;
use crate::analysis::pointers::inclusion::Inclusion;
use crate::analysis::pointers::{Location, Locations, Pair};
use crate::base::error::{Error, Result};
use crate::base::text::quoted;
use crate::context::{ContextId, ContextName};
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::fact::Fact;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::flow::{MAIN, NodeId, Program};
use crate::solver::constraints::Pairs;
use crate::timeline::Timeline;

pub struct InclusionEngine {
    program: Program,
    timeline: Timeline<Inclusion>,
}

struct Solution<'a> {
    locations: &'a Locations,
    heap: Env<Bits>,
}

impl Solution<'_> {
    fn sorted(&self, mut locations: Vec<Location>) -> Vec<Location> {
        locations.sort_by_key(|&location| self.locations.sort_key(location));
        locations
    }

    /// Each pointer with what `list` makes of its sorted targets. That is done once for equal sets.
    fn by_pointer<T: Clone>(&self, list: impl Fn(Vec<Location>) -> T) -> Vec<(Location, T)> {
        let pointers = self.locations.memory().filter(|&from| !self.heap.get(from).is_empty()).collect();
        let mut lists: FxHashMap<&Bits, T> = FxHashMap::default();
        let mut all = Vec::new();
        for from in self.sorted(pointers) {
            let targets = self.heap.get(from);
            all.push((from, lists.entry(targets).or_insert_with(|| list(self.sorted(targets.ids()))).clone()));
        }
        all
    }

    fn shown(&self) -> Shown {
        let mut names = Vec::new();
        for (from, targets) in self.by_pointer(Rc::new) {
            names.extend(targets.iter().map(|&to| self.locations.fact((from, to), MAIN)));
        }
        Shown::Set(names)
    }
}

impl Table for Solution<'_> {
    fn value(&self, _: Cell, _: Side) -> Shown {
        self.shown()
    }

    fn pointers(&self) -> Vec<Pointer> {
        let name = |location: Location| self.locations.name(location, MAIN);
        let pointers =
            self.by_pointer(|targets| targets.into_iter().map(name).map(Fact::single).collect::<Rc<[Fact]>>());
        pointers.into_iter().map(|(from, targets)| Pointer { name: name(from), targets }).collect()
    }

    fn arrows(&self, _: Cell, _: Side) -> Option<Vec<[String; 2]>> {
        let mut arrows = Vec::new();
        for Pointer { name, targets } in self.pointers() {
            arrows.extend(targets.iter().map(|target| [name.clone(), target.to_string()]));
        }
        Some(arrows)
    }

    fn end(&self, _: bool) -> Option<Shown> {
        Some(self.shown())
    }

    fn contexts_of(&self, _: NodeId) -> Vec<ContextId> {
        vec![ContextId::ROOT]
    }
}

impl InclusionEngine {
    pub fn new(system: Inclusion) -> Self {
        let start = Pairs::start(&system);
        Self {
            program: Program::by_statements(&system.locations.program),
            timeline: Timeline::new(Rc::new(system), start),
        }
    }

    fn locations(&self) -> &Locations {
        &self.system().locations
    }

    fn item(&self, constraint: usize) -> Item {
        let node = self.system().constraints[constraint].node;
        Item { from: None, to: node, text: self.constraint_text(constraint), context: None, weight: None }
    }
}

impl Inclusions for InclusionEngine {
    fn system(&self) -> &Inclusion {
        self.timeline.machine()
    }

    fn heap(&self) -> Env<Bits> {
        self.timeline.state().heap()
    }

    fn show(&self, heap: Env<Bits>) -> Shown {
        Solution { locations: self.locations(), heap }.shown()
    }

    fn pair(&self, name: &str) -> Result<Pair> {
        self.locations()
            .pair(&squeezed(name), MAIN)
            .ok_or_else(|| Error::new(format!("{} is not a pair such as `(p,x)` of this program", quoted(name))))
    }

    fn constraint_text(&self, constraint: usize) -> String {
        self.sides(&self.system().constraints[constraint]).join(" ⊇ ")
    }
}

impl Engine for InclusionEngine {
    fn program(&self) -> &Program {
        &self.program
    }

    fn clock(&self) -> &dyn Clock {
        &self.timeline
    }

    fn clock_mut(&mut self) -> &mut dyn Clock {
        &mut self.timeline
    }

    fn direction(&self) -> Direction {
        Direction::Forward
    }

    fn family(&self) -> Family<'_> {
        Family::Inclusion(self)
    }

    fn kind(&self) -> ValueKind {
        ValueKind::Facts
    }

    fn follows_flow(&self) -> bool {
        false
    }

    fn table(&self, when: When) -> Box<dyn Table + '_> {
        let heap = match when {
            When::Now => self.timeline.state().heap(),
            When::Before => self.timeline.state_at(self.timeline.step().saturating_sub(1)).heap(),
            When::At(step) => self.timeline.state_at(step).heap(),
            When::Near(step) => self.timeline.sample(step).heap(),
        };
        Box::new(Solution { locations: self.locations(), heap })
    }

    fn pending(&self, most: usize) -> (Vec<Item>, usize) {
        let rest = self.timeline.state().next..self.system().constraints.len();
        (rest.clone().take(most).map(|constraint| self.item(constraint)).collect(), rest.len())
    }
}

/// All calls share the one context.
impl ContextTree for InclusionEngine {
    fn context_count(&self) -> usize {
        1
    }

    fn context(&self, _: ContextId) -> ContextInfo {
        ContextInfo { procedure: MAIN, parent: None, created: 0, depth: 0 }
    }

    fn context_name(&self, _: ContextId) -> ContextName {
        ContextName::Calls(Vec::new())
    }
}

impl Watch for InclusionEngine {
    fn hits(&self, steps: RangeInclusive<usize>, triggers: &[&Trigger]) -> Vec<(usize, usize)> {
        let mut hits = Vec::new();
        self.timeline.replay(steps, |step, event, _| {
            let at = self.system().constraints[event.constraint].node;
            let fires = |trigger: &&Trigger| match trigger {
                Trigger::Visit(node) => *node == at,
                Trigger::Change(node) => *node == at && !event.added.is_empty(),
                Trigger::Has(_, name, _) => {
                    self.pair(name).is_ok_and(|pair| event.added.iter().any(|(added, _)| *added == pair))
                }
                Trigger::Allows(..) => false,
            };
            hits.extend(triggers.iter().position(fires).map(|index| (step, index)));
        });
        hits
    }

    fn refuse(&self, trigger: &Trigger) -> Option<String> {
        match trigger {
            Trigger::Visit(node) | Trigger::Change(node) => {
                let has_constraint = self.system().constraints.iter().any(|constraint| constraint.node == *node);
                (!has_constraint).then(|| format!("label {} moves no pointer", self.program().label(*node)))
            }
            Trigger::Has(_, name, true) => self.pair(name).err().map(|error| error.summary()),
            Trigger::Has(_, _, false) | Trigger::Allows(..) => {
                Some("pairs are only ever added: write `has (p,x)`".to_string())
            }
        }
    }
}
