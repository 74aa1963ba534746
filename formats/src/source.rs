//! From the bytes of a file to its text: unpacking and character encodings.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;

use crate::error::malformed;
use crate::text::line_at;
use crate::{ReadError, ReadErrorKind, Warning};

const MAX_BYTES: u64 = 16 << 30;
/// Problem files shrink by a factor of 3 to 30; deflate can reach 1000, which only padding does.
const MAX_EXPANSION: u64 = 100;
const FREE_EXPANSION_BYTES: u64 = 64 << 20;
const CHUNK_BYTES: usize = 1 << 18;

/// Reads all of `input`, unpacking it if it is gzipped.
pub(crate) fn unpack(input: &mut dyn Read) -> Result<Vec<u8>, ReadErrorKind> {
    let mut input = BufReader::with_capacity(1 << 16, input.take(MAX_BYTES));
    let mut bytes = Vec::new();
    if !input.fill_buf().map_err(ReadErrorKind::Io)?.starts_with(&[0x1f]) {
        while append_chunk(&mut input, &mut bytes)? {}
        return Ok(bytes);
    }
    let mut decoder = MultiGzDecoder::new(input);
    while append_chunk(&mut decoder, &mut bytes).map_err(blame_gzip)? {
        let packed = MAX_BYTES - decoder.get_ref().get_ref().limit();
        if bytes.len() as u64 > FREE_EXPANSION_BYTES + MAX_EXPANSION * packed {
            return Err(ReadErrorKind::TooLarge(format!(
                "the gzip data unpack to over {MAX_EXPANSION} times their size; if that is meant, unpack them first"
            )));
        }
    }
    Ok(bytes)
}

/// Whether more may follow.
fn append_chunk(input: &mut dyn Read, bytes: &mut Vec<u8>) -> Result<bool, ReadErrorKind> {
    let start = bytes.len();
    if start as u64 >= MAX_BYTES {
        return Err(ReadErrorKind::TooLarge(format!(
            "the text is over the limit of {} GiB",
            MAX_BYTES >> 30
        )));
    }
    bytes.try_reserve(CHUNK_BYTES).map_err(|_| {
        ReadErrorKind::TooLarge(format!("the text does not fit in memory after {} MB", start / 1_000_000))
    })?;
    let added = input.take(CHUNK_BYTES as u64).read_to_end(bytes).map_err(ReadErrorKind::Io)?;
    // No encoding has a long run of zeros, so endless binary data ends here.
    if added == CHUNK_BYTES && bytes[start..].iter().all(|&byte| byte == 0) {
        return Err(malformed!("the file is not text: it is filled with zero bytes"));
    }
    Ok(added == CHUNK_BYTES)
}

fn blame_gzip(error: ReadErrorKind) -> ReadErrorKind {
    match error {
        ReadErrorKind::Io(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            malformed!("the gzip data end too early: the file is cut off")
        }
        ReadErrorKind::Io(error) if error.kind() == io::ErrorKind::InvalidInput => {
            malformed!("the gzip data are damaged: {error}")
        }
        other => other,
    }
}

/// The text in UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252.
pub(crate) fn decode(mut bytes: Vec<u8>, warnings: &mut Vec<Warning>) -> Result<String, ReadError> {
    if bytes.starts_with(b"\xef\xbb\xbf") {
        bytes.drain(..3);
    }
    let mut text = match bytes[..] {
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => return Err(packed_with("bzip2")),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => return Err(packed_with("xz")),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return Err(packed_with("zstd")),
        [b'P', b'K', 3, 4, ..] => return Err(packed_with("zip")),
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => utf32(&bytes, u32::from_be_bytes)?,
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(&bytes, u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(&bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            let line = line_at(error.as_bytes(), error.utf8_error().valid_up_to());
            warnings.push(Warning::new(line, "the text is not UTF-8, so it is read as Windows-1252"));
            error.as_bytes().iter().map(|&byte| windows_1252(byte)).collect()
        }),
    };
    // DOS editors end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    match memchr::memchr(0, text.as_bytes()) {
        Some(offset) => {
            Err(malformed!("the file is not text: it holds a zero byte").at(line_at(text.as_bytes(), offset)))
        }
        None => Ok(text),
    }
}

fn packed_with(tool: &str) -> ReadError {
    ReadErrorKind::Unsupported(format!("the file is packed with {tool}; unpack it, or use gzip")).into()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, ReadError> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().map(|&pair| unit(pair))).map(Result::ok);
    wide_text(characters.chain(rest.iter().map(|_| None)), "UTF-16")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, ReadError> {
    let (units, rest) = bytes.as_chunks();
    let characters = units.iter().map(|&four| char::from_u32(unit(four)));
    wide_text(characters.chain(rest.iter().map(|_| None)), "UTF-32")
}

fn wide_text(characters: impl Iterator<Item = Option<char>>, encoding: &str) -> Result<String, ReadError> {
    let mut text = String::new();
    for character in characters {
        let Some(character) = character else {
            let line = line_at(text.as_bytes(), text.len());
            return Err(malformed!("the {encoding} text is damaged or cut off here").at(line));
        };
        text.push(character);
    }
    Ok(text)
}

/// One character for each byte, so names in any other code page stay distinct too.
fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|place| FROM_0X80.chars().nth(place.into())).unwrap_or(byte.into())
}
