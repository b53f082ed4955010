//! Who asks for connections, and how often.

use super::check::{counted, non_negative};
use super::class::Class;
use super::error::{Result, bail};
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
enum Shape {
    Matrix(Vec<Vec<f64>>),
    Pairs(Vec<(String, String, f64)>),
}

/// Relative arrival rates of the pairs of nodes.
#[derive(Clone, Debug, PartialEq)]
pub struct Traffic(Arc<Shape>);

/// Weights above zero, by the indices of source and destination.
pub(crate) type Weights = BTreeMap<(usize, usize), f64>;

impl Traffic {
    /// A square matrix in the order of the network's nodes; a row is a source.
    /// The diagonal is ignored.
    pub fn matrix(rows: Vec<Vec<f64>>) -> Result<Self> {
        for (i, row) in rows.iter().enumerate() {
            if row.len() != rows.len() {
                bail!(
                    "a traffic matrix must be square: it has {}, and row {} has {}",
                    counted(rows.len(), "row"),
                    i + 1,
                    counted(row.len(), "value")
                );
            }
            for (j, &weight) in row.iter().enumerate() {
                non_negative("a weight", weight).map_err(|e| e.at(format!("row {}, column {}", i + 1, j + 1)))?;
            }
        }
        Ok(Self(Arc::new(Shape::Matrix(rows))))
    }

    /// Weights of `(from, to, weight)`; those of a repeated pair add up.
    pub fn pairs<N: ToString>(pairs: impl IntoIterator<Item = (N, N, f64)>) -> Result<Self> {
        let checked = pairs.into_iter().map(|(from, to, weight)| {
            let (from, to) = (from.to_string(), to.to_string());
            non_negative("a weight", weight).map_err(|e| e.at(format!("traffic from {from} to {to}")))?;
            Ok((from, to, weight))
        });
        Ok(Self(Arc::new(Shape::Pairs(checked.collect::<Result<_>>()?))))
    }

    /// Every `(from, to, weight)`; a matrix numbers its nodes from 0.
    pub(crate) fn entries(&self) -> Vec<(String, String, f64)> {
        match &*self.0 {
            Shape::Pairs(pairs) => pairs.clone(),
            Shape::Matrix(rows) => cells(rows).map(|(i, j, weight)| (i.to_string(), j.to_string(), weight)).collect(),
        }
    }

    /// `node` finds the index of a name among the `nodes`.
    pub(crate) fn resolve(&self, nodes: usize, node: impl Fn(&str) -> Result<usize>) -> Result<Weights> {
        let mut weights = Weights::new();
        let mut add = |from: usize, to: usize, weight: f64| {
            if from != to && weight > 0.0 {
                *weights.entry((from, to)).or_default() += weight;
            }
        };
        match &*self.0 {
            Shape::Matrix(rows) if rows.len() != nodes => bail!(
                "the traffic matrix has {}, but the network has {}; give one row and one column for each node",
                counted(rows.len(), "row"),
                counted(nodes, "node")
            ),
            Shape::Matrix(rows) => cells(rows).for_each(|(from, to, weight)| add(from, to, weight)),
            Shape::Pairs(pairs) => {
                for (from, to, weight) in pairs {
                    add(node(from)?, node(to)?, *weight);
                }
            }
        }
        if weights.is_empty() {
            bail!("the traffic has no weight above 0 between two different nodes");
        }
        Ok(weights)
    }
}

fn cells(rows: &[Vec<f64>]) -> impl Iterator<Item = (usize, usize, f64)> {
    let all = rows.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, &w)| (i, j, w)));
    all.filter(|&(i, j, weight)| i != j && weight > 0.0)
}

impl fmt::Display for Traffic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.entries();
        let total = super::check::spell_rounded(entries.iter().map(|entry| entry.2).sum());
        write!(f, "traffic of {}, total weight {total}", counted(entries.len(), "pair"))
    }
}

pub(crate) type RateFunction = dyn Fn(&str, &str, &Class) -> Result<f64> + Send + Sync;

/// Absolute arrival rates of each pair and class.
#[derive(Clone)]
pub(crate) struct Rates {
    pub table: Arc<BTreeMap<(usize, usize), Vec<f64>>>,
    /// Kept to fill the table again when the classes or routes change.
    pub function: Option<Arc<RateFunction>>,
}
