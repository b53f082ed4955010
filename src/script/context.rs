//! Variables, functions and imports that last from one input to the next.

use super::constants::Constants;
use super::diagnostic::{Diagnostic, Place};
use super::host::{Host, Output};
use super::{convert, display, division, engine, lint, manual, syntax};
use crate::model::error::guess;
use rhai::{AST, ASTNode, Dynamic, Engine, Expr, Scope, Stmt};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Arc;

pub(crate) struct Context {
    pub host: Arc<Host>,
    engine: Engine,
    scope: Scope<'static>,
    functions: AST,
    /// Makes the `constants` known to an evaluation.
    recall: AST,
    constants: Constants,
}

impl Context {
    pub fn new(host: Arc<Host>) -> Self {
        let mut engine = engine::build(&host, true);
        let (constants, recall) = Constants::install(&mut engine);
        Self { engine, host, scope: Scope::new(), functions: AST::empty(), recall, constants }
    }

    pub fn reset(&mut self) {
        let mut state = self.host.state();
        (state.imports, state.store) = (Vec::new(), self.host.settings.store.clone());
        drop(state);
        *self = Self::new(self.host.clone());
    }

    /// Runs a script that lies in `folder`. A failure leaves the variables and functions as they were.
    pub fn run(&mut self, name: &str, folder: &Path, text: &str) -> Result<Dynamic, Diagnostic> {
        // A first line such as "#!/usr/bin/env eonscript" becomes a comment of the same length.
        let text = text
            .strip_prefix("#!")
            .map_or_else(|| text.trim_start_matches('\u{feff}').to_owned(), |rest| format!("//{rest}"));
        let mut state = self.host.state();
        state.sources.insert(name.into(), text.as_str().into());
        state.folders.insert(name.into(), folder.into());
        state.warned.clear();
        state.told.lock().into_iter().for_each(|mut told| told.clear());
        state.divisions.remove(name);
        let needs_slow_operators = !state.assigns_quotients && division::assigns_quotient(&text);
        state.assigns_quotients |= needs_slow_operators;
        drop(state);
        if needs_slow_operators {
            self.engine.set_fast_operators(false);
            self.host.spare_engines.lock().into_iter().for_each(|mut engines| engines.clear());
        }
        let before = Self::snapshot(&self.scope);
        // A defect in one input must not cost the user all variables.
        let defect = |_| Err(Diagnostic::new("eonscript met a defect of its own; please report it".into()));
        match catch_unwind(AssertUnwindSafe(|| self.evaluate(name, &text))).unwrap_or_else(defect) {
            Ok(value) => Ok(value),
            Err(diagnostic) => {
                self.restore(before);
                Err(diagnostic)
            }
        }
    }

    /// A variable that a closure has captured is shared, so its value is kept apart as well.
    fn snapshot(scope: &Scope<'static>) -> (Scope<'static>, Vec<(Dynamic, Dynamic)>) {
        let shared = scope.iter_raw().filter(|(_, _, value)| value.is_shared());
        (scope.clone(), shared.map(|(_, _, value)| (value.clone(), value.flatten_clone())).collect())
    }

    fn restore(&mut self, (scope, shared): (Scope<'static>, Vec<(Dynamic, Dynamic)>)) {
        self.scope = scope;
        for (mut cell, value) in shared {
            cell.write_lock::<Dynamic>().into_iter().for_each(|mut inner| *inner = value.clone());
        }
    }

    fn evaluate(&mut self, name: &str, text: &str) -> Result<Dynamic, Diagnostic> {
        let ast = self.engine.compile(text).map_err(|error| self.diagnose(name, &error.into()))?;
        lint::warn(&self.host, &ast, name, text);
        self.host
            .state()
            .homes
            .extend(ast.iter_functions().map(|function| (function.name.to_owned(), name.to_owned())));
        let mut program = self.functions.merge(&self.recall).merge(&ast);
        program.set_source(name);
        let result = self
            .engine
            .eval_ast_with_scope::<Dynamic>(&mut self.scope, &program)
            .map_err(|fault| self.diagnose(name, &fault));
        if self.host.is_checking() {
            return self.judge(result, &program, name, text);
        }
        let value = result?;
        self.functions = program.clone_functions_only();
        self.constants.keep(&ast, &self.scope);
        self.keep_imports(&ast, name);
        Ok(value)
    }

    fn diagnose(&self, name: &str, fault: &rhai::EvalAltResult) -> Diagnostic {
        let names: Vec<_> =
            self.scope.iter_raw().map(|(name, ..)| name.to_owned()).chain(self.function_names()).collect();
        Diagnostic::of(&self.host, name.into(), fault, &names)
    }

    /// Rhai forgets imports at the end of an evaluation.
    fn keep_imports(&mut self, ast: &AST, name: &str) {
        let mut state = self.host.state();
        for statement in ast.statements() {
            if let Stmt::Import(import, _) = statement
                && let Some(module) =
                    state.imported.remove(&(name.into(), import.0.position())).filter(|_| !import.1.name.is_empty())
            {
                self.engine.register_static_module(import.1.name.as_str(), module.clone());
                state.imports.push((import.1.name.to_string(), module));
                self.host.spare_engines.lock().into_iter().for_each(|mut engines| engines.clear());
            }
        }
    }

    /// A check ran with stand-in figures, so what failed after one was read proves nothing.
    /// Calls that the run did not reach are at least looked up.
    fn judge(
        &self,
        result: Result<Dynamic, Diagnostic>,
        program: &AST,
        name: &str,
        text: &str,
    ) -> Result<Dynamic, Diagnostic> {
        match result {
            Err(fault)
                if fault.structural || self.host.state().stand_ins_read == 0 || self.host.control.is_cancelled() =>
            {
                return Err(fault);
            }
            Err(_) => self
                .host
                .frontend
                .tell("note: the rest of the script depends on its figures, so only its names are checked"),
            Ok(_) => {}
        }
        let mut known =
            self.engine.collect_fn_metadata(None, |function| Some(function.metadata.name.to_string()), true);
        known.extend(program.iter_functions().map(|function| function.name.to_owned()));
        known.extend(manual::RHAI_FUNCTIONS.split(' ').map(String::from));
        let mut unknown = None;
        program.walk(&mut |path| {
            if let [
                ..,
                ASTNode::Expr(Expr::FnCall(call, at) | Expr::MethodCall(call, at))
                | ASTNode::Stmt(Stmt::FnCall(call, at)),
            ] = path
                && call.namespace.is_empty()
                && call.name.starts_with(syntax::is_word_char)
                && !known.iter().any(|name| *name == call.name)
                && !text.contains(&format!("{}:", call.name))
            {
                let message =
                    format!("unknown function {}{}", call.name, guess(&call.name, known.iter().map(String::as_str)));
                unknown = Some(Diagnostic { place: Place::new(name, text, *at), ..Diagnostic::new(message) });
            }
            unknown.is_none()
        });
        unknown.map_or(Ok(Dynamic::UNIT), Err)
    }

    /// Runs what a user typed, and returns its last value unless a semicolon holds it back.
    pub fn run_input(&mut self, name: &str, text: &str) -> Result<Option<Output>, Diagnostic> {
        let value = self.run(name, Path::new(""), text)?;
        let held_back = value.is_unit() || syntax::code(text).last().is_some_and(|(_, piece)| piece == ";");
        Ok((!held_back).then(|| display::output(&self.host, &self.engine, &value)))
    }

    /// The value of some code, which leaves the variables and functions as they were.
    pub fn look_at(&mut self, name: &str, text: &str) -> Result<Output, Diagnostic> {
        let (variables, functions) = (Self::snapshot(&self.scope), self.functions.clone());
        let output = self.run(name, Path::new(""), text).map(|value| display::output(&self.host, &self.engine, &value));
        self.restore(variables);
        self.functions = functions;
        output
    }

    pub fn parses(&self, text: &str) -> bool {
        self.engine.compile(text).is_ok()
    }

    pub fn function_names(&self) -> impl Iterator<Item = String> {
        self.functions.iter_functions().map(|function| function.name.to_owned()).filter(|name| !name.contains('$'))
    }

    /// The latest variable of each name, by name.
    fn visible(&self) -> BTreeMap<&str, &Dynamic> {
        let newest_first: Vec<_> = self.scope.iter_raw().collect();
        newest_first.into_iter().rev().map(|(name, _, value)| (name, value)).collect()
    }

    pub fn variable_types(&self) -> Vec<(String, &'static str)> {
        self.visible().into_iter().map(|(name, value)| (name.to_owned(), convert::type_name(value))).collect()
    }

    /// The name, type and value in short of each variable.
    pub fn variables(&self) -> Vec<(String, &'static str, String)> {
        let entry = |(name, value): (&str, &Dynamic)| {
            (name.to_owned(), convert::type_name(value), display::label(&self.engine, &value.flatten_clone()))
        };
        self.visible().into_iter().map(entry).collect()
    }
}
