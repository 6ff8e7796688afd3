//! Files' names, and their text in every encoding that we know. The bytes come from `host`.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::error::{Error, Result};

/// The largest file that is read, in bytes.
pub const MAX_FILE: usize = 16 << 20;

/// Also returns a warning if the encoding was guessed. Nothing in a file tells one 8-bit encoding from another.
pub fn decode_with_doubt(name: &str, bytes: &[u8]) -> Result<(String, Option<Error>)> {
    let text = decode(bytes).map_err(|error| error.in_file(name))?;
    let is_marked = Encoding::for_bom(bytes).is_some() || unmarked_utf16(bytes).is_some();
    let doubt = bytes.utf8_chunks().next().filter(|chunk| !is_marked && !chunk.invalid().is_empty()).map(|chunk| {
        Error::new("this is not UTF-8, so it is read as Windows-1252")
            .hint("if the letters look wrong, save the file as UTF-8")
            .at(&text, unix_lines(chunk.valid()).len())
            .in_file(name)
            .into_warning()
    });
    Ok((text, doubt))
}

/// The system's words for a failure, without its number.
pub fn reason(cause: &io::Error) -> String {
    cause.to_string().split(" (os error").next().unwrap_or_default().to_string()
}

pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "<stdin>".to_string() } else { path.display().to_string() }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into `\n`.
pub fn decode(bytes: &[u8]) -> Result<String> {
    if bytes.len() > MAX_FILE {
        return Err(Error::new(format!("the file is larger than the limit of {} MiB", MAX_FILE >> 20)));
    }
    let text = match Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0))) {
        Some((encoding, mark)) => {
            let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
            if malformed && let Some(at) = text.find('\u{fffd}') {
                return Err(
                    Error::new(format!("the file starts as {} but is damaged here", encoding.name())).at(&text, at)
                );
            }
            text
        }
        None => utf8_or_legacy(bytes),
    };
    if text.contains('\0') {
        return Err(Error::new("this is not a text file in UTF-8, UTF-16 or Windows-1252"));
    }
    // A trailing Ctrl-Z is the end-of-file mark of old DOS editors.
    Ok(unix_lines(text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')))
}

pub fn unix_lines(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n")
}

/// Without a mark, UTF-16 shows itself by the zero half of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    if !bytes.len().is_multiple_of(2) || even.max(odd) * 8 <= bytes.len() {
        return None;
    }
    Some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// A few stray bytes in UTF-8 were pasted from Windows-1252; they must not garble the rest.
fn utf8_or_legacy(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if 2 * stray >= bytes.iter().filter(|byte| !byte.is_ascii()).count() {
        return legacy(bytes);
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [Cow::Borrowed(chunk.valid()), legacy(chunk.invalid())])
        .collect::<String>()
        .into()
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
