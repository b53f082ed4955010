//! The one reader of tables, from text, workbooks and the literals of programs to lists and matrices.

pub(crate) mod cells;
pub(crate) mod grid;
pub(crate) mod header;
mod json_map;
pub(crate) mod layout;
pub(crate) mod lengths;
mod list_header;
mod list_start;
mod literal;
pub(crate) mod literal_rows;
pub(crate) mod matrix;
mod matrix_columns;
mod matrix_shape;
pub(crate) mod no_link;
pub(crate) mod pair_cells;
pub(crate) mod pair_list;
mod separators;
pub(crate) mod sheet;
pub(crate) mod titles;
mod unpacked;
pub(crate) mod workbook;
