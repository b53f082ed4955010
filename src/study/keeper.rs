//! The store for work outside sweeps: outcomes, comparisons and the rounds of a search.

use super::outcome_record::OutcomeRecord;
use super::provenance;
use super::store::{Lookup, RecordKind, ScenarioHash, Store};
use crate::model::control::Control;
use crate::model::error::{Error, Result};
use crate::model::scenario::Scenario;
use crate::solve::compare::Comparison;
use crate::solve::outcome::Outcome;
use crate::solve::solver::Solver;
use crate::solve::tune::{Round, Steps};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::cell::{OnceCell, RefCell};
use std::path::Path;

const RESULT: RecordKind = RecordKind { format: "eonscript-result", version: 1, noun: "result" };

#[derive(Serialize, Deserialize)]
struct ComparisonRecord {
    a: OutcomeRecord,
    b: OutcomeRecord,
    half_width: f64,
    notes: Vec<String>,
}

/// Serves what the store has, and keeps what is computed. Without a store it only computes.
#[derive(Default)]
pub(crate) struct Keeper {
    store: Option<Store>,
    refresh: bool,
    pub warnings: RefCell<Vec<String>>,
    /// The figures are whole, but not all were kept.
    pub failure: OnceCell<Error>,
}

/// All that decides a result.
struct Question<'a> {
    what: Value,
    scenarios: &'a [&'a Scenario],
    solver: &'a Solver,
}

impl Keeper {
    pub fn new(folder: Option<&Path>, refresh: bool) -> Self {
        match folder.map(Store::open).transpose() {
            Ok(store) => Self { store, refresh, ..Self::default() },
            Err(error) => Self { failure: error.into(), ..Self::default() },
        }
    }

    pub fn solve(&self, scenario: &Scenario, solver: &Solver, control: &Control) -> Result<Outcome> {
        self.answer(
            &Question { what: "outcome".into(), scenarios: &[scenario], solver },
            || solver.solve_with(scenario, control),
            OutcomeRecord::of,
            |record| record.into_outcome(scenario),
        )
    }

    fn answer<T, Record: Serialize + DeserializeOwned>(
        &self,
        question: &Question,
        compute: impl FnOnce() -> Result<T>,
        to_record: impl FnOnce(&T) -> Record,
        from_record: impl Fn(Record) -> Option<T>,
    ) -> Result<T> {
        let Some(store) = &self.store else { return compute() };
        let warn = |warning: String| self.warnings.borrow_mut().push(warning);
        let documents = question.scenarios.iter().map(|scenario| provenance::document(scenario));
        let Some(documents) = documents.collect::<Option<Vec<_>>>() else {
            warn("results whose policy is not compiled are not stored".into());
            return compute();
        };
        let (hash, method) = (ScenarioHash::new(&(&question.what, documents)), question.solver.method);
        let read = |result: Value| from_record(serde_json::from_value(result).ok()?);
        for version in method.algorithm_versions().take(if self.refresh { 1 } else { usize::MAX }) {
            match store.read(&hash.key(question.solver, version), &RESULT, read) {
                Lookup::Found(found) => return Ok(found),
                Lookup::Missing => continue,
                Lookup::Damaged(fault) => warn(fault),
                Lookup::Newer(fault) => {
                    warn(fault);
                    return compute();
                }
            }
            break;
        }
        let computed = compute()?;
        let record = json!(to_record(&computed));
        // JSON has no place for a figure that is not finite.
        if Record::deserialize(&record).is_ok()
            && let Err(error) = store.write(&hash.key(question.solver, method.algorithm_version()), &RESULT, record)
        {
            self.failure.get_or_init(|| error);
        }
        Ok(computed)
    }
}

impl Steps for Keeper {
    fn round(&self, round: &Round, compute: &dyn Fn() -> Result<Vec<f64>>) -> Result<Vec<f64>> {
        let (what, scenarios) = (json!(["round", round.warmup, round.by_bandwidth]), Vec::from_iter(round.scenarios));
        self.answer(&Question { what, scenarios: &scenarios, solver: round.solver }, compute, Vec::clone, Some)
    }

    fn compare(
        &self,
        solver: &Solver,
        by_bandwidth: bool,
        scenarios: [&Scenario; 2],
        control: &Control,
    ) -> Result<Comparison> {
        self.answer(
            &Question { what: json!(["comparison", by_bandwidth]), scenarios: &scenarios, solver },
            || solver.compare_by(by_bandwidth, scenarios, control),
            |own| ComparisonRecord {
                a: OutcomeRecord::of(&own.a),
                b: OutcomeRecord::of(&own.b),
                half_width: own.half_width,
                notes: own.notes.clone(),
            },
            |record| {
                let outcomes = [record.a.into_outcome(scenarios[0])?, record.b.into_outcome(scenarios[1])?];
                let mut comparison = Comparison::of(scenarios, outcomes, Some(record.half_width), by_bandwidth);
                comparison.notes = record.notes;
                Some(comparison)
            },
        )
    }
}
