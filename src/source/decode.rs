//! Text in the encodings in which listings are saved.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::MAX_SOURCE;

#[derive(Debug, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error(transparent)]
    Io(#[from] std::io::Error),
    #[error("it is larger than the limit of {} MiB; keep only the routines you need", MAX_SOURCE >> 20)]
    TooLarge,
    #[error("it is a binary file, not text; copy the listing into a plain text file")]
    Binary,
}

/// Decodes by the byte-order mark if there is one, else as UTF-16 if every other byte is zero,
/// else as UTF-8. Bytes that are not UTF-8 are read as Windows-1252: only comments and strings can
/// hold them, and there the code page changes no result.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = if let Some(rest) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        utf32(rest, u32::from_le_bytes)
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        utf32(rest, u32::from_be_bytes)
    } else if let Some(encoding) = utf16(bytes) {
        encoding.decode_with_bom_removal(bytes).0.into_owned()
    } else {
        let pieces = bytes
            .utf8_chunks()
            .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
        pieces.collect()
    };
    // DOS editors pad a file after its Ctrl-Z, so only what stands before counts.
    let (content, padding) = text.split_once('\x1a').unwrap_or((&text, ""));
    let content = content.trim_end_matches('\0');
    let has_data_after = padding.len() > 512 && padding.trim_matches(['\0', '\x1a']).contains('\0');
    let is_control = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace();
    let controls = content.chars().filter(|&c| is_control(c)).count();
    if has_data_after || content.contains('\0') || controls > 2 + content.len() / 32 {
        return Err(DecodeError::Binary);
    }
    Ok(content.into())
}

fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, 2)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0) * 4 > bytes.len(), zeros(1) * 4 > bytes.len()) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().map(|&chunk| unit(chunk));
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
