//! Compiles a tree with Cranelift, and owns the memory of the code.

use super::codegen;
use super::machine::{Constants, Machine};
use crate::model::program::Program;
use cranelift_codegen::ir::{AbiParam, InstBuilder, types::I64};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, Mutex};

type Entry = unsafe extern "C" fn(&mut Machine, &AtomicBool);

/// One function in executable memory.
struct Code {
    /// Only ever dropped.
    module: Mutex<Option<JITModule>>,
    entry: Entry,
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().ok().and_then(Option::take) {
            // SAFETY: the only pointer into the code goes with `self`.
            unsafe { module.free_memory() };
        }
    }
}

impl Code {
    fn new(fill: impl FnOnce(FunctionBuilder) -> FunctionBuilder) -> Result<Self, String> {
        if !cfg!(all(target_pointer_width = "64", target_endian = "little")) {
            return Err("this kind of processor is not supported".into());
        }
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        let chosen = [
            ("opt_level", "speed"),
            ("is_pic", "false"),
            ("use_colocated_libcalls", "false"),
            ("enable_verifier", verifies),
        ];
        for (name, value) in
            chosen.into_iter().chain([("enable_probestack", "true"), ("probestack_strategy", "inline")])
        {
            flags.set(name, value).map_err(|e| e.to_string())?;
        }
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags)).map_err(|e| e.to_string())?;
        let mut module = JITModule::new(JITBuilder::with_isa(isa, default_libcall_names()));
        let (mut context, mut scratch) = (module.make_context(), FunctionBuilderContext::new());
        context.func.signature.params.extend([AbiParam::new(I64); 2]);
        fill(FunctionBuilder::new(&mut context.func, &mut scratch)).finalize(module.target_config());
        let id = module.declare_anonymous_function(&context.func.signature).map_err(|e| e.to_string())?;
        module.define_function(id, &mut context).map_err(|e| e.to_string())?;
        module.finalize_definitions().map_err(|e| e.to_string())?;
        // SAFETY: the function has two pointers for parameters, in the system's calling convention.
        let entry = unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) };
        Ok(Self { module: Mutex::new(Some(module)), entry })
    }
}

/// Why this process runs no generated code, if it does not.
pub(crate) fn obstacle() -> Option<&'static str> {
    static OBSTACLE: LazyLock<Option<String>> = LazyLock::new(|| {
        if std::env::var("EONSCRIPT_JIT").is_ok_and(|value| value.eq_ignore_ascii_case("off")) {
            return Some("EONSCRIPT_JIT is off".into());
        }
        let trial = Code::new(|mut code| {
            let block = code.create_block();
            code.append_block_params_for_function_params(block);
            code.switch_to_block(block);
            code.ins().return_(&[]);
            code.seal_all_blocks();
            code
        });
        trial.err()
    });
    OBSTACLE.as_deref()
}

pub(super) struct MachineCode {
    code: Code,
    /// The code points into its tree.
    _program: Arc<Program>,
}

impl MachineCode {
    pub fn new(program: &Arc<Program>, constants: &Constants) -> Result<Self, String> {
        Ok(Self { code: Code::new(|code| codegen::generate(code, program, constants))?, _program: program.clone() })
    }

    /// Leaves the answer in the registers, or else the reason in `stop`.
    ///
    /// # Safety
    /// The machine has the constants that the code was compiled with, and has just begun a call.
    #[inline]
    pub unsafe fn run(&self, machine: &mut Machine) {
        let cancelled = machine.cancelled;
        // SAFETY: the code reads the registers, and items of arrays. Every array lies within the heap,
        // as only Rust and the constants make one, and the tag of each value is checked where it enters.
        unsafe { (self.code.entry)(machine, cancelled) }
    }
}
