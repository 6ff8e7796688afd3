//! The steps of simplify and select, for somebody who watches: their words, and the board after each.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::colour::{Cost, Push, Round};
use crate::base::text::{count, join_some};
use crate::pass::board::{Board, Colouring, Fate, Table};
use crate::pass::interference::register_name;
use crate::pass::{Reason, Work};

/// How many registers a sentence lists.
const LISTED: usize = 6;

pub fn tell(work: &mut Work, round: &Rc<Round>, is_first: bool) {
    if !work.is_watched {
        return;
    }
    let graph = &round.graph;
    // A step about a variable is shown at the statement that first names it.
    let mut places = vec![graph.points[graph.start].id; graph.names.len()];
    for point in graph.points.iter().rev() {
        for vertex in point.reads.union(&point.defines).iter::<usize>() {
            places[vertex] = point.id;
        }
    }
    let mut step = |taken: usize, current: Option<usize>, text: String| {
        let own = round.clone();
        work.display(move || board(&own, taken, current));
        work.look(current.map_or(graph.points[graph.start].id, |vertex| places[vertex]), |_| Reason::new(text));
    };
    let size = format!("{} and {}", count(graph.names.len(), "variable"), count(graph.edge_count(), "edge"));
    let verb = if is_first { "build" } else { "build again" };
    step(0, None, format!("{verb}: the graph has {size}, for {}", count(round.registers, "register")));
    for (at, push) in round.stack.iter().enumerate() {
        step(at + 1, Some(push.vertex), pushed(round, push));
    }
    let mut is_popped = vec![false; graph.names.len()];
    for (at, push) in round.stack.iter().rev().enumerate() {
        step(round.stack.len() + at + 1, Some(push.vertex), popped(round, push, &is_popped));
        is_popped[push.vertex] = true;
    }
    let own = round.clone();
    work.display(move || board(&own, 2 * own.stack.len(), None));
}

fn pushed(round: &Round, &Push { vertex, degree }: &Push) -> String {
    let name = &round.graph.names[vertex];
    let registers = round.registers;
    if degree < registers {
        let neighbours = count(degree, "neighbour");
        return format!(
            "simplify: push {name}. It has {neighbours}, fewer than {registers}, so it will find a register"
        );
    }
    let why = match round.costs[vertex] {
        Cost::Uses(cost) => format!("its cost / degree, {cost} / {degree}, is the least"),
        Cost::Brief | Cost::Reloaded => "only brief ranges are left".into(),
    };
    format!("simplify: no degree is below {registers}. Push {name} as a potential spill: {why}")
}

fn popped(round: &Round, &Push { vertex, degree }: &Push, is_popped: &[bool]) -> String {
    let names = &round.graph.names;
    let name = &names[vertex];
    let earlier = round.graph.neighbours[vertex].iter().filter(|&&other| is_popped[other]);
    let taken: BTreeSet<usize> = earlier.filter_map(|&other| round.colours[other]).collect();
    let neighbours = match join_some(taken.into_iter().map(register_name), ", ", LISTED) {
        list if list.is_empty() => "No neighbour has a register".to_string(),
        list => format!("Its neighbours have {list}"),
    };
    let outcome = match (round.colours[vertex].map(register_name), round.followed[vertex]) {
        (None, _) => "none is left, and it is spilled".to_string(),
        (Some(own), Some(other)) => format!("it can share {own} with {}, which saves their copy", names[other]),
        (Some(own), None) if degree >= round.registers => format!("it gets {own}, and needs no spill after all"),
        (Some(own), None) => format!("it gets {own}"),
    };
    format!("select: pop {name}. {neighbours}, so {outcome}")
}

/// After so many pushes and pops.
fn board(round: &Round, taken: usize, current: Option<usize>) -> Board {
    let graph = &round.graph;
    let all = round.stack.len();
    let (stack, rest) = round.stack.split_at(taken.min(2 * all - taken));
    let mut fates = vec![Fate::Waiting; all];
    for push in stack {
        fates[push.vertex] = Fate::Stacked { may_spill: push.degree >= round.registers };
    }
    for push in rest.iter().filter(|_| taken > all) {
        fates[push.vertex] = round.colours[push.vertex].map_or(Fate::Spilled, Fate::Coloured);
    }
    let colouring =
        Colouring { graph: graph.clone(), fates, stack: Some(stack.iter().map(|push| push.vertex).collect()), current };

    let stacked = |push: &Push| {
        let note = if push.degree >= round.registers { "maybe" } else { "" };
        vec![graph.names[push.vertex].clone(), push.degree.to_string(), note.to_string()]
    };
    let pile = Table {
        title: "Stack".into(),
        header: ["top first", "degree", "spill"].map(String::from).to_vec(),
        rows: stack.iter().rev().map(stacked).collect(),
        current: (current.is_some() && taken <= all).then_some(0),
    };
    let present: Vec<usize> = (0..all).filter(|&vertex| colouring.is_present(vertex)).collect();
    let row = |&vertex: &usize| {
        let degree = colouring.degree(vertex);
        let [cost, price] = match round.costs[vertex] {
            Cost::Uses(cost) if degree == 0 => [cost.to_string(), String::new()],
            Cost::Uses(cost) => [cost.to_string(), format!("{:.2}", cost as f64 / degree as f64)],
            Cost::Brief | Cost::Reloaded => ["∞".to_string(), String::new()],
        };
        let register = if taken > all { colouring.tag(vertex) } else { String::new() };
        vec![graph.names[vertex].clone(), degree.to_string(), cost, price, register]
    };
    let degrees = Table {
        title: "In the graph".into(),
        header: ["variable", "degree", "cost", "cost/degree", "register"].map(String::from).to_vec(),
        rows: present.iter().map(row).collect(),
        current: present.iter().position(|&vertex| Some(vertex) == current),
    };
    Board { tables: vec![pile, degrees], colouring: Some(colouring), ..Board::default() }
}
