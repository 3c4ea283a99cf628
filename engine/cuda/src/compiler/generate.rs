//! The kernel of a chip, from its circuit. Only numbers enter the text, and none of its names.

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use zk_circuit::{Affine, Circuit, Expr, F};
use zk_verifier::protocol::tower::Leaf;

/// The leaves that one thread computes. More would hold too many cells in registers.
pub const LEAF_GROUP: usize = 16;

/// The source that completes `leaves.cuh` for `circuit`.
pub fn leaves(circuit: &Circuit) -> String {
    let mut text = String::from(
        "#include \"leaves.cuh\"\n\
         INLINE void compute_leaves(u32 group, const F* row, const Ext* bases, \
         const Ext* weights, Ext* out) {\n\
         switch (group) {\n",
    );
    for (group, leaves) in Leaf::all(circuit).chunks(LEAF_GROUP).enumerate() {
        text += &format!("case {group}:\n");
        text.extend(
            (group * LEAF_GROUP..).zip(leaves).map(|(index, &leaf)| statement(index, leaf)),
        );
        text += "    break;\n";
    }
    text + "}\n}\n"
}

fn statement(index: usize, leaf: Leaf) -> String {
    match leaf {
        Leaf::Record(record) => {
            let fields: Vec<_> = record.fields.iter().map(expression).collect();
            let fields = if fields.is_empty() { constant(F::ZERO) } else { fields.join(", ") };
            format!("    RECORD({index}, {fields});\n")
        }
        Leaf::Multiplicity(count) => format!("    NUMERATOR({index}, -({}));\n", expression(count)),
        Leaf::One => format!("    NUMERATOR({index}, {});\n", constant(F::ONE)),
    }
}

fn expression(Expr { affine: sum, products }: &Expr) -> String {
    let product = |(left, right): &(_, _)| format!(" + ({}) * ({})", affine(left), affine(right));
    affine(sum) + &products.iter().map(product).collect::<String>()
}

fn affine(affine: &Affine) -> String {
    let term = |&(column, coefficient): &(usize, F)| match coefficient {
        F::ONE => format!(" + CELL({column})"),
        F::NEG_ONE => format!(" - CELL({column})"),
        _ => format!(" + CELL({column}) * {}", constant(coefficient)),
    };
    let terms: String = affine.terms.iter().map(term).collect();
    match terms.strip_prefix(" + ") {
        Some(terms) if affine.constant == F::ZERO => terms.to_owned(),
        _ => constant(affine.constant) + &terms,
    }
}

/// `value` in its stored form, which is 2^32 times it.
fn constant(value: F) -> String {
    format!("F{{{}}}", (value * F::from_u64(1 << 32)).as_canonical_u32())
}
