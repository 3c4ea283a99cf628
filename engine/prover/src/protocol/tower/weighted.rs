//! The form of a layer's sumcheck.

use p3_field::{Field, PrimeCharacteristicRing};
use zk_circuit::Ext;
use zk_verifier::protocol::tower::Gate;

use crate::kernels::ext_vector::{ExtVector, Multiplier};
use crate::protocol::sumcheck::{Form, Term};

/// A layer's outputs combined by the powers of `w`, rewritten as a [`Form`] in new columns.
///
/// With `c` the power of a gate's first output:
/// - a copy `c a` and a product `c a b` scale `a`;
/// - `c (a b + w (a + b))` is `c (a + w) * (b + w)`, less the constant `c w^2`;
/// - for fractions `p / a` and `q / b`, `c (a b + w (p b + q a))` is `c (a + w p) * b + c w q * a`.
pub struct WeightedGates {
    /// One group for each gate.
    pub form: Form,
    /// Each gate with `c`, and with `c` and `c w` prepared.
    gates: Vec<(Gate, Ext, [Multiplier; 2])>,
    weight: Ext,
    /// By how much the form exceeds the combination.
    pub excess: Ext,
}

impl WeightedGates {
    pub fn new(gates: &[Gate], weight: Ext) -> Self {
        let mut weighted =
            Self { form: Form::default(), gates: Vec::new(), weight, excess: Ext::ZERO };
        let mut power = Ext::ONE;
        for &gate in gates {
            weighted.gates.push((gate, power, [power, power * weight].map(Multiplier::new)));
            weighted.form.push(match gate {
                Gate::Copy(a) => vec![Term::Linear(a)],
                Gate::Product(a, b) | Gate::UnitSum(a, b) => vec![Term::Product(a, b)],
                Gate::Sum(a, b) => vec![Term::Product(a + 1, b), Term::Product(b + 1, a)],
            });
            if let Gate::UnitSum(..) = gate {
                weighted.excess += power * weight.square();
            }
            gate.apply(|_| Ext::ZERO, |_| power *= weight);
        }
        weighted
    }

    /// Turns the inputs of gate number `index` into its new columns, in their first `length` vectors.
    #[inline]
    #[expect(clippy::needless_range_loop, reason = "it indexes within each tile")]
    pub fn substitute<const N: usize>(
        &self,
        index: usize,
        columns: &mut [[ExtVector; N]],
        length: usize,
    ) {
        let (gate, _, [c, cw]) = &self.gates[index];
        let w = ExtVector::splat(self.weight);
        for i in 0..length.min(N) {
            match *gate {
                Gate::Copy(a) | Gate::Product(a, _) => columns[a][i] = c.times(columns[a][i]),
                Gate::UnitSum(a, b) => {
                    columns[a][i] = c.times(columns[a][i] + w);
                    columns[b][i] += w;
                }
                Gate::Sum(a, b) => {
                    columns[a + 1][i] = c.times(columns[a][i]) + cw.times(columns[a + 1][i]);
                    columns[b + 1][i] = cw.times(columns[b + 1][i]);
                }
            }
        }
    }

    /// Undoes [`Self::substitute`], which commutes with folding as it is affine.
    pub fn restore(&self, row: &mut [Ext]) {
        let inverse = |x: Ext| x.try_inverse().unwrap_or_default();
        let w = self.weight;
        for &(gate, c, _) in &self.gates {
            match gate {
                Gate::Copy(a) | Gate::Product(a, _) => row[a] *= inverse(c),
                Gate::UnitSum(a, b) => (row[a], row[b]) = (row[a] * inverse(c) - w, row[b] - w),
                Gate::Sum(a, b) => {
                    let scale = inverse(c * w);
                    (row[a + 1], row[b + 1]) =
                        ((row[a + 1] - c * row[a]) * scale, row[b + 1] * scale);
                }
            }
        }
    }
}
