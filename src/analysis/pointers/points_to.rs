//! Points-to sets that follow the flow. A store replaces what a location held if it surely goes to that one cell.
//!
//! A store through a pointer that points nowhere, or only to `null`, ends the run. Letting the state pass unchanged
//! would not be monotone: with one target more, the store would remove a pair.

use std::rc::Rc;

use super::{Assignment, Destination, Location, Locations, Pair, Site};
use crate::analysis::{Analysis, ByParts, JoinKind, Origin, Presented};
use crate::base::index::IndexVec;
use crate::base::text::join;
use crate::domain::Lift;
use crate::domain::bits::{Bits, Powerset};
use crate::domain::datum::Datum;
use crate::domain::env::{Env, Pointwise};
use crate::domain::fact::Fact;
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::flow::{Block, Expr, MAIN, NodeId, ProcId, SiteId, Statements, VarId};

/// Each location's targets; `None` where nothing is reached.
pub type Heap = Option<Env<Bits>>;

/// How many targets of one pointer are drawn in the lattice.
const DRAWN_TARGETS: usize = 3;

pub struct PointsTo {
    pub locations: Locations,
    lattice: Lift<Pointwise<Powerset>>,
    assignments: IndexVec<NodeId, Vec<Assignment>>,
}

impl PointsTo {
    /// With `has_outside` inputs may point anywhere. That is what keeps the other analyses sound.
    pub fn new(program: &Rc<Statements>, has_outside: bool) -> Self {
        let locations = Locations::new(program, has_outside);
        let size = locations.count();
        let lattice = Lift(Pointwise { values: Powerset { must: false, size }, variables: size });
        Self { assignments: program.nodes.ids().map(|node| locations.assignments(node)).collect(), locations, lattice }
    }

    fn program(&self) -> &Statements {
        &self.locations.program
    }

    fn empty(&self) -> Env<Bits> {
        Env::filled(Bits::default(), self.locations.count())
    }

    pub fn targets(&self, node: NodeId, pointer: &Expr, heap: &Env<Bits>) -> Bits {
        self.locations.evaluate(node, pointer, &|location| heap.get(location).clone())
    }

    /// What a call that is not followed can read and write through pointers.
    pub fn reach(&self, node: NodeId, heap: &Env<Bits>) -> Vec<Location> {
        let Block::External(call) = self.program().block(node) else { return Vec::new() };
        if call.follows_pointers {
            return self.locations.touched(&self.locations.unknown());
        }
        let mut pending: Vec<Location> =
            call.arguments.iter().flat_map(|argument| self.targets(node, argument, heap).ids()).collect();
        let mut reached = Vec::new();
        while let Some(location) = pending.pop() {
            if location < self.locations.null() && !reached.contains(&location) {
                reached.push(location);
                pending.extend(heap.get(location).ids::<Location>());
                pending.extend(self.locations.fields(location));
            }
        }
        reached
    }

    /// Carries out assignments that read `before`. `None` if one of them ends the run.
    fn assign(&self, assignments: &[Assignment], before: &Env<Bits>, mut after: Env<Bits>) -> Heap {
        for Assignment { node, destination, source } in assignments {
            let value = self.targets(*node, source, before);
            let written = match destination {
                Destination::At(location) => vec![*location],
                Destination::Through(pointer) => self.locations.touched(&self.targets(*node, pointer, before)),
            };
            match written[..] {
                [] => return None,
                [only] if self.locations.is_single(only) => after.set(only, value),
                _ => {
                    for location in written {
                        after.set(location, after.get(location).union(&value));
                    }
                }
            }
        }
        Some(after)
    }

    /// Whether the variable is a local that no pointer can reach, so that a call cannot change it.
    fn is_private(&self, variable: VarId) -> bool {
        let variable = &self.program().variables[variable];
        variable.scope != MAIN && !variable.escapes
    }
}

impl Analysis for PointsTo {
    type Lattice = Lift<Pointwise<Powerset>>;

    fn lattice(&self) -> &Self::Lattice {
        &self.lattice
    }

    fn bottom(&self, _: ProcId) -> Heap {
        None
    }

    fn extremal(&self) -> Heap {
        let mut heap = self.empty();
        for variable in self.program().visible(MAIN) {
            heap.set(variable, self.locations.unknown());
        }
        self.assign(&self.locations.initial(), &heap, heap.clone())
    }

    fn transfer(&self, node: NodeId, heap: &Heap) -> Heap {
        let before = heap.as_ref()?;
        if !self.locations.has_outside || !matches!(self.program().block(node), Block::External(_)) {
            return self.assign(&self.assignments[node], before, before.clone());
        }
        let reached = self.reach(node, before);
        let mut after = before.clone();
        let named = self.program().weak_targets(node).iter().map(|&variable| Location::from(variable));
        for location in reached.iter().copied().chain(named) {
            after.set(location, after.get(location).union(&self.locations.unknown()));
        }
        let mut after = self.assign(&self.assignments[node], before, after)?;
        // The result may be a pointer that was passed in. `reach` does not follow "outside", or else passing any input
        // would change every variable whose address is taken, so these targets are listed.
        let reached: Bits = reached.into_iter().collect();
        for &target in self.program().targets(node) {
            after.set(target, after.get(target).union(&reached));
        }
        Some(after)
    }

    fn enter(&self, site: SiteId, caller: &Heap) -> Heap {
        let before = caller.as_ref()?;
        let call = &self.program().sites[site];
        let mut heap = before.clone();
        for variable in self.program().procedures[call.caller].variables().filter(|&variable| self.is_private(variable))
        {
            heap.set(variable, Bits::default());
        }
        for &local in &self.program().procedures[call.callee].locals {
            heap.set(local, heap.get(local).union(&self.locations.unknown()));
        }
        self.assign(&self.locations.arguments(site), before, heap)
    }

    fn leave(&self, site: SiteId, caller: &Heap, callee: &Heap) -> Heap {
        let caller = caller.as_ref()?;
        let callee = callee.as_ref()?;
        let call = &self.program().sites[site];
        let mut heap = callee.clone();
        // Outer activations of a recursive callee may still be reached through pointers.
        for variable in self.program().procedures[call.callee].variables() {
            if self.is_private(variable) || !self.locations.is_recursive(call.callee) {
                heap.set(variable, Bits::default());
            }
        }
        for variable in self.program().procedures[call.caller].variables().filter(|&variable| self.is_private(variable))
        {
            heap.set(variable, caller.get(variable).clone());
        }
        self.assign(&self.locations.results(site), callee, heap)
    }
}

impl ByParts for PointsTo {
    type Part = Pair;

    fn part(&self, name: &str, scope: ProcId) -> Option<Pair> {
        self.locations.pair(name, scope)
    }

    fn part_name(&self, pair: &Pair, scope: ProcId) -> String {
        self.locations.fact(*pair, scope).into_name()
    }

    fn part_value(&self, heap: &Heap, &(from, to): &Pair) -> Datum {
        heap.as_ref().map_or(Datum::Bottom, |heap| Datum::Member(heap.get(from).contains(to)))
    }

    fn assemble(&self, parts: &[(Pair, Datum)]) -> Result<Heap, usize> {
        let mut heap = self.empty();
        for (from, targets) in Locations::grouped(parts.iter().map(|(pair, _)| *pair)) {
            heap.set(from, targets);
        }
        Ok(Some(heap))
    }

    fn decides(&self, node: NodeId, &(from, _): &Pair) -> bool {
        let is_it =
            |assignment: &Assignment| matches!(assignment.destination, Destination::At(location) if location == from);
        self.locations.is_single(from) && self.assignments[node].iter().any(is_it)
    }

    fn copied_from(&self, node: NodeId, heap: &Heap, &(from, to): &Pair) -> Option<Pair> {
        let before = heap.as_ref()?;
        if !self.transfer(node, heap)?.get(from).contains(to) {
            return None;
        }
        let of = |location: Location| before.get(location).clone();
        self.assignments[node].iter().find_map(|assignment| self.locations.premise(node, &assignment.source, to, &of))
    }

    fn origin(&self, site: SiteId, leaving: bool, &(from, to): &Pair) -> Origin<Pair> {
        let bindings = if leaving { self.locations.results(site) } else { self.locations.arguments(site) };
        let bound = bindings
            .iter()
            .rfind(|binding| matches!(binding.destination, Destination::At(location) if location == from));
        match (bound.map(|binding| &binding.source), self.locations.site(from)) {
            (Some(Expr::Var(source)), _) => Origin::Source((Location::from(*source), to)),
            (Some(_), _) => Origin::Binding,
            (None, Site::Variable(variable)) if self.is_private(variable) => {
                if leaving {
                    Origin::Caller((from, to))
                } else {
                    Origin::Binding
                }
            }
            (None, _) => Origin::Source((from, to)),
        }
    }
}

impl Presented for PointsTo {
    fn kind(&self) -> ValueKind {
        ValueKind::Facts
    }

    fn show(&self, heap: &Heap, scope: ProcId) -> Shown {
        let Some(heap) = heap else { return Shown::Unreachable };
        Shown::Set(self.locations.pairs(heap).into_iter().map(|pair| self.locations.fact(pair, scope)).collect())
    }

    fn arrows(&self, heap: &Heap, scope: ProcId) -> Option<Vec<[String; 2]>> {
        let pairs = heap.iter().flat_map(|heap| self.locations.pairs(heap));
        Some(pairs.map(|(from, to)| [from, to].map(|location| self.locations.name(location, scope))).collect())
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        let scope = self.program().nodes[node].scope;
        let update = |Assignment { destination, source, .. }: &Assignment| {
            let value = if let Block::Choose(_, choice) = self.program().block(node) {
                format!("⟦{choice}⟧")
            } else {
                format!("⟦{}⟧", self.program().show(source, scope))
            };
            match destination {
                Destination::At(location) if self.locations.is_single(*location) => {
                    format!("{} ↦ {value}", self.locations.name(*location, scope))
                }
                Destination::At(location) => format!("{0} ↦ ⟦{0}⟧ ∪ {value}", self.locations.name(*location, scope)),
                Destination::Through(pointer) => format!("⟦{}⟧ ↦ {value}", self.program().show(pointer, scope)),
            }
        };
        if self.assignments[node].is_empty() {
            return None;
        }
        Some(format!("{argument}[{}]", join(self.assignments[node].iter().map(update), ", ")))
    }

    fn poset(&self, scope: ProcId, part: Option<&Pair>, path: &[Heap]) -> Poset {
        let last = path.last().into_iter().flatten().flat_map(|heap| self.locations.pairs(heap)).next();
        let from = part.copied().or(last).map_or(Location::default(), |(from, _)| from);
        let mut drawn: Vec<Location> = path.iter().flatten().flat_map(|heap| heap.get(from).ids()).collect();
        let addressable = self.locations.touched(&Bits::only(self.locations.outside()));
        drawn.extend(addressable.into_iter().filter(|&to| to != self.locations.outside()));
        let mut targets = Vec::new();
        for to in drawn {
            if targets.len() < DRAWN_TARGETS && !targets.contains(&to) {
                targets.push(to);
            }
        }
        let subset = |mask: usize| {
            targets.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &to)| to).collect::<Bits>()
        };
        let all = subset(usize::MAX);
        let path: Vec<_> = path.iter().map(|heap| Some(heap.as_ref()?.get(from).intersection(&all))).collect();
        let name = |set: &Bits| {
            Shown::Set(set.ids().into_iter().map(|to| Fact::single(self.locations.name(to, scope))).collect()).text()
        };
        let caption = format!("What {} may point to: ⊑ is ⊆, ⊔ is ∪", self.locations.name(from, scope));
        Poset::lifted(caption, (0..1 << targets.len()).map(subset), &path, Bits::is_subset, name)
    }

    fn join_kind(&self) -> JoinKind {
        JoinKind::Union
    }
}
