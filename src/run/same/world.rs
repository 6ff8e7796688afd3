//! All that lies outside two programs in one sampled run. A value is drawn when either first asks, and is then kept.

use rustc_hash::FxHashMap;

use super::names::{NameId, Names};
use crate::base::int::Int;
use crate::domain::Scalar;
use crate::domain::interval::Interval;
use crate::flow::{Statements, VarId};
use crate::run::choice::{Chooser, Offer, Origin, clamped};
use crate::run::explore::Explorer;
use crate::run::memory::shared_addresses;

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Variable(NameId),
    Other(Origin),
}

#[derive(Clone)]
enum Drawn {
    Number(Int),
    /// The address of a global, which is another number in each program.
    Address(NameId),
}

/// A fork that a run has passed: the way that it took, of so many.
#[derive(Clone, Copy)]
pub struct Fork {
    pub way: usize,
    pub ways: usize,
}

pub struct World<'a> {
    names: &'a Names,
    explorer: Explorer,
    /// The old program's inputs that are pointers, sorted.
    pointers: Vec<VarId>,
    /// For each program, the globals that a caller can point to.
    addresses: [FxHashMap<NameId, Int>; 2],
    /// Those of the old program, as far as the new one has a variable for them.
    targets: Vec<NameId>,
    /// What each cell holds at first.
    cells: FxHashMap<(Key, Int), Drawn>,
    /// What each `read`, `?` and `rand` gives, in turn.
    stream: Vec<Int>,
    /// The program that is running.
    side: usize,
    /// How much of the stream it has read.
    pub reads: usize,
    /// The forks that it has passed, and then those that it is to take.
    pub forks: Vec<Fork>,
    pub passed: usize,
    /// Whether it takes the first way at any further fork, and not a random one.
    takes_first: bool,
}

impl<'a> World<'a> {
    pub fn new(programs: [&Statements; 2], names: &'a Names, seed: u64) -> Self {
        let addresses = [0, 1].map(|side| {
            let shared = shared_addresses(programs[side]);
            shared.map(|(global, address)| (names.of[side][global], address)).collect::<FxHashMap<_, _>>()
        });
        let shared = programs[0].start().shared.iter().map(|&global| names.of[0][global]);
        let mut explorer = Explorer::new(programs[0], seed);
        explorer.note_constants(programs[1]);
        Self {
            names,
            explorer,
            pointers: programs[0].given_pointers(),
            targets: shared.filter(|&name| names.variables[name][1].is_some()).collect(),
            addresses,
            cells: FxHashMap::default(),
            stream: Vec::new(),
            side: 0,
            reads: 0,
            forks: Vec::new(),
            passed: 0,
            takes_first: false,
        }
    }

    /// Forgets all that was drawn.
    pub fn renew(&mut self) {
        self.explorer.vary();
        self.cells.clear();
        self.stream.clear();
    }

    /// To be called before each program's run.
    pub fn begin(&mut self, side: usize, forks: Vec<Fork>, takes_first: bool) {
        self.side = side;
        self.reads = 0;
        self.forks = forks;
        self.passed = 0;
        self.takes_first = takes_first;
    }

    /// The first value of a cell of a variable that the running program may not have.
    pub fn first_of(&mut self, name: NameId, index: &Int) -> Int {
        self.cell(Key::Variable(name), index, |world| Drawn::Number(world.explorer.number()))
    }

    fn cell(&mut self, key: Key, index: &Int, draw: impl FnOnce(&mut Self) -> Drawn) -> Int {
        let key = (key, index.clone());
        let drawn = self.cells.get(&key).cloned().unwrap_or_else(|| draw(self));
        self.cells.insert(key, drawn.clone());
        match drawn {
            Drawn::Number(number) => number,
            // Where the variable is no longer the caller's, the pointer leads outside the program.
            Drawn::Address(name) => self.addresses[self.side].get(&name).cloned().unwrap_or(Int::ONE),
        }
    }

    /// Pointers are often equal, or lead to a global, as that is where an edit goes wrong.
    fn pointer(&mut self) -> Drawn {
        let dice = &mut self.explorer.dice;
        match dice.pick(&self.targets) {
            Some(&name) if dice.below(3) == 0 => Drawn::Address(name),
            _ => Drawn::Number([0, 1, 1, 1, 1, 2, 2, 100][dice.below(8)].into()),
        }
    }

    /// An offer's ranges without weight are addresses, which only one program would understand.
    fn number(&mut self, offer: &Offer) -> Int {
        let weighted: Vec<_> = offer.0.iter().filter(|(_, weight)| *weight > 0.0).cloned().collect();
        if weighted.is_empty() { offer.nearest(&Int::ZERO) } else { self.explorer.choose(&Offer(weighted)) }
    }
}

impl Chooser for World<'_> {
    fn input(&mut self, variable: VarId, range: &Interval) -> Int {
        let is_pointer = self.side == 0 && *range == Interval::TOP && self.pointers.binary_search(&variable).is_ok();
        let number = self.cell(Key::Variable(self.names.of[self.side][variable]), &Int::ZERO, |world| {
            if is_pointer { world.pointer() } else { Drawn::Number(world.explorer.within(range)) }
        });
        clamped(&number, range)
    }

    fn choose(&mut self, offer: &Offer) -> Int {
        if self.reads == self.stream.len() {
            let number = self.number(offer);
            self.stream.push(number);
        }
        self.reads += 1;
        offer.nearest(&self.stream[self.reads - 1])
    }

    fn first(&mut self, origin: &Origin, index: &Int, offer: &Offer) -> Int {
        let key = match origin {
            Origin::Variable(variable) => Key::Variable(self.names.of[self.side][*variable]),
            other => Key::Other(other.clone()),
        };
        offer.nearest(&self.cell(key, index, |world| Drawn::Number(world.number(offer))))
    }

    fn fork(&mut self, offer: &Offer) -> Int {
        let ways = offer.0.len();
        if self.passed == self.forks.len() {
            let way = if self.takes_first { 0 } else { self.explorer.dice.below(ways) };
            self.forks.push(Fork { way, ways });
        }
        let way = self.forks[self.passed].way % ways;
        self.forks[self.passed] = Fork { way, ways };
        self.passed += 1;
        clamped(&Int::ZERO, &offer.0[way].0)
    }
}
