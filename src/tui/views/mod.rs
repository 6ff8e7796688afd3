//! Views, which open over the panes: lists to choose from, pages to read, and tables that follow the steps.
//! `equations.rs` is the smallest example, and `why.rs` one with keys of its own.

mod aliases;
mod broken_file;
mod compare;
mod equations;
mod help;
mod legend;
mod loops;
mod menus;
mod operator;
mod overlay;
mod page;
mod pager;
mod programs;
mod result;
mod rounds;
mod why;
mod witness;

use std::rc::Rc;

use super::panes::{MatrixPane, PaneId, PlotPane};
use crate::base::error::Error;
use crate::debugger::command::View;
use crate::debugger::compare::{Comparison, Outcome};
use crate::debugger::options::OptionSpec;
use crate::debugger::runner::Runner;
use crate::flow::Program;
use crate::run::record::Record;
pub use overlay::{Overlay, Reply};

/// The view that `show` names. `None` stands for the panes, with nothing over them.
pub fn open(view: View) -> Option<Overlay> {
    let overlay = match view {
        View::Panes => return None,
        View::Chart => Overlay::pane(PaneId::Chart.create()),
        View::Plot => Overlay::pane(PaneId::Plot.create()),
        View::Matrix => Overlay::pane(Box::<MatrixPane>::default()),
        View::Lattice => Overlay::pane(PaneId::Lattice.create()),
        View::Rules => Overlay::pane(PaneId::Rules.create()),
        View::Pointers => Overlay::pane(PaneId::Pointers.create()),
        View::Interference => Overlay::pane(PaneId::Interference.create()),
        View::Aliases => Overlay::page(aliases::AliasesView::default()),
        View::Loops => Overlay::page(loops::LoopsView),
        View::Rounds => Overlay::page(rounds::RoundsView),
        View::Result => Overlay::page(result::ResultView),
        View::Equations => Overlay::page(equations::EquationsView),
        View::Operator => Overlay::page(operator::OperatorView),
        View::Breakpoints => Overlay::page(menus::BreakpointsMenu),
        View::Branches => Overlay::page(menus::BranchesMenu),
        View::Analyses => Overlay::page(menus::AnalysesMenu),
        View::Passes => Overlay::page(menus::PassesMenu),
        View::Options => Overlay::page(menus::OptionsMenu),
        View::Help => Overlay::page(help::HelpView),
    };
    Some(overlay.named(view))
}

pub fn why() -> Overlay {
    Overlay::page(why::WhyView)
}

pub fn witness(runner: &Runner, record: &Record) -> Overlay {
    Overlay::page(witness::WitnessView::new(runner, record))
}

pub fn values(option: &'static OptionSpec) -> Overlay {
    Overlay::page(menus::ValuesMenu(option))
}

pub fn compare(comparison: Comparison) -> Overlay {
    Overlay::page(compare::CompareView(Rc::new(comparison)))
}

pub fn compare_programs(outcomes: [Outcome; 2]) -> Overlay {
    Overlay::page(programs::ProgramsView(outcomes))
}

/// The plot of two branches. `program` is the flow graph that they were compared on.
pub fn compared_plot(comparison: Rc<Comparison>, program: Rc<Program>) -> Overlay {
    Overlay::pane(Box::new(PlotPane::comparing(comparison, program))).named(View::Plot)
}

pub fn broken_file(error: Error) -> Overlay {
    Overlay::page(broken_file::BrokenFileView(error))
}
