//! The programs, lessons and themes that are built into the binary.

/// Each file under `programs` and `themes`, by its path from the crate's root. The build script lists them.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shelf {
    Programs,
    Lessons,
    Themes,
}

impl Shelf {
    /// Each file's name without its extension, and its text.
    pub fn files(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let (folder, extension) =
            [("programs/", ".while"), ("programs/lessons/", ".yaml"), ("themes/", ".yaml")][self as usize];
        FILES.iter().filter_map(move |(path, text)| Some((path.strip_prefix(folder)?.strip_suffix(extension)?, *text)))
    }

    /// Finds `counter`, `counter.while`, or a lesson without its number.
    pub fn find(self, name: &str) -> Option<(&'static str, &'static str)> {
        let name = name.trim_end_matches(".while");
        self.files().find(|(known, _)| {
            *known == name || known.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-') == name
        })
    }
}
