//! What one solver made of one scenario.

use super::parts::Parts;
use crate::solve::outcome::Summary;
use serde_json::Value;
use std::sync::Arc;

/// The figures that a row by class, hops, pair or link may lack. They are NaN in a summary and null in a record.
pub(super) const OF_THE_WHOLE: [&str; 9] = [
    "bandwidth_bp",
    "bandwidth_half_width",
    "utilisation",
    "resource_bp",
    "fragmentation_bp",
    "continuity_bp",
    "refused_bp",
    "reach_bp",
    "moves",
];

#[derive(Clone, Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "nearly every cell is solved")]
pub(crate) enum Cell {
    Solved(Summary, Option<Arc<Parts>>),
    /// The solver does not apply, or would pass a limit.
    Declined(String),
    /// The sweep stopped first.
    Unfinished,
    /// No row of the table: it was filtered out, or its scenario has no such class or pair.
    Absent,
}

impl Cell {
    pub fn summary(&self) -> Option<&Summary> {
        if let Self::Solved(summary, _) = self { Some(summary) } else { None }
    }

    pub fn notes(&self) -> &[String] {
        match self {
            Self::Solved(summary, _) => &summary.notes,
            Self::Declined(why) => std::slice::from_ref(why),
            Self::Unfinished | Self::Absent => &[],
        }
    }

    pub fn is_row(&self) -> bool {
        !matches!(self, Self::Absent)
    }
}

/// Reads saved figures. Those of a part may lack some, and older ones lack `reach_bp`.
pub(super) fn summary_from(mut figures: Value, of_a_part: bool) -> serde_json::Result<Summary> {
    let is_older = figures.get("reach_bp").is_none();
    let lacking = OF_THE_WHOLE.map(|name| figures[name].is_null() && (of_a_part || name == "reach_bp"));
    if let Some(figures) = figures.as_object_mut() {
        figures.extend(OF_THE_WHOLE.iter().zip(lacking).filter(|own| own.1).map(|own| ((*own.0).into(), 0.into())));
    }
    let mut summary: Summary = serde_json::from_value(figures)?;
    let Summary { bandwidth_bp, bandwidth_half_width, utilisation, .. } = &mut summary;
    let shares = [bandwidth_bp, bandwidth_half_width, utilisation];
    shares.into_iter().zip(lacking).filter(|own| own.1).for_each(|own| *own.0 = f64::NAN);
    let Summary { resource_bp, fragmentation_bp, continuity_bp, refused_bp, reach_bp, moves, .. } = &mut summary;
    let causes = [resource_bp, fragmentation_bp, continuity_bp, refused_bp, reach_bp, moves];
    causes.into_iter().zip(&lacking[3..]).filter(|own| *own.1).for_each(|own| *own.0 = f64::NAN);
    // Older cells have a note if any request was out of reach, and then count it in resource_bp.
    if is_older && !of_a_part && !summary.notes.iter().any(|note| note.contains("has no format that")) {
        summary.reach_bp = 0.0;
    }
    Ok(summary)
}
