//! Chooses the variables and the scale from a cell's whole run, so that neither changes from step to step.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::axis::round_numbers;
use super::region::Region;
use crate::base::int::Int;
use crate::base::sort::StableSort;
use crate::domain::interval::Bound;
use crate::domain::shown::Shown;
use crate::engine::When;
use crate::engine::data::Side;
use crate::syntax::expr::Expr;
use crate::tui::subject::Subject;

/// A run of up to this many steps is surveyed to its end. A longer one may grow for ever, and its start would be a dot.
const SHORT_RUN: usize = 512;
/// How many steps are looked at, evenly spread.
const LOOKS: usize = 48;
const LEAST_SPAN: i64 = 4;

/// The variables to plot, and the regions that they have in some values.
pub struct Survey {
    pub names: Vec<String>,
    regions: Vec<Region>,
}

impl Survey {
    pub fn of(subject: &Subject, values: &[Shown]) -> Self {
        let names = names(subject, values);
        Self { regions: values.iter().filter_map(|value| Region::of(value, &names)).collect(), names }
    }
}

pub fn last_step(subject: &Subject) -> usize {
    let clock = subject.debugger.engine().clock();
    if subject.in_quiz {
        return clock.step();
    }
    let far = clock.step().max(32).next_power_of_two().min(clock.marks().len() - 1);
    clock.end().filter(|&end| end <= SHORT_RUN).unwrap_or(far)
}

/// The values that the selected cell has in the surveyed steps, the later ones too.
pub fn values(subject: &Subject) -> Vec<Shown> {
    let engine = subject.debugger.engine();
    let mut values = Vec::new();
    let last = last_step(subject);
    let side = Side::context(engine.direction());
    let looks = LOOKS.min(last.max(1));
    for look in 0..=looks {
        values.push(engine.table(When::Near(look * last / looks)).value(subject.cell(), side));
    }
    values.dedup();
    values
}

/// The variables that have numbers in any of these values. If none is reached, those in scope.
pub fn variables(subject: &Subject, values: &[Shown]) -> Vec<String> {
    let program = subject.debugger.program();
    let mut is_numeric = FxHashMap::default();
    for (name, datum) in values.iter().flat_map(Shown::bindings) {
        *is_numeric.entry(name.as_str()).or_insert(false) |= datum.bounds().is_some() && !datum.is_top();
    }
    let scope = program.nodes[subject.selection.node].scope;
    let mut variables: Vec<_> =
        program.visible(scope).map(|variable| (variable, program.name_in(variable, scope))).collect();
    variables.retain(|(_, name)| is_numeric.is_empty() || is_numeric.contains_key(name.as_str()));
    variables.order_by_key(|(variable, name)| {
        let variable = &program.variables[*variable];
        (variable.is_hidden() || variable.is_array(), is_numeric.get(name.as_str()) != Some(&true))
    });
    variables.into_iter().map(|(_, name)| name).collect()
}

/// The one or two variables to plot: those that the user chose, or else two that are related, or that change most.
pub fn names(subject: &Subject, values: &[Shown]) -> Vec<String> {
    let mut all = variables(subject, values);
    let selection = subject.selection;
    if !selection.plotted.is_empty() && selection.plotted.iter().all(|name| all.contains(name)) {
        return selection.plotted.clone();
    }
    let mut scores = FxHashMap::<&str, usize>::default();
    for pair in values.windows(2) {
        for ((name, old), (_, new)) in pair[0].bindings().iter().zip(pair[1].bindings()) {
            *scores.entry(name).or_default() += usize::from(old != new);
        }
    }
    let relations = || values.iter().flat_map(Shown::relations);
    for (name, _) in relations().flat_map(|relation| &relation.terms) {
        *scores.entry(name).or_default() += 1;
    }
    let score = |name: &String| scores.get(name.as_str()).copied().unwrap_or(0);
    let best = all.iter().min_by_key(|name| (Some(*name) != selection.part.as_ref(), Reverse(score(name))));
    let Some(first) = best.cloned() else { return Vec::new() };
    let shared: Vec<_> = relations().filter(|relation| relation.mentions(&first)).collect();
    let closeness = |name: &String| (shared.iter().filter(|relation| relation.mentions(name)).count(), score(name));
    let second = all.iter().filter(|name| **name != first).min_by_key(|name| Reverse(closeness(name))).cloned();
    all.retain(|name| *name == first || Some(name) == second.as_ref());
    all.order_by(Ord::cmp);
    all
}

/// The numbers that the program's tests hold a variable against.
fn tested_against(subject: &Subject, name: &str) -> Vec<Int> {
    let program = subject.debugger.program().statements();
    let mut numbers = Vec::new();
    for node in program.nodes.ids() {
        for expr in program.expressions(node) {
            expr.walk(&mut |part| {
                if let Expr::Compare(_, left, right) = part
                    && let (Expr::Var(variable), Expr::Number(number)) | (Expr::Number(number), Expr::Var(variable)) =
                        (&**left, &**right)
                    && program.variables[*variable].name == name
                {
                    numbers.push(number.clone());
                }
            });
        }
    }
    numbers
}

/// The least and the greatest number to show on each axis. `current` are the regions that are drawn.
pub fn window(subject: &Subject, survey: &Survey, current: &[&Region], dots: &[[Int; 2]]) -> [[Int; 2]; 2] {
    let Survey { names, regions: surveyed } = survey;
    let marks: Vec<_> = surveyed.iter().map(Region::landmarks).collect();
    let current_marks: Vec<_> = current.iter().map(|region| region.landmarks()).collect();
    [0, 1].map(|axis| {
        let bounds = || surveyed.iter().chain(current.iter().copied()).map(|region| &region.bounds[axis]);
        let is_open =
            [bounds().any(|bounds| bounds.low == Bound::Below), bounds().any(|bounds| bounds.high == Bound::Above)];
        let mut numbers: Vec<Int> = marks.iter().flat_map(|marks| marks[axis].clone()).collect();
        if is_open.contains(&true)
            && let Some(name) = names.get(axis)
        {
            numbers.extend(tested_against(subject, name));
        }
        let mut low = numbers.iter().min().cloned().unwrap_or(Int::ZERO);
        let mut high = numbers.iter().max().cloned().unwrap_or(Int::ZERO);

        // One run that went very far must not shrink the region to a dot.
        let reach = &(&high - &low).max(Int::from(10)) * &Int::from(3);
        let near = &low - &reach..=&high + &reach;
        for number in dots.iter().map(|dot| &dot[axis]).filter(|number| near.contains(number)) {
            low = low.min(number.clone());
            high = high.max(number.clone());
        }
        // A value that the survey did not see moves an end by a round amount, so that the next few fit too.
        for number in current_marks.iter().flat_map(|marks| &marks[axis]) {
            let round = |size: Int| round_numbers(&size).find(|round| *round >= size).unwrap_or(Int::ZERO);
            if *number > high {
                high = &low + &round(number - &low);
            } else if *number < low {
                low = &high - &round(&high - number);
            }
        }
        if low > Int::ZERO && low <= (&high - &low).max(LEAST_SPAN.into()) {
            low = Int::ZERO;
        }
        // An unbounded side gets some room beyond the last number.
        let beyond = (&high - &low).floor_over(&Int::from(5)).max(Int::from(if low == high { LEAST_SPAN } else { 2 }));
        if is_open[0] {
            low = &low - &beyond;
        }
        if is_open[1] {
            high = &high + &beyond;
        }
        [low.clone(), high.max(&low + &LEAST_SPAN.into())]
    })
}
