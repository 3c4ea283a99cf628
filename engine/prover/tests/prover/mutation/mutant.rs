//! A chip with one check taken out, and what the constraint checker then lets through.

use p3_field::PrimeField32;
use zk_chips::ChipId;
use zk_circuit::{Bus, Circuit};
use zk_prover::{Trace, Violation, check_constraints};
use zk_verifier::Key;
use zk_verifier::protocol::chain::Chain;

use crate::forge::Harm;

/// What the attacks make of a chip that lacks one check.
pub struct Mutant {
    pub check: String,
    /// The worst that gets through, of what the whole chip refuses. `None` if it survives: no
    /// attack breaks this check alone.
    pub harm: Option<Harm>,
    /// Whether the constraint checker judged whole shards. If not, the test evaluated the circuit
    /// on the rows that were forged.
    pub is_replayed: bool,
}

impl Mutant {
    /// Asserts that `traces` pass without the `check` of `chip`, and not with it.
    #[track_caller]
    pub fn killed(chip: ChipId, check: &str, key: &Key, traces: &[Trace], harm: Harm) -> Self {
        assert!(passes_without(chip, check, key, traces), "`{check}` of {chip:?} is not alone");
        Self { check: check.into(), harm: Some(harm), is_replayed: true }
    }
}

/// The names of the constraints, identities and lookups of `circuit`.
pub fn checks(circuit: &Circuit) -> impl Iterator<Item = &str> {
    let constraints = circuit.constraints.iter().map(|constraint| &*constraint.name);
    let identities = circuit.identities.iter().map(|identity| &*identity.name);
    constraints.chain(identities).chain(circuit.lookups.iter().map(|lookup| &*lookup.name))
}

/// Whether the checker passes `traces` under `key` less one `check` of `chip`. It must refuse them
/// under `key` itself.
#[track_caller]
pub fn passes_without(chip: ChipId, check: &str, key: &Key, traces: &[Trace]) -> bool {
    assert_ne!(violations(chip, key, traces), [], "`{check}` of {chip:?} has nothing to refuse");
    assert_well_shaped(key, traces);

    let (mut contents, whole) = (key.contents().clone(), &chip.chip().circuit);
    let circuit = contents.circuits.iter_mut().find(|circuit| circuit.name == whole.name).unwrap();
    circuit.constraints.retain(|constraint| constraint.name != check);
    circuit.identities.retain(|identity| identity.name != check);
    circuit.lookups.retain(|lookup| lookup.name != check);
    assert_eq!(checks(circuit).count() + 1, checks(whole).count(), "`{check}` of {chip:?}");
    let mutant = Key::from_bytes(&contents.to_bytes()).unwrap();

    // Rounds offer each record exactly once, so the offer goes with its lookup. Otherwise not even
    // an honest trace would pass.
    let port =
        whole.lookups.iter().find(|lookup| lookup.name == check && lookup.bus == Bus::Rounds);
    let tag = port.map(|port| port.fields[0].as_constant().unwrap().as_canonical_u32());
    let is_offer = |violation: &Violation| match &violation.record {
        Some((Bus::Rounds, fields)) => Some(fields[0]) == tag,
        _ => false,
    };
    violations(chip, &mutant, traces).iter().all(is_offer)
}

/// What the checker finds, once the tables count the lookups that `key` has.
fn violations(chip: ChipId, key: &Key, traces: &[Trace]) -> Vec<Violation> {
    let of_shard = |trace: &Trace| {
        let mut trace = trace.clone();
        // Counting would also replace the forged rows of this chip.
        if chip != ChipId::WideRange {
            trace.count_lookups(key);
        }
        check_constraints(key, &trace)
    };
    traces.iter().flat_map(of_shard).collect()
}

/// Asserts what the verifier requires beyond the checker: of each shard, and of a whole run.
#[track_caller]
fn assert_well_shaped(key: &Key, traces: &[Trace]) {
    let (key, statement) = (key.contents(), &traces[0].statement);
    traces.iter().for_each(|trace| trace.shard.check(key, statement).unwrap());
    if traces.len() == statement.shards as usize {
        let mut chain = Chain::new(&key.program);
        traces.iter().for_each(|trace| chain.push(&trace.shard).unwrap());
        chain.finish(statement).unwrap();
    }
}
