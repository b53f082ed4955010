//! What a YAML study asks of its table: a breakdown, some rows, and axes as columns.

use super::columns::COLUMNS;
use super::head::Record;
use super::label::label_text;
use super::parts::By;
use super::table::{Axis, Table};
use crate::formats::document::shorthand::{Read, Shorthand, keyed, shorthand};
use crate::model::control::Control;
use crate::model::error::{Result, bail, choose};
use serde::Deserialize;
use serde::de::SeqAccess;
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Clone, Default)]
pub(crate) struct View {
    pub(super) by: Option<Breakdown>,
    pub(super) filter: Filter,
    pub(super) columns: Values,
}

pub(super) type Filter = BTreeMap<String, Condition>;

#[derive(Clone, Copy)]
pub(super) struct Breakdown(By);

/// One value, or a list.
#[derive(Clone, Default)]
pub(super) struct Values(Vec<Value>);

#[derive(Clone, Default, Deserialize)]
#[serde(remote = "Self", deny_unknown_fields)]
pub(super) struct Condition {
    #[serde(skip)]
    one_of: Option<Values>,
    min: Option<f64>,
    max: Option<f64>,
}

shorthand!(Breakdown, Values, Condition);

impl Shorthand for Breakdown {
    const EXPECTED: &str = "class, hops, pair or link";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(By::named(text).map(Self))
    }
}

impl Shorthand for Values {
    const EXPECTED: &str = "a name, or a list of names";

    fn from_text(text: &str) -> Option<Result<Self>> {
        Some(Ok(Self(vec![text.into()])))
    }

    fn from_list<'de, A: SeqAccess<'de>>(mut list: A) -> Read<Self, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect::<Read<_, _>>().map(Self)
    }
}

impl Condition {
    fn equal_to(value: impl Into<Value>) -> Option<Result<Self>> {
        Some(Ok(Self { one_of: Some(Values(vec![value.into()])), ..Self::default() }))
    }

    fn holds(&self, value: &Value) -> bool {
        let is_within = |bound: Option<f64>, test: fn(&f64, &f64) -> bool| {
            bound.is_none_or(|bound| value.as_f64().is_some_and(|number| test(&number, &bound)))
        };
        self.one_of.as_ref().is_none_or(|values| values.0.iter().any(|own| is_same(own, value)))
            && is_within(self.min, f64::ge)
            && is_within(self.max, f64::le)
    }
}

fn is_same(a: &Value, b: &Value) -> bool {
    label_text(a).eq_ignore_ascii_case(&label_text(b))
}

impl Shorthand for Condition {
    const EXPECTED: &str = "a value, a list of values, or {min: 1, max: 5}";
    keyed!();

    fn from_number(number: f64) -> Option<Result<Self>> {
        Self::equal_to(number)
    }

    fn from_flag(flag: bool) -> Option<Result<Self>> {
        Self::equal_to(flag)
    }

    fn from_text(text: &str) -> Option<Result<Self>> {
        Self::equal_to(text)
    }

    fn from_list<'de, A: SeqAccess<'de>>(list: A) -> Read<Self, A::Error> {
        Ok(Self { one_of: Some(Values::from_list(list)?), ..Self::default() })
    }
}

impl View {
    /// An output's own view, with what it does not say taken from the study's.
    pub(super) fn within(mut self, study: &Self) -> Self {
        self.by = self.by.or(study.by);
        self.filter = study.filter.clone().into_iter().chain(self.filter).collect();
        if self.columns.0.is_empty() {
            self.columns = study.columns.clone();
        }
        self
    }

    /// Finds a mistyped name before the work.
    pub(super) fn check(&self, axes: &[Axis]) -> Result<()> {
        let names = || axes.iter().map(|axis| axis.name.as_str()).chain(self.by.map(|by| by.0.name()));
        let known =
            |more: &[&'static str]| names().chain(more.iter().copied()).map(|name| (name, ())).collect::<Vec<_>>();
        for name in &self.columns.0 {
            choose("axis", &label_text(name), &known(&["solver"])).map_err(|e| e.at("columns"))?;
        }
        for (name, condition) in &self.filter {
            choose("column", name, &known(&COLUMNS)).map_err(|e| e.at("filter"))?;
            let Some(axis) = axes.iter().find(|axis| axis.name.eq_ignore_ascii_case(name)) else { continue };
            let mut wanted = condition.one_of.iter().flat_map(|values| &values.0);
            if let Some(value) = wanted.find(|value| !axis.values.iter().any(|own| is_same(own, value))) {
                bail!("filter: the axis {name} has no value {}; name one of its values", label_text(value));
            }
        }
        Ok(())
    }

    /// While `checking`, the figures are stand-ins, by which nothing is filtered.
    pub fn apply(&self, table: &Table, control: &Control, checking: bool) -> Result<Table> {
        let mut table = self.by.map_or(Ok(table.clone()), |by| table.by_with(by.0, control, checking))?;
        let meets = |record: &Record| {
            let value = |name: &str| record.iter().find(|own| own.0.eq_ignore_ascii_case(name.trim())).map(|own| own.1);
            self.filter.iter().all(|(name, condition)| value(name).is_some_and(|value| condition.holds(value)))
        };
        if !self.filter.is_empty() && !checking {
            table = table.filter(|row| meets(&row.record(true)))?;
        }
        self.columns.0.iter().try_fold(table, |table, axis| table.columns(&label_text(axis)))
    }
}
