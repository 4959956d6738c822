//! Decodes source files from UTF-8, UTF-16, or else Windows-1252.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A file's text with its original line ends, and the encoding and byte order mark to save it with.
#[derive(Clone, Debug)]
pub struct Saved {
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
}

impl Saved {
    pub fn plain(text: &str) -> Self {
        Self { text: text.to_owned(), encoding: UTF_8, has_mark: false }
    }

    pub fn new(bytes: &[u8]) -> Self {
        let unmarked = match bytes {
            // Programs begin with ASCII, whose other byte is zero.
            [1..=255, 0, _, 0, ..] => UTF_16LE,
            [0, 1..=255, 0, ..] => UTF_16BE,
            _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
            _ => WINDOWS_1252,
        };
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
        let text = encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
        Self { text, encoding, has_mark: mark > 0 }
    }

    /// Encodes `text` with this file's encoding and byte order mark.
    pub fn encoded(&self, text: &str) -> Vec<u8> {
        let text = [if self.has_mark { "\u{feff}" } else { "" }, text].concat();
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&text).0.into_owned()
        }
    }
}

pub fn decode(bytes: &[u8]) -> String {
    Saved::new(bytes).text
}
