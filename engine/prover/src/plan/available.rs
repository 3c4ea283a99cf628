//! How much memory this process may take.

use std::fs;
use std::path::Path;

/// Assumed where the system does not say.
const FALLBACK: u64 = 4 << 30;

/// The system's available memory, or what is left under the limit of a cgroup if that is less.
pub fn available_memory() -> u64 {
    available_under(Path::new("/"))
}

fn available_under(root: &Path) -> u64 {
    let system = field(&root.join("proc/meminfo"), "MemAvailable:").map(|kib| kib << 10);
    let groups = fs::read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    let left = groups.lines().flat_map(|line| left_in_groups(root, line));
    left.fold(system.unwrap_or(FALLBACK), u64::min)
}

/// What is left in the group that a line of `/proc/self/cgroup` names, and in each one above it.
fn left_in_groups(root: &Path, line: &str) -> Vec<u64> {
    let mut parts = line.splitn(3, ':').skip(1);
    let (Some(controllers), Some(group)) = (parts.next(), parts.next()) else { return Vec::new() };
    let (mount, [limit, usage, cache]) = if controllers.is_empty() {
        ("sys/fs/cgroup", ["memory.max", "memory.current", "inactive_file"])
    } else if controllers.split(',').any(|controller| controller == "memory") {
        let names = ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"];
        ("sys/fs/cgroup/memory", names)
    } else {
        return Vec::new();
    };
    let left = |group: &Path| {
        let folder = root.join(mount).join(group);
        let number = |name| fs::read_to_string(folder.join(name)).ok()?.trim().parse::<u64>().ok();
        // The kernel gives up idle file cache before it enforces a limit.
        let cache = field(&folder.join("memory.stat"), cache).unwrap_or(0);
        Some(number(limit)?.saturating_sub(number(usage).unwrap_or(0).saturating_sub(cache)))
    };
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(left).collect()
}

/// The number after `name` on a line of `file`.
fn field(file: &Path, name: &str) -> Option<u64> {
    fs::read_to_string(file).ok()?.lines().find_map(|line| {
        let mut words = line.split_whitespace();
        (words.next()? == name).then(|| words.next()?.parse().ok())?
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn available_with(files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let file = root.path().join(name);
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, content).unwrap();
        }
        available_under(root.path())
    }

    const MEMINFO: (&str, &str) = ("proc/meminfo", "MemTotal: 900 kB\nMemAvailable:   8 kB\n");

    #[test]
    fn without_a_limit_it_is_what_the_system_has() {
        let unlimited = [("proc/self/cgroup", "0::/a\n"), ("sys/fs/cgroup/a/memory.max", "max\n")];
        assert_eq!(available_with(&[MEMINFO, unlimited[0], unlimited[1]]), 8192);
        assert_eq!(available_with(&[]), FALLBACK);
    }

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let files = [
            MEMINFO,
            ("proc/self/cgroup", "0::/a/b\n"),
            ("sys/fs/cgroup/a/b/memory.max", "7000\n"),
            ("sys/fs/cgroup/a/memory.max", "5000\n"),
            ("sys/fs/cgroup/a/memory.current", "3000\n"),
            ("sys/fs/cgroup/a/memory.stat", "anon 1\ninactive_file 1000\n"),
        ];
        assert_eq!(available_with(&files), 3000);
    }

    #[test]
    fn a_container_with_the_old_hierarchy_sees_its_group_as_the_root() {
        let files = [
            MEMINFO,
            ("proc/self/cgroup", "5:cpu:/x\n4:memory:/docker/1234\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n"),
            ("sys/fs/cgroup/memory/memory.usage_in_bytes", "500\n"),
        ];
        assert_eq!(available_with(&files), 3500);
    }
}
