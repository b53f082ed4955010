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

/// `packaging/wheel` laid out as pip does it, in an environment that is not activated.
#[test]
fn the_kernel_of_the_wheel_finds_its_program() {
    let here = Sandbox::with("packaging/wheel/data");
    std::fs::create_dir(here.path("bin")).unwrap();
    std::os::unix::fs::symlink(PROGRAM, here.path("bin/eonscript")).unwrap();
    if has("python3", &["-c", "import jupyter_client"]) {
        let code = "from jupyter_client.manager import run_kernel
with run_kernel(kernel_name='eonscript') as client: client.execute_interactive('print(6 * 7)', timeout=120)";
        let mut python = Command::new("python3");
        python.args(["-c", code]).env("JUPYTER_PATH", here.path("share/jupyter"));
        assert_eq!(
            Ran::from(python.env("JUPYTER_RUNTIME_DIR", here.path("runtime")).output().unwrap()).ok().out,
            "42\n"
        );
    }
}
