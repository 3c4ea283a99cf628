//! The files of `format-1`, and what is known of them. Neither may ever change.

use std::sync::LazyLock;

use zk_verifier::Key;

pub const PROGRAM_ID: &str = "4ba9b201bc3138a63e612b914b5bd07ece61471e62c2baed9e92f77f9ebb1dd5";

pub static KEY: LazyLock<Key> =
    LazyLock::new(|| Key::from_bytes(include_bytes!("../format-1/guest.vk")).unwrap());

/// A proof, and the statement that QEMU or Python gives for its run.
pub struct Fixture {
    pub name: &'static str,
    pub bytes: &'static [u8],
    /// The BLAKE3 hash of the file.
    pub hash: &'static str,
    pub exit_code: u32,
    pub cycles: u64,
    pub shards: u32,
    pub output: &'static str,
}

pub const ALL: [Fixture; 4] = [ONE_SHARD, SHARDS, FUSED, PRECOMPILES];

pub const ONE_SHARD: Fixture = Fixture {
    name: "one-shard",
    bytes: include_bytes!("../format-1/one-shard.proof"),
    hash: "740d5b1a25aeae07b1b05b605cf85e15194d088d55cfba6eb72323cdb04699fa",
    exit_code: 0x1_0007,
    cycles: 32,
    shards: 1,
    output: "40d8f41d78",
};

pub const SHARDS: Fixture = Fixture {
    name: "shards",
    bytes: include_bytes!("../format-1/shards.proof"),
    hash: "3441c25412dd8052c7ab85abc67b238cf4a585965896597740e5ada4d552ae1c",
    exit_code: 0,
    cycles: 295,
    shards: 3,
    output: "7856341297156ad73f384211",
};

pub const FUSED: Fixture = Fixture {
    name: "fused",
    bytes: include_bytes!("../format-1/fused.proof"),
    hash: "513bf8716f839106be834d02e08d164d21dd84b2dda55e241d1bb6b2f139a6bb",
    exit_code: 0,
    cycles: 9_160_034,
    shards: 1,
    output: "8800ff5f",
};

pub const PRECOMPILES: Fixture = Fixture {
    name: "precompiles",
    bytes: include_bytes!("../format-1/precompiles.proof"),
    hash: "5833fba559ea0c45e9d6e9382ab811993912963d7341d99cd40f7b343c75342b",
    exit_code: 0,
    cycles: 519,
    shards: 1,
    output: "bf1678baeacf018fde4041412322ae5da36103b09c7a179661ff10b4ad1500f2\
             ba80a53f981c4d0d6a2797b69f12f6e94c212f14685ac4b74b12bb6fdbffa2d1\
             7d87c5392aab792dc252d5de4533cc9518d38aa8dbf1925ab92386edd4009923\
             0f2f9ebd3273634eaf250d8e4b20aa0a67f3364f63b7a40b9c7b772d326b3832",
};
