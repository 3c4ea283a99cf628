//! Keys and proofs from the `cargo-zk` executable that `ZK_FUZZ_PLUGIN` names.

use std::process::Command;
use std::{env, fs};

use zk_syscalls::precompile::Precompile;
use zk_testkit::Asm;
use zk_testkit::reg::A0;
use zk_verifier::Key;
use zk_vm::{DEFAULT_MAX_CYCLES, Program};

/// The key of `elf`, and the proof that `raw-prove` makes with `options`. Both are the same in
/// every run, so a finding can be repeated.
pub fn prove(elf: &[u8], options: &[&str]) -> (Key, Vec<u8>) {
    let plugin = env::var_os("ZK_FUZZ_PLUGIN").expect("ZK_FUZZ_PLUGIN must name a built cargo-zk");
    let folder = tempfile::tempdir().unwrap();
    let [guest, key, proof] = ["guest", "key", "proof"].map(|name| folder.path().join(name));
    fs::write(&guest, elf).unwrap();
    let program = Program::from_elf(elf).unwrap();
    let run = zk_vm::execute(&program, &[], DEFAULT_MAX_CYCLES, &mut |_, _| {}, &mut ()).unwrap();
    let mut command = Command::new(plugin);
    command.args(["zk", "raw-prove"]).arg(guest).args(options).env("ZK_CACHE_DIR", folder.path());
    command.arg(format!("--exit-code={}", run.exit_code));
    let output = command.arg("--out-vk").arg(&key).arg("--out-proof").arg(&proof).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (Key::from_bytes(&fs::read(key).unwrap()).unwrap(), fs::read(proof).unwrap())
}

/// A guest whose chips have groups of rows and identities.
pub fn precompiling_guest() -> Vec<u8> {
    let mut asm = Asm::new();
    let [result, a, b, modulus] = [0, 3, 5, 7].map(|word| asm.data_words(&[word; 8]));
    let schedule = asm.bss(256);
    asm.precompile(Precompile::MulMod, &[result, a, b, modulus]);
    asm.precompile(Precompile::Sha256Extend, &[schedule]).li(A0, 0).halt().elf()
}
