//! The lattice elements on which the laws are tried: all of them if they are few, and otherwise a sample.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::analysis::erased::Erased;
use crate::base::index::IndexVec;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::domain::datum::Datum;
use crate::domain::element::Element;
use crate::domain::shown::{Shown, ValueKind};
use crate::domain::spelling::squeezed;
use crate::flow::{Block, MAIN, ProcId, Statements};
use crate::run::dice::Dice;

/// A lattice of up to this many elements is tried in full.
const SMALL: usize = 130;
const SAMPLED: usize = 24;
/// Shrinking stops after this many attempts.
const SHRINKS: usize = 600;

/// Tried as the value of each variable. An analysis takes those that it can read.
const SPELLINGS: [&str; 15] = [
    "top", "0", "1", "-1", "2", "+", "-", "[0,0]", "[1,1]", "[0,1]", "[-2,-1]", "[-1,3]", "[2,5]", "[0,+inf]",
    "[-inf,0]",
];

/// A value taken apart: its facts, or what it says of each variable.
pub type Parts = BTreeMap<String, Datum>;

/// The values of one procedure.
pub struct Pool {
    /// The sample, and after it the joins of its pairs.
    pub values: Vec<Element>,
    pub sampled: usize,
    /// The positions of x, y and x ⊔ y.
    pub pairs: Vec<[usize; 3]>,
    /// Whether `pairs` has every pair of the whole lattice.
    pub is_complete: bool,
    /// What each part may be.
    pub choices: BTreeMap<String, Vec<Datum>>,
}

pub struct Samples<'a> {
    pub analysis: &'a Erased,
    pub program: &'a Statements,
    /// For a user's equations, their [`edge_cases`].
    pub numbers: Vec<Int>,
    pub pools: IndexVec<ProcId, Pool>,
}

/// How many times more work a value with these parts is than a small one.
pub fn weight(choices: &BTreeMap<String, Vec<Datum>>) -> usize {
    1 + choices.len() / 30
}

fn add<T: PartialEq>(items: &mut Vec<T>, item: T) {
    if !items.contains(&item) {
        items.push(item);
    }
}

impl<'a> Samples<'a> {
    pub fn new(analysis: &'a Erased, program: &'a Statements, effort: usize, dice: &mut Dice) -> Self {
        let numbers = analysis.user_rules().map_or(Vec::new(), |rules| edge_cases(&rules.numbers()));
        let mut samples = Self { analysis, program, numbers, pools: IndexVec::default() };
        let met = samples.meet(effort, dice);
        let pairs = (120 * effort / program.procedures.len()).max(10);
        samples.pools = met.enumerated().map(|(scope, met)| samples.pool(scope, met.clone(), pairs, dice)).collect();
        samples
    }

    /// Values that the analysis itself makes, from ι and ⊥.
    fn meet(&self, effort: usize, dice: &mut Dice) -> IndexVec<ProcId, Vec<Element>> {
        let analysis = self.analysis;
        let program = self.program;
        let mut met: IndexVec<ProcId, _> = program.procedures.ids().map(|scope| vec![analysis.bottom(scope)]).collect();
        add(&mut met[MAIN], analysis.extremal());
        let nodes: Vec<_> = program.nodes.ids().collect();
        for &node in nodes.iter().cycle().take((6 * nodes.len()).min(30 * effort)) {
            let scope = program.nodes[node].scope;
            let known = &met[scope];
            // Going on from the newest value follows the program.
            let from = if dice.below(3) > 0 { known.len() - 1 } else { dice.below(known.len()) };
            let value = analysis.transfer(node, &known[from]);
            match *program.block(node) {
                Block::Call(site) => add(&mut met[program.sites[site].callee], analysis.enter(site, &value)),
                Block::Test(_) => {
                    if let Some(filtered) = analysis.filter(node, dice.below(2) == 0, &value) {
                        add(&mut met[scope], filtered);
                    }
                }
                _ => {}
            }
            add(&mut met[scope], value);
        }
        met
    }

    fn pool(&self, scope: ProcId, mut met: Vec<Element>, pairs: usize, dice: &mut Dice) -> Pool {
        let bottom = self.analysis.bottom(scope);
        let (mut listed, mut is_all) =
            self.analysis.user_rules().and_then(|rules| rules.elements(2 * SMALL)).unwrap_or_default();
        if self.program.has_procedures() {
            // The list knows no scopes, so it has values that this procedure never sees.
            let in_scope = |value: &Element| self.assemble(&self.parts(value, scope), scope);
            (listed, is_all) = (listed.iter().filter_map(in_scope).collect(), false);
            listed.retain(|value| self.analysis.lattice().leq(&bottom, value));
        }
        if !is_all || listed.len() > SMALL {
            is_all = false;
            dice.thin(&mut listed, SAMPLED);
        }
        dice.thin(&mut met, SAMPLED);
        let choices = self.choices(met.iter().chain(&listed).chain([&bottom]), scope);
        if !is_all && let Some(subsets) = self.subsets(&choices) {
            (listed, is_all) = (subsets, true);
        }
        if is_all {
            let all = (0..listed.len()).flat_map(|y| (0..=y).map(move |x| [x, y])).collect();
            return self.joined(listed, all, true, choices);
        }
        dice.thin(&mut listed, SAMPLED / 2);
        let mut values = vec![bottom];
        let made: Vec<_> = (0..SAMPLED).filter_map(|_| self.random(&choices, scope, dice)).collect();
        for value in met.into_iter().chain(listed).chain(made) {
            add(&mut values, value);
        }
        let mut some: Vec<_> = (0..values.len()).flat_map(|y| (0..=y).map(move |x| [x, y])).collect();
        dice.thin(&mut some, (pairs / weight(&choices)).max(10));
        self.joined(values, some, false, choices)
    }

    fn joined(
        &self,
        mut values: Vec<Element>,
        pairs: Vec<[usize; 2]>,
        is_complete: bool,
        choices: BTreeMap<String, Vec<Datum>>,
    ) -> Pool {
        let sampled = values.len();
        let mut places: FxHashMap<Element, usize> = values.iter().cloned().zip(0..).collect();
        let mut triples = Vec::new();
        for [x, y] in pairs {
            let join = self.analysis.lattice().join(&values[x], &values[y]);
            let place = places.entry(join).or_insert_with_key(|join| {
                values.push(join.clone());
                values.len() - 1
            });
            triples.push([x, y, *place]);
        }
        Pool { values, sampled, pairs: triples, is_complete, choices }
    }

    fn choices<'v>(&self, values: impl Iterator<Item = &'v Element>, scope: ProcId) -> BTreeMap<String, Vec<Datum>> {
        let mut choices = BTreeMap::<String, Vec<Datum>>::new();
        for (name, datum) in values.flat_map(|value| self.parts(value, scope)) {
            add(choices.entry(name).or_default(), datum);
        }
        if self.analysis.kind() == ValueKind::Facts {
            // A variable may be a fact that no block generates.
            let names = self.program.visible(scope).map(|variable| self.program.name_in(variable, scope));
            let bottom = self.analysis.bottom(scope);
            for name in names {
                let alone = self.assemble(&Parts::from([(name.clone(), Datum::Member(true))]), scope);
                if alone.is_some_and(|alone| self.analysis.lattice().leq(&bottom, &alone)) {
                    choices.insert(name, vec![Datum::Member(true)]);
                }
            }
        } else {
            let mut spellings: Vec<String> = SPELLINGS.map(String::from).into();
            for number in &self.numbers {
                spellings.extend([number.to_string(), format!("[{number},+inf]"), format!("[-inf,{number}]")]);
            }
            for (name, data) in &mut choices {
                for datum in self.read(name, &spellings, scope) {
                    add(data, datum);
                }
            }
        }
        choices
    }

    /// The whole lattice of a bit vector analysis, if these are all its facts and they are few.
    fn subsets(&self, facts: &BTreeMap<String, Vec<Datum>>) -> Option<Vec<Element>> {
        let count = self.analysis.separate_facts().filter(|&count| count == facts.len())?;
        if self.program.has_procedures() || count > SMALL.ilog2() as usize {
            return None;
        }
        let subset = |mask: usize| {
            let chosen = facts.keys().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
            self.assemble(&chosen.map(|(_, name)| (name.clone(), Datum::Member(true))).collect(), MAIN)
        };
        (0..1 << count).map(subset).collect()
    }

    fn random(&self, choices: &BTreeMap<String, Vec<Datum>>, scope: ProcId, dice: &mut Dice) -> Option<Element> {
        let mut parts = Parts::new();
        for (name, data) in choices {
            if self.analysis.kind() == ValueKind::States || dice.below(2) == 0 {
                parts.insert(name.clone(), dice.pick(data)?.clone());
            }
        }
        // Finding a part by its name is slow in a program with very many.
        let mut parts: Vec<_> = parts.into_iter().collect();
        dice.thin(&mut parts, 40);
        self.assemble(&parts.into_iter().collect(), scope)
    }

    /// Those of the spellings that are values of the part.
    pub fn read<S: AsRef<str>>(&self, name: &str, texts: impl IntoIterator<Item = S>, scope: ProcId) -> Vec<Datum> {
        let Some(part) = self.analysis.part(&squeezed(name), scope) else { return Vec::new() };
        let data = texts.into_iter().filter_map(|text| self.analysis.read_part(&part, text.as_ref(), scope));
        data.filter(|datum| self.analysis.assemble(&[(part.clone(), datum.clone())]).is_ok()).collect()
    }

    pub fn parts(&self, value: &Element, scope: ProcId) -> Parts {
        match self.analysis.show(value, scope) {
            Shown::Set(facts) => facts.into_iter().map(|fact| (fact.into_name(), Datum::Member(true))).collect(),
            Shown::State(state) => state.bindings.into_iter().collect(),
            Shown::Unreachable | Shown::Weights(_) => Parts::new(),
        }
    }

    pub fn assemble(&self, parts: &Parts, scope: ProcId) -> Option<Element> {
        let find =
            |(name, datum): (&String, &Datum)| Some((self.analysis.part(&squeezed(name), scope)?, datum.clone()));
        self.analysis.assemble(&parts.iter().map(find).collect::<Option<Vec<_>>>()?).ok()
    }

    /// In a long state, the variables that are ⊤ are left out.
    pub fn text(&self, value: &Element, scope: ProcId) -> String {
        let shown = self.analysis.show(value, scope);
        if shown.bindings().len() > 4 { shown.informative().text() } else { shown.text() }
    }

    /// How much there is to read.
    pub fn size(&self, value: &Element, scope: ProcId) -> usize {
        self.analysis.show(value, scope).informative().text().chars().count()
    }

    /// Drops and simplifies parts of two values for as long as they stay a counterexample.
    pub fn shrink(
        &self,
        mut pair: [Element; 2],
        scope: ProcId,
        fails: impl Fn(&Element, &Element) -> bool,
    ) -> [Element; 2] {
        let size = |pair: &[Element; 2]| self.size(&pair[0], scope) + self.size(&pair[1], scope);
        let mut names: Vec<String> = pair.iter().flat_map(|value| self.parts(value, scope).into_keys()).collect();
        names.order_by(Ord::cmp);
        names.dedup();
        let mut attempts = 0;
        loop {
            let before = size(&pair);
            for name in &names {
                let simpler = self.read(name, SPELLINGS, scope).into_iter().map(Some);
                for datum in [None].into_iter().chain(simpler) {
                    for sides in [&[0, 1][..], &[0], &[1]] {
                        let mut smaller = pair.clone();
                        for &side in sides {
                            let mut parts = self.parts(&pair[side], scope);
                            parts.retain(|other, datum| other != name && !datum.is_top());
                            parts.extend(datum.clone().map(|datum| (name.clone(), datum)));
                            smaller[side] = self.assemble(&parts, scope).unwrap_or_else(|| pair[side].clone());
                        }
                        if size(&smaller) < size(&pair) && fails(&smaller[0], &smaller[1]) {
                            pair = smaller;
                        }
                        attempts += 1;
                    }
                    if pair.iter().all(|value| self.parts(value, scope).get(name).is_none_or(Datum::is_top)) {
                        break;
                    }
                }
                if attempts > SHRINKS {
                    return pair;
                }
            }
            if size(&pair) == before {
                return pair;
            }
        }
    }
}

/// How many different numbers of a file are tried.
const MOST_NUMBERS: usize = 32;

/// Where an analysis with these numbers may have a slip: at each of them, beside it, at its negation, and round 0.
pub fn edge_cases(numbers: &[Int]) -> Vec<Int> {
    let mut numbers: Vec<Int> = numbers.iter().filter(|number| number.small().is_some()).cloned().collect();
    numbers.order_by(Ord::cmp);
    numbers.dedup();
    Dice::seeded(0).thin(&mut numbers, MOST_NUMBERS);
    let mut cases = Vec::new();
    for number in numbers.iter().chain(&[Int::ZERO, Int::from(2)]) {
        for near in [number - &Int::ONE, number.clone(), number + &Int::ONE] {
            cases.push(-&near);
            cases.push(near);
        }
    }
    // The simplest come first, because the first counterexample is the one shown.
    cases.order_by_key(|number| (number.abs(), *number < Int::ZERO));
    cases.dedup();
    cases
}
