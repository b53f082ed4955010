//! GNPy's workbooks: the sheet Nodes says which sites are ROADMs, and the sheet Links has the spans between sites.

use super::draft::{Draft, Edge};
use super::edge_list;
use super::places::Place;
use crate::formats::fault::OnLine;
use crate::formats::fault::{Fault, Parsed, fail};
use crate::formats::headings::{self, is_called};
use crate::formats::names::{Names, node_name};
use crate::formats::reading::Reading;
use crate::formats::source::with_table;
use crate::formats::table::grid::Table;
use crate::formats::table::header::Header;
use crate::formats::table::layout::{self, Pairs};
use crate::formats::table::no_link::Entry;
use crate::formats::table::sheet::Sheet;
use crate::model::check::{counted, non_negative};

/// What GNPy takes for a span without a distance.
const DEFAULT_KM: f64 = 80.0;

struct Site {
    line: usize,
    is_roadm: bool,
    position: Option<[f64; 2]>,
    /// The spans that leave it.
    spans: Vec<Edge>,
}

fn nodes_header(table: &Table) -> Option<Header> {
    Header::find(table, |names| headings::column(names, ["city"]).is_some())
}

/// False if these are not GNPy's sheets.
pub(super) fn read(sheets: &[Sheet], draft: &mut Draft) -> Parsed<bool> {
    let reading = draft.reading;
    let named = |name: &str| sheets.iter().find(|sheet| sheet.name.as_deref().is_some_and(|own| is_called(own, name)));
    let Some((nodes, links)) = named("Nodes").zip(named("Links")) else { return Ok(false) };
    let probe = Reading::default();
    let has = |sheet, key| {
        Table::new(sheet, &probe)
            .is_ok_and(|table| Header::find(&table, |names| headings::column(names, [key]).is_some()).is_some())
    };
    if !has(nodes, "city")
        || !has(links, "nodez")
        || reading.choices.sheet().is_some_and(|wanted| !is_called(&wanted, "Links"))
    {
        return Ok(false);
    }
    reading.fact("format", "GNPy's sheets Nodes and Links");
    let (cities, mut sites) = with_table(nodes, &probe, sites)?;
    with_table(links, reading, |table| add_spans(table, &cities, &mut sites))?;
    // As in GNPy, an amplifier that does not stand on a line is a ROADM.
    let is_node = |site: &Site| site.is_roadm || site.spans.len() != 2 || site.spans[0].to == site.spans[1].to;
    let mut places = Vec::new();
    for (site, city) in sites.iter().zip(&cities.spellings) {
        let place = Place { position: site.position, ..Place::with_id(city) };
        places.push(is_node(site).then(|| draft.add_place(site.line, place)).transpose()?);
    }
    if draft.places.is_empty() {
        return Err(Fault::anywhere("the sheet Nodes has no ROADM; give the nodes of the network the Type ROADM"));
    }
    let mut first_spans: Vec<Edge> =
        sites.iter().filter(|site| is_node(site)).flat_map(|site| site.spans.iter().copied()).collect();
    first_spans.sort_by_key(|span| span.line);
    for first in first_spans {
        let (mut last, mut km, mut slots) = (first, first.km, first.slots);
        while places[last.to].is_none() {
            let spans = &sites[last.to].spans;
            last = spans[usize::from(spans[0].to == last.from)];
            km = km.zip(last.km).map(|(so_far, span)| so_far + span);
            slots = slots.into_iter().chain(last.slots).min();
        }
        if let Some((from, to)) = places[first.from].zip(places[last.to]) {
            draft.add_edge(Edge { from, to, km, slots, directed: true, line: first.line })?;
        }
    }
    let folded = sites.len() - draft.places.len();
    if folded > 0 {
        draft.note(format!(
            "{} with an amplifier or a splice folded into links between ROADMs",
            counted(folded, "site")
        ));
    }
    Ok(true)
}

fn sites(table: &Table) -> Parsed<(Names, Vec<Site>)> {
    let (mut cities, mut sites) = (Names::default(), Vec::new());
    let Some(header) = nodes_header(table) else { return Ok((cities, sites)) };
    let [city, kind, east, north] = ["city", "type", "longitude", "latitude"].map(|key| header.column(&[key]));
    for &row in &table.rows[header.body..] {
        let cells = table.cells(row);
        let cell = |column: Option<usize>| column.and_then(|column| cells.get(column)).map_or("", |cell| cell);
        if cell(city).is_empty() {
            continue;
        }
        if cities.index(row.line, node_name(cell(city)))? < sites.len() {
            fail!(row.line, "the city \"{}\" is listed twice; remove one", cell(city));
        }
        let degrees = |column| cell(column).parse::<f64>().ok().filter(|degrees| degrees.is_finite());
        let is_roadm = kind.is_none() || cell(kind).eq_ignore_ascii_case("roadm");
        sites.push(Site {
            line: row.line,
            is_roadm,
            position: degrees(east).zip(degrees(north)).map(Into::into),
            spans: Vec::new(),
        });
    }
    Ok((cities, sites))
}

fn add_spans(table: &Table, cities: &Names, sites: &mut [Site]) -> Parsed<()> {
    let Pairs::List(list) = layout::find(table, Entry::Length)? else {
        fail!(table.rows[0].line, "expected rows of Node A and Node Z")
    };
    let (names, edges) = edge_list::edges(&list)?;
    let mut defaults = Vec::new();
    for row in edges.chunk_by(|span, other| span.line == other.line) {
        let (there, line) = (row[0], row[0].line);
        let site = |end: usize| match cities.find(&names.spellings[end]) {
            Some(site) => Ok(site),
            None => fail!(line, "\"{}\" is not in the sheet Nodes; add it there", names.spellings[end]),
        };
        let (from, to) = (site(there.from)?, site(there.to)?);
        defaults.extend(there.km.is_none().then_some(line));
        for (span, from, to) in [(there, from, to), (row[row.len() - 1], to, from)] {
            let km = non_negative("the length", span.km.unwrap_or(DEFAULT_KM)).on_line(line)?;
            sites[from].spans.push(Edge { from, to, km: Some(km), ..span });
        }
    }
    if let Some(line) = defaults.first() {
        let spans = counted(defaults.len(), "span");
        table
            .reading
            .warn(format!("{spans} without a distance, first in row {line}, read as {DEFAULT_KM} km, as GNPy does"));
    }
    Ok(())
}
