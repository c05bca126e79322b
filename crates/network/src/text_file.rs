//! Reads a text file the way editors and shells save it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, UTF_8};

const MAX_MEBIBYTES: u64 = 64;
/// The largest file that is read.
pub const MAX_BYTES: u64 = MAX_MEBIBYTES << 20;

#[derive(Debug, thiserror::Error)]
#[error("cannot read {path:?}: {problem}")]
pub struct TextError {
    pub path: PathBuf,
    pub problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub enum Problem {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {MAX_MEBIBYTES} MiB")]
    TooLarge,
    #[error("line {line} is not valid {encoding}; save the file as UTF-8")]
    Malformed { line: usize, encoding: &'static str },
    #[error("it is not UTF-8 or UTF-16 text; save the file as UTF-8")]
    NotText,
}

/// The text of a UTF-8 or UTF-16 file, without a byte-order mark, and with `\n` for every line end.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, TextError> {
    let path = path.as_ref();
    let text = read_bytes(path).and_then(|bytes| decode(&bytes));
    text.map_err(|problem| TextError { path: path.to_owned(), problem })
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    // A pipe has no size to ask for, so the limit applies to what is read.
    let mut limited = File::open(path)?.take(MAX_BYTES + 1);
    limited.read_to_end(&mut bytes)?;
    if limited.limit() == 0 {
        return Err(Problem::TooLarge);
    }
    Ok(bytes)
}

fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let encoding = encoding_of(bytes);
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.ok_or(Problem::TooLarge)?);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if text.contains('\0') {
        return Err(Problem::NotText);
    }
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if result != DecoderResult::InputEmpty {
        let line = text.split('\n').count();
        return Err(Problem::Malformed { line, encoding: encoding.name() });
    }
    Ok(text)
}

/// Without a mark, UTF-16 shows by its first character: in our formats that is always ASCII.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [0, _, ..]) => UTF_16BE,
        (None, [_, 0, ..]) => UTF_16LE,
        (None, _) => UTF_8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for end in ["\n", "\r\n", "\r"] {
                let saved = format!("{mark}a = \"é🙂\"{end}b{end}");
                let little = utf16(&saved, u16::to_le_bytes);
                let big = utf16(&saved, u16::to_be_bytes);
                for bytes in [saved.as_bytes(), &little, &big] {
                    assert_eq!(decode(bytes).unwrap(), "a = \"é🙂\"\nb\n");
                }
            }
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        let problem = decode(b"a\r\nb\r\ncaf\xe9\r\n").unwrap_err();
        assert_eq!(problem.to_string(), "line 3 is not valid UTF-8; save the file as UTF-8");
    }

    #[test]
    fn utf32_is_not_taken_for_utf16() {
        assert!(matches!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(Problem::NotText)));
    }

    #[test]
    fn an_endless_file_is_refused() {
        assert!(matches!(read_text("/dev/zero").unwrap_err().problem, Problem::TooLarge));
    }
}
