//! The memory that Linux's control groups leave to this process. `sysinfo` finds no limit at all if
//! one group on the way up lacks the memory controller, as the innermost often does.

use std::path::{Path, PathBuf};

struct Version {
    limit_files: &'static [&'static str],
    /// In `memory.stat`: what is in use and cannot be dropped as a cache can.
    used: &'static str,
}

const FIRST: Version = Version { limit_files: &["memory.limit_in_bytes"], used: "total_rss" };
const SECOND: Version = Version { limit_files: &["memory.max", "memory.high"], used: "anon" };

pub(super) fn room() -> Option<u64> {
    let read = |path| std::fs::read(path).ok().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    room_of(&read("/proc/self/cgroup")?, &read("/proc/self/mountinfo")?)
}

/// The least room of the process's groups and of all above them.
fn room_of(groups: &str, mounts: &str) -> Option<u64> {
    let of_mount = |mount: &str| {
        let (place, kind) = mount.split_once(" - ")?;
        let (place, kind): (Vec<_>, Vec<_>) = (place.split(' ').collect(), kind.split(' ').collect());
        let (version, controller) = match kind[..] {
            ["cgroup2", ..] => (SECOND, ""),
            ["cgroup", _, options] if options.split(',').any(|option| option == "memory") => (FIRST, "memory"),
            _ => return None,
        };
        let group = groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            controllers.split(',').any(|own| own == controller).then_some(Path::new(path))
        })?;
        // A container may see only its own part of the tree.
        let (root, top) = (unescaped(place.get(3)?), unescaped(place.get(4)?));
        let below = group.strip_prefix(root).unwrap_or(Path::new(""));
        below.ancestors().filter_map(|group| version.room_in(&top.join(group))).min()
    };
    mounts.lines().filter_map(of_mount).min()
}

fn unescaped(path: &str) -> PathBuf {
    path.replace("\\040", " ").replace("\\134", "\\").into()
}

impl Version {
    fn room_in(&self, folder: &Path) -> Option<u64> {
        let read = |name: &str| std::fs::read_to_string(folder.join(name)).unwrap_or_default();
        let statistics = read("memory.stat");
        let figure = |name: &str| {
            statistics.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse::<u64>().ok())
        };
        let limits = self.limit_files.iter().filter_map(|file| read(file).trim().parse().ok());
        let limit = limits.chain(figure("hierarchical_memory_limit")).min()?;
        Some(limit.saturating_sub(figure(self.used).unwrap_or(0)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn room_with(groups: &str, root: &str, kind: &str, files: &[(&str, &str)]) -> Option<u64> {
        let top = tempfile::Builder::new().prefix("a tree").tempdir().unwrap();
        for (name, text) in files {
            std::fs::create_dir_all(top.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(top.path().join(name), text).unwrap();
        }
        let top = top.path().display().to_string().replace(' ', "\\040");
        room_of(groups, &format!("1 0 0:1 / / rw - ext4 /dev/a rw\n2 1 0:2 {root} {top} rw shared:9 - {kind}\n"))
    }

    #[test]
    fn the_tightest_group_above_counts_with_what_its_other_members_use() {
        let files = [
            ("slurm/memory.max", "9000\n"),
            ("slurm/job/memory.max", "1000\n"),
            ("slurm/job/memory.stat", "anon_thp 7\nanon 300\nfile 600\n"),
            ("slurm/job/step/memory.max", "max\n"),
            ("slurm/job/step/task/cgroup.procs", ""),
            ("slurm/other/memory.max", "5\n"),
        ];
        assert_eq!(room_with("0::/slurm/job/step/task\n", "/", "cgroup2 cgroup2 rw", &files), Some(700));
        assert_eq!(room_with("0::/\n", "/", "cgroup2 cgroup2 rw", &files), None);
    }

    #[test]
    fn the_first_version_counts_and_so_does_a_tree_that_is_mounted_in_part() {
        let (groups, kind) = ("5:cpu:/\n4:blkio,memory:/box/job\n0::/\n", "cgroup cgroup rw,blkio,memory");
        let files = [("job/memory.limit_in_bytes", "800\n"), ("job/memory.stat", "total_rss 50\n")];
        assert_eq!(room_with(groups, "/box", kind, &files), Some(750));
        assert_eq!(room_with(groups, "/box/job", kind, &[("memory.stat", "hierarchical_memory_limit 9\n")]), Some(9));
    }
}
