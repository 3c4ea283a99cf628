//! Generates the messages and the stubs, with a compiler in Rust so that no `protoc` is needed.

use std::path::PathBuf;
use std::{env, fs};

use protox::prost::Message;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/proto");
    let compile = |file: &str| protox::compile([file], ["src/proto"]);
    let (public, internal) = (compile("proving.proto")?, compile("coordinator.proto")?);
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    fs::write(folder.join("proving.bin"), public.encode_to_vec())?;
    for files in [public, internal] {
        let with_server = env::var_os("CARGO_FEATURE_SERVER").is_some();
        tonic_prost_build::configure().build_server(with_server).bytes(".").compile_fds(files)?;
    }
    Ok(())
}
