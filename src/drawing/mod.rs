//! Where boxes, names and lines go on a grid of characters. The screen and the printed formats share it.

pub mod hasse;
pub mod layout;
pub mod ring;
pub mod strokes;
