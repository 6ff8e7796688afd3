//! `transform`: the new program, and the edits that made it.

use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::grid::{self, Grid, one_line};
use super::page::Page;
use super::{Format, write_data};
use crate::base::tex;
use crate::base::text::count;
use crate::flow::Statements;
use crate::pass::{Applied, Edit, Reason, Transformed};
use crate::run::same::Agreement;
use crate::syntax::dialect::Dialect;

const COLUMNS: [&str; 5] = ["label", "edit", "before", "after", "because"];
/// In LaTeX, a line is indented by at most so many spaces, so that its text still has room.
const DEEPEST: usize = 20;

pub struct Report<'a> {
    pub old: &'a Statements,
    /// As it was printed and read again.
    pub new: &'a Statements,
    pub done: &'a Transformed,
    pub agreement: &'a Agreement,
}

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

fn row((edit, because): (&Edit, &Reason)) -> Vec<String> {
    let [before, after] = [&edit.before, &edit.after].map(|text| text.clone().unwrap_or_default());
    vec![edit.label.to_string(), edit.kind.name().to_string(), before, after, because.text.clone()]
}

/// For a page that has no room for five columns.
fn narrow_row((edit, because): (&Edit, &Reason)) -> Vec<String> {
    let change = match (&edit.before, &edit.after) {
        (Some(before), Some(after)) if before != after => format!("{before} → {after}"),
        (Some(text), _) | (None, Some(text)) => format!("{} {text}", edit.kind.name()),
        (None, None) => edit.kind.name().to_string(),
    };
    vec![edit.label.to_string(), change, because.text.clone()]
}

impl Report<'_> {
    fn edits(&self) -> usize {
        self.done.passes.iter().map(|pass| pass.edits().count()).sum()
    }

    /// `12 edits; in 200 sampled runs, 1,480 operations became 960`
    pub fn summary(&self) -> String {
        format!("{}; {}", count(self.edits(), "edit"), self.agreement.text())
    }

    pub fn write(&self, out: &mut dyn Write, format: Format, columns: usize, with_steps: bool) -> io::Result<()> {
        if with_steps && !format.is_data() && format != Format::Csv && self.edits() > 0 {
            self.write_steps(out, format, columns)?;
            grid::skip(out, format, columns)?;
        }
        let text = &self.new.source.text;
        match format {
            Format::Text => out.write_all(text.as_bytes()),
            Format::Json | Format::Yaml => write_data(out, format, &self.data()),
            Format::Csv => self.all_edits().write(out, format, columns),
            Format::Markdown => {
                let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest.max(2) + 1);
                let dialect = self.new.source.dialect;
                let language = if dialect == Dialect::Sheet { "" } else { dialect.name() };
                writeln!(out, "{fence}{language}\n{}\n{fence}", text.trim_end())
            }
            Format::Latex => write_side_by_side(out, [&self.old.source.text, text]),
        }
    }

    /// A table for each pass that has made an edit.
    pub fn write_steps(&self, out: &mut dyn Write, format: Format, columns: usize) -> io::Result<()> {
        for (nth, pass) in self.done.passes.iter().filter(|pass| pass.edits().next().is_some()).enumerate() {
            if nth > 0 {
                grid::skip(out, format, columns)?;
            }
            let title = format!("{}: {}", pass.name, count(pass.edits().count(), "edit"));
            let grid = if format == Format::Latex {
                // A table's own title is only a comment there.
                Page::Latex.paragraph(out, &title)?;
                writeln!(out, "\\par\\nopagebreak")?;
                Grid::new("", ["label", "edit", "because"], pass.edits().map(narrow_row))
            } else {
                Grid::new(&title, COLUMNS, pass.edits().map(row))
            };
            grid.write(out, format, columns)?;
        }
        Ok(())
    }

    fn all_edits(&self) -> Grid {
        let mut rows = Vec::new();
        for pass in &self.done.passes {
            rows.extend(pass.edits().map(|edit| [vec![pass.name.clone()], row(edit)].concat()));
        }
        Grid::new("", ["pass"].into_iter().chain(COLUMNS), rows)
    }

    fn data(&self) -> Value {
        let Agreement { runs, finished, costs: [old, new] } = self.agreement;
        let mut sampled = json!({"runs": runs, "finished": finished, "operations": {"before": old.operations, "after": new.operations}});
        if let Some((before, after)) = old.instructions.zip(new.instructions) {
            sampled["instructions"] = json!({"before": before, "after": after});
        }
        json!({
            "version": 1,
            "program": self.new.source.text,
            "dialect": self.new.source.dialect.name(),
            "passes": self.done.passes.iter().map(pass_json).collect::<Value>(),
            "edits": self.edits(),
            "sampled": sampled,
            "notices": self.done.notices,
        })
    }
}

/// Each pair of lines is a paragraph, so that the page can break between any two without a package.
fn write_side_by_side(out: &mut dyn Write, texts: [&str; 2]) -> io::Result<()> {
    writeln!(out, r"\begingroup\parindent=0pt\parskip=0pt\small")?;
    writeln!(
        out,
        r"\def\dfaline#1#2{{\parbox[t]{{.48\linewidth}}{{\ttfamily\raggedright\leftskip=#1ex\hangindent=4ex\strut#2\strut}}}}%"
    )?;
    writeln!(out, r"\makebox[.52\linewidth][l]{{before}}after\par\nopagebreak\smallskip\hrule\smallskip")?;
    let lines = texts.map(|text| text.trim_end().lines().collect::<Vec<_>>());
    for at in 0..lines[0].len().max(lines[1].len()) {
        let [old, new] = [0, 1].map(|side| {
            let line = lines[side].get(at).unwrap_or(&"").replace('\t', "    ");
            let depth = line.len() - line.trim_start_matches(' ').len();
            format!(r"\dfaline{{{}}}{{{}}}", depth.min(DEEPEST), tex::escape(&one_line(line.trim())))
        });
        writeln!(out, r"{old}\hfill{new}\par")?;
    }
    writeln!(out, r"\endgroup")
}
