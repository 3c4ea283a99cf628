//! The Poseidon2 permutation of width 24, with Plonky3's constants.

use std::array::from_fn;

use p3_baby_bear::{
    BABYBEAR_POSEIDON2_RC_24_EXTERNAL_FINAL as LAST_ROUNDS,
    BABYBEAR_POSEIDON2_RC_24_EXTERNAL_INITIAL as FIRST_ROUNDS,
    BABYBEAR_POSEIDON2_RC_24_INTERNAL as PARTIAL_ROUNDS,
    GenericPoseidon2LinearLayersBabyBear as Layers,
};
use p3_field::{Field, PrimeCharacteristicRing};
use p3_poseidon2::GenericPoseidon2LinearLayers;
use zk_circuit::{Affine, ChipBuilder, Expr, F};

use super::define;

/// Lanes of the permutation.
pub const POSEIDON2_WIDTH: usize = 24;

type State = [Expr; POSEIDON2_WIDTH];

/// The permutation of an affine `state`. Every column is defined by earlier ones, so there is one
/// witness.
pub fn poseidon2(chip: &mut ChipBuilder, state: State) -> State {
    let mut state = mix(&state, Layers::external_linear_layer);
    for (round, constants) in FIRST_ROUNDS.iter().enumerate() {
        state = full_round(chip, &format!("first{round}"), &state, constants);
    }
    for (round, &constant) in PARTIAL_ROUNDS.iter().enumerate() {
        state[0] = seventh_power(chip, &format!("partial{round}"), &state[0] + constant);
        state = mix(&state, Layers::internal_linear_layer);
    }
    for (round, constants) in LAST_ROUNDS.iter().enumerate() {
        state = full_round(chip, &format!("last{round}"), &state, constants);
    }
    state
}

fn full_round(chip: &mut ChipBuilder, name: &str, state: &State, constants: &[F; 24]) -> State {
    let lane =
        |lane| seventh_power(chip, &format!("{name}.{lane}"), &state[lane] + constants[lane]);
    mix(&from_fn(lane), Layers::external_linear_layer)
}

/// The four products have only two left factors, which is what the prover pays for.
fn seventh_power(chip: &mut ChipBuilder, name: &str, x: Expr) -> Expr {
    let square = define(chip, &format!("{name}^2"), &x * &x);
    let fourth = define(chip, &format!("{name}^4"), &square * &square);
    let sixth = define(chip, &format!("{name}^6"), square * fourth);
    define(chip, &format!("{name}^7"), x * sixth)
}

/// Applies a linear `layer` to the constants of affine lanes, and to each column's coefficients.
fn mix(state: &State, layer: fn(&mut [F; POSEIDON2_WIDTH])) -> State {
    let mut by_column = std::collections::BTreeMap::new();
    for (lane, expr) in state.iter().enumerate() {
        for &(column, coefficient) in &expr.affine.terms {
            by_column.entry(column).or_insert([F::ZERO; POSEIDON2_WIDTH])[lane] = coefficient;
        }
    }
    let mut constants = from_fn(|lane| state[lane].affine.constant);
    by_column.values_mut().chain([&mut constants]).for_each(layer);
    from_fn(|lane| {
        let terms = by_column.iter().map(|(&column, coefficients)| (column, coefficients[lane]));
        let terms = terms.filter(|term| !term.1.is_zero()).collect();
        Expr { affine: Affine { constant: constants[lane], terms }, products: Vec::new() }
    })
}
