//! A compiled score or policy as data.

use crate::model::error::{Result, bail};
use crate::model::program::Program;
use crate::model::strategy::{Body, ScoreOptions, Strategy};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a tree as scenario.save(...) writes it, with the key tree")]
pub(super) struct PolicyDocument {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    windows: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    routes: Option<String>,
    tree: String,
}

impl PolicyDocument {
    /// A named rule is written out too, so that it stays the same rule if its name comes to mean another.
    pub fn of(strategy: &Strategy) -> Result<Self> {
        let Some(program) = strategy.program() else {
            bail!(
                "a scenario whose policy is not compiled cannot be written as data; keep it in a script, or mend what its warning names"
            );
        };
        let [windows, routes] = strategy.options.words().map(|word| word.map(Into::into));
        Ok(Self { name: strategy.options.name.clone(), windows, routes, tree: program.tree.to_string() })
    }

    pub fn build(&self, is_score: bool) -> Result<Strategy> {
        if !is_score && (self.windows.is_some() || self.routes.is_some()) {
            bail!("only a score has the keys windows and routes; remove them");
        }
        let options = ScoreOptions { name: self.name.clone(), ..ScoreOptions::default() };
        let options = options
            .windows(self.windows.as_deref().unwrap_or("all"))?
            .routes(self.routes.as_deref().unwrap_or("all"))?;
        let program = Arc::new(Program::read(&self.tree, is_score)?);
        Ok(Strategy { options, body: if is_score { Body::Score(program) } else { Body::Policy(program) } })
    }
}
