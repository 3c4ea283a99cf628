//! All that is particular to a chip: a program over one row, generated from its circuit.
//!
//! It is data for one kernel, and not source for NVRTC, which takes minutes over the largest chips
//! and seconds over each fused one. The challenges are multiplied into its coefficients.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Affine, Circuit, Ext};
use zk_prover::kernels::combination::ExtAffine;
use zk_prover::protocol::leaves::terms;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::tower::Leaf;

use super::combinations::{Combinations, Sparse};
use super::matrices::{Matrix, Table};
use crate::driver::{Pointer, Stream, device_struct};
use crate::error::Result;

device_struct! {
    /// `Tape`.
    struct DeviceTape: 40 {
        combinations: Sparse,
        constants: Pointer<Ext>,
        outputs: Pointer<u32>,
    }
}

/// Functions of a row, of degree at most two.
pub struct Tape {
    functions: Vec<ExtAffine>,
    /// Where the functions of each output start, and where the last end.
    outputs: Vec<u32>,
}

impl Tape {
    /// The one whose outputs are the leaves of the tower of `circuit`.
    pub fn of_leaves(circuit: &Circuit, fingerprint: &Fingerprint) -> Self {
        let scaled = |weight: Ext, affine: &Affine| {
            let mut function = ExtAffine::default();
            function.add(weight, affine);
            function
        };
        let (mut functions, mut outputs) = (Vec::new(), vec![0]);
        for leaf in Leaf::all(circuit) {
            let ((constant, terms), first) = (terms(leaf, fingerprint), functions.len());
            functions.push(ExtAffine { constant, terms: Vec::new() });
            for (weight, expr) in terms {
                functions[first].add(weight, &expr.affine);
                for (left, right) in &expr.products {
                    functions.extend([scaled(weight, left), scaled(Ext::ONE, right)]);
                }
            }
            outputs.push(functions.len() as u32);
        }
        Self { functions, outputs }
    }

    /// The one whose outputs are `functions`.
    pub fn of_affine(functions: Vec<ExtAffine>) -> Self {
        Self { outputs: (0..=functions.len() as u32).collect(), functions }
    }

    /// Fills `out` with its outputs on each row of `table`.
    pub fn run(self, stream: &Stream, table: Table, out: Matrix) -> Result {
        let constants = stream.upload(self.functions.iter().map(|it| it.constant).collect())?;
        let terms = Combinations::new(stream, self.functions.into_iter().map(|it| it.terms))?;
        let outputs = stream.upload(self.outputs)?;
        let tape = DeviceTape {
            combinations: terms.sparse(),
            constants: constants.start(),
            outputs: outputs.start(),
        };
        let grid = stream.grid_for(out.rows as usize * out.width as usize);
        stream.launch("run_tape", grid, &[&out, &table, &tape])
    }
}
