//! A talk or a run as an asciicast, version 2.

use std::time::Duration;

use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use serde_json::json;

use super::{Shot, Size};
use crate::base::error::{Error, Result};
use crate::tui::app::App;

pub fn cast(app: &mut App, size @ (columns, rows): Size) -> Result<String> {
    crossterm::style::force_color_output(true);
    let title = &app.title();
    let mut lines = vec![
        json!({"version": 2, "width": columns, "height": rows, "title": crate::base::text::printable(title)}),
        json!([0.0, "o", "\x1b[?25l\x1b[2J"]),
    ];
    let mut shown = Buffer::empty(Rect::new(0, 0, columns, rows));
    let mut clock = Duration::ZERO;
    app.perform(size, |Shot { screen: frame, time, .. }| {
        let mut bytes = Vec::new();
        CrosstermBackend::new(&mut bytes)
            .draw(shown.diff(&frame).into_iter())
            .map_err(|cause| Error::new(cause.to_string()))?;
        lines.push(json!([clock.as_secs_f64(), "o", String::from_utf8_lossy(&bytes)]));
        shown = frame;
        clock += time;
        Ok(())
    })?;
    lines.push(json!([clock.as_secs_f64(), "o", "\x1b[?25h"]));
    Ok(lines.iter().map(|line| format!("{line}\n")).collect())
}
