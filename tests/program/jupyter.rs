//! The kernel, under Jupyter's own clients. The tests themselves are in tests/jupyter.

use crate::common::root;
use crate::sandbox::*;
use std::process::Command;

#[test]
fn the_kernel_conforms_and_runs_the_notebooks() {
    let here = Sandbox::new();
    here.run(&["kernel", "install", "--prefix", "my prefix"]).ok();
    assert!(here.read("my prefix/share/jupyter/kernels/eonscript/kernel.json").contains("{connection_file}"));
    if has("python3", &["-c", "import jupyter_kernel_test, nbclient"]) {
        let mut python = Command::new("python3");
        python
            .args(["-B", "-m", "unittest", "discover", "-s"])
            .arg(root().join("tests/jupyter"))
            .current_dir(here.path(""));
        python
            .env("JUPYTER_PATH", here.path("my prefix/share/jupyter"))
            .env("JUPYTER_RUNTIME_DIR", here.path("runtime"));
        Ran::from(python.output().unwrap()).ok();
    }
}
