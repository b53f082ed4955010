//! The constants of earlier inputs. Rhai forgets them at the end of an evaluation, and with them `global::NAME`.

use rhai::{AST, ASTFlags, Dynamic, Engine, ImmutableString, Locked, Scope, Shared, Stmt};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// A statement of our own, since nothing else may change the state of an evaluation.
const RECALL: &str = "recall_earlier_constants";

#[derive(Default)]
pub(super) struct Constants(Arc<Mutex<BTreeMap<ImmutableString, Dynamic>>>);

impl Constants {
    /// Also the program that recalls them, to be put before each input.
    pub fn install(engine: &mut Engine) -> (Self, AST) {
        let constants = Self::default();
        let kept = constants.0.clone();
        let installed = engine.register_custom_syntax([RECALL], false, move |context, _| {
            let earlier = kept.lock().unwrap_or_else(PoisonError::into_inner).clone();
            context.global_runtime_state_mut().constants = Some(Shared::new(Locked::new(earlier)));
            Ok(Dynamic::UNIT)
        });
        let recall = installed.and_then(|engine| engine.compile(format!("{RECALL};")));
        (constants, recall.expect("the name is no token of Rhai"))
    }

    /// Those that an input has just declared.
    pub fn keep(&self, input: &AST, scope: &Scope) {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for statement in input.statements() {
            if let Stmt::Var(declared, flags, _) = statement
                && flags.contains(ASTFlags::CONSTANT)
                && let Some((.., value)) = scope.iter_raw().find(|own| own.0 == declared.0.name && own.1)
            {
                kept.insert(declared.0.name.clone(), value.flatten_clone());
            }
        }
    }
}
