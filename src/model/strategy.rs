//! What takes the place of a mode's fit rule: a score or a policy, as a tree or as a function.

use super::error::{Result, choose};
use super::policy::Policy;
use super::program::Program;
use super::program::types::Tag;
use super::window::Window;
use std::sync::Arc;

/// Which windows of a route are scored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Windows {
    #[default]
    All,
    /// Those that touch a taken slot or an end of the spectrum.
    Edges,
    First,
}

const WINDOWS: [(&str, Windows); 3] = [("all", Windows::All), ("edges", Windows::Edges), ("first", Windows::First)];

/// The name of a score, and the windows that it is asked about. Each method returns a changed copy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ScoreOptions {
    pub(crate) name: Option<String>,
    pub(crate) windows: Windows,
    pub(crate) first_route: bool,
}

impl ScoreOptions {
    /// The name in tables and plots.
    #[must_use]
    pub fn named(&self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self.clone() }
    }

    /// "all" (the default), "edges" or "first".
    pub fn windows(&self, which: &str) -> Result<Self> {
        Ok(Self { windows: choose("choice of windows", which, &WINDOWS)?, ..self.clone() })
    }

    /// "all" (the default), or "first" for the first route that has a window.
    pub fn routes(&self, which: &str) -> Result<Self> {
        Ok(Self { first_route: choose("choice of routes", which, &[("all", false), ("first", true)])?, ..self.clone() })
    }

    /// The windows and the routes, where they are not all.
    pub(crate) fn words(&self) -> [Option<&'static str>; 2] {
        [
            (self.windows != Windows::All).then_some(WINDOWS[self.windows as usize].0),
            self.first_route.then_some("first"),
        ]
    }
}

/// One number of a cost, in an order that is quick to compare: the nearest float, and then what
/// that cannot hold of a large integer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Term(i128);

impl Term {
    /// Above every number.
    pub const NONE: Self = Self(i128::MAX);

    #[inline(always)]
    pub fn of_int(number: i64) -> Self {
        let nearest = Self::of_float(number as f64);
        if number.unsigned_abs() >> 53 == 0 {
            return nearest;
        }
        std::hint::cold_path();
        Self(nearest.0 + i128::from(number) - number as f64 as i128)
    }

    /// Of one that is not NaN.
    #[inline(always)]
    pub fn of_float(number: f64) -> Self {
        let bits = number.to_bits() as i64;
        Self(i128::from(if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits }) << 64)
    }
}

/// Adds the cost of a window to an empty list, or nothing to leave the window out.
pub(crate) type CostFunction = dyn Fn(&Window, &mut Vec<Term>) -> Result<()> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Body {
    Score(Arc<Program>),
    Policy(Arc<Program>),
    ScoreFunction(Arc<CostFunction>),
    PolicyFunction(Arc<dyn Policy>),
}

#[derive(Clone)]
pub(crate) struct Strategy {
    pub options: ScoreOptions,
    pub body: Body,
}

impl Strategy {
    /// Only a tree can be stored, sent away and told from another.
    pub fn program(&self) -> Option<&Arc<Program>> {
        match &self.body {
            Body::Score(program) | Body::Policy(program) => Some(program),
            _ => None,
        }
    }

    pub fn is_score(&self) -> bool {
        matches!(self.body, Body::Score(_) | Body::ScoreFunction(_))
    }

    pub fn may_refuse(&self) -> bool {
        self.program().is_none_or(|program| program.typing.answer.may_be(Tag::Unit))
    }

    pub fn name(&self) -> &str {
        self.options.name.as_deref().unwrap_or("custom")
    }
}

pub(crate) fn wrong_cost(given: &str) -> String {
    format!("a score must return a number, an array of numbers, or () to leave the window out; not {given}")
}

pub(crate) fn wrong_choice(given: &str) -> String {
    format!("a policy must return [route, start], such as [0, routes[0].starts[0]], or () to refuse; not {given}")
}
