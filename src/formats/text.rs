//! Bytes to text, however the file was saved.

use super::{code_page, inputs};
use crate::model::error::{Error, Result, bail};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::fs::File;
use std::io::Read;
use std::path::Path;

pub(crate) const MOST_BYTES: usize = 256 << 20;
/// Enough to tell text from anything else.
const HEAD_BYTES: usize = 4096;

pub(super) struct Decoded {
    pub text: String,
    pub encoding: &'static Encoding,
    /// Nothing marks the encoding, and it is not UTF-8.
    pub is_guess: bool,
}

/// The text of a file, with LF line ends. The file is recorded in [`inputs`].
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&read_bytes(path, |_| false)?).map_err(|error| error.at(path.display()))
}

/// The text of these bytes, with LF line ends.
pub(crate) fn decode(bytes: &[u8]) -> Result<String> {
    Ok(decoded(bytes, None)?.text)
}

/// Binary data is refused at its first bytes, unless those show it to be `wanted`.
pub(super) fn read_bytes(path: &Path, wanted: fn(&[u8]) -> bool) -> Result<Vec<u8>> {
    let refused = |cause: std::io::Error| Error::io("read", path, &cause);
    let placed = |error: Error| error.at(path.display());
    if path.is_dir() {
        return Err(Error::io("read", path, &"it is a folder; name a file in it"));
    }
    let mut file = File::open(path).map_err(refused)?;
    check_size(file.metadata().map_err(refused)?.len()).map_err(placed)?;
    let mut bytes = Vec::new();
    file.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut bytes).map_err(refused)?;
    // A terminal would wait for a second end of input.
    if bytes.len() == HEAD_BYTES {
        if !wanted(&bytes) {
            refuse_binary(&bytes).map_err(placed)?;
        }
        file.take((MOST_BYTES + 1 - HEAD_BYTES) as u64).read_to_end(&mut bytes).map_err(refused)?;
    }
    check_size(bytes.len() as u64).map_err(placed)?;
    inputs::record(path, &bytes);
    Ok(bytes)
}

fn check_size(bytes: u64) -> Result<()> {
    if bytes > MOST_BYTES as u64 {
        bail!("it is larger than the limit of {} MB", MOST_BYTES >> 20);
    }
    Ok(())
}

pub(super) fn decoded(bytes: &[u8], given: Option<&'static Encoding>) -> Result<Decoded> {
    check_size(bytes.len() as u64)?;
    refuse_binary(&bytes[..bytes.len().min(HEAD_BYTES)])?;
    let (encoding, body, is_guess) = match (marked_encoding(bytes), given) {
        (Some((marked, _)), Some(given)) if marked != given => {
            bail!("the file is marked as {}, not {}; remove the option encoding", marked.name(), given.name())
        }
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..], false),
        (None, Some(encoding)) => (encoding, bytes, false),
        (None, None) if str::from_utf8(bytes).is_ok() => (UTF_8, bytes, false),
        (None, None) => match declared_encoding(bytes) {
            Some(encoding) => (encoding, bytes, false),
            None if code_page::is_damaged_utf8(bytes) => (UTF_8, bytes, false),
            None => (code_page::guess(bytes), bytes, true),
        },
    };
    let (text, damaged) = encoding.decode_without_bom_handling(body);
    // Tools that add a mark do not always look for one, and DOS ends a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() };
    let line_of = |wanted: char| text.find(wanted).map(|at| text[..at].matches('\n').count() + 1);
    if let Some(line) = line_of('\u{fffd}').filter(|_| damaged) {
        bail!("line {line} has bytes that are not {}; mend it, and save the file as UTF-8", encoding.name());
    }
    if let Some(line) = line_of('\0') {
        bail!("line {line} has a NUL byte, so the file is damaged or is not text");
    }
    Ok(Decoded { text, encoding, is_guess })
}

/// The encoding that a byte-order mark or the zeros of UTF-16 show, and the length of the mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| {
        let head = &bytes[..bytes.len().min(HEAD_BYTES)];
        let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
        let prevails = |these: usize, those: usize| these * 8 > head.len() && these > 4 * those;
        let (even, odd) = (zeros(0), zeros(1));
        prevails(odd, even).then_some((UTF_16LE, 0)).or(prevails(even, odd).then_some((UTF_16BE, 0)))
    })
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = head.strip_prefix("<?xml")?.split("?>").next()?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible() && *encoding != UTF_8)
}

fn refuse_binary(head: &[u8]) -> Result<()> {
    match head {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            bail!("it is a workbook or an archive, not text; save the sheet as CSV, or unpack the archive")
        }
        [0x1f, 0x8b, ..] => bail!("it is compressed; unpack it with gunzip"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => bail!("it is UTF-32; save it as UTF-8"),
        _ => {}
    }
    let encoding = marked_encoding(head).map_or(WINDOWS_1252, |marked| marked.0);
    let text = encoding.decode_without_bom_handling(head).0;
    let controls = text.bytes().filter(|byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    if controls > 1 + head.len() / 50 {
        bail!("it holds binary data, not text");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_encoding_gives_the_same_text() {
        let saved = "Köln 1\r\nŒuf 2\rend";
        let little: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let forms = [
            saved.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", saved.as_bytes()].concat(),
            [&[0xff, 0xfe], &little[..]].concat(),
            [&[0xfe, 0xff], &big[..]].concat(),
            little,
            big,
            b"K\xf6ln 1\r\n\x8cuf 2\rend".to_vec(),
        ];
        for bytes in forms {
            assert_eq!(decode(&bytes).unwrap(), "Köln 1\nŒuf 2\nend");
        }
    }

    #[test]
    fn code_pages_are_guessed() {
        use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251};
        for (encoding, text) in [
            (WINDOWS_1251, "Москва,Тверь,180\nТверь,Казань,900"),
            (GBK, "北京,上海,1200\n上海,广州,1400"),
            (SHIFT_JIS, "東京,さいたま,30\n大阪,名古屋,180"),
            (EUC_KR, "서울,부산,400\n부산,대구,110"),
            (WINDOWS_1250, "Łódź,Wrocław,200\nWrocław,Poznań,170"),
            (WINDOWS_1252, "São Paulo,Brasília,1000\nÅrhus,Málaga,3000"),
        ] {
            assert_eq!(decode(&encoding.encode(text).0).unwrap(), text);
        }
    }

    #[test]
    fn xml_is_decoded_as_it_declares() {
        assert!(decode(b"<?xml version='1.0' encoding='ISO-8859-2'?>\xa3\xf3d\xbc").unwrap().ends_with("Łódź"));
    }

    #[test]
    fn damage_is_placed() {
        assert!(decode(b"K\xc3\xb6ln\nM\xfcnchen").unwrap_err().to_string().starts_with("line 2"));
        assert!(decode(b"one line\nand another\n\0").unwrap_err().to_string().starts_with("line 3"));
    }
}
