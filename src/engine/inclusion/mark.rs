//! Marks a set of pairs. There is one set for the whole program, so one filled cell is a whole answer.

use super::InclusionEngine;
use crate::analysis::pointers::Locations;
use crate::base::error::Result;
use crate::base::text::join_some;
use crate::domain::bits::Bits;
use crate::domain::env::Env;
use crate::domain::shown::Shown;
use crate::domain::typed;
use crate::engine::marking::{Marking, Remark, Remarks, Sheet, Verdict, difference, missing};
use crate::engine::{Engine, Mark};
use crate::flow::NodeId;

impl InclusionEngine {
    fn read_heap(&self, text: &str) -> Result<Env<Bits>> {
        let pairs: Result<Vec<_>, _> = typed::items(text).into_iter().map(|item| self.pair(item)).collect();
        let mut heap = self.system().empty();
        for (from, targets) in Locations::grouped(pairs?) {
            heap.set(from, targets);
        }
        Ok(heap)
    }
}

impl Mark for InclusionEngine {
    fn read(&self, _: NodeId, text: &str) -> Result<Shown> {
        self.read_heap(text).map(|heap| self.show(heap))
    }

    fn mark(&self, sheet: &Sheet) -> Marking {
        let mut unreadable = Vec::new();
        let mut wrong = Vec::new();
        let mut imprecise = Vec::new();
        let solution = &self.timeline.state().heap();
        for (position, text) in sheet {
            let remark = |text: String| Remark { position: position.clone(), text };
            match self.read_heap(text) {
                Err(cause) => unreadable.push(remark(cause.summary())),
                Ok(heap) if heap == *solution => {}
                Ok(heap) => {
                    let differs = difference(&self.show(heap.clone()), &self.show(solution.clone()));
                    let constraints = self.system().constraints.iter().enumerate();
                    let broken: Vec<_> = constraints
                        .filter(|(_, constraint)| !self.system().apply(constraint, &mut heap.clone()).is_empty())
                        .collect();
                    if broken.is_empty() && solution.all(&heap, &Bits::is_subset) {
                        imprecise.push(remark(format!("can be smaller ({differs})")));
                    } else if broken.is_empty() {
                        wrong.push(remark(format!("leaves out what merging adds ({differs})")));
                    } else {
                        let names = join_some(broken.iter().map(|(index, _)| self.constraint_text(*index)), ", ", 3);
                        wrong.push(remark(format!("breaks {names} ({differs})")));
                    }
                }
            }
        }
        // The same slip in every cell is one slip.
        wrong.dedup_by(|second, first| first.text == second.text);
        let missing = if sheet.is_empty() { missing(self.program(), sheet) } else { Vec::new() };
        let marking =
            Marking::new(self.program(), Remarks { unreadable, missing, wrong, imprecise, ..Remarks::default() });
        Marking { right: usize::from(marking.verdict == Verdict::Correct), cells: 1, ..marking }
    }
}
