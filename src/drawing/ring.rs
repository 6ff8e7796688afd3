//! An undirected graph with its vertices round an ellipse. No edge then passes through a vertex.

use std::f64::consts::TAU;

/// A graph with more vertices keeps their order.
const MOST_SORTED: usize = 48;

/// The vertices in an order that makes the edges short, and so has few crossings.
pub fn order(vertices: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut order: Vec<usize> = (0..vertices).collect();
    if vertices > MOST_SORTED {
        return order;
    }
    let mut neighbours = vec![Vec::new(); vertices];
    for (a, b) in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    // An edge with i vertices on one side and j on the other can be crossed by i · j others.
    let length = |places: &[usize], vertex: usize| -> usize {
        let apart = neighbours[vertex].iter().map(|&other| places[vertex].abs_diff(places[other]));
        apart.map(|steps| steps * (vertices - steps)).sum()
    };
    let mut places = order.clone();
    let mut has_improved = true;
    while std::mem::take(&mut has_improved) {
        for a in 0..vertices {
            for b in a + 1..vertices {
                let before = length(&places, a) + length(&places, b);
                places.swap(a, b);
                if length(&places, a) + length(&places, b) < before {
                    has_improved = true;
                } else {
                    places.swap(a, b);
                }
            }
        }
    }
    for (vertex, &place) in places.iter().enumerate() {
        order[place] = vertex;
    }
    order
}

/// Where a vertex stands on a grid of characters.
#[derive(Clone, Copy)]
pub struct Seat {
    /// The first cell of its name.
    pub name: (i64, i64),
    /// The cell beside the name in which its edges end.
    pub port: (i64, i64),
}

/// Seats for names of so many columns, clockwise from the top. Each name lies outside the ellipse, so it hides no edge.
/// `None` if they do not fit.
pub fn seats(names: &[i64], (width, height): (i64, i64)) -> Option<Vec<Seat>> {
    let widest = names.iter().copied().max().unwrap_or(0);
    // A cell is twice as high as it is wide. A few vertices look lost on a large ellipse.
    let down = ((height - 3) as f64 / 2.0).min(2.0 + names.len() as f64 * 1.25);
    let across = ((width - 1) as f64 / 2.0 - widest as f64).min(down * 3.2).floor();
    let down = down.min(across * 0.7).floor();
    if down < 1.0 || across < 3.0 {
        return None;
    }
    let centre = ((width - 1) / 2, (height - 1) / 2);
    let mut seats: Vec<Seat> = Vec::new();
    for (place, &columns) in names.iter().enumerate() {
        // The left half mirrors the right, so that both round alike.
        let mirrored = place.min(names.len() - place);
        let (sine, cosine) = (TAU * mirrored as f64 / names.len() as f64).sin_cos();
        let sine = if mirrored == place { sine } else { -sine };
        let (x, y) = (centre.0 + (across * sine).round() as i64, centre.1 - (down * cosine).round() as i64);
        let outward = if cosine > 0.0 { -1 } else { 1 };
        let name = match sine {
            _ if sine.abs() < 0.01 => (x - columns / 2, y + outward),
            // Near the top and the bottom, the ellipse runs along the row.
            0.0..0.5 => (x, y + outward),
            -0.5..0.0 => (x + 1 - columns, y + outward),
            0.0.. => (x + 1, y),
            _ => (x - columns, y),
        };
        let is_touching = |(other, &theirs): (&Seat, &i64)| {
            other.name.1 == name.1 && other.name.0 <= name.0 + columns && name.0 <= other.name.0 + theirs
        };
        if seats.iter().zip(names).any(is_touching) {
            return None;
        }
        seats.push(Seat { name, port: (x, y) });
    }
    Some(seats)
}
