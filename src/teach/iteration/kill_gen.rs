//! Judges a table of kill and gen. No set depends on another, so each is compared with the analysis's own.

use super::judge::{Fault, contrasted};
use super::work::{Judged, Slip, Unit};
use crate::domain::fact::Fact;
use crate::domain::shown::Shown;
use crate::domain::spelling::squeezed;
use crate::domain::typed;
use crate::engine::Engine;
use crate::engine::capabilities::KillGenSets;
use crate::engine::data::Side;
use crate::flow::NodeId;
use crate::teach::marking::{Sheet, Verdict, difference};
use crate::teach::read;

/// The sheet has kill at a node's entry, and gen at its exit.
pub fn mark_kill_gen(engine: &dyn Engine, run: &dyn KillGenSets, sheet: &Sheet) -> Judged {
    let program = engine.program();
    let mut judged = Judged { unit: Unit::Set, ..Judged::default() };
    for &node in &program.by_label {
        let sets = run.sets(node);
        for (side, name, wanted) in [(Side::Entry, "kill", &sets.kill), (Side::Exit, "gen", &sets.generate)] {
            let typed = sheet.get(&(node, None, side)).map_or("", String::as_str);
            // Books differ on whether a basic block kills what it also generates.
            let optional = if side == Side::Entry && program.is_by_blocks() { sets.generate.facts() } else { &[] };
            let name = format!("{name}({})", program.label(node));
            judged.judged += 1;
            if let Some((verdict, text)) = compare(engine, node, &name, typed, wanted, optional) {
                judged.slips.push(Slip { row: 0, cell: Some((node, side)), step: 0, verdict, text });
            }
        }
    }
    judged
}

fn compare(
    engine: &dyn Engine,
    node: NodeId,
    name: &str,
    text: &str,
    wanted: &Shown,
    optional: &[Fact],
) -> Option<Fault> {
    if text.is_empty() {
        return Some((Verdict::Incomplete, format!("{name} is missing")));
    }
    // A kill set may name facts that no value at its label can have, so its own spelling is tried first.
    let known = wanted.facts();
    let own = |item: &str| {
        known.iter().find(|fact| squeezed(fact.name()) == typed::fact(item) || squeezed(fact.name()) == squeezed(item))
    };
    let mut facts = Vec::new();
    let mut others = Vec::new();
    for item in typed::items(text) {
        match own(item) {
            Some(fact) => facts.push(fact.clone()),
            None => others.push(item),
        }
    }
    if !others.is_empty() {
        let rest = if facts.is_empty() { text.to_string() } else { format!("{{{}}}", others.join(", ")) };
        match read::value(engine, node, &rest) {
            Ok(read) => facts.extend(read.facts().iter().filter(|fact| !optional.contains(fact)).cloned()),
            Err(cause) => return Some((Verdict::Wrong, cause.within(name).summary())),
        }
    }
    let values = [Shown::Set(facts), wanted.clone()];
    if values[0].differences(wanted).is_empty() {
        return None;
    }
    let [written, right] = contrasted(&values);
    Some((Verdict::Wrong, format!("{name} = {right}, but you wrote {written} ({})", difference(&values[0], wanted))))
}
