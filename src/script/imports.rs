//! `import`: files relative to the importing script, and the embedded `std/` modules.

use super::convert::{Outcome, failure};
use super::host::Host;
use super::lint;
use crate::formats::text;
use crate::model::error::{Error, unknown};
use rhai::{Engine, EvalAltResult, Module, ModuleResolver, Position, Scope, Shared};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const MOST_DEPTH: usize = 64;

#[derive(Default)]
struct Loaded {
    /// The files whose imports are being resolved, outermost first.
    open: Vec<PathBuf>,
    /// With the text that they were made from, so that an edited file is read again.
    modules: HashMap<PathBuf, (String, Shared<Module>)>,
}

pub(super) struct Resolver {
    host: Arc<Host>,
    pub standard: Vec<(&'static str, Shared<Module>)>,
    loaded: Mutex<Loaded>,
}

impl Resolver {
    pub fn new(host: &Arc<Host>) -> Self {
        Self { host: host.clone(), standard: Vec::new(), loaded: Mutex::default() }
    }

    fn loaded(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find(&self, engine: &Engine, source: Option<&str>, name: &str) -> Outcome<Shared<Module>> {
        let mut path = self.host.path(source, name, true);
        if path.extension().is_none_or(|extension| extension != "rhai") {
            path.as_mut_os_string().push(".rhai");
        }
        if name.starts_with("std/") && !path.exists() {
            let found = self.standard.iter().find(|(known, _)| *known == name).map(|(_, module)| module.clone());
            return found.ok_or_else(|| {
                failure(unknown("module", name, &self.standard.iter().map(|pair| pair.0).collect::<Vec<_>>()))
            });
        }
        let text = text::read(&path).map_err(failure)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.clone());
        {
            let mut loaded = self.loaded();
            if let Some((_, module)) = loaded.modules.get(&identity).filter(|(known, _)| *known == text) {
                return Ok(module.clone());
            }
            if loaded.open.contains(&identity) || loaded.open.len() >= MOST_DEPTH {
                let message = format!(
                    "{} imports itself, or imports nest deeper than {MOST_DEPTH}; move what is shared to a third file",
                    path.display()
                );
                return Err(failure(Error::invalid(message)));
            }
            loaded.open.push(identity.clone());
        }
        let module = self.evaluate(engine, &path, &text);
        let mut loaded = self.loaded();
        loaded.open.pop();
        module.inspect(|module| drop(loaded.modules.insert(identity, (text, module.clone()))))
    }

    fn evaluate(&self, engine: &Engine, path: &Path, text: &str) -> Outcome<Shared<Module>> {
        let name = path.display().to_string();
        self.host.state().sources.insert(name.clone(), text.into());
        self.host.state().folders.insert(name.clone(), path.parent().unwrap_or(path).into());
        let module = engine.compile(text).map_err(Into::into).and_then(|mut ast| {
            lint::warn(&self.host, &ast, &name, text);
            Module::eval_ast_as_new(Scope::new(), ast.set_source(name.as_str()), engine)
        });
        module.map(Shared::new).map_err(|inner| EvalAltResult::ErrorInModule(name, inner, Position::NONE).into())
    }
}

impl ModuleResolver for Resolver {
    fn resolve(
        &self,
        engine: &Engine,
        source: Option<&str>,
        name: &str,
        position: Position,
    ) -> Outcome<Shared<Module>> {
        let module = self.find(engine, source, name).map_err(|mut error| {
            error.set_position(position);
            error
        })?;
        self.host.state().imported.insert((source.unwrap_or("").into(), position), module.clone());
        Ok(module)
    }
}
