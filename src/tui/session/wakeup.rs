//! What the event loop waits for.

use crossterm::event::Event;

/// The number of SIGHUP, which also stands for a terminal that went away without sending it.
pub const HANG_UP: u8 = 1;

pub enum Wakeup {
    Input(Event),
    FileChanged,
    /// A signal asks for this.
    #[cfg_attr(not(unix), expect(dead_code))]
    Suspend,
    /// The process was stopped and runs again. A shell may have used the terminal meanwhile.
    #[cfg_attr(not(unix), expect(dead_code))]
    Resumed,
    /// A signal with this number, or a lost terminal, ends the session.
    Terminate(u8),
}
