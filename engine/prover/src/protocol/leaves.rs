//! The leaves of a chip's tower, computed from its table whenever they are needed.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Affine, Circuit, Expr, Ext, F};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::BLOCK_ROWS;
use zk_verifier::protocol::multilinear::LANES;
use zk_verifier::protocol::tower::Leaf;

use super::sumcheck::{Tile, tile_length};
use crate::Table;
use crate::kernels::combination::{ExtAffine, ExtCombination, Polynomial};
use crate::kernels::ext_vector::{ExtVector, coordinates};
use crate::kernels::vector::Vector;

/// A leaf as a constant and weighted expressions.
pub fn terms<'a>(leaf: Leaf<'a>, fingerprint: &Fingerprint) -> (Ext, Vec<(Ext, &'a Expr)>) {
    match leaf {
        Leaf::Record(record) => (
            fingerprint.base(record.bus, record.fields.len()),
            fingerprint.weights.into_iter().zip(&record.fields).collect(),
        ),
        Leaf::Multiplicity(multiplicity) => (Ext::ZERO, vec![(Ext::NEG_ONE, multiplicity)]),
        Leaf::One => (Ext::ONE, Vec::new()),
    }
}

/// The compiled leaves of a chip.
#[derive(Debug)]
pub struct Leaves<'a> {
    table: &'a Table,
    leaves: Vec<CompiledLeaf>,
    /// The leaves of a row of padding.
    pub padding: Vec<ExtVector>,
}

#[derive(Debug)]
struct CompiledLeaf {
    affine: ExtCombination,
    /// The fields of degree two, each with the coordinates of its weight.
    quadratic: Vec<(Polynomial, [F; 4])>,
}

impl<'a> Leaves<'a> {
    /// Compiles the leaves of `circuit`.
    pub fn new(circuit: &Circuit, table: &'a Table, fingerprint: &Fingerprint) -> Self {
        let compile = |leaf| {
            let (constant, terms) = terms(leaf, fingerprint);
            let mut affine = ExtAffine { constant, terms: Vec::new() };
            let mut quadratic = Vec::new();
            for (weight, expr) in terms {
                affine.add(weight, &expr.affine);
                if !expr.products.is_empty() {
                    let rest = Expr { affine: Affine::default(), products: expr.products.clone() };
                    quadratic.push((Polynomial::new(&rest), coordinates(weight)));
                }
            }
            CompiledLeaf { affine: ExtCombination::new(&affine), quadratic }
        };
        let leaves = Leaf::all(circuit);
        let padding = leaves.iter().map(|leaf| ExtVector::splat(leaf.padding())).collect();
        Self { table, leaves: leaves.into_iter().map(compile).collect(), padding }
    }

    /// Writes the leaves of one `block` to `out`, from number `first` on.
    pub fn evaluate(&self, block: usize, first: usize, out: &mut [Tile]) {
        let cells = self.table.block(block);
        let length = tile_length(self.table.vectors());
        let rows = self.table.rows() - block * BLOCK_ROWS;
        for ((out, leaf), padding) in
            out.iter_mut().zip(&self.leaves[first..]).zip(&self.padding[first..])
        {
            let out = &mut out[..length];
            leaf.affine.evaluate_block(cells, out);
            for (field, weight) in &leaf.quadratic {
                for (vector, out) in out.iter_mut().enumerate() {
                    let field: Vector = field.evaluate(&|column| cells[column][vector]);
                    *out += ExtVector::from_coordinates(|k| field * weight[k]);
                }
            }
            if let Some([last, rest @ ..]) = out.get_mut(rows / LANES..) {
                for (cells, padding) in last.0.iter_mut().zip(padding.0) {
                    cells.lanes_mut()[rows % LANES..].fill(padding.lanes()[0]);
                }
                rest.fill(*padding);
            }
        }
    }
}
