//! The tables in what programs print: matrices, tuples, NetworkX's edge lists, and JSON lists.

use super::cells::{comment, is_decoration};
use super::grid::HEAD_ROWS;
use super::json_map;
use super::literal::{Line, Parser, ROW_END};
use super::sheet::{Sheet, SheetWriter};
use crate::formats::fault::{Parsed, fail};
use crate::formats::json;
use crate::formats::number::looks_numeric;
use crate::formats::reading::Reading;
use crate::formats::tree::{Item, Value};
use rustc_hash::FxHashMap;

const MOST_VARIABLES: usize = 1_000;
const MOST_KEYS: usize = 500;

/// `None` if the text is a plain table. Each variable of a program is a sheet.
pub(crate) fn sheets(text: &str, reading: &Reading) -> Parsed<Option<Vec<Sheet>>> {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_decoration(line));
    let comments: Vec<(usize, &str)> =
        (1..).zip(text.lines()).take(HEAD_ROWS).filter(|line| comment(line.1).is_some()).collect();
    let sheet = |rows: Vec<Row>, name, earlier: &[Sheet]| written(&comments, &rows, SheetWriter::after(earlier), name);
    if json::is_json(text) {
        reading.fact("notation", "JSON");
        let root = json::tree(text)?;
        if root.as_list().is_some() {
            return Ok(Some(vec![sheet(rows_in(root), None, &[])?]));
        }
        let unit = root.get(&["unit", "units"]).map(|unit| unit.name("the unit").map(|name| format!("# unit {name}")));
        let (unit, mut sheets) = (unit.transpose()?, Vec::new());
        let remarks: Vec<(usize, &str)> = unit.iter().map(|unit| (0, unit.as_str())).collect();
        for table in json_map::tables(&root)?.into_iter().take(MOST_VARIABLES) {
            sheets.push(written(&remarks, &rows_in(table.rows), SheetWriter::after(&sheets), Some(table.key))?);
        }
        return Ok(Some(sheets));
    }
    if lines().take(HEAD_ROWS).any(|line| assignment(line).is_some_and(|(_, value)| opens(value))) {
        reading.fact("notation", "the variables of a program");
        let mut sheets = Vec::new();
        for (name, value) in variables(text)? {
            sheets.push(sheet(rows_in(value), Some(name.to_owned()), &sheets)?);
        }
        return Ok(Some(sheets));
    }
    let Some((first, last)) = lines().next().zip(lines().next_back()) else { return Ok(None) };
    let closes = last.trim_end_matches([';', ',']).ends_with([']', ')', '}']);
    let has_dictionary = last.ends_with('}') && !last.ends_with("\"}");
    if !(last.starts_with(['[', '('])
        || has_dictionary
        || (closes && lines().take(3).any(opens) && !first.starts_with('"')))
    {
        return Ok(None);
    }
    reading.fact("notation", "lists or tuples in brackets");
    let (mut parser, mut lines) = (Parser::new(text), Vec::new());
    while !parser.rest.is_empty() {
        if is_decoration(parser.rest_of_line()) {
            parser.end_line();
        } else {
            lines.extend(Some(parser.line_of_values()?).filter(|line| !line.items.is_empty()));
        }
    }
    Ok(Some(vec![sheet(rows_of_lines(lines)?, None, &[])?]))
}

/// Whether a bracket opens here, perhaps within a call such as `np.array(`.
fn opens(text: &str) -> bool {
    let call = text.trim_start_matches(|c: char| c.is_alphanumeric() || "._".contains(c));
    text.starts_with(['[', '(', '{']) || call.starts_with("([")
}

/// The variable and the value of `D = ...` or `int d[4][4] = ...`.
fn assignment(line: &str) -> Option<(&str, &str)> {
    let (left, value) = line.split_once('=')?;
    let is_declaration = left.trim().contains(' ');
    let name = if is_declaration { left.split('[').next()? } else { left }.split_whitespace().next_back()?;
    let is_name = |word: &str| word.chars().all(|c| c.is_alphanumeric() || "._[]".contains(c));
    let is_plain = name.starts_with(char::is_alphabetic) && !name.contains('[') && left.split_whitespace().all(is_name);
    is_plain.then(|| (name, value.trim_start()))
}

/// Other statements could change the values, so only harmless ones may stand between.
fn variables(text: &str) -> Parsed<Vec<(&str, Item)>> {
    let (mut parser, mut variables) = (Parser::new(text), Vec::new());
    while !parser.rest.is_empty() {
        let (number, line) = (parser.line, parser.rest_of_line());
        let word = line.trim().split([' ', ';']).next().unwrap_or("");
        let is_scalar =
            |value: &str| value.split([';', '#', '%']).next().is_some_and(|value| looks_numeric(value.trim()));
        let is_harmless = ["", "import", "from", "clear", "clc", "close", "function", "end"].contains(&word);
        match assignment(line) {
            Some((name, value)) if opens(value) && !is_harmless => {
                parser.take(line.len() - value.len());
                let mut items = parser.line_of_values()?.items;
                if items.len() != 1 || variables.iter().any(|(other, _)| *other == name) {
                    fail!(number, "{name} is computed or set twice, and code is not run; write out its values once");
                }
                if variables.len() == MOST_VARIABLES {
                    fail!(number, "the file passes the limit of 1,000 variables");
                }
                variables.push((name, items.remove(0)));
            }
            Some((_, value)) if is_scalar(value) => parser.end_line(),
            _ if is_harmless || is_decoration(line) => parser.end_line(),
            _ => fail!(number, "\"{}\" is code, and is not run; keep only the matrix or list in the file", line.trim()),
        }
    }
    Ok(variables)
}

/// Never empty.
type Row = Vec<Item>;

fn is_list(item: &Item) -> bool {
    item.as_list().is_some()
}

fn is_group(item: &Item) -> bool {
    matches!(item.value, Value::List(_) | Value::Map(_))
}

fn opened(item: Item) -> Row {
    match item.value {
        Value::List(items) if !items.is_empty() => items.into(),
        Value::List(_) => vec![Item { value: Value::Null, ..item }],
        _ => vec![item],
    }
}

/// The rows within one pair of brackets.
fn rows_in(item: Item) -> Vec<Row> {
    let items = opened(item);
    let is_row_end = |item: &Item| matches!(&item.value, Value::Text(text) if &**text == ROW_END);
    if items.iter().any(is_group) {
        return items.into_iter().filter(|item| !is_row_end(item)).map(opened).collect();
    }
    let (mut rows, mut line) = (Vec::<Row>::new(), 0);
    for item in items {
        match rows.last_mut() {
            _ if is_row_end(&item) => line = 0,
            Some(row) if item.line == line => row.push(item),
            _ => {
                line = item.line;
                rows.push(vec![item]);
            }
        }
    }
    rows
}

fn rows_of_lines(lines: Vec<Line>) -> Parsed<Vec<Row>> {
    let bracketed: Vec<&Line> = lines.iter().filter(|line| line.items.iter().any(is_group)).collect();
    let is_one_value = matches!(bracketed[..], [only] if only.items.len() == 1);
    let has_two = |line: &&Line| line.items.len() == 2 && line.items.iter().all(is_list) && line.commas < 2;
    // NetworkX writes the edges of a grid as `(0, 0) (0, 1)`.
    let are_nodes = bracketed.len() > 1 && bracketed.iter().all(has_two);
    if are_nodes && bracketed[0].commas > 0 {
        fail!(
            bracketed[0].items[0].line,
            "these two tuples may be two edges, or two nodes; put one edge on each line, or blanks between nodes"
        );
    }
    let mut rows = Vec::new();
    for Line { mut items, .. } in lines {
        if is_one_value && is_list(&items[0]) {
            rows.extend(rows_in(items.remove(0)));
        } else if items.iter().all(is_list) && !are_nodes {
            rows.extend(items.into_iter().map(opened));
        } else {
            rows.push(items);
        }
    }
    Ok(rows)
}

fn text_of(item: &Item) -> Parsed<String> {
    match &item.value {
        _ if item.is_empty() => Ok(String::new()),
        Value::List(items) if items.is_empty() => Ok(String::new()),
        Value::Map(_) => Ok("{...}".to_owned()),
        _ => item.name("a cell"),
    }
}

/// Dictionaries at the ends of rows become columns, under a header of their keys.
fn written(comments: &[(usize, &str)], rows: &[Row], mut writer: SheetWriter, name: Option<String>) -> Parsed<Sheet> {
    let first_line = rows.first().map_or(1, |row| row[0].line);
    for &(line, text) in comments.iter().take_while(|comment| comment.0 < first_line) {
        writer.row(line, &[format!("# {}", comment(text).unwrap_or(""))])?;
    }
    let parts = |row: &'_ Row| -> Parsed<(Vec<String>, bool)> {
        let has_map = matches!(row[row.len() - 1].value, Value::Map(_));
        let plain = &row[..row.len() - usize::from(has_map)];
        // In `(0, 1) 80` the tuple is the edge, and in `(0, 0) (0, 1) 80` it is a node.
        let edge = plain.first().and_then(Item::as_list).filter(|_| !plain.get(1).is_some_and(is_list));
        let cells = edge.unwrap_or_default().iter().chain(&plain[usize::from(edge.is_some())..]);
        Ok((cells.map(text_of).collect::<Parsed<_>>()?, has_map))
    };
    let (mut header, mut columns, mut width) = (Vec::<String>::new(), FxHashMap::default(), None);
    for row in rows {
        let (cells, true) = parts(row)? else { continue };
        if width.is_none() {
            header.extend(["from", "to", "key"].iter().take(cells.len()).map(|name| name.to_string()));
        }
        if *width.get_or_insert(header.len()) != cells.len()
            || cells.len() == 1
            || cells.get(2).is_some_and(|key| !looks_numeric(key))
        {
            fail!(
                row[0].line,
                "expected two nodes before the dictionary, not \"{}\"; quote a name with blanks",
                cells.join(" ")
            );
        }
        for (key, _) in row[row.len() - 1].entries() {
            if !columns.contains_key(&**key) {
                columns.insert(&**key, header.len());
                header.push(key.to_string());
            }
            if header.len() > MOST_KEYS {
                fail!(row[0].line, "the dictionaries pass the limit of {MOST_KEYS} different keys");
            }
        }
    }
    if width.is_some() {
        writer.row(first_line, &header)?;
    }
    for row in rows {
        let (mut cells, has_map) = parts(row)?;
        if width.is_some_and(|width| !has_map && cells.len() > width) {
            fail!(row[0].line, "this row has no dictionary, as the others have; give all rows the same form");
        }
        cells.resize(cells.len().max(header.len()), String::new());
        for (key, value) in row[row.len() - 1].entries() {
            cells[columns[&**key]] = text_of(value)?;
        }
        writer.row(row[0].line, &cells)?;
    }
    Ok(writer.finish(name, false))
}
