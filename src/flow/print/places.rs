//! The names of the places that jumps and φs need.

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{Item, Jump};
use super::route::Route;
use crate::flow::block::ProcId;
use crate::flow::body::{StmtId, Target};

#[derive(Default)]
pub struct Places {
    pub names: FxHashMap<StmtId, String>,
    /// For each statement that leads to a φ, the place of its basic block.
    pub ways: FxHashMap<StmtId, String>,
}

/// The statements that the items jump to.
pub fn jumped_to(items: &[Item]) -> FxHashSet<StmtId> {
    let mut targets = FxHashSet::default();
    for item in items {
        item.walk(&mut |item| match item {
            Item::Jump(Jump::Goto(to), _) => targets.extend(to.iter().filter_map(|to| to.statement())),
            Item::Branch { to, otherwise, .. } => {
                targets.extend(to.iter().chain(otherwise).filter_map(|to| to.statement()));
            }
            _ => {}
        });
    }
    targets
}

impl Places {
    /// Names the `wanted` statements, and keeps the source's other names too if `keeps_all`.
    pub fn new(
        route: &Route<'_>,
        scope: ProcId,
        wanted: &FxHashSet<StmtId>,
        keeps_all: bool,
        mut is_legal: impl FnMut(&str) -> bool,
    ) -> Self {
        let entry = route.body.procedures()[scope].entry;
        let ids = || {
            Some(&entry).filter(|id| !route.statements[scope].contains(id)).into_iter().chain(&route.statements[scope])
        };
        let mut names = FxHashMap::default();
        for &id in ids().filter(|id| keeps_all || wanted.contains(id)) {
            names.extend(route.places[id].as_deref().filter(|name| is_legal(name)).map(|name| (id, name.to_string())));
        }
        let mut taken: FxHashSet<String> = names.values().cloned().collect();
        // A φ names its ways in as the tables do.
        for &id in ids().filter(|id| wanted.contains(id) && route.places[**id].is_none()) {
            let name = route.blocks.get(&id).and_then(|name| name.rsplit('/').next());
            let name = name.filter(|name| !name.ends_with('\'') && is_legal(name) && taken.insert(name.to_string()));
            names.extend(name.map(|name| (id, name.to_string())));
        }
        let is_box = |name: &String| name.strip_prefix('B').is_some_and(|rest| rest.parse::<u32>().is_ok());
        let stem = if taken.iter().any(is_box) { "B" } else { "L" };
        let mut fresh = (1..).map(|number| format!("{stem}{number}")).filter(|name| !taken.contains(name));
        for &id in ids().filter(|id| wanted.contains(id)) {
            names.entry(id).or_insert_with(|| fresh.next().unwrap_or_default());
        }
        Self { names, ways: FxHashMap::default() }
    }

    /// The same for statements that stand in this order with jumps between them. A φ and its ways in get names too, and
    /// a procedure's entry does if it is one of those ways.
    pub fn of_lines(
        route: &Route<'_>,
        scope: ProcId,
        order: &[StmtId],
        mut wanted: FxHashSet<StmtId>,
        is_legal: impl FnMut(&str) -> bool,
    ) -> Self {
        let mut ways = FxHashSet::default();
        for &id in order {
            if let Some(phi) = route.body[id].op.phis().first() {
                wanted.insert(id);
                ways.extend(phi.operands.iter().map(|&(from, _)| from));
            }
        }
        let entry = route.body.procedures()[scope].entry;
        let mut leaders = Vec::new();
        if ways.contains(&entry) && !order.contains(&entry) {
            leaders.push((entry, entry));
        }
        let mut leader = None;
        for (at, &id) in order.iter().enumerate() {
            let is_run_into = at > 0 && route.targets(order[at - 1]) == [Target::Statement(id)];
            if !is_run_into || wanted.contains(&id) || route.places[id].is_some() {
                leader = Some(id);
            }
            leaders.extend(leader.filter(|_| ways.contains(&id)).map(|leader| (id, leader)));
        }
        wanted.extend(leaders.iter().map(|&(_, leader)| leader));
        let mut places = Self::new(route, scope, &wanted, true, is_legal);
        places.ways = leaders.iter().map(|(way, leader)| (*way, places.names[leader].clone())).collect();
        places
    }
}
