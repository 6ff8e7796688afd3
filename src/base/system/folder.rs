//! A folder of results, whose files appear all at once or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::draft::{Draft, hold_signals};
use super::output;
use crate::base::error::{Error, Result};
use crate::base::files::{display_name, folder_of, reason};

pub struct Folder {
    target: PathBuf,
    draft: Draft,
}

impl Folder {
    /// The `target` may exist. Its other files then stay.
    pub fn draft(target: &Path) -> Result<Self> {
        // A rename cannot leave its file system.
        let nearest = target.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        let (draft, ()) = Draft::new(nearest, |path| fs::create_dir(path)).map_err(|cause| failure(target, &cause))?;
        Ok(Self { target: target.to_path_buf(), draft })
    }

    /// Writes a file, whose `name` is relative to the folder.
    pub fn put(&self, name: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let path = self.draft.path().join(name);
        let file = {
            let _held = hold_signals();
            fs::create_dir_all(folder_of(&path)).and_then(|()| File::create(&path))
        };
        file.and_then(|file| output::buffered(file, contents)).map_err(|cause| failure(&self.target, &cause))
    }

    pub fn finish(self) -> Result<()> {
        let failed = |cause: io::Error| failure(&self.target, &cause);
        if !self.target.exists() {
            let _held = hold_signals();
            fs::create_dir_all(folder_of(&self.target)).map_err(failed)?;
            return fs::rename(self.draft.path(), &self.target).map_err(failed);
        }
        let mut moves = Vec::new();
        for entry in fs::read_dir(self.draft.path()).map_err(failed)? {
            let entry = entry.map_err(failed)?;
            moves.push((entry.path(), output::plain_file(&self.target.join(entry.file_name()))?));
        }
        let _held = hold_signals();
        for (draft, target) in moves {
            output::put_in_place(&draft, &target).map_err(failed)?;
        }
        Ok(())
    }
}

fn failure(folder: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot make the folder: {}", reason(cause))).in_file(&display_name(folder))
}
