//! Turns the rows of a trace into requests.

use super::interned::{Interned, cell_length};
use crate::formats::fault::{Fault, OnLine, Parsed, fail};
use crate::formats::headings;
use crate::formats::names::{node_name, tidy};
use crate::formats::number::{self, Decimal};
use crate::formats::table::cells::Cells;
use crate::formats::table::grid::Table;
use crate::formats::table::header::Header;
use crate::model::check::{non_negative, positive, whole};
use crate::model::error::Result;
use crate::model::limits;
use crate::model::trace::{Log, Size, Trace, Traced};
use std::ops::Range;
use std::path::Path;

/// In a comment, before the version. Version 1 needs none, so that any program can read it.
const MARK: &str = "eonscript-trace";
const VERSION: u32 = 1;
/// These need no closer look.
const USUAL_TIMES: Range<f64> = 1e-9..1e15;

const ARRIVAL: &str = "arrival arrivaltime arrives time timestamp starttime t";
const HOLDING: &str = "holding holdingtime duration hold servicetime lifetime";
const DEPARTURE: &str = "departure departuretime endtime releasetime";
const SIZES: [(&str, &str); 3] = [
    ("class", "class classname"),
    ("gbps", "gbps gbs bitrate bitrategbps rate datarate"),
    ("width", "width slots numslots nslots"),
];

fn column(names: &[String], keys: &str) -> Option<usize> {
    let bare: Vec<_> = names.iter().map(|name| name.split(['(', '[']).next().unwrap_or("").to_owned()).collect();
    headings::column(&bare, keys.split(' '))
}

/// The arrival, the holding time or else the departure, the two nodes, and the size.
fn columns(names: &[String]) -> [Option<usize>; 5] {
    let (ends, size) =
        (headings::ends(names).map(|ends| ends.columns), SIZES.iter().find_map(|own| column(names, own.1)));
    [
        column(names, ARRIVAL),
        column(names, HOLDING).or(column(names, DEPARTURE)),
        ends.map(|own| own[0]),
        ends.map(|own| own[1]),
        size,
    ]
}

pub(super) fn lacking(names: &[String]) -> Vec<&'static str> {
    let all = ["arrival", "holding", "from", "to", "class, width or gbps"].into_iter().zip(columns(names));
    all.filter(|own| own.1.is_none()).map(|own| own.0).collect()
}

pub(super) fn check_version(line: usize, comment: &str) -> Parsed<()> {
    match comment.trim().strip_prefix(MARK).map(|version| version.trim_matches([' ', ',', ';', '\t']).parse::<u32>()) {
        Some(Ok(version)) if version > VERSION => {
            fail!(line, "this trace has version {version}, and this program reads up to {VERSION}; update eonscript")
        }
        _ => Ok(()),
    }
}

pub(super) struct Records {
    header: Header,
    columns: [usize; 5],
    /// By column: its place among those.
    roles: Vec<Option<u8>>,
    has_departures: bool,
    size: &'static str,
    /// Of the times, and of the sizes.
    decimals: [Decimal; 2],
    requests: Vec<Traced>,
    nodes: Interned<String>,
    sizes: Interned<Size>,
}

fn time(what: &str, cell: &str, decimal: Decimal) -> Result<f64> {
    match cell.parse() {
        Ok(time) if decimal == Decimal::Point && USUAL_TIMES.contains(&time) => Ok(time),
        _ => non_negative(what, number::parse(what, cell, decimal)?),
    }
}

impl Records {
    pub fn of_table(table: &Table) -> Parsed<Self> {
        table.reading.fact("format", "trace");
        table.comments.iter().try_for_each(|comment| check_version(comment.line, comment.text))?;
        let lacking_at_most = |most: usize| Header::find(table, |names| lacking(names).len() <= most);
        let Some(header) = lacking_at_most(0).or_else(|| lacking_at_most(3)) else {
            fail!(
                table.rows[0].line,
                "the table has no header; put arrival,holding,from,to,width above it, or give these with the option columns"
            )
        };
        let [Some(arrival), Some(holding), Some(from), Some(to), Some(size)] = columns(&header.names) else {
            fail!(
                header.line,
                "no column is headed {}; add one, or name the columns with the option columns",
                lacking(&header.names).join(", nor ")
            )
        };
        header.check_above(table)?;
        let (has_departures, rows) = (column(&header.names, HOLDING).is_none(), &table.rows[header.body..]);
        let mut sizes = SIZES.iter().filter(|own| column(&header.names, own.1).is_some()).map(|own| own.0);
        let (own, second) = (sizes.next().unwrap_or("class"), if has_departures { "departure" } else { "holding" });
        sizes.for_each(|other| {
            table.reading.warn(format!("a request's {own} gives its class, so its {other} is not read"))
        });
        let roles = [(arrival, "arrival"), (holding, second), (from, "from"), (to, "to"), (size, own)];
        header.report(table, &roles.map(|(column, role)| (Some(column), role)));
        let decimal = |columns: &[usize]| {
            let cells = rows.iter().flat_map(|&row| table.cells(row).into_iter().enumerate());
            table.decimal_of(cells.filter(|cell| columns.contains(&cell.0)).map(|cell| cell.1))
        };
        let role = |column: usize| roles.iter().position(|role| role.0 == column).map(|role| role as u8);
        let mut records = Self {
            roles: (0..header.width()).map(role).collect(),
            header,
            columns: roles.map(|role| role.0),
            has_departures,
            size: own,
            decimals: [decimal(&[arrival, holding]), decimal(&[size])],
            requests: Vec::new(),
            nodes: Interned::new(),
            sizes: Interned::new(),
        };
        rows.iter().try_for_each(|&row| records.add_cells(row.line, &table.cells(row)))?;
        Ok(records)
    }

    /// Adds the row at the start of `bytes` in one pass, and gives its length. It leaves any row with something
    /// new or unusual in it, and so every error, to `add_cells`.
    #[inline]
    pub fn add_plain(&mut self, line: usize, bytes: &[u8], mark: u8) -> Option<usize> {
        if self.decimals[0] != Decimal::Point || !bytes.first()?.is_ascii_alphanumeric() {
            return None;
        }
        let (mut rest, mut times, mut places) = (bytes, [f64::NAN; 2], [None; 3]);
        for (column, &role) in self.roles.iter().enumerate() {
            if column > 0 {
                rest = rest.strip_prefix(&[mark])?;
            }
            let length = match (role.map(usize::from), rest.first()?) {
                (_, b'"' | b'\'' | b' ' | b'#') => return None,
                (None, _) => cell_length(rest, mark),
                (Some(role @ 0..2), _) => {
                    let (time, length) = fast_float2::parse_partial(rest).ok()?;
                    times[role] = time;
                    length
                }
                (Some(role), _) => {
                    let known = if role == 4 { self.sizes.known(rest, mark) } else { self.nodes.known(rest, mark) };
                    places[role - 2] = Some(known?.1);
                    known?.0
                }
            };
            rest = &rest[length..];
        }
        let rest = rest.strip_prefix(b"\r").unwrap_or(rest).strip_prefix(b"\n")?;
        let ([arrival, second], [from, to, size]) = (times, places);
        let holding = if self.has_departures { second - arrival } else { second };
        let is_usual = [arrival, second, holding].iter().all(|time| USUAL_TIMES.contains(time));
        if !is_usual || self.requests.len() == limits::TRACED_REQUESTS {
            return None;
        }
        self.requests.push(Traced { arrival, holding, line: line as u32, from: from?, to: to?, size: size? });
        Some(bytes.len() - rest.len())
    }

    pub fn add_cells(&mut self, line: usize, cells: &Cells) -> Parsed<()> {
        if self.header.is_repeated_in(cells) {
            return Ok(());
        }
        self.header.check(line, cells, self.columns.into_iter().max().unwrap_or(0))?;
        self.add(line, self.columns.map(|column| &*cells[column])).on_line(line)
    }

    fn add(&mut self, line: usize, [arrival, holding, from, to, size]: [&str; 5]) -> Result<()> {
        let [of_times, of_sizes] = self.decimals;
        let arrival = time("the arrival time", arrival, of_times)?;
        let holding = match self.has_departures {
            true => {
                non_negative("the departure less the arrival", time("the departure", holding, of_times)? - arrival)?
            }
            false => time("the holding time", holding, of_times)?,
        };
        let mut node =
            |cell: &str| self.nodes.place(cell, "the number of nodes", limits::NODES, || Ok(node_name(cell)));
        let (from, to, kind) = (node(from)?, node(to)?, self.size);
        let size = self.sizes.place(size, "the number of classes", limits::CLASSES, || match kind {
            "class" => Ok(Size::Class(tidy(size))),
            "gbps" => positive("a bit rate", number::parse("a bit rate", size.trim_end_matches('G'), of_sizes)?)
                .map(Size::Gbps),
            _ => whole("a width", number::parse("a width", size, of_sizes)?, 1, limits::WIDTH).map(Size::Width),
        })?;
        if self.requests.len() == limits::TRACED_REQUESTS {
            whole("the number of requests", self.requests.len() as f64 + 1.0, 1, limits::TRACED_REQUESTS)?;
        }
        self.requests.push(Traced { arrival, holding, line: line as u32, from, to, size });
        Ok(())
    }

    pub fn finish(self, path: &Path) -> Parsed<Trace> {
        if self.requests.is_empty() {
            return Err(Fault::anywhere("the trace has no requests; add rows under its header"));
        }
        let file = Some(path.display().to_string());
        Ok(Trace::new(Log { requests: self.requests, nodes: self.nodes.all, sizes: self.sizes.all, file }))
    }
}
