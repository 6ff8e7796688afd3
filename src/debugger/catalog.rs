//! The list of analyses. A new one is a file under `analysis` and a line here.

use super::setup::Setup;
use crate::analysis::constants::Constants;
use crate::analysis::numeric::Numbers;
use crate::analysis::values::Values;
use crate::analysis::{available, busy, live, reaching};
use crate::base::error::Result;
use crate::domain::interval::Interval;
use crate::domain::sign::{Sign, SignSet};
use crate::engine::Engine;
use crate::prob::Model;

pub struct Entry {
    pub name: &'static str,
    pub title: &'static str,
    pub(super) start: fn(&Setup) -> Result<Box<dyn Engine>>,
}

/// The first is the default.
#[rustfmt::skip]
pub static ANALYSES: &[Entry] = &[
    Entry { name: "interval", title: "intervals", start: |s| s.lattice(Numbers::<Interval>::new(s.program, &s.boundary)) },
    Entry { name: "ae", title: "available expressions", start: |s| s.lattice(available::new(s.program)?) },
    Entry { name: "rd", title: "reaching definitions", start: |s| s.lattice(reaching::new(s.program)) },
    Entry { name: "vb", title: "very busy expressions", start: |s| s.lattice(busy::new(s.program)?) },
    Entry { name: "lv", title: "live variables", start: |s| s.lattice(live::new(s.program, &s.boundary)) },
    Entry { name: "cp", title: "constant propagation", start: |s| s.lattice(Constants::new(s.program, &s.boundary)) },
    Entry { name: "sign", title: "signs", start: |s| s.lattice(Numbers::<Sign>::new(s.program, &s.boundary)) },
    Entry { name: "sign-set", title: "sets of signs", start: |s| s.lattice(Numbers::<SignSet>::new(s.program, &s.boundary)) },
    Entry { name: "values", title: "values of variables", start: |s| s.lattice(Values::new(s.program)?) },
    Entry { name: "prob", title: "branch probabilities", start: |s| s.linear(Model::branch_prediction) },
    Entry { name: "plv", title: "probabilistic liveness", start: |s| s.linear(Model::live_variables) },
];
