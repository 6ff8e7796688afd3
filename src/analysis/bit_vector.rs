//! The analyses whose transfer functions are `(X ∖ kill) ∪ gen`.
//!
//! A fact that mentions a parameter belongs to that procedure. It stays with the caller during a call, which keeps
//! the activations of a recursive procedure apart; only facts about globals travel through the callee.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Analysis, ByParts, Classical, Conclusion, Direction, JoinKind, KillGen, Origin, Presented, Subject};
use crate::base::index::{IndexVec, ids, index_type};
use crate::base::text::{count, join};
use crate::domain::Lattice;
use crate::domain::bits::{Bits, Powerset};
use crate::domain::datum::Datum;
use crate::domain::fact::Fact;
use crate::domain::poset::Poset;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::flow::{Book, Effects, MAIN, NodeId, ProcId, SiteId, Statements};

index_type!(
/// A fact of one analysis, and its bit in a set.
FactId);

pub trait Facts {
    fn count(&self) -> usize;
    fn name(&self, fact: FactId, scope: ProcId) -> Fact;
    /// The procedure whose parameters the fact mentions, or `MAIN`.
    fn scope(&self, fact: FactId) -> ProcId;

    /// Puts rising facts into the order in which they are shown.
    fn arrange(&self, _facts: &mut [FactId]) {}

    /// Whether the Dragon Book numbers these facts.
    fn is_numbered(&self) -> bool {
        false
    }

    /// The Dragon Book's name for the fact, if it has another.
    fn dragon_name(&self, _fact: FactId) -> Option<String> {
        None
    }

    /// The facts that a name which is not their own may stand for, each by its own name.
    fn readings(&self, _name: &str) -> Vec<String> {
        Vec::new()
    }

    /// Whether the facts of `MAIN` are about globals, and so travel through calls.
    fn has_globals(&self) -> bool {
        true
    }

    /// See [`Classical::conclude`].
    fn conclude(&self, _kind: Conclusion, _node: NodeId, _value: &Bits) -> Option<Vec<Subject>> {
        None
    }

    fn notices(&self) -> Vec<String> {
        Vec::new()
    }

    /// Whether a caller's own fact still holds after a call with these effects.
    fn survives(&self, _fact: FactId, _effects: &Effects) -> bool {
        true
    }
}

pub struct Definition {
    pub facts: Box<dyn Facts>,
    pub direction: Direction,
    pub must: bool,
    pub extremal: Bits,
    pub blocks: IndexVec<NodeId, KillGen<Bits>>,
}

pub struct BitVector {
    program: Rc<Statements>,
    definition: Definition,
    lattice: Powerset,
    /// The facts of each scope, without the global ones except at `MAIN`.
    owned: IndexVec<ProcId, Bits>,
    /// The facts that travel through calls.
    globals: Bits,
    /// For each call, the caller's facts that come back.
    kept: IndexVec<SiteId, OnceCell<Bits>>,
    effects: IndexVec<ProcId, OnceCell<Effects>>,
    names: IndexVec<ProcId, OnceCell<FxHashMap<String, FactId>>>,
    /// Each scope's facts in the order in which they are shown.
    listings: IndexVec<ProcId, OnceCell<Vec<FactId>>>,
    /// Each fact's name in the main program. A table asks for the same few again and again.
    spelled: OnceCell<IndexVec<FactId, OnceCell<Fact>>>,
}

impl BitVector {
    pub fn new(program: &Rc<Statements>, definition: Definition) -> Self {
        let size = definition.facts.count();
        let mut owned = program.procedures.map(|_| Vec::new());
        for fact in ids(size) {
            owned[definition.facts.scope(fact)].push(fact);
        }
        let globals =
            if definition.facts.has_globals() { owned[MAIN].iter().copied().collect() } else { Bits::default() };
        Self {
            globals,
            program: program.clone(),
            lattice: Powerset { must: definition.must, size },
            definition,
            effects: owned.map(|_| OnceCell::new()),
            names: owned.map(|_| OnceCell::new()),
            listings: owned.map(|_| OnceCell::new()),
            spelled: OnceCell::new(),
            owned: owned.into_iter().map(Bits::from_iter).collect(),
            kept: program.sites.map(|_| OnceCell::new()),
        }
    }

    /// Whether the fact is about globals, and so goes into calls and comes out of them.
    pub fn travels(&self, fact: FactId) -> bool {
        self.globals.contains(fact)
    }

    pub fn kill_also(&mut self, node: NodeId, facts: &Bits) {
        let kill = &mut self.definition.blocks[node].kill;
        *kill = kill.union(facts);
    }

    fn universe(&self, scope: ProcId) -> Bits {
        self.globals.union(&self.owned[scope])
    }

    /// In the order in which they are shown.
    fn listed(&self, set: &Bits) -> Vec<FactId> {
        let mut facts = set.ids();
        self.definition.facts.arrange(&mut facts);
        facts
    }

    /// The fact as the program's book writes it.
    fn in_book(&self, fact: FactId, scope: ProcId) -> Fact {
        let facts = &self.definition.facts;
        let spell = || {
            let numbered = if self.program.book == Book::Dragon { facts.dragon_name(fact) } else { None };
            numbered.map_or_else(|| facts.name(fact, scope), Fact::single)
        };
        if scope != MAIN {
            return spell();
        }
        self.spelled.get_or_init(|| IndexVec::filled(OnceCell::new(), facts.count()))[fact].get_or_init(spell).clone()
    }

    fn kept(&self, site: SiteId) -> &Bits {
        self.kept[site].get_or_init(|| {
            let site = &self.program.sites[site];
            if site.caller == MAIN && self.definition.facts.has_globals() {
                return Bits::default();
            }
            let effects = self.effects[site.callee].get_or_init(|| self.program.effects(site.callee));
            self.owned[site.caller]
                .ids()
                .into_iter()
                .filter(|&fact| self.definition.facts.survives(fact, effects))
                .collect()
        })
    }
}

impl Analysis for BitVector {
    type Lattice = Powerset;

    fn lattice(&self) -> &Powerset {
        &self.lattice
    }

    fn direction(&self) -> Direction {
        self.definition.direction
    }

    fn bottom(&self, scope: ProcId) -> Bits {
        if self.lattice.must { self.universe(scope) } else { Bits::default() }
    }

    fn is_strict(&self) -> bool {
        false
    }

    fn has_exact_joins(&self) -> bool {
        true
    }

    fn extremal(&self) -> Bits {
        self.definition.extremal.clone()
    }

    #[inline(always)]
    fn transfer(&self, node: NodeId, value: &Bits) -> Bits {
        let KillGen { kill, generate } = &self.definition.blocks[node];
        value.replace(kill, generate)
    }

    fn separate_facts(&self) -> Option<usize> {
        Some(self.lattice.size)
    }

    fn enter(&self, _: SiteId, caller: &Bits) -> Bits {
        caller.intersection(&self.globals)
    }

    fn leave(&self, site: SiteId, caller: &Bits, callee: &Bits) -> Bits {
        callee.intersection(&self.globals).union(&caller.intersection(self.kept(site)))
    }
}

/// A Hasse diagram of more facts than this has too many edges to read.
const DRAWN_FACTS: usize = 4;

impl ByParts for BitVector {
    type Part = FactId;

    fn part(&self, name: &str, scope: ProcId) -> Option<FactId> {
        let index = || {
            let facts = &self.definition.facts;
            let mut names = FxHashMap::default();
            for fact in self.universe(scope).ids() {
                names.insert(squeezed(facts.name(fact, scope).name()), fact);
                names.extend(facts.dragon_name(fact).map(|name| (name, fact)));
            }
            names
        };
        let names = self.names[scope].get_or_init(index);
        if let Some(&fact) = names.get(name) {
            return Some(fact);
        }
        let mut meant = self.definition.facts.readings(name).into_iter().filter_map(|name| names.get(&name).copied());
        meant.next().filter(|&first| meant.all(|other| other == first))
    }

    fn part_name(&self, fact: &FactId, scope: ProcId) -> String {
        self.in_book(*fact, scope).into_name()
    }

    fn part_value(&self, value: &Bits, fact: &FactId) -> Datum {
        Datum::Member(value.contains(*fact))
    }

    fn assemble(&self, parts: &[(FactId, Datum)]) -> Result<Bits, usize> {
        Ok(parts.iter().map(|(fact, _)| *fact).collect())
    }

    fn decides(&self, node: NodeId, fact: &FactId) -> bool {
        let KillGen { kill, generate } = &self.definition.blocks[node];
        kill.contains(*fact) || generate.contains(*fact)
    }

    fn origin(&self, site: SiteId, leaving: bool, fact: &FactId) -> Origin<FactId> {
        if self.globals.contains(*fact) {
            Origin::Source(*fact)
        } else if leaving && self.kept(site).contains(*fact) {
            Origin::Caller(*fact)
        } else {
            Origin::Binding
        }
    }
}

impl Presented for BitVector {
    fn kind(&self) -> ValueKind {
        ValueKind::Facts
    }

    fn show(&self, value: &Bits, scope: ProcId) -> Shown {
        let mut facts: Vec<Fact> = self.listed(value).into_iter().map(|fact| self.in_book(fact, scope)).collect();
        // d2 comes before d10, whichever variables they define.
        if self.program.book == Book::Dragon && self.definition.facts.is_numbered() {
            facts.sort_by(|a, b| (a.name().len(), a.name()).cmp(&(b.name().len(), b.name())));
        }
        Shown::Set(facts)
    }

    fn show_as_data(&self, value: &Bits, scope: ProcId) -> Shown {
        Shown::Set(self.listed(value).into_iter().map(|fact| self.definition.facts.name(fact, scope)).collect())
    }

    fn formula(&self, node: NodeId, argument: &str) -> Option<String> {
        let scope = self.program.nodes[node].scope;
        kill_gen_formula(argument, self.kill_gen(&[node])?.map(|set| self.show(&set, scope)))
    }

    fn poset(&self, scope: ProcId, part: Option<&FactId>, path: &[Bits]) -> Poset {
        let universe = self.universe(scope);
        let all = self.listings[scope].get_or_init(|| self.listed(&universe));
        let last_change =
            |fact: &FactId| path.windows(2).rposition(|pair| pair[0].contains(*fact) != pair[1].contains(*fact));
        // Only a fact that is chosen, or has changed, can take the place of the first few.
        let mut candidates: Bits = all.iter().take(DRAWN_FACTS).chain(part).copied().collect();
        for pair in path.windows(2) {
            candidates = candidates.union(&pair[0].union(&pair[1]).minus(&pair[0].intersection(&pair[1])));
        }
        let mut facts = self.listed(&candidates.intersection(&universe));
        facts.sort_by_cached_key(|fact| (Some(fact) != part, std::cmp::Reverse(last_change(fact))));
        facts.truncate(if all.len() > DRAWN_FACTS { DRAWN_FACTS - 1 } else { DRAWN_FACTS });
        let drawn: Bits = facts.into_iter().collect();
        let facts = self.listed(&drawn);
        let subset = |mask: usize| {
            facts.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &fact)| fact).collect()
        };
        let mut subsets: Vec<Bits> = (0..1 << facts.len()).map(subset).collect();
        subsets.sort_by_key(|set| Vec::from_iter((0..facts.len()).filter(|&place| set.contains(facts[place]))));
        let order =
            if self.lattice.must { "⊑ is ⊇, ⊔ is ∩, ⊥ is the full set" } else { "⊑ is ⊆, ⊔ is ∪" };
        let listed = join(facts.iter().map(|fact| squeezed(&self.part_name(fact, scope))), " ");
        let piece = if facts.len() < all.len() { format!("; all but {listed} are left out") } else { String::new() };
        let caption = format!("Subsets of {}: {order}{piece}", count(all.len(), "fact"));
        let path: Vec<Bits> = path.iter().map(|value| value.intersection(&drawn)).collect();
        let name = |set: &Bits| {
            let names = join(self.listed(set).iter().map(|fact| squeezed(&self.part_name(fact, scope))), ",");
            if set.is_empty() { "∅".to_string() } else { format!("{{{names}}}") }
        };
        Poset::new(caption, subsets, &path, |a, b| self.lattice.leq(a, b), name)
    }

    fn join_kind(&self) -> JoinKind {
        if self.lattice.must { JoinKind::Intersection } else { JoinKind::Union }
    }

    fn notices(&self) -> Vec<String> {
        self.definition.facts.notices()
    }

    fn classical(&self) -> Option<&dyn Classical<Bits>> {
        Some(self)
    }
}

impl Classical<Bits> for BitVector {
    /// Gen is what the statements leave generated, and kill is all that they kill.
    fn kill_gen(&self, statements: &[NodeId]) -> Option<KillGen<Bits>> {
        let universe = self.universe(self.program.nodes[*statements.first()?].scope);
        let mut killed = Bits::default();
        let mut generated = Bits::default();
        for &statement in statements {
            killed = killed.union(&self.definition.blocks[statement].kill);
            generated = self.transfer(statement, &generated);
        }
        Some(KillGen { kill: killed, generate: generated }.map(|set| set.intersection(&universe)))
    }

    fn conclude(&self, kind: Conclusion, node: NodeId, value: &Bits) -> Option<Vec<Subject>> {
        self.definition.facts.conclude(kind, node, value)
    }
}

/// `(X ∖ kill) ∪ gen` without its empty parts; `None` if both are empty.
pub fn kill_gen_formula(argument: &str, sets: KillGen<Shown>) -> Option<String> {
    let KillGen { kill, generate } = sets.map(|set| (!set.facts().is_empty()).then(|| set.text()));
    match [kill, generate] {
        [Some(kill), Some(generate)] => Some(format!("({argument} ∖ {kill}) ∪ {generate}")),
        [Some(kill), None] => Some(format!("{argument} ∖ {kill}")),
        [None, Some(generate)] => Some(format!("{argument} ∪ {generate}")),
        [None, None] => None,
    }
}
