//! A scratch folder in which the program runs.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_eonscript");
/// A scenario whose cells are quick with every solver.
pub const SMALL: &str = "scenario(single_link().slots(12), classes([3, 4]))";
/// Runs until it is stopped.
pub const ENDLESS: &str = "simulate(#{requests: 1e14})";

pub struct Sandbox(tempfile::TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn ok(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn fails(self, status: i32, message: &str) -> Self {
        assert!(self.status == Some(status) && self.err.contains(message), "{self:?}");
        self
    }

    /// The rows of a table that was printed as JSON.
    pub fn rows(&self) -> Vec<serde_json::Value> {
        serde_json::from_str::<serde_json::Value>(&self.out).unwrap()["rows"].as_array().unwrap().clone()
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With a copy of a folder of the project.
    pub fn with(folder: &str) -> Self {
        let (sandbox, source) = (Self::new(), crate::common::root().join(folder));
        for file in files_in(&source) {
            sandbox.write(file.strip_prefix(&source).unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        // Under nohup a child would ignore SIGHUP as the tests do. It does not inherit a handler.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGHUP, std::sync::Arc::default()).unwrap();
        let mut command = Command::new(PROGRAM);
        command.args(arguments).current_dir(self.0.path()).env("XDG_STATE_HOME", self.path("state"));
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    pub fn piped(&self, arguments: &[&str], input: &str) -> Ran {
        self.write("input", input);
        self.command(arguments).stdin(std::fs::File::open(self.path("input")).unwrap()).output().unwrap().into()
    }

    /// The records of a store.
    pub fn cells(&self, store: &str) -> Vec<PathBuf> {
        let files = files_in(&self.path(store).join("cells"));
        files.into_iter().filter(|file| file.extension().is_some_and(|extension| extension == "json")).collect()
    }
}

/// What a line of code prints.
#[track_caller]
pub fn eval(code: &str) -> String {
    Sandbox::new().run(&["-e", code]).ok().out.trim_end().into()
}

pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<_> = paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// The deadline only keeps a fault from hanging the tests.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

pub fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

pub fn interrupt(child: Child) -> Ran {
    stop_with("INT", child)
}

pub fn stop_with(name: &str, mut child: Child) -> Ran {
    signal(&child, name);
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait_with_output().unwrap().into()
}

/// Whether an outside program is there. `.ci/run` installs all of them, and forbids a skip.
pub fn has(program: &str, arguments: &[&str]) -> bool {
    let works = Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success());
    if !works {
        let why = format!("`{program} {}` does not run", arguments.join(" "));
        assert!(std::env::var_os("EONSCRIPT_REQUIRE_PROGRAMS").is_none(), "{why}");
        crate::common::skip(&why);
    }
    works
}

/// Of a script that ends in an array of numbers.
pub fn numbers(ran: Ran) -> Vec<f64> {
    serde_json::from_str(&ran.ok().out).unwrap()
}

pub fn numbers_of(code: &str) -> Vec<f64> {
    numbers(Sandbox::new().run(&["-e", code]))
}
