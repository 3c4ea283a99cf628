//! What proving costs a user, and what a proof gives away.

use super::project::Project;
use crate::scratch::assert_mentions;

/// A user shares a proof made from a secret, and has been told plainly that it can reveal it.
#[test]
fn a_proof_of_private_input_comes_with_a_warning() {
    let main = "fn main() { zk_rt::commit(&std::io::Read::bytes(std::io::stdin()).count()) }";
    let project = Project::new("secretive", "", main);
    let told = "whoever holds it may learn the private input";
    assert_mentions(&project.zk("prove --hints=1234").succeeds().stderr, &[told]);
    assert!(!project.zk("prove").succeeds().stderr.contains(told));
}

/// A user proves a long run on a small machine. Memory keeps to the bound, whatever the length.
#[test]
#[cfg(target_os = "linux")]
#[ignore = "proves millions of cycles"]
fn memory_keeps_to_its_bound_however_long_the_run() {
    const BOUND_MIB: i64 = 256;
    let main = "fn main() {
        let steps = 0..zk_rt::read::<u32>();
        zk_rt::commit(&steps.fold(1_u32, |x, step| x.wrapping_mul(x) ^ step));
    }";
    let project = Project::new("long-run", "", main);
    project.zk("build").succeeds();
    let [short, long] = [100_000, 800_000].map(|steps| {
        let options = format!("--hints={steps} --max-memory={BOUND_MIB}MiB --no-fuse --json -q");
        let mut prove = project.command(&format!("raw-prove {options}"));
        let report = std::fs::File::create(project.scratch.path("report")).unwrap();
        let peak_kib = peak_memory(prove.arg(project.elf()).stdout(report));
        assert!(peak_kib <= BOUND_MIB << 10, "{steps} steps took {peak_kib} KiB");
        let report: serde_json::Value =
            serde_json::from_slice(&project.scratch.read("report")).unwrap();
        report["shards"].as_u64().unwrap()
    });
    assert!(long >= 4 * short, "{short} and {long} shards");
}

/// Runs `command` to success, and returns the most memory that it held, in KiB.
#[cfg(target_os = "linux")]
#[expect(clippy::zombie_processes, reason = "`wait4` reaps it")]
fn peak_memory(command: &mut std::process::Command) -> i64 {
    let child = command.spawn().unwrap();
    let id = child.id().cast_signed();
    // SAFETY: the structure is all integers.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    // SAFETY: both pointers are to live variables of the right types.
    assert_eq!(unsafe { libc::wait4(id, &mut status, 0, &mut usage) }, id);
    assert_eq!(status, 0);
    usage.ru_maxrss
}
