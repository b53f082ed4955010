//! The program within the memory of a job.

use crate::sandbox::*;

fn within(limits: &[(&str, &str)], code: &str) -> Ran {
    Sandbox::new().command(&["-e", code, "--threads", "8"]).envs(limits.iter().copied()).output().unwrap().into()
}

const SMALL_JOB: [(&str, &str); 1] = [("SLURM_MEM_PER_NODE", "100")];

#[test]
fn a_chain_is_held_to_the_memory_for_each_cpu() {
    let code = r#"solve(scenario(single_link().slots(36), [3, 4, 6]).mode("RF").load(1), exact())"#;
    within(&[("SLURM_MEM_PER_CPU", "150"), ("SLURM_CPUS_ON_NODE", "1")], code).fails(1, "for the memory");
}

#[test]
fn only_what_a_script_takes_counts_as_its_own() {
    let sum = "let sum = 0; for i in 0..300000 { sum += i } sum";
    assert_eq!(within(&SMALL_JOB, sum).ok().out, "44999850000\n");
    within(&SMALL_JOB, "let all = []; loop { let row = []; row.pad(10000, 0); all.push(row) }").fails(1, "own data");
}

#[cfg(target_os = "linux")]
#[test]
fn cells_side_by_side_stay_within_one_budget() {
    let here = Sandbox::new();
    let code = r#"sweep(scenario(single_link().slots(26), [3, 4, 6]).mode("RF"))
        .over("load", linspace(1, 2, 8)).run(exact(#{max_iterations: 2})).save("table.json"); loop {}"#;
    let mut child = here.command(&["-e", code, "--threads", "8"]).envs(SMALL_JOB).spawn().unwrap();
    wait_until(|| here.path("table.json").exists() || child.try_wait().unwrap().is_some());
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    interrupt(child).fails(130, "interrupted");
    let kilobytes = |name| -> u64 {
        status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok()).unwrap()
    };
    assert!(kilobytes("VmHWM:") - kilobytes("RssFile:") < 70 << 10, "{status}");
    assert!(!here.read("table.json").contains("for the memory"));
}
