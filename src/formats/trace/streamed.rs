//! A long trace, read in pieces. The table reader settles how it is written from its first lines.

use super::records::{Records, check_version};
use crate::formats::fault::{Fault, Parsed, fail};
use crate::formats::inputs;
use crate::formats::reading::Reading;
use crate::formats::source::{Fit, Source};
use crate::formats::table::cells::{self, Separator};
use crate::formats::table::grid::Table;
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const PIECE: usize = 256 << 10;

fn lines_end(bytes: &[u8]) -> Option<usize> {
    bytes.iter().rposition(|&byte| byte == b'\n').map(|last| last + 1)
}

/// Nothing for a short file, or one that is not lines of UTF-8.
pub(super) fn read(path: &Path, reading: &Reading, control: &Control) -> Result<Option<Records>> {
    let size = std::fs::metadata(path).map_or(0, |file| file.len());
    let Some(mut file) = (size > 4 * PIECE as u64).then(|| File::open(path).ok()).flatten() else { return Ok(None) };
    let (mut piece, mut hash) = (Vec::new(), Sha256::new());
    let mut read_on = |piece: &mut Vec<u8>| {
        let known = piece.len();
        let count =
            file.by_ref().take(PIECE as u64).read_to_end(piece).map_err(|cause| Error::io("read", path, &cause))?;
        hash.update(&piece[known..]);
        Ok::<_, Error>(count)
    };
    let mut done = read_on(&mut piece)?;
    let is_plain = |head: &[u8]| {
        str::from_utf8(head).is_ok_and(|text| !text.contains('\0') && !text.trim_start().starts_with(['[', '{']))
    };
    let is_utf8 = reading.choices.encoding().is_none_or(|own| own == encoding_rs::UTF_8);
    let Some(end) = lines_end(&piece).filter(|&end| is_utf8 && is_plain(&piece[..end])) else { return Ok(None) };
    let head: Vec<_> = piece.drain(..end).collect();
    let mut line = head.iter().filter(|&&byte| byte == b'\n').count();
    let of_head = |table: &Table| Ok((Records::of_table(table)?, table.rows[table.rows.len() - 1].separator));
    let begun = Source::parse(head, reading, |source| source.table(reading, |_, _| Fit::No, of_head));
    let (mut records, separator) = begun.map_err(|fault| fault.in_file(path))?;
    loop {
        control.check()?;
        control.report("reading", done as f64 / size as f64);
        let count = read_on(&mut piece)?;
        let end = if count == 0 { piece.len() } else { lines_end(&piece).unwrap_or(0) };
        add_lines(&piece[..end], separator, &mut line, &mut records).map_err(|fault| fault.in_file(path))?;
        piece.drain(..end);
        done += count;
        if piece.len() > PIECE {
            return Err(Fault::new(line + 1, "this line is far too long for a request; check the file's line ends")
                .in_file(path));
        } else if count == 0 {
            inputs::record_hashed(path, hash);
            return Ok(Some(records));
        }
    }
}

fn add_lines(bytes: &[u8], separator: Separator, line: &mut usize, records: &mut Records) -> Parsed<()> {
    let text = match str::from_utf8(bytes) {
        Ok(text) => text,
        Err(error) => {
            let line = *line + 1 + bytes[..error.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count();
            fail!(line, "this line is not UTF-8, as those above are; set the option encoding")
        }
    };
    let mark = if let Separator::Mark(mark) = separator { mark as u8 } else { b' ' };
    let mut start = 0;
    while start < bytes.len() {
        *line += 1;
        if let Some(length) = records.add_plain(*line, &bytes[start..], mark) {
            start += length;
            continue;
        }
        let row = text[start..].split('\n').next().unwrap_or("");
        add_line(row.trim_end_matches(['\r', '\u{1a}']), separator, *line, records)?;
        start += row.len() + 1;
    }
    Ok(())
}

fn add_line(row: &str, separator: Separator, line: usize, records: &mut Records) -> Parsed<()> {
    if cells::is_decoration(row) {
        return check_version(line, cells::comment(row).unwrap_or(""));
    }
    let cells = cells::split(row, separator).map_err(|cause| Fault::new(line, cause))?.0;
    if cells.iter().all(|cell| cell.is_empty()) { Ok(()) } else { records.add_cells(line, &cells) }
}
