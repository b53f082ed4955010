//! The nodes of a file: their names and where they lie.

use crate::model::network::Node;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Place {
    pub id: String,
    pub label: Option<String>,
    pub position: Option<[f64; 2]>,
    /// Whether the position claims to be a longitude and a latitude.
    pub geographic: bool,
}

impl Place {
    pub fn with_id(id: impl ToString) -> Self {
        Self { id: id.to_string(), ..Self::default() }
    }

    pub fn shown_name(&self) -> &str {
        self.label.as_deref().unwrap_or(&self.id)
    }

    pub fn is_off_the_globe(&self) -> bool {
        self.geographic && self.position.is_some_and(|[east, north]| east.abs() > 360.0 || north.abs() > 90.0)
    }

    /// The great-circle distance, by the haversine formula.
    pub fn km_to(&self, other: &Self) -> Option<f64> {
        const EARTH_RADIUS_KM: f64 = 6371.0;
        let radians = |place: &Self| place.position.filter(|_| place.geographic).map(|at| at.map(f64::to_radians));
        let ([east, north], [other_east, other_north]) = (radians(self)?, radians(other)?);
        let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
        let across = libm::cos(north) * libm::cos(other_north) * haversine(other_east - east);
        Some(2.0 * EARTH_RADIUS_KM * libm::asin((haversine(other_north - north) + across).clamp(0.0, 1.0).sqrt()))
    }
}

/// The nodes, and the new names of those that share a label: "Cork (7)" for id 7.
pub(super) fn named(places: &[Place]) -> (Vec<Node>, Vec<String>) {
    let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
    places.iter().for_each(|place| *uses.entry(place.shown_name()).or_default() += 1);
    let mut taken: FxHashSet<String> = uses.keys().map(|name| (*name).to_owned()).collect();
    let mut renamed = Vec::new();
    let node = |place: &Place| {
        let mut name = place.shown_name().to_owned();
        if uses[place.shown_name()] > 1 {
            while !taken.insert(name.clone()) {
                name = format!("{name} ({})", place.id);
            }
            renamed.push(name.clone());
        }
        Node { id: Some(place.id.clone()).filter(|id| *id != name), name, position: place.position }
    };
    let nodes = places.iter().map(node).collect();
    (nodes, renamed)
}
