//! `show FILE aliases`: may two pointers be equal here, and must they?

use std::io::{self, Write};
use std::rc::Rc;

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::json;

use super::grid::Grid;
use super::{Format, write_data};
use crate::base::error::Result;
use crate::base::index::IndexVec;
use crate::context::Policy;
use crate::debugger::aliases::{AliasSearch, Aliases};
use crate::domain::fact::Fact;
use crate::domain::shown::Shown;
use crate::flow::{NodeId, Program, Statements, VarId};

/// The pairs get their names a label at a time, as they are written.
pub struct AliasTable {
    program: Rc<Statements>,
    found: IndexVec<NodeId, Aliases>,
}

impl AliasTable {
    pub fn new(graph: &Rc<Program>, policy: Policy) -> Result<Self> {
        let program = graph.statements().clone();
        let found = AliasSearch::new(&program, policy).finish()?;
        Ok(Self { program, found })
    }

    fn shown(&self, node: NodeId, pairs: &[(VarId, VarId)]) -> Shown {
        let name = |variable: VarId| self.program.name_in(variable, self.program.nodes[node].scope);
        Shown::Set(pairs.iter().map(|&(p, q)| Fact::pair(&name(p), name(q))).collect())
    }

    pub fn write(&self, out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
        if format.is_data() {
            return write_data(out, format, self);
        }
        let row = |&node: &NodeId| {
            let Aliases { may, must } = &self.found[node];
            let label = self.program.label(node).to_string();
            vec![label, self.program.text(node), self.shown(node, may).text(), self.shown(node, must).text()]
        };
        let rows = self.program.by_label.iter().map(row);
        Grid::new("Aliases at each entry", ["label", "block", "may", "must"], rows).write(out, format, columns)
    }
}

impl Serialize for AliasTable {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut map = out.serialize_map(None)?;
        map.serialize_entry("version", &1)?;
        map.serialize_entry("labels", &Labels(self))?;
        map.end()
    }
}

struct Labels<'a>(&'a AliasTable);

impl Serialize for Labels<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let table = self.0;
        out.collect_map(table.program.by_label.iter().map(|&node| {
            let Aliases { may, must } = &table.found[node];
            let row = json!({"may": table.shown(node, may), "must": table.shown(node, must)});
            (table.program.label(node).to_string(), row)
        }))
    }
}
