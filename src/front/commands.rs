//! What each call of the program does.

use super::arguments::{Arguments, Command, Kernel};
use super::failure::{Done, Failure};
use super::interrupt::{self, Interrupts};
use super::terminal::{Terminal, print_error, print_out};
use super::{bundled, cluster, jupyter, repl, scaffold};
use crate::formats::text;
use crate::model::check::counted;
use crate::model::control::Control;
use crate::model::error::Error;
use crate::report::export::Format;
use crate::script::context::Context;
use crate::script::host::{Host, Settings};
use crate::script::limits::STACK_BYTES;
use crate::script::manual;
use crate::study::run::Place;
use crate::study::view::View;
use crate::study::{study_file, tasks, verify};
use clap::{CommandFactory, Parser};
use std::io::Read;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

/// The `eonscript` program.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(arguments.threads.unwrap_or(0).into()).stack_size(STACK_BYTES / 2);
    let started = pool.build_global().map_err(std::io::Error::other);
    let worker =
        started.and_then(|()| std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || dispatch(&arguments)));
    let (status, message) = match worker.map(std::thread::JoinHandle::join) {
        Ok(Ok(Ok(()))) => return ExitCode::SUCCESS,
        Ok(Ok(Err(Failure::Script(fault)))) => {
            (if fault.interrupted { interrupt::STATUS } else { 1 }, fault.render("error"))
        }
        Ok(Ok(Err(Failure::WrongCall(message)))) => (2, format!("error: {message}")),
        Ok(Ok(Err(Failure::Reported)) | Err(_)) => return ExitCode::FAILURE,
        Err(cause) => (1, format!("error: cannot start threads: {cause}; try fewer with --threads")),
    };
    print_error(&message);
    ExitCode::from(status)
}

fn settings(arguments: &Arguments, interrupts: &Interrupts) -> Settings {
    let place = match arguments.command {
        Some(Command::Check { .. }) => Place::Nowhere,
        _ => cluster::place(&arguments.cluster, interrupts),
    };
    Settings {
        format: arguments.format,
        params: arguments.set.clone(),
        store: arguments.store.clone(),
        refresh: arguments.refresh,
        place,
    }
}

fn dispatch(arguments: &Arguments) -> Done {
    let control = Control::default();
    let interrupts = Interrupts::watch(&control);
    let host = Host::new(Arc::new(Terminal::new(arguments.quiet)), &control, settings(arguments, &interrupts));
    let Some(command) = &arguments.command else {
        let ran = match (&arguments.code, &arguments.file) {
            (Some(code), _) => interrupts.during(|| run_line(&host, code)),
            (_, Some(file)) => run_file(&host, file, &interrupts),
            (None, None) => repl::run(&host, &interrupts),
        };
        return finish(&host, ran);
    };
    if let Some(file) = arguments.file.as_ref().map(|file| file.display().to_string()).or(arguments.code.clone()) {
        return Err(Failure::WrongCall(format!("\"{file}\" cannot go with a command; give one of them")));
    }
    match command {
        Command::New { folder } => scaffold::create(folder)?,
        Command::Check { file } => {
            finish(&host, run_file(&host, file, &interrupts))?;
            print_out(&format!("{}: no errors", file.display()));
        }
        Command::Help { markdown: true, .. } => print_out(manual::markdown().trim_end()),
        Command::Help { definitions: true, .. } => print_out(manual::definitions().trim_end()),
        Command::Help { name, .. } => print_out(&help(name.as_deref().unwrap_or(""))?),
        Command::Scripts { name: None } => print_out(&bundled::listing()),
        Command::Scripts { name: Some(name) } => {
            print_out(bundled::find(name).ok_or_else(|| bundled::not_found(name))?.1.trim_end())
        }
        Command::Verify { table } => return interrupts.during(|| verify_table(&host, table)),
        Command::Inspect(inspect) => interrupts.during(|| inspect.run())?,
        Command::Worker { tasks } => {
            for task in tasks {
                let computed = interrupts.during(|| tasks::work(task, arguments.store.as_deref(), &control))?;
                print_error(&format!("{}: computed {}", task.display(), counted(computed, "cell")));
            }
        }
        Command::Kernel(Kernel::Install { prefix }) => jupyter::install(prefix.as_deref())?,
        Command::Kernel(Kernel::Run { connection_file, .. }) => {
            interrupts.never_exit();
            jupyter::serve(connection_file, &control, &interrupts, host.settings.clone())?;
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "eonscript", &mut script);
            print_out(String::from_utf8_lossy(&script).trim_end());
        }
    }
    Ok(())
}

/// On a function of scripts, or else on a command.
fn help(name: &str) -> Result<String, Failure> {
    let command =
        || Arguments::command().find_subcommand_mut(name).map(|command| command.render_long_help().to_string());
    manual::help(name).or_else(|error| command().ok_or_else(|| Failure::WrongCall(error.to_string())))
}

fn finish(host: &Host, ran: Done) -> Done {
    if host.stopped_for_plan() {
        return Ok(());
    }
    let deferred = host.take_deferred_failure();
    if ran.is_ok() {
        host.warn_of_unused_params();
    }
    ran.and(deferred.map_or(Ok(()), |error| Err(error.into())))
}

fn run_line(host: &Arc<Host>, code: &str) -> Done {
    Context::new(host.clone()).run_input("-e", code)?.into_iter().for_each(|output| host.show(output));
    Ok(())
}

fn run_file(host: &Arc<Host>, path: &Path, interrupts: &Interrupts) -> Done {
    const MOST_INPUT: u64 = 256 << 20;
    let folder = path.parent().unwrap_or(Path::new(""));
    let (name, folder, script) = if path == Path::new("-") {
        let mut bytes = Vec::new();
        std::io::stdin()
            .take(MOST_INPUT + 1)
            .read_to_end(&mut bytes)
            .map_err(|e| Error::io("read", Path::new("standard input"), &e))?;
        if bytes.len() as u64 > MOST_INPUT {
            return Err(Error::invalid("standard input passes the limit of 256 MB").into());
        }
        ("<stdin>".to_owned(), folder, text::decode(&bytes)?)
    } else if !path.exists() {
        let (name, script) = bundled::find(path).ok_or_else(|| bundled::not_found(path))?;
        print_error(&format!("note: there is no file {} here, so this is the bundled {name}", path.display()));
        (name.to_owned(), Path::new(""), script.to_owned())
    } else if path
        .extension()
        .is_some_and(|extension| ["yaml", "yml"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
    {
        host.set_study_folder(folder);
        return interrupts.during(|| run_study(host, path));
    } else {
        (path.display().to_string(), folder, text::read(path)?)
    };
    host.set_study_folder(folder);
    Ok(interrupts.during(|| Context::new(host.clone()).run(&name, folder, &script).map(drop))?)
}

fn run_study(host: &Host, path: &Path) -> Done {
    let study = study_file::read(path)?;
    // A mistyped file name must not come to light only after the work.
    study
        .outputs
        .iter()
        .try_for_each(|output| Format::of_file_with(&output.file, &output.presentation()?).map(drop))?;
    let table = host.run(&study.sweep, &study.solvers).map_err(|e| e.at(path.display()))?;
    let viewed = |view: &View| {
        host.long(|control| view.apply(&table, control, host.is_checking())).map_err(|e| e.at(path.display()))
    };
    let shown = viewed(&study.view)?;
    host.show(host.table_output(|format| shown.render(format)));
    for output in study.outputs.iter().filter(|_| !host.is_checking()) {
        viewed(&output.view(&study.view))?
            .metric(output.metric.as_deref().unwrap_or("bp"))?
            .save_with(&output.file, &output.presentation()?)?;
    }
    Ok(())
}

fn verify_table(host: &Host, path: &Path) -> Done {
    const MOST_SHOWN: usize = 50;
    let verdict = host.long(|control| verify::verify(path, control))?;
    verdict.remarks.iter().for_each(|remark| print_error(&format!("note: {remark}")));
    verdict.differences.iter().take(MOST_SHOWN).for_each(|difference| print_out(difference));
    let found = if verdict.differences.is_empty() {
        "no difference".into()
    } else {
        counted(verdict.differences.len(), "difference")
    };
    let older = match verdict.older {
        0 => String::new(),
        count => format!(" ({count} of an older algorithm, held to the stated error)"),
    };
    print_out(&format!("{}: {} recomputed{older}, {found}", path.display(), counted(verdict.cells, "cell")));
    if verdict.differences.is_empty() { Ok(()) } else { Err(Failure::Reported) }
}
