//! What `doctor` says of the GPU.

use serde::Serialize;
use zk_cuda::{Cuda, CudaError, self_test};
use zk_prover::ProveError;

use super::{Check, Status};
use crate::shell::Shell;

const NAME: &str = "gpu";

/// How fast one stage of the self-test was.
#[derive(Serialize)]
pub struct Rate {
    stage: &'static str,
    gpu_cells_per_second: f64,
    cpu_cells_per_second: f64,
}

impl Rate {
    pub fn text(&self) -> String {
        let [gpu, cpu] = [self.gpu_cells_per_second, self.cpu_cells_per_second].map(|it| it / 1e6);
        let rates = format!("{gpu:.1} million cells a second, against the CPU's {cpu:.1}");
        format!("{:<8}{:<11}{rates}\n", "rate", self.stage)
    }
}

/// Whether `--backend cuda` would start. A machine without a GPU is a healthy one.
pub fn look_for(device: u32) -> Check {
    match zk_cuda::describe(device) {
        Ok(card) => Check::ok(NAME, format!("{card}; `cargo zk doctor --gpu` tests it")),
        Err(CudaError::NoDriver | CudaError::NoDriverOrCompiler | CudaError::NoCards) => {
            Check::ok(NAME, "none; only `--backend cuda` needs one".to_owned())
        }
        Err(cause) => failed(Status::Warning, &cause.into()),
    }
}

/// Runs every kernel against the CPU.
pub fn test(device: u32, shell: &Shell) -> (Check, Vec<Rate>) {
    let test = || {
        // Without the cache, NVRTC is tested too.
        let cuda = Cuda::open(device, None)?;
        shell.status("Testing", cuda.description());
        self_test::run(&cuda).map(|rates| (cuda.description().to_owned(), rates))
    };
    let rate = |self_test::Rate { stage, cells, gpu, cpu }| Rate {
        stage: stage.name(),
        gpu_cells_per_second: cells as f64 / gpu.as_secs_f64(),
        cpu_cells_per_second: cells as f64 / cpu.as_secs_f64(),
    };
    match test() {
        Ok((card, rates)) => {
            let check = Check::ok(NAME, format!("{card}: every kernel agrees with the CPU"));
            (check, rates.into_iter().map(rate).collect())
        }
        Err(cause) => (failed(Status::Fault, &cause), Vec::new()),
    }
}

fn failed(status: Status, cause: &ProveError) -> Check {
    Check { name: NAME, status, detail: cause.to_string(), remedy: None }
}
