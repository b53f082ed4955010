//! Figures: as SVG, PDF and PNG, and as characters for a terminal.

mod characters;
mod chart;
mod chart_layout;
mod chart_picture;
mod chart_text;
mod figure;
mod font;
mod graph;
mod graph_picture;
mod legend;
mod of_listing;
mod of_replay;
mod of_table;
mod pdf;
mod picture;
mod placement;
mod raster;
mod scale;
mod series;
mod svg;

pub(crate) use figure::Image;
pub use figure::Plot;
