//! Sweeps on a real Slurm.

use crate::cluster::*;
use crate::sandbox::*;

fn gives_the_bytes_of_a_local_run(cluster: &Cluster) {
    let here = Sandbox::new();
    let code = format!(
        r#"let first = sweep({SMALL}).over("load", [1, 2, 3, 4]).run([simulate(), exact(), gap()]);
        print(first.render("json"));
        print(sweep({SMALL}.load(100 * first.rows[0].bp)).run([simulate()]).render("json"));"#
    );
    let ran = ended(&here, cluster.submit(&here, &code, &["--sbatch", "--job-name='my study'", "--", "--time=5"])).ok();
    assert_eq!(
        (ran.out, ran.err, here.cells(STORE).len()),
        (Sandbox::new().run(&["-e", &code]).ok().out, String::new(), 13)
    );
    assert_eq!(cluster.jobs("all").lines().filter(|job| job.ends_with("my study")).count(), 4);
}

fn a_killed_task_is_retried_and_then_reported_with_its_log(cluster: &Cluster) {
    let here = Sandbox::new();
    let child = cluster.submit(&here, &format!("sweep({SMALL}.load(1)).run([{ENDLESS}])"), &[]);
    let mut killed = String::new();
    for _ in 0..3 {
        wait_until(|| ![killed.as_str(), ""].contains(&cluster.jobs("running").as_str()));
        killed = cluster.jobs("running");
        std::thread::sleep(std::time::Duration::from_millis(500));
        output(cluster.command("scancel").arg(killed.split(' ').next().unwrap()));
    }
    let ran = ended(&here, child).fails(1, "failed on Slurm 3 times");
    assert!(ran.err.matches("submitting them again").count() == 2 && ran.err.contains("its log"), "{ran:?}");
}

fn an_interrupt_cancels_the_array(cluster: &Cluster) {
    let here = Sandbox::new();
    let child = cluster.submit(&here, &format!(r#"sweep({SMALL}).over("load", [1, 2]).run([{ENDLESS}])"#), &[]);
    wait_until(|| !cluster.jobs("running").is_empty());
    signal(&child, "INT");
    ended(&here, child).fails(130, "interrupted");
    wait_until(|| cluster.jobs("running,pending").is_empty());
}

#[test]
fn sweeps_on_a_real_cluster() {
    let Some(cluster) = Cluster::start("MaxArraySize=3") else { return };
    gives_the_bytes_of_a_local_run(&cluster);
    wait_until(|| cluster.jobs("running,completing").is_empty());
    a_killed_task_is_retried_and_then_reported_with_its_log(&cluster);
    an_interrupt_cancels_the_array(&cluster);
    let here = Sandbox::new();
    let wrong = cluster.submit(&here, &format!("sweep({SMALL}.load(1)).run([ees()])"), &["--", "--partition=none"]);
    ended(&here, wrong).fails(1, "invalid partition");
}

fn study(loads: &str) -> String {
    format!(r#"print(sweep({SMALL}).over("load", {loads}).run(exact()).render("json"))"#)
}

#[track_caller]
fn assert_as_local(ran: Ran, code: &str) -> Ran {
    assert_eq!(ran.out, Sandbox::new().run(&["-e", code]).ok().out, "{ran:?}");
    ran.ok()
}

const TIMED_OUT: &str = "Socket timed out on send/recv operation";

#[test]
fn a_busy_controller_is_asked_again_and_gets_each_array_once() {
    let Some(cluster) = Cluster::start("MessageTimeout=3") else { return };
    let code = study("[1, 2]");
    let complain = format!("echo 'error: Batch job submission failed: {TIMED_OUT}' >&2");
    let faults = [
        ("sbatch", format!("[ $calls -le 2 ] && {complain} && exit 1")),
        ("sbatch", format!(r#"[ $calls = 1 ] && real "$@" >/dev/null && {complain} && exit 1"#)),
        ("squeue", format!("[ $calls -le 2 ] && echo 'slurm_load_jobs error: {TIMED_OUT}' >&2 && exit 0")),
    ];
    for (before, (program, fault)) in faults.iter().enumerate() {
        let here = Sandbox::new();
        wrap(&here, program, fault);
        let ran = assert_as_local(ended(&here, cluster.submit(&here, &code, &[])), &code);
        assert!(!ran.err.contains("warning") && files_in(&here.path(STORE).join("tasks")).is_empty(), "{ran:?}");
        assert_eq!(cluster.arrays().len(), before + 1, "{fault}");
    }

    let here = Sandbox::new();
    signal(cluster.controller(), "STOP");
    let child = cluster.submit(&here, &code, &[]);
    wait_until(|| here.read("err").contains(TIMED_OUT));
    signal(cluster.controller(), "CONT");
    assert_as_local(ended(&here, child), &code);
    wait_until(|| cluster.jobs("running,pending").is_empty());
}

#[test]
fn a_rerun_waits_for_the_array_that_a_lost_connection_left() {
    let Some(cluster) = Cluster::start("") else { return };
    for (name, loads, new_arrays) in [("HUP", "[1, 2]", 1), ("KILL", "[2]", 1), ("TERM", "[1, 2, 3]", 2)] {
        let (here, before) = (Sandbox::new(), cluster.arrays().len());
        let first = cluster.submit(&here, &study("[1, 2]"), &["--", "--hold"]);
        wait_until(|| !cluster.jobs("pending").is_empty());
        let held = cluster.jobs("pending").split(' ').next().unwrap().to_owned();
        signal(&first, name);
        let left = ended(&here, first);
        assert!(name == "KILL" || left.err.contains(&format!("job {held} runs on")), "{left:?}");

        let second = cluster.submit(&here, &study(loads), &[]);
        wait_until(|| here.read("err").contains(&format!("job {held} has cells of this sweep")));
        output(cluster.command("scontrol").args(["release", &held]));
        assert_as_local(ended(&here, second), &study(loads));
        wait_until(|| cluster.jobs("running,pending").is_empty());
        assert_eq!((cluster.arrays().len() - before, here.cells(STORE).len()), (new_arrays, 1 + new_arrays));
    }
}

#[test]
fn only_the_run_that_has_the_array_cancels_it() {
    let Some(cluster) = Cluster::start("") else { return };
    let here = Sandbox::new();
    let join = || {
        let child = cluster.submit(&here, &study("[1]"), &[]);
        wait_until(|| here.read("err").contains("is waited for"));
        signal(&child, "INT");
        ended(&here, child).fails(130, "interrupted");
        cluster.jobs("pending").lines().count()
    };
    let mut first = cluster.submit(&here, &study("[1]"), &["--", "--hold"]);
    wait_until(|| !cluster.jobs("pending").is_empty());
    assert_eq!(join(), 1);
    first.kill().and_then(|()| first.wait()).unwrap();
    assert_eq!(join(), 0);
}

/// The words are Slurm's, which enforces such limits only with an accounting database.
fn refusal(reason: &str) -> String {
    format!(
        r#"echo "sbatch: error: {reason}
sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2; exit 1"#
    )
}

#[test]
fn a_limit_on_submitted_jobs_gives_fewer_and_larger_tasks() {
    let Some(cluster) = Cluster::start("MaxJobCount=12\nMinJobAge=600") else { return };
    let (code, quota) = (study("linspace(1, 2, 20)"), refusal("QOSMaxSubmitJobPerUserLimit"));
    let here = Sandbox::new();
    wrap(&here, "sbatch", &format!(r#"case "$*" in *"--array=0-"[01]" "*) ;; *) {quota};; esac"#));
    assert!(assert_as_local(ended(&here, cluster.submit(&here, &code, &[])), &code).err.contains("go in 2 tasks"));

    // The controller still holds the records of those two.
    let here = Sandbox::new();
    assert!(assert_as_local(ended(&here, cluster.submit(&here, &code, &[])), &code).err.contains("go in 5 tasks"));

    wait_until(|| cluster.jobs("running,completing").is_empty());
    for (fault, message) in [(&quota, "not even one task"), (&refusal("QOSMaxWallDurationPerJobLimit"), "MaxWall")] {
        let here = Sandbox::new();
        wrap(&here, "sbatch", fault);
        ended(&here, cluster.submit(&here, &code, &[])).fails(1, message);
    }

    let other = output(cluster.command("sbatch").args(["--parsable", "--hold", "--output=/dev/null", "--wrap=true"]));
    let here = Sandbox::new();
    wrap(&here, "sbatch", &format!(r#"[ -n "$(squeue -h)" ] && {{ {quota}; }}"#));
    let child = cluster.submit(&here, &study("[1]"), &[]);
    wait_until(|| here.read("err").contains("waits for one to end"));
    output(cluster.command("scancel").arg(other));
    assert_as_local(ended(&here, child), &study("[1]"));
}

#[test]
fn tasks_keep_to_their_cores_their_memory_and_their_cap() {
    let Some(cluster) = Cluster::start("") else { return };
    let endless = format!(r#"sweep({SMALL}).over("load", [1, 2, 3]).run({ENDLESS})"#);
    let until_running = |options: &[&str], check: &dyn Fn(&Sandbox) -> bool| {
        let here = Sandbox::new();
        let child = cluster.submit(&here, &endless, options);
        wait_until(|| !cluster.jobs("running").is_empty() && check(&here));
        signal(&child, "INT");
        ended(&here, child).fails(130, "interrupted");
        wait_until(|| cluster.jobs("running,pending,completing").is_empty());
    };
    until_running(&["--", "--exclusive"], &|here| {
        let worker = format!("worker --threads 3 {}", here.path("").display());
        output(std::process::Command::new("ps").args(["-Aww", "-o", "args"])).contains(&worker)
    });
    for cap in [&["--max-running", "1"], &["--", "--array=%1"]] {
        until_running(cap, &|_| output(cluster.command("squeue").args(["-h", "-o", "%r"])).contains("ArrayTaskLimit"));
    }
    let here = Sandbox::new();
    let large = r#"print(sweep(scenario(single_link().slots(36), [3, 4, 6]).mode("RF").load(1)).run(exact()))"#;
    let ran = ended(&here, cluster.submit(&here, large, &["--", "--mem-per-cpu=150"])).ok();
    assert!(ran.out.contains("for the memory"), "{ran:?}");
}
