//! A caller in another language, with nothing of ours but the `.proto` or reflection.

use std::fs;
use std::path::Path;

use zk_testkit::guests::adder;

use crate::rig::guests::output;
use crate::rig::servers::python;
use crate::rig::{Process, Site};

const PACKAGE: &str = env!("CARGO_MANIFEST_DIR");

fn run(site: &Site, arguments: &[&str]) -> String {
    let mut command = python();
    command.current_dir(site.path("")).env("PYTHONPATH", ".").args(arguments);
    let mut process = Process::start(&mut command);
    assert!(process.wait().success());
    process.log()
}

#[test]
fn a_client_generated_from_the_proto_completes_a_job() {
    let site = Site::new();
    let _server = site.serve("");
    fs::copy(Path::new(PACKAGE).join("api/src/proto/proving.proto"), site.path("proving.proto"))
        .unwrap();
    run(
        &site,
        &[
            "-m",
            "grpc_tools.protoc",
            "-I.",
            "--python_out=.",
            "--grpc_python_out=.",
            "proving.proto",
        ],
    );
    site.write("guest", adder());
    site.write("input", output(&[20, 22]));
    let (script, address) =
        (format!("{PACKAGE}/examples/prove.py"), format!("127.0.0.1:{}", site.port));
    run(&site, &[&script, &address, "guest", "input", "proof.bin"]);

    let program = zk_sdk::Program::from_elf(&adder()).unwrap();
    let proof = zk_sdk::Proof::load(site.path("proof.bin")).unwrap();
    assert_eq!(zk_sdk::verify(program.key(), &proof).unwrap().output.as_bytes(), output(&[42]));
}

#[test]
fn reflection_and_health_are_enough_to_call_it() {
    let site = Site::new();
    let _server = site.serve("--backend mock");
    site.write("guest", adder());
    let script = format!("{PACKAGE}/tests/service/reflect.py");
    let said = run(&site, &[&script, &format!("127.0.0.1:{}", site.port), "guest"]);
    let program_id = zk_sdk::Program::from_elf(&adder()).unwrap().id();
    let methods = "RegisterProgram GetProgram Prove GetJob GetProof CancelJob ListJobs";
    assert!(said.contains(&format!("SERVING\n{methods}\n{program_id}\n")), "{said}");
}
