//! A talk or a run as one web page that needs no network.
//!
//! The page holds every frame as drawn here, so it cannot disagree with the debugger. Frames share most of their rows,
//! and each distinct row is stored once.

use std::collections::BTreeSet;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::Modifier;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::svg::{HEIGHT, WIDTH, colours, escaped, shape};
use super::{Size, cells};
use crate::base::error::Result;
use crate::base::text::{printable, width};
use crate::tui::app::App;
use crate::tui::theme::Role;

const TEMPLATE: &str = include_str!("page.html");

/// Values that are numbered as they are first seen.
#[derive(Default)]
struct Numbered {
    values: Vec<Value>,
    numbers: FxHashMap<String, usize>,
}

impl Numbered {
    fn number(&mut self, value: Value) -> usize {
        *self.numbers.entry(value.to_string()).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

#[derive(Default)]
struct Pictures {
    styles: Numbered,
    rows: Numbered,
    /// The characters that are not ASCII.
    symbols: BTreeSet<char>,
}

fn style(cell: &Cell) -> Value {
    let looks = [
        (Modifier::BOLD, "font-weight:bold;"),
        (Modifier::ITALIC, "font-style:italic;"),
        (Modifier::DIM, "opacity:.6;"),
        (Modifier::UNDERLINED, "text-decoration:underline;"),
        (Modifier::CROSSED_OUT, "text-decoration:line-through;"),
    ];
    let css: String = looks.into_iter().filter(|(look, _)| cell.modifier.contains(*look)).map(|(_, css)| css).collect();
    let [ink, paper] = colours(cell);
    json!({"ink": ink, "paper": paper, "css": css})
}

impl Pictures {
    fn row(&mut self, buffer: &Buffer, y: u16) -> usize {
        let is_simple = |cell: &Cell| cell.symbol().chars().count() == 1 && width(cell.symbol()) == 1;
        let cells: Vec<&Cell> = cells(buffer, y).map(|(_, cell)| cell).collect();
        let mut pieces = Vec::new();
        for run in cells.chunk_by(|a, b| is_simple(a) && is_simple(b) && a.style() == b.style()) {
            let text: String = run.iter().map(|cell| cell.symbol()).collect();
            let style = self.styles.number(style(run[0]));
            self.symbols.extend(text.chars().filter(|letter| !letter.is_ascii()));
            pieces.push(if is_simple(run[0]) {
                json!([style, text])
            } else {
                json!([style, text, width(&text).max(1)])
            });
        }
        self.rows.number(pieces.into())
    }
}

/// The page's own colours, from the theme.
fn palette(app: &App) -> Value {
    let of = |role: Role| {
        let theme = &app.model.look.theme;
        let mut cell = Cell::default();
        colours(cell.set_style(theme.style(Role::Text).patch(theme.style(role))))
    };
    let [ink, paper] = of(Role::Text);
    json!({"ink": ink, "paper": paper, "panel": of(Role::Narration)[1], "accent": of(Role::Key)[0], "dim": of(Role::Dim)[0]})
}

pub fn page(app: &mut App, size: Size) -> Result<String> {
    let mut pictures = Pictures::default();
    let mut frames = Vec::new();
    app.is_bare = true;
    app.perform(size, |shot| {
        let rows: Vec<usize> = (0..size.1).map(|y| pictures.row(&shot.screen, y)).collect();
        frames
            .push(json!({"rows": rows, "scene": shot.scene, "step": shot.step, "time": shot.time.as_millis() as u64}));
        Ok(())
    })?;
    let mut drawn = Vec::new();
    let mut shapes = String::new();
    for symbol in pictures.symbols {
        if let Some(path) = shape(symbol, (0.0, 0.0), "currentColor") {
            shapes += &format!(r#"<g id="s{}" fill="none" stroke-width="1.1">{path}</g>"#, u32::from(symbol));
            drawn.push(symbol);
        }
    }
    let talk = app.model.talk.as_ref();
    let scenes: Vec<&str> =
        talk.iter().flat_map(|talk| (0..talk.scene_count()).map(|scene| talk.narration(scene))).collect();
    let run = json!({
        "size": [size.0, size.1], "cell": [WIDTH, HEIGHT], "colours": palette(app), "scenes": scenes, "shapes": drawn,
        "styles": pictures.styles.values, "rows": pictures.rows.values, "frames": frames,
    });
    // Without a `<`, nothing in the data can end its script element.
    let run = run.to_string().replace('<', "\\u003c");
    let title = escaped(&printable(&app.title()));

    // The template is cut once, so a text that looks like one of its marks is not replaced in turn.
    let filled = TEMPLATE.split('§').map(|piece| match piece {
        "TITLE" => title.as_str(),
        "SHAPES" => &shapes,
        "RUN" => &run,
        _ => piece,
    });
    Ok(filled.collect())
}
