//! Workbooks: .xlsx, .xls and .ods.

use super::sheet::{Sheet, SheetWriter};
use super::unpacked::{self, MOST_WORKBOOK_CELLS, Package, damaged};
use crate::formats::fault::{Fault, Parsed};
use crate::formats::reading::Reading;
use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Xls, XlsOptions, Xlsx};
use std::cell::Cell;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

const MOST_SHEETS: usize = 1_000;

type Bytes<'a> = Cursor<&'a [u8]>;

pub(crate) fn is_workbook(head: &[u8]) -> bool {
    matches!(head, [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..])
}

/// Each worksheet, without its first `skipped` rows.
pub(crate) fn sheets(bytes: &[u8], skipped: usize, reading: &Reading) -> Parsed<Vec<Sheet>> {
    let read = || {
        if !bytes.starts_with(b"PK") {
            reading.fact("workbook", "Excel 97 (.xls)");
            let mut options = XlsOptions::default();
            options.max_cells = MOST_WORKBOOK_CELLS;
            return each_sheet(Xls::new_with_options(Cursor::new(bytes), options).map_err(damaged)?, skipped, held);
        }
        match unpacked::check(bytes)? {
            Package::Xlsx => {
                reading.fact("workbook", "Excel (.xlsx)");
                each_sheet(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, skipped, streamed)
            }
            Package::Ods => {
                reading.fact("workbook", "OpenDocument (.ods)");
                each_sheet(Ods::new(Cursor::new(bytes)).map_err(damaged)?, skipped, held)
            }
        }
    };
    unless_it_panics(read).unwrap_or_else(|| Err(damaged("it is damaged").into()))
}

/// The library trusts some of the offsets in a damaged file. Other panics are still reported.
fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |about| {
            if !IS_EXPECTED.get() {
                report(about);
            }
        }));
    });
    IS_EXPECTED.set(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_EXPECTED.set(false);
    result.ok()
}

/// Takes the row, the column and the text of a cell.
type Sink<'s> = dyn FnMut(usize, usize, &str) -> Parsed<()> + 's;

fn each_sheet<'a, Book: Reader<Bytes<'a>>>(
    mut book: Book,
    skipped: usize,
    read: fn(&mut Book, &str, &mut Sink) -> Parsed<()>,
) -> Parsed<Vec<Sheet>> {
    let listed = book.sheets_metadata().to_vec();
    if listed.len() > MOST_SHEETS {
        return Err(Fault::anywhere("the workbook passes the limit of 1,000 sheets"));
    }
    let mut sheets = Vec::new();
    for about in listed.into_iter().filter(|about| about.typ == SheetType::WorkSheet) {
        let mut writer = SheetWriter::after(&sheets);
        read(&mut book, &about.name, &mut |row, column, text| {
            if text.trim().is_empty() || row < skipped {
                return Ok(());
            }
            if writer.line() != Some(row + 1) {
                writer.start_row(row + 1);
            }
            writer.cell(row + 1, column, text)
        })?;
        sheets.push(Sheet { hidden: about.visible != SheetVisible::Visible, ..writer.finish(Some(about.name), true) });
    }
    Ok(sheets)
}

/// Cell by cell, so that a stray cell far away costs nothing.
fn streamed(book: &mut Xlsx<Bytes>, name: &str, take: &mut Sink) -> Parsed<()> {
    let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
        // Programs that write formulas do not compute them, and such a cell must not pass for an empty one.
        let is_uncomputed = cell.formula.is_some() && cell.value == DataRef::Empty;
        let text = if is_uncomputed { "#UNCOMPUTED!".to_owned() } else { spelled(&cell.value.into()) };
        take(cell.pos.0 as usize, cell.pos.1 as usize, &text)?;
    }
    Ok(())
}

fn held<'a, Book: Reader<Bytes<'a>, Error: std::fmt::Display>>(
    book: &mut Book,
    name: &str,
    take: &mut Sink,
) -> Parsed<()> {
    let range = book.worksheet_range(name).map_err(damaged)?;
    let (top, left) = range.start().unwrap_or_default();
    range
        .used_cells()
        .try_for_each(|(row, column, cell)| take(top as usize + row, left as usize + column, &spelled(cell)))
}

fn spelled(cell: &Data) -> String {
    match cell {
        // A spreadsheet makes a date of 1-2, and its serial number would pass for a length.
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let time = format!("T{hour:02}:{minute:02}:{second:02}");
            format!("{year}-{month:02}-{day:02}{}", time.trim_end_matches("T00:00:00"))
        }
        Data::DateTime(duration) => format!("P{}D", duration.as_f64()),
        other => other.to_string(),
    }
}
