//! Proofs by the SMT solver cvc5 that a chip's inputs fix its outputs, and that those are right.
//!
//! A [`row`] is exported with cells that are any field elements. What it takes from a bus is assumed
//! to be what the buses guarantee, and the solver must show that no assignment then breaks a claim.
//! Every query is first shown to have some assignment, so none is proved by contradictory premises.

mod fetch;
mod field;
mod fused;
mod instructions;
mod isa;
mod machine;
mod memory;
mod numbers;
mod products;
mod query;
mod row;
mod search;

use zk_circuit::Circuit;

/// `circuit` without each of its constraints, lookups and identities in turn, with that one's name.
fn mutants(circuit: &Circuit) -> Vec<(String, Circuit)> {
    let without = |remove: &dyn Fn(&mut Circuit) -> String| {
        let mut mutant = circuit.clone();
        (remove(&mut mutant), mutant)
    };
    let constraints =
        (0..circuit.constraints.len()).map(|i| without(&|it| it.constraints.remove(i).name));
    let lookups = (0..circuit.lookups.len()).map(|i| without(&|it| it.lookups.remove(i).name));
    let identities =
        (0..circuit.identities.len()).map(|i| without(&|it| it.identities.remove(i).name));
    constraints.chain(lookups).chain(identities).collect()
}
