//! `--device`, under the stand-in for the CUDA driver.

use zk_testkit::gpu::{Report, StandIn};

use crate::rig::guests::sum;
use crate::rig::{Process, Site};

#[test]
fn a_worker_proves_on_its_gpu() {
    let (site, order) = (Site::new().and_nats(), sum(2, 3));
    let stand_in = StandIn::build(env!("CARGO_TARGET_TMPDIR").as_ref());
    let server = site.serve("--backend cluster");
    let worker = |device| {
        let mut command =
            site.command(&format!("worker --coordinator {} --device {device}", site.url()));
        // The stand-in compiles kernels with the system's C++ compiler.
        command.envs(stand_in.environment()).env("PATH", std::env::var_os("PATH").unwrap());
        Process::start(command.env("ZK_STAND_IN_REPORT", site.path("report")))
    };
    assert_eq!(worker(99).wait().code(), Some(1));
    let mut worker = worker(0);
    server.caller().submit(&order);
    server.caller().await_proof(&order);
    worker.terminate();
    let report = Report::read(site.path("report"));
    assert!(report.launches > 0 && report.violations == 0, "{report:?}");
}
