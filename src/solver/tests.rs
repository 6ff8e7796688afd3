//! The short cuts of an unrecorded step against the recorded one, which takes none.

use std::rc::Rc;

use super::callers::FEW_CALLERS;
use super::{Event, Fill, Inner, Machine, Narrowing, Order, Point, Settings, Solver, State, Strategy};
use crate::analysis::constants::Constants;
use crate::analysis::numeric::Numbers;
use crate::analysis::{Analysis, Boundary, Value, available, live, reaching};
use crate::context::{Policy, System};
use crate::domain::Lattice;
use crate::domain::compact::Compact;
use crate::flow::Program;
use crate::generate::{Features, PLAIN, source};

fn assert_same<V: Clone + PartialEq>(a: &State<V>, b: &State<V>) {
    let outline = |state: &State<V>| (state.step, state.phase, state.updates, state.overshot, state.rounded);
    assert_eq!(outline(a), outline(b));
    assert!(a.queue.iter().eq(b.queue.iter()), "W at step {}", a.step);
    for cell in 0..a.cells.len() {
        assert!(a.cells[cell] == b.cells[cell], "cell {cell} at step {}", a.step);
    }
}

/// Returns the number of steps that were hurried, and whether the joins of some entry were kept.
fn compare<A: Analysis>(system: System<A>, strategy: Strategy, order: Order) -> (usize, bool) {
    let widens = system.analysis.lattice().height().is_none();
    let point = |&is_head: &bool| if is_head { Point::Always } else { Point::Never };
    let settings = Settings {
        order,
        fill: Fill::All,
        inner: Inner::Restart,
        points: if widens { system.graph.heads().map(point) } else { Default::default() },
        delay: 1,
        thresholds: Vec::new(),
        narrowing: Narrowing::Accelerated,
        narrow_rounds: 1,
    };
    let solver = Solver::new(system, strategy);
    let mut quick: State<Value<A>> = solver.start(settings);
    let mut recorded = quick.clone();
    let mut hurried = 0;
    while !solver.is_finished(&quick) && quick.step < 3000 {
        let mut marks = Vec::new();
        hurried += solver.hurry(&mut quick, 20, &mut marks);
        marks.push(solver.step(&mut quick, None).0);
        for marks in marks {
            assert_eq!(marks, solver.step(&mut recorded, Some(&mut Event::default())).0);
        }
        if quick.step.is_multiple_of(8) || strategy == Strategy::Kleene {
            assert_same(&quick, &recorded);
        }
    }
    assert_same(&quick, &recorded);
    (hurried, quick.table.ids().any(|instance| quick.entries.get(&instance).is_some()))
}

fn compare_analyses(text: &str, policy: Policy, strategy: Strategy, order: Order) -> [(usize, bool); 5] {
    let program = &Rc::new(Program::parse("p", text).unwrap());
    let boundary = &Boundary::default();
    [
        compare(System::new(program, Numbers::<Compact>::new(program.statements(), boundary), policy), strategy, order),
        compare(System::new(program, Constants::new(program.statements(), boundary), policy), strategy, order),
        compare(System::new(program, reaching::new(program.statements(), boundary), policy), strategy, order),
        compare(System::new(program, live::new(program.statements(), boundary), policy), strategy, order),
        compare(System::new(program, available::new(program.statements(), boundary).unwrap(), policy), strategy, order),
    ]
}

#[test]
fn hurried_steps_equal_recorded_ones() {
    for seed in 0..6 {
        let text = source(seed, Features { statements: 90, ..PLAIN });
        for order in [Order::Lifo, Order::Fifo, Order::Rpo, Order::Random(seed)] {
            let runs = compare_analyses(&text, Policy::Last(1), Strategy::Worklist, order);
            assert!(runs.iter().all(|&(hurried, _)| hurried > 0));
        }
    }
}

#[test]
fn kept_joins_equal_the_join_over_all_callers() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut calls = String::new();
    for _ in 0..FEW_CALLERS + 8 {
        calls += &format!("x := {}; call p(x + y, z); ", rng.u8(..50));
    }
    let procedures = "proc q(val a, res r) is r := a + 1 end; proc p(val a, res r) is call q(a, r) end;";
    let text = format!("begin {procedures} y := 0; while y < 3 do ({calls} y := y + 1) end");
    for strategy in [Strategy::Worklist, Strategy::Nodes, Strategy::RoundRobin, Strategy::Kleene, Strategy::Wto] {
        let runs =
            [Policy::Last(1), Policy::Functional].map(|policy| compare_analyses(&text, policy, strategy, Order::Rpo));
        assert!(runs[0].iter().any(|&(_, has_kept)| has_kept), "{strategy:?}");
    }
}
