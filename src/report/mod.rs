//! Results for people and other programs: text, HTML, Markdown, LaTeX, CSV, JSON and plots.

mod comparison;
pub(crate) mod export;
pub(crate) mod grid;
mod latex;
pub(crate) mod listing;
mod markup;
mod plain_text;
pub(crate) mod plot;

pub(crate) use markup::html_text;
