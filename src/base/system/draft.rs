//! Files and folders that are still being written. They are removed if the command fails or is interrupted.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A signal waits until the guard is dropped, so what is done under it is done whole.
pub fn hold_signals() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whatever is at this path when it is dropped is removed, so a draft is kept by moving it away.
pub struct Draft(PathBuf);

impl Draft {
    /// Has `make` create a file or a folder under a new, hidden name in `folder`.
    pub fn new<T>(folder: &Path, make: impl Fn(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        let mut drafts = hold_signals();
        let (made, path) = tempfile::Builder::new().disable_cleanup(true).make_in(folder, make)?.into_parts();
        drafts.push(path.to_path_buf());
        Ok((Self(path.to_path_buf()), made))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let mut drafts = hold_signals();
        remove(&self.0);
        drafts.retain(|path| *path != self.0);
    }
}

fn remove(path: &Path) {
    // It is gone already if it was finished.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// It does not wait for the list, which the thread that panicked may hold.
pub fn remove_after_panic() {
    if let Ok(drafts) = DRAFTS.try_lock() {
        for path in drafts.iter() {
            remove(path);
        }
    }
}

/// From now on, a signal that ends the process first removes its drafts.
#[cfg(unix)]
pub fn remove_on_signals() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    // A signal that `nohup` or a shell has turned off must stay so. Only Linux tells which those are.
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let ignored = mask.unwrap_or(1 << (SIGHUP - 1));
    let heeded = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|signal| ignored & (1 << (signal - 1)) == 0);
    let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) else { return };
    std::thread::spawn(move || {
        for signal in signals.forever() {
            let drafts = hold_signals();
            for path in drafts.iter() {
                remove(path);
            }
            // The shell should see that the signal ended the process.
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
pub fn remove_on_signals() {}
