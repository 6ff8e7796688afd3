//! Paints a scene between its axes. A cell of the screen holds two square pixels, one above the other.

use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::axis::{Axis, Way, short};
use super::region::{Cover, Region};
use super::scene::{Part, Scene};
use crate::base::int::Int;
use crate::domain::interval::Bound;
use crate::tui::paint::{Line, Look, Painter, after, row};
use crate::tui::theme::Role;

/// How much of a part's colour is mixed into the background, in percent.
const OUTLINE: u8 = 100;
const FILL: u8 = 48;
const LAYER: u8 = 11;
const FAINT: u8 = 16;

const SMALL_DOT: char = '■';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel {
    pub part: Part,
    strength: u8,
    /// It lies between the points of a congruence.
    pub is_gap: bool,
}

pub struct Picture {
    pub axes: [Axis; 2],
    /// Where the pixels are. The axes run left of it and under it.
    pub canvas: Rect,
    area: Rect,
    /// Row after row, from the bottom.
    pixels: Vec<Option<Pixel>>,
    /// The cells next to the canvas where a region goes on for ever, each with its arrow.
    pub arrows: Vec<((i64, i64), char, Part)>,
}

/// The part that a pixel with these covers, the old and the new, belongs to.
fn part(covers: [Cover; 2], wanted: Cover) -> Option<Part> {
    match covers.map(|cover| cover == wanted) {
        [true, true] => Some(Part::Both),
        [false, true] => Some(Part::OnlyNew),
        [true, false] => Some(Part::OnlyOld),
        [false, false] => None,
    }
}

impl Picture {
    /// `None` if there is no room for it.
    pub fn new(scene: &Scene, area: Rect) -> Option<Self> {
        // One row above the canvas has the name of y, and two under it the other axis and its numbers.
        let mut rows = area.height.checked_sub(3).filter(|&rows| rows > 0)?;
        let mut top = area.y + 1;
        let mut margin = 1;
        let up = if scene.names.len() == 1 {
            let bar = rows.min(3);
            top += (rows - bar) / 2;
            rows = bar;
            // At this scale every pixel has an integer, so that a congruence gives whole stripes.
            Axis::fitting(&[Int::from(-50), Int::from(50)], 2 * usize::from(rows), Way::Up)
        } else {
            let up = Axis::fitting(&scene.window[1], 2 * usize::from(rows), Way::Up);
            margin += up.ticks().iter().map(|(_, number)| number.len()).fold(2, usize::max) as u16;
            up
        };
        let columns = area.width.checked_sub(margin + 1).filter(|&columns| columns > 3)?;
        let axes = [Axis::fitting(&scene.window[0], columns.into(), Way::Across), up];
        let canvas = Rect::new(area.x + margin, top, columns, rows);
        let mut picture = Self { pixels: pixels(scene, &axes), axes, canvas, area, arrows: Vec::new() };
        picture.find_arrows(scene);
        Some(picture)
    }

    pub fn pixel(&self, x: usize, y: usize) -> Option<Pixel> {
        self.pixels[y * self.axes[0].pixels + x]
    }

    pub fn has(&self, part: Part) -> bool {
        self.pixels.iter().flatten().any(|pixel| pixel.part == part && !pixel.is_gap)
    }

    /// The upper and the lower pixel of a cell of the canvas.
    fn halves(&self, (x, y): (i64, i64)) -> [Option<Pixel>; 2] {
        [1, 2].map(|down| self.pixel(x as usize, self.axes[1].pixels - 2 * y as usize - down))
    }

    fn row_of(&self, pixel: usize) -> i64 {
        i64::from(self.canvas.height) - 1 - pixel as i64 / 2
    }

    /// The cell of the canvas that a point lies in.
    pub fn cell_of(&self, [x, y]: &[Int; 2]) -> Option<(i64, i64)> {
        Some((self.axes[0].pixel(x)? as i64, self.row_of(self.axes[1].pixel(y)?)))
    }

    fn find_arrows(&mut self, scene: &Scene) {
        let (columns, rows) = (i64::from(self.canvas.width), i64::from(self.canvas.height));
        let borders = [
            (0, Bound::Above, '▶', columns - 1, 1),
            (0, Bound::Below, '◀', 0, -1),
            (1, Bound::Above, '▲', 0, -1),
            (1, Bound::Below, '▼', rows - 1, 1),
        ];
        for (axis, end, arrow, at, outward) in borders.into_iter().filter(|border| border.0 < scene.names.len()) {
            let is_open = |region: &Option<Region>| {
                region
                    .as_ref()
                    .is_some_and(|region| [&region.bounds[axis].low, &region.bounds[axis].high].contains(&&end))
            };
            let place = |at: i64, along: i64| if axis == 0 { (at, along) } else { (along, at) };
            let mut open = Vec::new();
            for along in 0..if axis == 0 { rows } else { columns } {
                let mut parts = self.halves(place(at, along)).into_iter().flatten().map(|pixel| pixel.part);
                let goes_on = |part: &Part| is_open(if *part == Part::OnlyOld { &scene.old } else { &scene.new });
                open.extend(parts.find(goes_on).map(|part| (along, part)));
            }
            // A few arrows, evenly spread over each stretch.
            for stretch in open.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1) {
                let count = (stretch.len() / if axis == 0 { 3 } else { 7 }).max(1);
                for index in 0..count {
                    let (along, part) = stretch[(2 * index + 1) * stretch.len() / (2 * count)];
                    self.arrows.push((place(at + outward, along), arrow, part));
                }
            }
        }
    }

    pub fn draw(&self, scene: &Scene, painter: &mut Painter) {
        self.draw_pixels(scene, painter);
        self.draw_axes(scene, painter);
        for &(place, arrow, part) in &self.arrows {
            painter.glyph(self.area, self.in_area(place), arrow, scene.style(part).role);
        }
        let remark = match &scene.new {
            None if scene.old.is_none() => scene.absence.clone(),
            Some(region) if scene.branches.is_none() && region.words().is_empty() => "⊤: any point".to_string(),
            _ => return,
        };
        let remark = Line::new(Role::Value, format!(" {remark} "));
        let middle = row(self.canvas, usize::from(self.canvas.height / 2));
        let width = painter.look.line_width(&remark);
        painter.line(after(middle, usize::from(middle.width).saturating_sub(width) / 2), &remark);
    }

    /// The mark of a sampled state. A round one fills a cell, so where a unit is less than a row it is a single pixel.
    pub fn dot(&self, scene: &Scene, look: &Look) -> char {
        let is_fine = scene.names.len() == 2 && self.axes[1].pitch < &self.axes[1].step * &Int::from(2);
        if is_fine && is_shaded(scene, look) && look.shade(Role::Value, OUTLINE).is_some() { SMALL_DOT } else { '●' }
    }

    fn in_area(&self, (x, y): (i64, i64)) -> (i64, i64) {
        (x + i64::from(self.canvas.x - self.area.x), y + i64::from(self.canvas.y - self.area.y))
    }

    fn draw_pixels(&self, scene: &Scene, painter: &mut Painter) {
        let look = painter.look;
        let mut shades = Vec::new();
        // Finding the nearest of 256 colours is slow, so each shade is mixed once.
        let mut shade = |pixel: Option<Pixel>| {
            let Pixel { part, strength, .. } = pixel?;
            if let Some((_, known)) = shades.iter().find(|(mixed, _)| *mixed == (part, strength)) {
                return *known;
            }
            shades.push(((part, strength), look.shade(scene.style(part).role, strength)));
            shades[shades.len() - 1].1
        };
        let is_shaded = is_shaded(scene, look);
        for y in 0..i64::from(self.canvas.height) {
            for x in 0..i64::from(self.canvas.width) {
                let halves = self.halves((x, y));
                if is_shaded {
                    painter.halves(self.canvas, (x, y), halves.map(&mut shade));
                    continue;
                }
                let parts = halves.map(|pixel| pixel.filter(|pixel| !pixel.is_gap).map(|pixel| pixel.part));
                let Some(part) = parts.into_iter().flatten().min_by_key(|&part| part as usize) else { continue };
                let style = scene.style(part);
                let glyph = match parts {
                    [Some(Part::Both), None] => '▀',
                    [None, Some(Part::Both)] => '▄',
                    _ => style.glyph,
                };
                painter.glyph(self.canvas, (x, y), glyph, style.role);
            }
        }
        let columns = self.axes[0].ticks();
        let rows = if scene.names.len() == 2 { self.axes[1].ticks() } else { Vec::new() };
        for (y, _) in &rows {
            for place in columns.iter().map(|(x, _)| (*x as i64, self.row_of(*y))) {
                match self.halves(place) {
                    [None, None] => painter.glyph(self.canvas, place, '·', Role::Wire),
                    [Some(upper), Some(lower)]
                        if is_shaded && upper == lower && upper.strength < OUTLINE && !upper.is_gap =>
                    {
                        painter.glyph(self.canvas, place, '·', scene.style(upper.part).role);
                    }
                    _ => {}
                }
            }
        }
        if self.dot(scene, look) == SMALL_DOT {
            let pixel = |[x, y]: &[Int; 2]| Some((self.axes[0].pixel(x)?, self.axes[1].pixel(y)?));
            let dotted: FxHashSet<(usize, usize)> = scene.dots.iter().filter_map(pixel).collect();
            for &(x, y) in &dotted {
                let place = (x as i64, self.row_of(y));
                let mut colours = self.halves(place).map(&mut shade);
                for (colour, y) in colours.iter_mut().zip([y | 1, y & !1]) {
                    if dotted.contains(&(x, y)) {
                        *colour = look.shade(Role::Value, OUTLINE);
                    }
                }
                painter.clear(Rect::new(self.canvas.x + x as u16, self.canvas.y + place.1 as u16, 1, 1), Role::Text);
                painter.halves(self.canvas, place, colours);
            }
            return;
        }
        for place in scene.dots.iter().filter_map(|dot| self.cell_of(dot)) {
            if is_shaded {
                let under = self.halves(place).into_iter().flatten().next();
                let ground = shade(under.map(|pixel| Pixel { strength: pixel.strength.min(FILL), ..pixel }));
                painter.halves(self.canvas, place, [ground; 2]);
            }
            painter.glyph(self.canvas, place, '●', Role::Value);
        }
    }

    fn draw_axes(&self, scene: &Scene, painter: &mut Painter) {
        let area = self.area;
        let look = painter.look;
        let (columns, rows) = (i64::from(self.canvas.width), i64::from(self.canvas.height));
        let title = |axis: usize| {
            let name = &scene.names[axis];
            let base = &self.axes[axis].base;
            let sign = if *base < Int::ZERO { '+' } else { '-' };
            let title = if *base == Int::ZERO { name.clone() } else { format!("{name} {sign} {}", short(&base.abs())) };
            look.elide(&look.spell(&title), self.canvas.width as usize / 2)
        };
        for x in -1..=columns {
            painter.glyph(area, self.in_area((x, rows)), '─', Role::Wire);
        }
        let name = title(0);
        let name_at = columns + 1 - look.width(&name) as i64;
        painter.text_at(area, self.in_area((name_at, rows + 1)), &name, Role::Label);
        for (x, number) in self.axes[0].ticks() {
            let start = (x as i64 - number.len() as i64 / 2).max(-self.in_area((0, 0)).0);
            painter.glyph(area, self.in_area((x as i64, rows)), '┬', Role::Wire);
            if start + (number.len() as i64) < name_at {
                painter.text_at(area, self.in_area((start, rows + 1)), &number, Role::Dim);
            }
        }
        if scene.names.len() == 1 {
            return;
        }
        for y in 0..=rows {
            painter.glyph(area, self.in_area((-1, y)), if y == rows { '└' } else { '│' }, Role::Wire);
        }
        for (y, number) in self.axes[1].ticks() {
            painter.glyph(area, self.in_area((-1, self.row_of(y))), '┤', Role::Wire);
            painter.text_at(area, self.in_area((-1 - number.len() as i64, self.row_of(y))), &number, Role::Dim);
        }
        let name = title(1);
        painter.text_at(area, ((self.in_area((0, 0)).0 - look.width(&name) as i64).max(0), 0), &name, Role::Label);
    }
}

/// If not, the parts are told apart by their characters.
pub fn is_shaded(scene: &Scene, look: &Look) -> bool {
    !look.ascii && scene.styles.iter().all(|style| look.shade(style.role, OUTLINE).is_some())
}

fn pixels(scene: &Scene, axes: &[Axis; 2]) -> Vec<Option<Pixel>> {
    let width = axes[0].pixels;
    let count = axes[0].pixels * axes[1].pixels;
    let regions = [&scene.old, &scene.new];
    let covers =
        regions.map(|region| region.as_ref().map_or(vec![Cover::Outside; count], |region| region.covers(axes)));
    let earlier: Vec<_> = scene.earlier.iter().map(|region| region.covers(axes)).collect();
    let is_dotted = regions.map(|region| region.as_ref().is_some_and(Region::is_dotted));
    // In a small picture the outline is most of a region, and a much darker inside would break it up.
    let fill = if axes[1].pixels < 20 && scene.names.len() == 2 { FILL + 2 * LAYER } else { FILL };
    // The end of the canvas is no side of a region, so an unbounded one has no outline there.
    let is_on_outline = |which: usize, index: usize| {
        let neighbours = [
            (!index.is_multiple_of(width)).then(|| index - 1),
            (index % width + 1 < width).then_some(index + 1),
            index.checked_sub(width),
            (index + width < count).then_some(index + width),
        ];
        is_dotted[which] || neighbours.into_iter().flatten().any(|next| covers[which][next] == Cover::Outside)
    };
    let pixel = |index: usize| {
        let both = [covers[0][index], covers[1][index]];
        let Some(part) = part(both, Cover::Inside) else {
            return part(both, Cover::Gap).map(|part| Pixel { part, strength: FAINT, is_gap: true });
        };
        let strength = match part {
            Part::Both if is_on_outline(0, index) || is_on_outline(1, index) => OUTLINE,
            Part::OnlyNew if is_on_outline(1, index) => OUTLINE,
            // What is gone is paler than what is there.
            Part::OnlyOld if is_on_outline(0, index) => 60,
            Part::OnlyOld => 22,
            Part::OnlyNew => fill,
            Part::Both => {
                let layers = earlier.iter().filter(|earlier| earlier[index] == Cover::Inside).count();
                (fill - LAYER / 2 + LAYER * layers as u8).min(OUTLINE - LAYER)
            }
        };
        Some(Pixel { part, strength, is_gap: false })
    };
    (0..count).map(pixel).collect()
}
