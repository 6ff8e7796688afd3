//! A screen as SVG. Lines and blocks are drawn as shapes, so that they join whatever font the viewer has.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::Modifier;

use super::cells;
use crate::tui::theme::rgb;

pub const WIDTH: f64 = 9.0;
pub const HEIGHT: f64 = 19.0;
const MARGIN: f64 = 8.0;

/// Each line character with the sides that it touches, as in a compass: n, e, s, w.
#[rustfmt::skip]
const LINES: &[(&str, &str)] = &[
    ("─━╌╍", "we"), ("│┃┊", "ns"), ("┌┏╭", "es"), ("┐┓╮", "ws"), ("└┗╰", "ne"), ("┘┛╯", "nw"),
    ("├┣", "nse"), ("┤┫", "nsw"), ("┬┳", "wes"), ("┴┻", "wen"), ("┼╋", "nswe"),
];

/// Foreground and background.
pub fn colours(cell: &Cell) -> [String; 2] {
    let hex = |[red, green, blue]: [u8; 3]| format!("#{red:02x}{green:02x}{blue:02x}");
    let ink = hex(rgb(cell.fg).unwrap_or([0; 3]));
    let paper = hex(rgb(cell.bg).unwrap_or([255; 3]));
    if cell.modifier.contains(Modifier::REVERSED) { [paper, ink] } else { [ink, paper] }
}

/// A line or block character as a shape in the cell at (x, y).
pub fn shape(glyph: char, (x, y): (f64, f64), ink: &str) -> Option<String> {
    let centre = x + WIDTH / 2.0;
    let middle = y + HEIGHT / 2.0;
    let block = |top: f64, width: f64, extra: &str| {
        format!(r#"<path d="M{x} {top}h{width}V{}H{x}z" fill="{ink}"{extra}/>"#, y + HEIGHT)
    };
    match glyph {
        // Halves make up pictures, in which smoothed edges would show as seams.
        '▀' | '▄' => {
            let top = if glyph == '▀' { y } else { middle };
            let size = format!("h{WIDTH}v{}h-{WIDTH}z", HEIGHT / 2.0);
            return Some(format!(r#"<path d="M{x} {top}{size}" fill="{ink}" shape-rendering="crispEdges"/>"#));
        }
        '▁'..='█' => return Some(block(y + HEIGHT * f64::from('█' as u32 - glyph as u32) / 8.0, WIDTH, "")),
        '▉'..='▏' => return Some(block(y, WIDTH * f64::from('▐' as u32 - glyph as u32) / 8.0, "")),
        // Braille makes up lines, and few fonts have it.
        '\u{2801}'..='\u{28ff}' => {
            let places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
            let mut dots = String::new();
            for (_, (column, row)) in places.into_iter().enumerate().filter(|(bit, _)| glyph as u32 >> bit & 1 == 1) {
                let across = x + WIDTH * (0.25 + 0.5 * f64::from(column));
                let _ = write!(dots, "M{across:.1} {:.1}h.1", y + HEIGHT * (0.125 + 0.25 * f64::from(row)));
            }
            return Some(format!(r#"<path d="{dots}" stroke="{ink}" stroke-width="2.6" stroke-linecap="round"/>"#));
        }
        '░' => return Some(block(y, WIDTH, r#" opacity=".45""#)),
        '═' => return Some(format!(r#"<path d="M{x} {}h{WIDTH}m0 4h-{WIDTH}" stroke="{ink}"/>"#, middle - 2.0)),
        _ => {}
    }
    let (_, sides) = LINES.iter().find(|(glyphs, _)| glyphs.contains(glyph))?;
    let end = |side: char| match side {
        'n' => format!("{centre} {y}"),
        's' => format!("{centre} {}", y + HEIGHT),
        'w' => format!("{x} {middle}"),
        _ => format!("{} {middle}", x + WIDTH),
    };
    let ends: Vec<String> = sides.chars().map(end).collect();
    let path = match &ends[..] {
        [from, to] if "╭╮╰╯".contains(glyph) => format!("M{from}Q{centre} {middle} {to}"),
        [from, to, rest @ ..] => rest
            .iter()
            .fold(format!("M{from}L{centre} {middle} {to}"), |path, end| format!("{path}M{centre} {middle}L{end}")),
        _ => return None,
    };
    let heavy = if "━┃┏┓┗┛┣┫┳┻╋╍".contains(glyph) { r#" stroke-width="2.4""# } else { "" };
    let dashed = if "╌╍┊".contains(glyph) { r#" stroke-dasharray="2.5 2""# } else { "" };
    Some(format!(r#"<path d="{path}" stroke="{ink}"{heavy}{dashed}/>"#))
}

pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn text(run: &[(u16, &Cell)], y: f64) -> String {
    let (first, cell) = run[0];
    let letters: String = run.iter().map(|(_, cell)| cell.symbol()).collect();
    let letters = escaped(&letters);
    let looks = [
        (Modifier::BOLD, r#" font-weight="bold""#),
        (Modifier::ITALIC, r#" font-style="italic""#),
        (Modifier::DIM, r#" opacity=".6""#),
        (Modifier::CROSSED_OUT, r#" text-decoration="line-through""#),
        (Modifier::UNDERLINED, r#" text-decoration="underline""#),
    ];
    // An element can have one decoration only.
    let modifier = if cell.modifier.contains(Modifier::CROSSED_OUT) {
        cell.modifier - Modifier::UNDERLINED
    } else {
        cell.modifier
    };
    let look: String =
        looks.into_iter().filter(|(wanted, _)| modifier.contains(*wanted)).map(|(_, attribute)| attribute).collect();
    let length = if run.len() > 1 { format!(r#" textLength="{}""#, run.len() as f64 * WIDTH) } else { String::new() };
    format!(
        r#"<text x="{}" y="{}"{length} fill="{}"{look}>{letters}</text>"#,
        f64::from(first) * WIDTH,
        y + 14.5,
        colours(cell)[0]
    )
}

pub fn svg(buffer: &Buffer) -> String {
    let width = f64::from(buffer.area.width) * WIDTH + 2.0 * MARGIN;
    let height = f64::from(buffer.area.height) * HEIGHT + 2.0 * MARGIN;
    let page = buffer.cell((0, 1)).map_or("#ffffff".to_string(), |cell| colours(cell)[1].clone());
    let mut backgrounds = String::new();
    let mut shapes = String::new();
    let mut texts = String::new();
    for row in 0..buffer.area.height {
        let y = f64::from(row) * HEIGHT;
        let cells = cells(buffer, row).collect::<Vec<_>>();
        for run in cells.chunk_by(|a, b| colours(a.1)[1] == colours(b.1)[1]).filter(|run| colours(run[0].1)[1] != page)
        {
            let (from, to) = (f64::from(run[0].0), f64::from(run[run.len() - 1].0 + 1));
            let _ = write!(
                backgrounds,
                r#"<rect x="{}" y="{y}" width="{}" height="{HEIGHT}" fill="{}"/>"#,
                from * WIDTH,
                (to - from) * WIDTH,
                colours(run[0].1)[1]
            );
        }
        // A symbol may come from another font with another width, so only ASCII runs on.
        let is_plain = |cell: &Cell| cell.symbol().bytes().all(|byte| byte.is_ascii_graphic());
        for run in cells.chunk_by(|a, b| is_plain(a.1) && is_plain(b.1) && a.1.style() == b.1.style()) {
            let (x, cell) = run[0];
            match cell
                .symbol()
                .chars()
                .next()
                .and_then(|glyph| shape(glyph, (f64::from(x) * WIDTH, y), &colours(cell)[0]))
            {
                Some(shape) => shapes += &shape,
                None if cell.symbol().trim().is_empty() => {}
                None => texts += &text(run, y),
            }
        }
        for layer in [&mut shapes, &mut texts] {
            layer.push('\n');
        }
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"-{MARGIN} -{MARGIN} {width} {height}\">\n\
         <rect x=\"-{MARGIN}\" y=\"-{MARGIN}\" width=\"{width}\" height=\"{height}\" rx=\"6\" fill=\"{page}\"/>\n\
         <g shape-rendering=\"crispEdges\">{backgrounds}</g>\n<g fill=\"none\" stroke-width=\"1.1\">\n{shapes}</g>\n\
         <g font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"15\">\n{texts}</g>\n</svg>\n"
    )
}
