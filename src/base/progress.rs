//! How far long work has got. Any layer may report it, and it is dropped unless a front end listens.

use std::cell::Cell;

/// It makes the text only when it wants to show it, since most reports come too soon after the last.
type Listener = fn(&dyn Fn() -> String);

thread_local! {
    pub static LISTENER: Cell<Option<Listener>> = const { Cell::new(None) };
}

/// The text must be in ASCII and under 40 columns, so that it never wraps.
pub fn show(text: impl Fn() -> String) {
    if let Some(listener) = LISTENER.get() {
        listener(&text);
    }
}
