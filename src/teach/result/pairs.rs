//! Marks a set of pairs. There is one set for the whole program, so one filled cell is a whole answer.

use crate::base::text::join_some;
use crate::domain::bits::Bits;
use crate::engine::capabilities::Inclusions;
use crate::flow::Program;
use crate::teach::marking::{Marking, Remark, Remarks, Sheet, Verdict, difference, missing};
use crate::teach::read;

pub fn mark(program: &Program, run: &dyn Inclusions, sheet: &Sheet) -> Marking {
    let mut unreadable = Vec::new();
    let mut wrong = Vec::new();
    let mut imprecise = Vec::new();
    let solution = &run.heap();
    for (position, text) in sheet {
        let remark = |text: String| Remark::new(position, text);
        match read::heap(run, text) {
            Err(cause) => unreadable.push(remark(cause.summary())),
            Ok(heap) if heap == *solution => {}
            Ok(heap) => {
                let differs = difference(&run.show(heap.clone()), &run.show(solution.clone()));
                let constraints = run.system().constraints.iter().enumerate();
                let broken: Vec<_> = constraints
                    .filter(|(_, constraint)| !run.system().apply(constraint, &mut heap.clone()).is_empty())
                    .collect();
                if broken.is_empty() && solution.all(&heap, &Bits::is_subset) {
                    imprecise.push(Remark::continuing(position, format!("can be smaller ({differs})")));
                } else if broken.is_empty() {
                    wrong.push(remark(format!("leaves out what merging adds ({differs})")));
                } else {
                    let names = join_some(broken.iter().map(|(index, _)| run.constraint_text(*index)), ", ", 3);
                    wrong.push(remark(format!("breaks {names} ({differs})")));
                }
            }
        }
    }
    // The same slip in every cell is one slip.
    wrong.dedup_by(|second, first| first.text == second.text);
    let missing = if sheet.is_empty() { missing(program, sheet) } else { Vec::new() };
    let marking = Marking::new(program, Remarks { unreadable, missing, wrong, imprecise, ..Remarks::default() });
    Marking { right: usize::from(marking.verdict == Verdict::Correct), cells: 1, ..marking }
}
