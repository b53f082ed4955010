//! How much memory this process may take, and how much it has taken.

use super::cgroup;
use std::sync::OnceLock;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The free memory when first asked, within the limits of the process, its control groups and its job.
pub(crate) fn available_bytes() -> usize {
    static AVAILABLE: OnceLock<usize> = OnceLock::new();
    *AVAILABLE.get_or_init(|| {
        let mut system = System::new().ok();
        system.iter_mut().for_each(System::refresh_memory);
        let machine = system.as_ref().map(System::available_memory).filter(|&bytes| bytes > 0).unwrap_or(4 << 30);
        let job = slurm_limit(|name| std::env::var(name).ok()?.trim().parse().ok());
        let job = job.map(|limit| limit.saturating_sub(used_bytes() as u64));
        let least = [cgroup::room(), job, address_space()].into_iter().flatten().fold(machine, u64::min);
        usize::try_from(least).unwrap_or(usize::MAX)
    })
}

/// glibc keeps what each thread has freed for that thread, so cells that take turns would still add up.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) fn stop_hoarding_if_tight() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    const ROOMY_BYTES_PER_THREAD: usize = 1 << 30;
    const M_MMAP_THRESHOLD: i32 = -3;
    // SAFETY: this is its signature, and it takes any values.
    unsafe extern "C" {
        safe fn mallopt(parameter: i32, value: i32) -> i32;
    }
    let threads = rayon::current_num_threads();
    if threads > 1 && available_bytes() / threads < ROOMY_BYTES_PER_THREAD {
        ONCE.call_once(|| _ = mallopt(M_MMAP_THRESHOLD, 256 << 10));
    }
}

/// Slurm counts in megabytes, and 0 stands for all of the node.
fn slurm_limit(variable: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let given = |name: &str| variable(name).filter(|&value| value > 0);
    let for_each = |memory: &str, count: Option<u64>| Some(given(memory)?.saturating_mul(count.unwrap_or(1)));
    let cpus = ["SLURM_CPUS_ON_NODE", "SLURM_CPUS_PER_TASK", "SLURM_JOB_CPUS_PER_NODE"].into_iter().find_map(given);
    let limits = [
        given("SLURM_MEM_PER_NODE"),
        for_each("SLURM_MEM_PER_CPU", cpus),
        for_each("SLURM_MEM_PER_GPU", given("SLURM_GPUS_ON_NODE")),
    ];
    limits.into_iter().flatten().min().map(|megabytes| megabytes.saturating_mul(1 << 20))
}

/// The number that follows `name` in one of the files in which Linux describes this process.
fn linux_figure(file: &str, name: &str) -> Option<u64> {
    let text = std::fs::read_to_string(format!("/proc/self/{file}")).ok()?;
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// Half of `ulimit -v`, which only Linux enforces: a growing vector reserves up to twice what it uses.
fn address_space() -> Option<u64> {
    linux_figure("limits", "Max address space").map(|bytes| bytes / 2)
}

/// Without the pages of the program's own code, where the system tells those apart.
pub(crate) fn used_bytes() -> usize {
    let data = linux_figure("status", "RssAnon:").map(|kilobytes| kilobytes << 10);
    data.or_else(resident_bytes).unwrap_or(0) as usize
}

fn resident_bytes() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    let wanted = ProcessRefreshKind::nothing().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    Some(system.process(own)?.memory())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_has_the_least_of_its_limits() {
        let megabytes = |set: &[(&str, u64)]| {
            slurm_limit(|name| set.iter().find(|own| name == format!("SLURM_{}", own.0)).map(|own| own.1))
                .map(|bytes| bytes >> 20)
        };
        assert_eq!(megabytes(&[("MEM_PER_CPU", 150), ("CPUS_ON_NODE", 4), ("CPUS_PER_TASK", 2)]), Some(600));
        assert_eq!(megabytes(&[("MEM_PER_CPU", 150), ("MEM_PER_NODE", 0)]), Some(150));
        assert_eq!(megabytes(&[("MEM_PER_GPU", 150), ("GPUS_ON_NODE", 2), ("MEM_PER_NODE", 400)]), Some(300));
        assert_eq!(megabytes(&[("MEM_PER_NODE", 0), ("CPUS_ON_NODE", 4)]), None);
    }

    #[test]
    fn the_measure_for_other_systems_sees_what_is_taken() {
        let taken = std::hint::black_box(vec![1_u8; 100 << 20]);
        assert!(resident_bytes().unwrap() >= taken.len() as u64 && used_bytes() >= taken.len());
    }
}
