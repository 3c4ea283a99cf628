//! Commits to the table with `p3-whir` and opens all of its columns at one point.

use p3_commit::MultilinearPcs;
use p3_sumcheck::layout::Layout;
use p3_sumcheck::{OpeningBatch, OpeningProtocol, TableShape, TableSpec};
use serde_json::{Value, json};
use yardstick::Usage;

use crate::commitment::{Stacking, challenger, whir};
use crate::cost::timed;
use crate::table::{COLUMNS, LOG_ROWS, ROWS, trace};

pub fn measure(first_folding: usize) -> Value {
    let scheme = whir(first_folding);
    let table = trace();
    let points = [OpeningBatch::new((0..COLUMNS).collect(), Vec::new())].into_iter().collect();
    let protocol =
        OpeningProtocol::new(vec![TableSpec::new(TableShape::new(LOG_ROWS, COLUMNS), points)]);

    let mut transcript = challenger();
    let ((root, data), committing) = timed(|| {
        let witness = Stacking::new_witness(vec![table], first_folding);
        scheme.commit(witness, &mut transcript).expect("commit")
    });
    let (proof, opening) =
        timed(|| scheme.open(data, protocol.clone(), &mut transcript).expect("open"));
    let (_, verifying) = timed(|| {
        MultilinearPcs::verify(&scheme, &root, &proof, &mut challenger(), protocol).expect("verify")
    });

    let cells = ROWS * COLUMNS;
    json!({
        "cells": cells,
        "first_folding": first_folding,
        "prove_seconds": committing.seconds + opening.seconds,
        "commit_cpu_ns_per_cell": committing.cpu_seconds * 1e9 / cells as f64,
        "open_cpu_ns_per_cell": opening.cpu_seconds * 1e9 / cells as f64,
        "peak_memory_bytes": Usage::so_far().peak_memory_bytes,
        "proof_bytes": postcard::to_allocvec(&proof).expect("serialise").len(),
        "verify_seconds": verifying.seconds,
    })
}
