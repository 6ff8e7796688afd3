//! One component that is being stabilised, and the decision that follows each visit to its head.

/// Loops nested deeper than this are not solved on their own.
pub const MAX_RESTARTS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Ascends and narrows together with the component round it.
    Inner,
    /// Solved on its own, and on its way up.
    Ascending,
    /// Solved on its own, and on its way down. `rose` if a value came in above the one that it was to narrow.
    Narrowing { rounds: u32, rose: bool },
    /// Narrowing met a value that rose, so the component ascends once more and then stays.
    Recovering,
}

/// What is known of the current trip.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trip {
    /// The first trip up, which is made whatever the head does.
    First,
    Changed,
    Stable,
}

/// Where widening went beyond a join.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overshoot {
    Nowhere,
    AtHead,
    Inside,
}

#[derive(Clone)]
pub struct OpenLoop {
    pub head: usize,
    pub mode: Mode,
    pub trip: Trip,
    pub overshoot: Overshoot,
    /// On the first trip since a restart, when the values inside are left over from the last time.
    pub fresh: bool,
}

pub enum Decision {
    /// Go into the body without ending a round.
    Enter,
    /// Go into the body again.
    Repeat(&'static str),
    /// Visit the head again, in the other direction.
    Turn(&'static str),
    Leave,
}

impl OpenLoop {
    pub fn is_own(&self) -> bool {
        self.mode != Mode::Inner
    }

    pub fn note_change(&mut self) {
        if self.trip == Trip::Stable {
            self.trip = Trip::Changed;
        }
    }

    /// `descending` says whether the component that owns this one is narrowing.
    pub fn decide(&mut self, descending: bool, may_narrow: bool) -> Decision {
        match (self.mode, std::mem::replace(&mut self.trip, Trip::Stable)) {
            (_, Trip::First) => Decision::Enter,
            (Mode::Inner, _) if descending => Decision::Enter,
            (Mode::Narrowing { rose: true, .. }, _) => {
                self.mode = Mode::Recovering;
                self.trip = Trip::First;
                Decision::Turn("a value rose while narrowing, so the loop ascends once more")
            }
            (Mode::Narrowing { rounds, rose }, Trip::Changed) => {
                self.mode = Mode::Narrowing { rounds: rounds + 1, rose };
                Decision::Repeat("the loop is narrowed once more")
            }
            (_, Trip::Changed) => Decision::Repeat("the head changed, so the loop goes round again"),
            (Mode::Ascending, Trip::Stable) if self.overshoot != Overshoot::Nowhere && may_narrow => {
                self.mode = Mode::Narrowing { rounds: 0, rose: false };
                // What was widened further inside needs a trip even if the head stays as it is.
                if self.overshoot == Overshoot::Inside {
                    self.trip = Trip::Changed;
                }
                Decision::Turn("the loop is stable, and is narrowed before anything after it")
            }
            (_, Trip::Stable) => Decision::Leave,
        }
    }
}
