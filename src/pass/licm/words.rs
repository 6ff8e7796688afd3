//! The conditions in the textbook's words, and on the board.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::conditions::{Facts, Motion};
use crate::analysis::loops::{Cell, Loops, Variation};
use crate::base::text::join;
use crate::flow::body::Target;
use crate::flow::forest::LoopId;
use crate::flow::{Block, Expr, NodeId, VarId};
use crate::pass::preheader::{GUARDED, Preheaders, label, labels, loop_board, loop_name, unassigned};
use crate::pass::safety::obstacle;
use crate::pass::work::Point;
use crate::pass::{Board, Reason, Work};

/// So many fit in the narrowest pane.
const EDGES_A_ROW: usize = 2;

fn cell_name(loops: &Loops, cell: Cell, node: NodeId) -> String {
    match cell {
        Cell::Variable(variable) => loops.program.name_in(variable, loops.program.scope(node)),
        Cell::Memory => "M".into(),
        Cell::Elsewhere => "what a pointer reaches".into(),
    }
}

fn variation(loops: &Loops, value: &Expr, node: NodeId, own: LoopId) -> Option<String> {
    let program = &loops.program;
    Some(match loops.variation(value, node, own)? {
        Variation::Random => format!("{} may give another value each time", program.show(value, program.scope(node))),
        Variation::Written(cell, writer) => {
            let (name, at) = (cell_name(loops, cell, node), program.label(writer));
            match program.block(writer) {
                _ if loops.is_invariant(writer, own) => {
                    format!("the definition of {name} at {at} is not the only one to reach it")
                }
                Block::Assign(..) | Block::Phi(_) | Block::Read(_) => format!("{name} is defined in the loop, at {at}"),
                _ => format!("{name} may change in the loop, at {at}"),
            }
        }
    })
}

pub fn why_no_invariant(loops: &Loops, node: NodeId) -> Reason {
    Reason::new(match (loops.forest.innermost[node], loops.program.block(node)) {
        (None, _) => "it lies in no natural loop".to_string(),
        (Some(own), Block::Assign(_, value)) => {
            format!("it is not invariant: {}", variation(loops, value, node, own).unwrap_or_default())
        }
        (Some(_), Block::Phi(_)) => "a φ belongs to its join".to_string(),
        (Some(_), _) => "only an assignment of an expression to a variable is moved".to_string(),
    })
}

pub fn why_hoisted(facts: &Facts, node: NodeId, name: &str, inner: LoopId, outer: LoopId) -> Reason {
    let Loops { program, forest, .. } = &facts.loops;
    let head = forest[outer].head;
    let mut place = loop_name(&facts.loops, outer);
    if inner != outer {
        let word = if forest[inner].parent == Some(outer) { "and" } else { "out to" };
        place = format!("the loops at {} {word} {}", program.label(forest[inner].head), program.label(head));
    }
    let entry = Point::Before(head).name("LV", program);
    let text = format!("it is invariant in {place}, it is the only definition of {name} there, and {name} ∉ {entry}");
    Reason::new(text).about(head, program.name_in(program.targets(node)[0], program.scope(node)))
}

/// The loop, with its invariants tagged.
fn board(loops: &Loops, own: LoopId, rows: Vec<Vec<String>>) -> Board {
    let tags = loops.invariants(own).into_iter().map(|node| (label(&loops.program, node), "invariant".to_string()));
    Board { tags: tags.collect(), ..loop_board(loops, own, rows) }
}

/// A step that shows a loop before its statements are tried.
pub fn introduce(work: &mut Work, facts: &Rc<Facts>, preheaders: &Preheaders, own: LoopId) {
    let loops = &facts.loops;
    let shown = facts.clone();
    preheaders.display(work, own, move || {
        let Loops { program, forest, .. } = &shown.loops;
        let head = program.label(forest[own].head);
        let back: Vec<String> =
            forest[own].tails.iter().map(|&tail| format!("{} → {head}", program.label(tail))).collect();
        let exits: Vec<String> =
            exits(&shown.loops, own).into_iter().map(|exit| exit_text(&shown.loops, exit)).collect();
        let mut rows = vec![vec!["invariant".to_string(), labels(program, &shown.loops.invariants(own))]];
        for (name, edges) in [("back edges", back), ("exits", exits)] {
            for (nth, some) in edges.chunks(EDGES_A_ROW).enumerate() {
                rows.push(vec![if nth == 0 { name } else { "" }.to_string(), join(some, ", ")]);
            }
        }
        rows.extend(forest[own].parent.map(|parent| vec!["inside".to_string(), loop_name(&shown.loops, parent)]));
        board(&shown.loops, own, rows)
    });
    work.look(loops.program.id(loops.forest[own].head), |_| {
        Reason::new(match &loops.invariants(own)[..] {
            [] => "the head of a loop in which no assignment is invariant".to_string(),
            found => format!("the head of a loop whose invariants are {}", labels(&loops.program, found)),
        })
    });
}

/// A statement of the loop, and the one outside that it leads to. `None` is the end of the run.
type Exit = (NodeId, Option<NodeId>);

fn exits(loops: &Loops, own: LoopId) -> Vec<Exit> {
    let Loops { program, forest, .. } = loops;
    let mut exits = Vec::new();
    for from in forest.body(own) {
        exits.extend(forest.successors.of(from).filter(|&to| !forest.contains(own, to)).map(|to| (from, Some(to))));
        if program.body()[program.id(from)].terminator.exits().any(|(_, to)| to == Target::End) {
            exits.push((from, None));
        }
    }
    exits
}

fn exit_text(loops: &Loops, (from, to): Exit) -> String {
    let to = to.map_or("end".to_string(), |to| loops.program.label(to).to_string());
    format!("{} → {to}", loops.program.label(from))
}

/// A use in the loop that some path from the head reaches without passing the definition.
fn exposed_use(loops: &Loops, node: NodeId, variable: VarId, own: LoopId) -> Option<NodeId> {
    let Loops { program, forest, .. } = loops;
    let mut seen = FxHashSet::default();
    let mut pending = VecDeque::from([forest[own].head]);
    while let Some(at) = pending.pop_front() {
        if program.reads(at).contains(&variable) {
            return Some(at);
        } else if at != node && !program.targets(at).contains(&variable) {
            pending.extend(forest.successors.of(at).filter(|&to| forest.contains(own, to) && seen.insert(to)));
        }
    }
    None
}

/// One condition: in a few words for the board, and why it fails if it does.
#[derive(Clone)]
struct Condition {
    brief: String,
    fault: Option<String>,
}

fn condition(holds: impl Into<String>, fault: Option<(String, String)>) -> Condition {
    match fault {
        Some((brief, fault)) => Condition { brief, fault: Some(fault) },
        None => Condition { brief: holds.into(), fault: None },
    }
}

/// All conditions for one assignment and one loop.
#[derive(Clone)]
pub struct Verdict {
    node: NodeId,
    own: LoopId,
    conditions: Vec<Condition>,
    /// The fact of LV that is in the way, if one is.
    fact: Option<(NodeId, String)>,
    /// Why it does not leave the next loop too.
    further: Option<String>,
}

impl Verdict {
    pub fn new(
        facts: &Facts,
        motion: &Motion,
        node: NodeId,
        (target, value): (VarId, &Expr),
        own: LoopId,
        work: &Work,
    ) -> Self {
        let loops = &facts.loops;
        let at = |node: NodeId| loops.program.label(node);
        let name = work.name(target);
        let operands = motion.waits_for(value, own).map(|(cell, writer)| {
            let operand =
                if let Cell::Variable(variable) = cell { work.name(variable) } else { cell_name(loops, cell, node) };
            let fault = format!("it reads {operand}, whose definition at {} stays in the loop", at(writer));
            (format!("{operand} is defined at {}", at(writer)), fault)
        });
        let other = motion.other_definition(node, target, own).map(|other| {
            (
                format!("{} also defines {name}", at(other)),
                format!("the loop has another definition of {name}, at {}", at(other)),
            )
        });
        let [exits, uses] = liveness(facts, node, target, &name, own, &work.boundary.live);
        let is_live = exits.fault.is_some() || uses.fault.is_some();
        let mut conditions = vec![
            condition("its operands are set outside", operands),
            safety(facts, motion, node, value, own, work),
            condition(format!("the only definition of {name}"), other),
            uses,
            exits,
        ];
        let is_first = conditions[..3].iter().all(|condition| condition.fault.is_none());
        if facts.guarded.contains(&own) {
            conditions.push(Condition { brief: "the head is a guard".into(), fault: Some(GUARDED.into()) });
        }
        let fact = (is_live && is_first).then_some((loops.forest[own].head, name));
        Self { node, own, conditions, fact, further: None }
    }

    fn fault(&self) -> Option<&Condition> {
        self.conditions.iter().find(|condition| condition.fault.is_some())
    }

    /// For a statement that moves. If a condition fails, it has taken a new name.
    pub fn passed(mut self, further: Option<Self>) -> Self {
        if self.fault().is_some() {
            self.conditions.truncate(2);
            self.conditions.push(condition("it has a name of its own", None));
        }
        self.further = further.and_then(|further| Some(further.fault()?.brief.clone()));
        self
    }

    /// The first condition that fails.
    pub fn reason(&self) -> Reason {
        Reason {
            text: self.fault().and_then(|condition| condition.fault.clone()).unwrap_or_default(),
            fact: self.fact.clone(),
        }
    }

    pub fn display(self, work: &mut Work, facts: &Rc<Facts>, preheaders: &Preheaders) {
        let facts = facts.clone();
        preheaders.display(work, self.own, move || {
            let loops = &facts.loops;
            let row = |condition: &Condition| {
                vec![if condition.fault.is_some() { "✗" } else { "✓" }.to_string(), condition.brief.clone()]
            };
            let mut rows: Vec<Vec<String>> = self.conditions.iter().map(row).collect();
            if let (Some(further), Some(parent)) = (&self.further, loops.forest[self.own].parent) {
                let head = loops.program.label(loops.forest[parent].head);
                rows.push(vec!["✗".to_string(), format!("loop at {head}: {further}")]);
            }
            let mut board = board(loops, self.own, rows);
            board.tables[0].title = format!("{} · {}", loops.program.label(self.node), board.tables[0].title);
            board.tables[0].current = self.conditions.iter().position(|condition| condition.fault.is_some());
            board
        });
    }
}

fn safety(facts: &Facts, motion: &Motion, node: NodeId, value: &Expr, own: LoopId, work: &Work) -> Condition {
    let program = &facts.loops.program;
    let danger = match unassigned(program, &facts.live, value, node) {
        _ if !facts.can_fail(node, value) => return condition("it cannot fail", None),
        Some(variable) => format!("{} may have no value", work.name(variable)),
        None => obstacle(program, value, node).unwrap_or_else(|| format!("{} can overflow", work.show(value))),
    };
    let fault = format!("{danger}, and a run that enters the loop may do something else first");
    condition("if it fails, it fails first", (!motion.is_safe(node, value, own)).then_some((danger, fault)))
}

/// The two reasons for which a variable can be live at the head: at an exit, and at a use in the loop.
fn liveness(facts: &Facts, node: NodeId, target: VarId, name: &str, own: LoopId, wanted: &[String]) -> [Condition; 2] {
    let Facts { loops, live, .. } = facts;
    let Loops { program, forest, .. } = loops;
    let is_live_at_head = facts.is_live_at_head(target, own);
    let is_live = |&(from, to): &Exit| match to {
        Some(to) => {
            live.has(Point::Before(to), target)
                || program.copies(from, to).any(|copy| program.reads(copy).contains(&target))
        }
        None => wanted.contains(&program.variables[target].name) || program.outputs().any(|output| output == target),
    };
    let mut open = exits(loops, own);
    open.retain(|&(from, _)| !forest.dominates(node, from));
    let exit = open.iter().find(|exit| is_live_at_head && is_live(exit)).map(|&exit| {
        let exit = exit_text(loops, exit);
        (
            format!("{name} is live at the exit {exit}"),
            format!("it does not dominate the exit {exit}, where {name} is live"),
        )
    });
    let head = Point::Before(forest[own].head).name("LV", program);
    let used = match exposed_use(loops, node, target, own).map(|at| program.label(at)) {
        _ if !is_live_at_head => None,
        Some(at) => Some((
            format!("{at} may read another {name}"),
            format!("another definition of {name} reaches its use at {at}"),
        )),
        None if exit.is_some() => None,
        None => {
            Some((format!("{name} ∈ {head}"), format!("an earlier value of {name} may still be read: {name} ∈ {head}")))
        }
    };
    let holds = if open.is_empty() { "it dominates the exits" } else { "dead at each exit that it misses" };
    [condition(holds, exit), condition(format!("no other {name} reaches a use"), used)]
}
