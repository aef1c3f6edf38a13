//! Reading a program's text, and naming places in it.

use std::path::Path;

pub struct Source {
    name: String,
    /// Without a byte-order mark, and with `\n` for each line break.
    text: String,
}

impl Source {
    pub fn new(name: String, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        Self { name, text }
    }

    /// The file is UTF-8, or UTF-16 if its byte-order mark says so.
    pub fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        let bytes = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let (text, is_whole) = match &bytes[..] {
            [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
            _ => utf8(&bytes),
        };
        let source = Self::new(name, &text);
        // Text has no NULs, but the wider encodings that are not read here are full of them.
        match source.text.find('\0').or((!is_whole).then_some(source.text.len())) {
            Some(at) => {
                Err(format!("{}: this byte is not text; save the file as UTF-8", source.locate(at)))
            }
            None => Ok(source),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// `name:line:column` for a byte offset. Both count from 1, and columns count characters.
    pub fn locate(&self, at: usize) -> String {
        let lines = self.text[..at].split('\n');
        let column = lines.clone().next_back().map_or(0, |line| line.chars().count()) + 1;
        format!("{}:{}:{column}", self.name, lines.count())
    }
}

/// The text up to the first fault, and whether that is all of it.
fn utf8(bytes: &[u8]) -> (String, bool) {
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    (valid.to_owned(), valid.len() == bytes.len())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let valid: String = char::decode_utf16(units).map_while(Result::ok).collect();
    let is_whole = valid.encode_utf16().count() * 2 == bytes.len();
    (valid, is_whole)
}
