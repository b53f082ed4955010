//! Scores and policies: what they can see of the network, and how their trees are run.

mod arithmetic;
mod builtins;
mod codegen;
pub(crate) mod consult;
mod emitter;
mod fields;
mod flat;
mod inline;
mod interpreter;
mod loss;
mod machine;
pub(crate) mod machine_code;
mod offer;
mod runner;
mod usage;
mod value;
