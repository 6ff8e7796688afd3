//! The state of a run as data. Fields may be added; those that exist stay.

use std::cell::RefCell;

use serde::ser::{Serialize, SerializeMap, SerializeSeq, Serializer};
use serde_json::{Map, Value, json};

use super::transform::edit_json;
use crate::context::{ALL_CALLS, ContextId};
use crate::debugger::{Debugger, Status};
use crate::domain::shown::{Shown, ValueKind};
use crate::engine::data::{Cell, Item, Side};
use crate::engine::{Engine, Table, When};
use crate::flow::{Block, NodeId, Program};
use crate::pass::Step;
use crate::solver::Marks;

/// The longest worklist that is listed whole. A diverging run's grows with every trip.
const MAX_WORKLIST: usize = 10_000;

pub const ALWAYS: &[&str] = &[
    "version",
    "analysis",
    "dialect",
    "status",
    "steps",
    "notices",
    "labels",
    "blocks",
    "end",
    "end_relations",
    "conclusions",
    "contexts",
    "growing",
    "findings",
    "exact",
    "branches",
    "tests",
    "marginals",
    "diverges",
];
pub const ON_REQUEST: &[&str] = &["trace", "rounds", "mop", "step", "worklist", "pass", "edit", "edits", "program"];

/// Some fields of the debugger's state. `witness` is no field, but adds one to each alarm among the `findings`.
/// `trace` and `rounds` walk through the run, and put it back where it was.
pub struct Report<'a> {
    debugger: RefCell<&'a mut Debugger>,
    fields: Vec<&'a str>,
}

impl<'a> Report<'a> {
    pub fn new(debugger: &'a mut Debugger, fields: impl IntoIterator<Item = &'a str>) -> Self {
        Self { debugger: RefCell::new(debugger), fields: fields.into_iter().collect() }
    }
}

impl Serialize for Report<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        for &field in &self.fields {
            if matches!(field, "trace" | "rounds") {
                map.serialize_entry(field, &Walk { debugger: &self.debugger, by_round: field == "rounds" })?;
                continue;
            }
            let debugger = self.debugger.borrow();
            let engine = debugger.engine();
            match field {
                "findings" => {
                    if let Some(findings) = findings(&debugger, self.fields.contains(&"witness")) {
                        map.serialize_entry(field, &findings)?;
                    }
                }
                "labels" => map.serialize_entry(field, &Labels::of_statements(engine))?,
                "blocks" => {
                    if engine.program().is_by_blocks() {
                        map.serialize_entry(field, &Labels::of_nodes(engine, engine.table(When::Now)))?;
                    }
                }
                "mop" => {
                    if let Some(lattice) = engine.ordered() {
                        let (table, exact) = lattice.mop();
                        let tables = vec![Labels::of_nodes(engine, table)];
                        map.serialize_entry(field, &WithLabels("exact", json!(exact), tables))?;
                    }
                }
                _ => {
                    if let Some(value) = small_field(&debugger, field) {
                        map.serialize_entry(field, &value)?;
                    }
                }
            }
        }
        map.end()
    }
}

fn findings(debugger: &Debugger, with_witnesses: bool) -> Option<Vec<Value>> {
    let alarms = if with_witnesses { debugger.alarms() } else { None };
    let mut witnesses = alarms.iter().flat_map(|alarms| {
        alarms.verdicts.iter().map(|(_, verdict)| super::runs::witness_data(&alarms.runner, verdict))
    });
    let mut all = Vec::new();
    for found in debugger.findings()? {
        let label = debugger.program().statements().label(found.node);
        let mut fields = json!({"label": label, "kind": found.kind.name(), "text": found.text});
        if debugger.program().is_by_blocks() {
            fields["block"] = json!(debugger.program().label(debugger.program().node_with(found.node)));
        }
        if found.alarm().is_some()
            && let Some(witness) = witnesses.next()
        {
            fields["witness"] = witness;
        }
        all.push(fields);
    }
    Some(all)
}

fn small_field(debugger: &Debugger, field: &str) -> Option<Value> {
    let engine = debugger.engine();
    let program = debugger.program();
    let by_label = |nodes: &mut dyn Iterator<Item = (NodeId, Value)>| {
        Value::Object(nodes.map(|(node, value)| (program.label(node).to_string(), value)).collect())
    };
    let edit = |step: &Step| Some(edit_json(step.edit.as_ref()?, &step.because));
    let tests = || program.by_label.iter().copied().filter(|&node| matches!(program.closing(node), Block::Test(_)));
    Some(match (field, engine.probabilities()) {
        ("version", _) => json!(1),
        ("analysis", _) => json!(debugger.options().analysis.name),
        ("dialect", _) => json!(program.source.dialect.name()),
        ("status", _) => json!(debugger.status().name()),
        ("steps", _) => json!(debugger.step()),
        ("step", _) => json!(debugger.position()),
        ("pass", _) => json!(debugger.editing()?.rewrite.applied.name),
        ("edit", _) => debugger.editing()?.step().and_then(edit)?,
        ("edits", _) => debugger.editing()?.so_far().iter().filter_map(edit).collect(),
        ("program", _) => match debugger.editing() {
            Some(editing) => json!(editing.program().source.text),
            None => json!(program.source.text),
        },
        ("end", _) => json!(engine.table(When::Now).end(true)?),
        ("end_relations", _) if engine.has_relations() => relations(&engine.table(When::Now).end(true)?),
        ("conclusions", _) => super::conclusions::data(debugger)?,
        ("notices", _) => debugger.notices().into(),
        ("worklist", _) => engine.pending(MAX_WORKLIST).0.iter().map(|item| item_data(program, item)).collect(),
        ("contexts", _) if program.has_procedures() => context_names(engine).into(),
        ("growing", _) if debugger.status() != Status::Fixpoint => growing(debugger),
        ("exact", Some(weights)) => json!(weights.is_exact()),
        ("diverges", Some(weights)) => json!(weights.divergence().map_or("0".to_string(), |chance| chance.to_string())),
        ("branches", Some(weights)) => {
            by_label(&mut tests().filter_map(|test| Some((test, json!(weights.branch(test, true)?.to_string())))))
        }
        ("tests", Some(weights)) => {
            by_label(&mut tests().filter_map(|test| Some((test, json!(weights.test_matrix(test)?)))))
        }
        ("marginals", _) if engine.kind() == ValueKind::LiveSets => {
            let table = engine.table(When::Now);
            let side = |node: NodeId, side: Side| table.value(Cell::joined(node), side).marginals();
            by_label(
                &mut program
                    .by_label
                    .iter()
                    .map(|&node| (node, json!({"entry": side(node, Side::Entry), "exit": side(node, Side::Exit)}))),
            )
        }
        _ => return None,
    })
}

/// The values that are still growing, and the calls that keep making new contexts.
fn growing(debugger: &Debugger) -> Value {
    let program = debugger.program();
    let mut all = Vec::new();
    for growth in debugger.growth() {
        all.push(json!({"label": program.label(growth.cell.node), "variable": growth.variable}));
    }
    for site in debugger.growing_cycle().into_iter().flatten() {
        let site = &program.sites[site];
        all.push(json!({"label": program.label(site.call), "call": program.procedures[site.callee].name}));
    }
    Value::Array(all)
}

fn relations(value: &Shown) -> Value {
    value.relations().iter().map(ToString::to_string).collect()
}

/// The names of the contexts in use, oldest first.
pub fn context_names(engine: &dyn Engine) -> Vec<String> {
    let table = engine.table(When::Now);
    let mut ids: Vec<ContextId> =
        engine.program().procedures.iter().flat_map(|procedure| table.contexts_of(procedure.entry())).collect();
    ids.sort_unstable();
    let mut seen = rustc_hash::FxHashSet::default();
    ids.into_iter().map(|id| engine.context_name(id).to_string()).filter(|name| seen.insert(name.clone())).collect()
}

fn item_data(program: &Program, item: &Item) -> Value {
    item.from.map_or(json!(program.label(item.to)), |from| json!([program.label(from), program.label(item.to)]))
}

/// The rows of `labels` or of `blocks`.
struct Labels<'a> {
    engine: &'a dyn Engine,
    /// The program whose nodes `table` has.
    program: Program,
    table: Box<dyn Table + 'a>,
}

impl<'a> Labels<'a> {
    fn of_statements(engine: &'a dyn Engine) -> Self {
        Self {
            engine,
            program: Program::by_statements(engine.program().statements()),
            table: engine.statement_table(When::Now),
        }
    }

    fn of_nodes(engine: &'a dyn Engine, table: Box<dyn Table + 'a>) -> Self {
        Self { engine, program: engine.program().clone(), table }
    }
}

/// The labels of a basic block's statements.
pub fn member_labels(program: &Program, node: NodeId) -> Vec<String> {
    program.members(node).map(|member| program.statements().label(member).to_string()).collect()
}

impl Serialize for Labels<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let program = &self.program;
        let sides = |cell: Cell| -> Map<String, Value> {
            let values = Side::BOTH.map(|side| (side.name().to_string(), self.table.data(cell, side)));
            let mut row: Map<_, _> = values.iter().map(|(side, value)| (side.clone(), json!(value))).collect();
            if self.engine.has_relations() {
                let lists = values.iter().map(|(side, value)| (side.clone(), relations(value)));
                row.insert("relations".to_string(), Value::Object(lists.collect()));
            }
            row
        };
        out.collect_map(program.by_label.iter().map(|&node| {
            let mut row = Map::new();
            if program.is_by_blocks() {
                row.insert("labels".to_string(), member_labels(program, node).into());
            }
            row.extend(sides(Cell::joined(node)));
            if program.has_procedures() {
                let context = |id: ContextId| {
                    (self.engine.context_name(id).to_string(), Value::Object(sides(Cell { node, context: Some(id) })))
                };
                row.insert(
                    "contexts".to_string(),
                    Value::Object(self.table.contexts_of(node).into_iter().map(context).collect()),
                );
            }
            (program.label(node).to_string(), row)
        }))
    }
}

/// One field, then `labels`, `blocks` or both.
struct WithLabels<'a>(&'static str, Value, Vec<Labels<'a>>);

impl Serialize for WithLabels<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        map.serialize_entry(self.0, &self.1)?;
        for rows in &self.2 {
            map.serialize_entry(rows.program.nouns(), rows)?;
        }
        map.end()
    }
}

/// Visits each step up to the current one, or each end of a round, and leaves the debugger where it was.
pub fn walk<E>(
    debugger: &mut Debugger,
    by_round: bool,
    mut visit: impl FnMut(&Debugger) -> Result<(), E>,
) -> Result<(), E> {
    let last = debugger.step();
    let outcome = (1..=last).try_for_each(|step| {
        if by_round && !debugger.engine().clock().marks()[step].has(Marks::ROUND_END) {
            return Ok(());
        }
        debugger.go(step);
        visit(debugger)
    });
    debugger.go(last);
    outcome
}

struct Walk<'a, 'b> {
    debugger: &'a RefCell<&'b mut Debugger>,
    by_round: bool,
}

impl Serialize for Walk<'_, '_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut list = out.serialize_seq(None)?;
        walk(&mut self.debugger.borrow_mut(), self.by_round, |debugger| {
            let engine = debugger.engine();
            if !self.by_round {
                return list.serialize_element(&step_data(debugger));
            }
            let mut tables = vec![Labels::of_statements(engine)];
            if engine.program().is_by_blocks() {
                tables.push(Labels::of_nodes(engine, engine.table(When::Now)));
            }
            list.serialize_element(&WithLabels("phase", json!(debugger.phase()), tables))
        })?;
        list.end()
    }
}

fn step_data(debugger: &Debugger) -> Map<String, Value> {
    let engine = debugger.engine();
    let program = debugger.program();
    let account = engine.account(ALL_CALLS).unwrap_or_default();
    let (pending, count) = engine.pending(MAX_WORKLIST);
    let mut fields = vec![("step", json!(debugger.step())), ("phase", json!(debugger.phase()))];
    if let Some(item) = account.item {
        fields.push((if item.from.is_some() { "edge" } else { "label" }, item_data(program, &item)));
        fields.extend(item.context.map(|context| ("context", json!(context))));
    }
    fields.push(("changed", json!(debugger.marks().has(Marks::CHANGED))));
    fields.push(("worklist", pending.iter().map(|item| item_data(program, item)).collect()));
    if program.has_procedures() {
        fields.push(("worklist_contexts", pending.iter().map(|item| json!(item.context)).collect()));
    }
    if count > pending.len() {
        fields.push(("worklist_length", json!(count)));
    }
    if engine.steering().is_some() {
        fields.push(("changes", account.changes.iter().map(|&(cell, _)| change_data(engine, cell)).collect()));
    }
    fields.into_iter().map(|(name, value)| (name.to_string(), value)).collect()
}

/// A cell of A with its new value.
fn change_data(engine: &dyn Engine, cell: Cell) -> Value {
    let value = engine.table(When::Now).data(cell, Side::context(engine.direction()));
    let mut change = json!({"label": engine.program().label(cell.node), "value": value});
    if engine.program().has_procedures()
        && let Some(id) = cell.context
    {
        change["context"] = json!(engine.context_name(id));
    }
    if engine.has_relations() {
        change["relations"] = relations(&value);
    }
    change
}
