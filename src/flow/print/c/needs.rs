//! What a C file needs above its own declarations, and whether it can be written at all.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

/// The library's functions whose meaning does not depend on a type that is lost here.
const HEADERS: [(&str, &str); 5] = [
    ("assert.h", "assert"),
    ("ctype.h", "isdigit isalpha isalnum isspace isupper islower toupper tolower"),
    ("stdio.h", "printf puts putchar scanf getchar sprintf snprintf sscanf perror"),
    ("stdlib.h", "NULL malloc calloc realloc free exit abort rand srand abs labs atoi atol getenv"),
    (
        "string.h",
        "memset memcpy memmove memcmp strlen strcmp strncmp strcpy strncpy strcat strncat strdup strchr strstr",
    ),
];

pub struct Needs {
    /// Whether the source is a task for verifiers, which has its own names for input and `assume`.
    pub is_of_verifier: bool,
    /// Whether it declares no pointer to an array, whose cell is not what its type here says.
    pub has_plain_pointers: bool,
    /// By the header or the function. The `#include`s come first.
    lines: RefCell<BTreeMap<(bool, String), String>>,
    is_refused: Cell<bool>,
}

fn header_of(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|(_, names)| names.split(' ').any(|own| own == name)).map(|&(header, _)| header)
}

/// Whether the printed program may use the name for something else.
pub fn is_of_library(name: &str) -> bool {
    header_of(name).is_some()
}

impl Needs {
    pub fn new(source: &str) -> Self {
        Self {
            is_of_verifier: source.contains("__VERIFIER_"),
            has_plain_pointers: !source.contains(")[") && !source.contains("[]["),
            lines: RefCell::default(),
            is_refused: Cell::new(false),
        }
    }

    /// Returns whether the library has the name.
    pub fn include(&self, name: &str) -> bool {
        let Some(header) = header_of(name) else { return false };
        self.lines.borrow_mut().insert((false, header.to_string()), format!("#include <{header}>"));
        true
    }

    /// All calls of a function have to agree on its prototype.
    pub fn declare(&self, name: &str, prototype: String) {
        let earlier = self.lines.borrow_mut().insert((true, name.to_string()), prototype.clone());
        self.require(earlier.is_none_or(|earlier| earlier == prototype));
    }

    /// Notes that C cannot say the program, unless this holds.
    pub fn require(&self, holds: bool) {
        self.is_refused.set(self.is_refused.get() || !holds);
    }

    pub fn is_refused(&self) -> bool {
        self.is_refused.get()
    }

    /// The `#include`s, the `records`, and the prototypes.
    pub fn text(&self, records: &str) -> String {
        let lines = self.lines.borrow();
        let mut text = String::new();
        for kind in [false, true] {
            let part: String =
                lines.iter().filter(|(key, _)| key.0 == kind).map(|(_, line)| format!("{line}\n")).collect();
            text += &if part.is_empty() { part } else { part + "\n" };
            text += if kind { "" } else { records };
        }
        text
    }
}
