//! Themes: a style for each role. Colour is never the only signal, so a theme may have none.

use std::path::Path;

use ratatui::style::{Color, Modifier, Style};

use crate::base::builtin::Shelf;
use crate::base::error::{Error, Result};
use crate::base::host;
use crate::base::text::{choose, quoted, unknown};
use crate::base::yaml::Document;
use crate::engine::data::Tone;

macro_rules! roles {
    ($($role:ident $name:literal),* $(,)?) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Role { $($role),* }
        const ROLES: &[(&str, Role)] = &[$(($name, Role::$role)),*];
    };
}

roles! {
    Text "text", Dim "dim", Border "border", Focus "focus", Title "title", Bar "bar", Key "key", Cursor "cursor",
    Keyword "keyword", Number "number", Comment "comment", Label "label", Value "value", Source "source", Target "target",
    Wire "wire", Waiting "waiting", Active "active", Added "added", Removed "removed", Ascending "ascending", Widen "widen",
    Narrow "narrow", Call "call", Good "good", Error "error", Banner "banner", Narration "narration",
    Register1 "register-1", Register2 "register-2", Register3 "register-3", Register4 "register-4",
    Register5 "register-5", Register6 "register-6", Register7 "register-7", Register8 "register-8",
}

impl Role {
    /// Further registers take them again.
    pub const REGISTERS: [Self; 8] = [
        Self::Register1,
        Self::Register2,
        Self::Register3,
        Self::Register4,
        Self::Register5,
        Self::Register6,
        Self::Register7,
        Self::Register8,
    ];
}

impl From<Tone> for Role {
    fn from(tone: Tone) -> Self {
        match tone {
            Tone::Plain => Self::Text,
            Tone::Verb => Self::Key,
            Tone::Value => Self::Value,
            Tone::New => Self::Added,
            Tone::Widened => Self::Widen,
            Tone::Narrowed => Self::Narrow,
            Tone::Aside => Self::Dim,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Theme {
    pub name: String,
    styles: [Style; ROLES.len()],
}

impl Default for Theme {
    fn default() -> Self {
        Self { name: String::new(), styles: [Style::new(); ROLES.len()] }
    }
}

const MODIFIERS: [(&str, Modifier); 7] = [
    ("plain", Modifier::empty()),
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underline", Modifier::UNDERLINED),
    ("reverse", Modifier::REVERSED),
    ("crossed", Modifier::CROSSED_OUT),
];

impl Theme {
    /// A built-in theme's name, or a file.
    pub fn load(name: &str) -> Result<Self> {
        let short_name = match name {
            "monochrome" => "mono",
            "high-contrast" => "projector",
            other => other,
        };
        match Shelf::Themes.files().find(|(known, _)| *known == short_name) {
            Some((name, text)) => Self::parse(name, text, false),
            None if host::exists(Path::new(name)) || name.contains(['.', '/', '\\']) => {
                Self::parse(name, &host::read(Path::new(name))?, true)
            }
            None => Err(Error::new(unknown("theme", name, Shelf::Themes.files().map(|(name, _)| name)))),
        }
    }

    /// A user's theme `inherits` the roles that it leaves out, so it still loads when roles are added.
    fn parse(name: &str, text: &str, inherits: bool) -> Result<Self> {
        let document = Document::parse(name, text)?;
        let [version, base, styles] = document.fields(&document.root, "a theme", ["version", "base", "styles"])?;
        if let Some(version) = version.filter(|version| version.as_text() != Some("1")) {
            return Err(document.error(version, "this dfa-tui reads themes of version 1"));
        }
        let mut theme = Self { name: name.to_string(), ..Self::default() };
        if inherits {
            let built_in: Vec<_> = Shelf::Themes.files().map(|(name, _)| (name, name)).collect();
            let named = |node| {
                choose("theme", document.text(node, "`base`")?, &built_in).map_err(|cause| document.error(node, cause))
            };
            theme.styles = Self::load(base.map_or(Ok("dark"), named)?)?.styles;
        }
        for (role, key, value) in
            styles.map(|styles| document.entries(styles, "`styles`")).transpose()?.unwrap_or_default()
        {
            let role = choose("role", role, ROLES).map_err(|cause| document.error(key, cause))?;
            let text =
                document.text(value, "a style").map_err(|error| error.or_hint("put a style with `#` in quotes"))?;
            if document.tail(value).is_some_and(|tail| tail.word.starts_with(|c: char| c.is_ascii_hexdigit())) {
                return Err(document
                    .error(value, "YAML reads the rest of this style as a comment")
                    .hint("put a style with `#` in quotes"));
            }
            theme.styles[role as usize] = style(text).map_err(|cause| document.error(value, cause))?;
        }
        Ok(theme)
    }

    pub fn style(&self, role: Role) -> Style {
        self.styles[role as usize]
    }

    /// The same theme with each colour changed.
    pub fn recoloured(mut self, change: impl Fn(Color) -> Color) -> Self {
        for style in self.styles.iter_mut() {
            style.fg = style.fg.map(&change);
            style.bg = style.bg.map(&change);
        }
        self
    }
}

/// `#rrggbb on blue bold`
fn style(text: &str) -> Result<Style> {
    let colour = |word: &str| {
        word.parse::<Color>().map_err(|_| format!("{} is not a colour such as `#7aa7f7`, `red` or `208`, nor bold, dim, italic, underline, reverse or crossed", quoted(word)))
    };
    let mut style = Style::new();
    let mut words = text.split_whitespace();
    while let Some(word) = words.next() {
        style = match MODIFIERS.iter().find(|(name, _)| *name == word) {
            Some((_, modifier)) => style.add_modifier(*modifier),
            None if word == "on" => style.bg(colour(words.next().ok_or("`on` needs a colour after it")?)?),
            None => style.fg(colour(word)?),
        };
    }
    Ok(style)
}

/// A colour's red, green and blue, much as xterm shows it; `None` for the terminal's own default.
pub fn rgb(colour: Color) -> Option<[u8; 3]> {
    use Color::{
        Black, Blue, Cyan, DarkGray, Gray, Green, LightBlue, LightCyan, LightGreen, LightMagenta, LightRed,
        LightYellow, Magenta, Red, White, Yellow,
    };
    let named = [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        Gray,
        DarkGray,
        LightRed,
        LightGreen,
        LightYellow,
        LightBlue,
        LightMagenta,
        LightCyan,
        White,
    ];
    let index = match colour {
        Color::Rgb(red, green, blue) => return Some([red, green, blue]),
        Color::Indexed(index) => index,
        _ => named.iter().position(|known| *known == colour)? as u8,
    };
    Some(match index {
        8 => [127; 3],
        0..16 => [1, 2, 4].map(|bit| {
            if index & bit == 0 {
                0
            } else if index < 8 {
                205
            } else {
                255
            }
        }),
        16..232 => {
            [36, 6, 1].map(|place| (index - 16) / place % 6).map(|level| if level == 0 { 0 } else { 55 + 40 * level })
        }
        _ => [8 + 10 * (index - 232); 3],
    })
}

/// The nearest of the 256 colours that nearly every terminal has.
pub fn indexed(colour: Color) -> Color {
    let Color::Rgb(red, green, blue) = colour else { return colour };
    let distance = |index: &u8| {
        let channels = rgb(Color::Indexed(*index)).unwrap_or_default().into_iter().zip([red, green, blue]);
        channels.map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>()
    };
    (16..=255).min_by_key(distance).map_or(colour, Color::Indexed)
}
