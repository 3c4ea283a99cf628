//! Proves and verifies the table with `p3-multi-stark`.

use std::time::Instant;

use p3_multi_stark::config::MultiStarkConfig;
use p3_multi_stark::{
    ProverInstance, ProverInstances, VerifierInstance, VerifierInstances, prove, setup, verify,
};
use p3_sumcheck::layout::{Layout, Table, Witness};
use p3_whir::WhirProverData;
use serde_json::{Value, json};
use yardstick::Usage;

use crate::commitment::{
    Base, Challenger, Extension, FOLDING, Merkle, Stacking, Whir, challenger, whir,
};
use crate::cost::timed;
use crate::phases::Phases;
use crate::table::{LOG_ROWS, LeanInstruction, ROWS, trace};

/// Grinding in each zerocheck round, whose error is already far below 2^-100.
const ZEROCHECK_GRINDING: usize = 0;

struct Config(Whir);

impl MultiStarkConfig for Config {
    type Val = Base;
    type Challenge = Extension;
    type Challenger = Challenger;
    type Pcs = Whir;

    fn pcs(&self) -> &Whir {
        &self.0
    }

    fn min_num_variables(&self) -> usize {
        FOLDING
    }

    fn build_witness(&self, tables: Vec<Table<Base>>) -> Witness<Base> {
        Stacking::new_witness(tables, FOLDING)
    }

    fn committed_table<'a>(
        &self,
        data: &'a WhirProverData<Base, Extension, Merkle, Stacking>,
        index: usize,
    ) -> &'a Table<Base> {
        data.table(index)
    }
}

pub fn measure() -> Value {
    let setup_start = Instant::now();
    let config = Config(whir(FOLDING));
    let air = &LeanInstruction;
    let (proving_key, verifying_key) = setup(&config, &[air], &mut challenger()).expect("setup");
    let setup_seconds = setup_start.elapsed().as_secs_f64();
    let instances =
        ProverInstances::new(vec![ProverInstance::new(air, trace(), &proving_key, &[])]);

    let phases = Phases::listen();
    let start = Instant::now();
    let (proof, proving) =
        timed(|| prove(&config, instances, ZEROCHECK_GRINDING, &mut challenger()).expect("prove"));
    let phases = phases.seconds(start, Instant::now());

    let instances =
        VerifierInstances::new(vec![VerifierInstance::new(air, &verifying_key, LOG_ROWS, &[])]);
    let ((), verifying) = timed(|| {
        verify(&config, instances, &proof, ZEROCHECK_GRINDING, &mut challenger()).expect("verify")
    });

    json!({
        "rows": ROWS,
        "setup_seconds": setup_seconds,
        "prove_seconds": proving.seconds,
        "cpu_seconds": proving.cpu_seconds,
        "rows_per_second": ROWS as f64 / proving.seconds,
        "phases": phases,
        "peak_memory_bytes": Usage::so_far().peak_memory_bytes,
        "proof_bytes": postcard::to_allocvec(&proof).expect("serialise").len(),
        "verify_seconds": verifying.seconds,
    })
}
