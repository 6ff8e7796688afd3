//! Box-drawing characters, by the sides of a cell that lines touch.

pub const UP: u8 = 1;
pub const RIGHT: u8 = 2;
pub const DOWN: u8 = 4;
pub const LEFT: u8 = 8;

/// Lines on all four sides meet only if one of them `turns`. Otherwise the vertical one passes over the other.
pub fn stroke(sides: u8, turns: bool, heavy: bool) -> char {
    let sides = if sides == UP | RIGHT | DOWN | LEFT && !turns { UP | DOWN } else { sides };
    let glyphs = if heavy {
        " ┃━┗┃┃┏┣━┛━┻┓┫┳╋"
    } else {
        " │─╰││╭├─╯─┴╮┤┬┼"
    };
    glyphs.chars().nth(sides.into()).unwrap_or(' ')
}
