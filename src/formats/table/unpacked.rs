//! The size of a zipped workbook once it is unpacked, checked before anything is held in memory.

use crate::formats::text::MOST_BYTES;
use crate::model::check::grouped;
use crate::model::error::{Error, Result, bail};
use quick_xml::events::{BytesStart, Event};
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

/// Room for a matrix of the most nodes, with its names.
pub(super) const MOST_WORKBOOK_CELLS: usize = 26_000_000;

pub(super) enum Package {
    Xlsx,
    Ods,
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!(
        "this workbook or archive cannot be opened ({cause}); save it again, or save the sheet as CSV"
    ))
}

fn too_large() -> Error {
    Error::invalid(format!("unpacked, it is larger than the limit of {} MB", MOST_BYTES >> 20))
}

pub(super) fn check(bytes: &[u8]) -> Result<Package> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|size| size > MOST_BYTES as u128) {
        return Err(too_large());
    }
    // The sizes that an archive states may be false.
    let mut room = MOST_BYTES as u64;
    for index in 0..archive.len() {
        let size = io::copy(&mut archive.by_index(index).map_err(damaged)?.take(room + 1), &mut io::sink());
        room = room.checked_sub(size.map_err(damaged)?).ok_or_else(too_large)?;
    }
    if archive.index_for_name("content.xml").is_some() {
        let mut content = String::new();
        archive.by_name("content.xml").map_err(damaged)?.read_to_string(&mut content).map_err(damaged)?;
        return check_repeats(&content).map(|()| Package::Ods);
    }
    if archive.index_for_name("[Content_Types].xml").is_none() {
        bail!("it is an archive, and no workbook; unpack it, and name a file in it");
    }
    Ok(Package::Xlsx)
}

/// OpenDocument stores a repeated cell or row once, so a small file may stand for billions of cells.
fn check_repeats(content: &str) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(content);
    reader.config_mut().expand_empty_elements = true;
    let attribute = |element: &BytesStart, name: &str| {
        let mut all = element.attributes();
        all.with_checks(false).flatten().find(|found| found.key.0 == name).map(|found| found.value.into_owned())
    };
    let count =
        |element: &BytesStart, name| attribute(element, name).and_then(|count| count.parse().ok()).unwrap_or(1.0);
    let (mut cells, mut bytes) = (0.0, 0.0);
    // Of the present sheet: where it stands, and how far its values reach.
    let (mut row, mut column, mut height, mut width) = (0.0, 0.0, 0.0, 0.0_f64);
    let (mut row_repeats, mut copies) = (1.0, 0.0);
    loop {
        let start = reader.buffer_position();
        match reader.read_event().map_err(damaged)? {
            Event::Eof => return Ok(()),
            Event::Start(element) => match element.name().0 {
                "table:table" => (cells, row, height, width) = (cells + height * width, 0.0, 0.0, 0.0),
                "table:table-row" => {
                    row_repeats = f64::abs(count(&element, "table:number-rows-repeated"));
                    (row, column) = (row + row_repeats, 0.0);
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let repeats = f64::abs(count(&element, "table:number-columns-repeated"));
                    let is_filled = ["value", "formula"].iter().any(|word| element.attributes_raw().contains(word));
                    (column, copies) = (column + repeats, if is_filled { repeats * row_repeats } else { 0.0 });
                    if is_filled {
                        (height, width) = (row, width.max(column));
                    }
                }
                "text:s" => bytes += copies * f64::abs(count(&element, "text:c")),
                _ => {}
            },
            Event::End(element) if element.name().0.ends_with("table-cell") => copies = 0.0,
            _ => {}
        }
        bytes += copies * (reader.buffer_position() - start) as f64;
        if cells + height * width > MOST_WORKBOOK_CELLS as f64 {
            bail!("its sheets span more than the limit of {} cells", grouped(MOST_WORKBOOK_CELLS as u64));
        }
        if bytes > MOST_BYTES as f64 {
            return Err(too_large());
        }
    }
}
