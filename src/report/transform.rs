//! `transform`: the new program, and the edits that made it.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::grid::{self, Grid};
use super::{Format, write_data};
use crate::base::text::count;
use crate::pass::{Applied, Edit, Reason, Transformed};

pub fn edit_json(edit: &Edit, because: &Reason) -> Value {
    json!({"kind": edit.kind.name(), "label": edit.label, "before": edit.before, "after": edit.after, "because": because.text})
}

fn pass_json(pass: &Applied) -> Value {
    let mut fields = Map::new();
    fields.insert("name".into(), json!(pass.name));
    fields.insert("edits".into(), pass.edits().map(|(edit, because)| edit_json(edit, because)).collect());
    for (name, facts) in &pass.findings {
        fields.insert(name.to_string(), json!(facts));
    }
    Value::Object(fields)
}

fn edits(pass: &Applied) -> Grid {
    let row = |(edit, because): (&Edit, &Reason)| {
        let [before, after] = [&edit.before, &edit.after].map(|text| text.clone().unwrap_or_default());
        vec![edit.label.to_string(), edit.kind.name().to_string(), before, after, because.text.clone()]
    };
    let title = format!("{}: {}", pass.name, count(pass.edits().count(), "edit"));
    Grid::new(&title, ["label", "edit", "before", "after", "because"], pass.edits().map(row))
}

pub fn write(
    out: &mut dyn Write,
    program: &str,
    done: &Transformed,
    format: Format,
    columns: usize,
    with_steps: bool,
) -> io::Result<()> {
    if format.is_data() {
        let passes: Vec<Value> = done.passes.iter().map(pass_json).collect();
        return write_data(out, format, &json!({"program": program, "passes": passes}));
    }
    if with_steps {
        let grids: Vec<Grid> = done.passes.iter().map(edits).collect();
        grid::write_all(out, format, columns, &grids)?;
        grid::skip(out, format, columns)?;
    }
    out.write_all(program.as_bytes())
}
