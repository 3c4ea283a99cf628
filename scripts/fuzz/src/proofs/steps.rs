//! The later steps of the protocol, on a hostile header.
//!
//! A changed header changes every challenge, so `verify` stops at the first chip's tower. A prover
//! who answers the new challenges gets further. In its place, each step is run here by itself on
//! messages that are all zeros, and is only required not to panic.

use zk_circuit::Ext;
use zk_verifier::protocol::buses::{Balance, Fingerprint};
use zk_verifier::protocol::chain::Chain;
use zk_verifier::protocol::fusion::{fuse, fuser};
use zk_verifier::protocol::layout::{Claim, Layout, Shape, coefficients};
use zk_verifier::protocol::multilinear::variables;
use zk_verifier::protocol::parameters::Parameters;
use zk_verifier::protocol::shard::Shard;
use zk_verifier::protocol::transcript::{Channel, Transcript};
use zk_verifier::protocol::{Check, KeyContents, Reader, opening, rotation, tower, zerocheck};
use zk_verifier::{Error, FileKind};

use super::file::ProofFile;

static ZEROS: [u8; 4 << 20] = [0; _];

/// Runs the steps on each header of `file` that is not in `known`, where `verify` refused `file`
/// with `error` after it had accepted a header.
pub fn run(key: &KeyContents, mut file: ProofFile, error: &Error, known: &[(Shard, Vec<u8>)]) {
    if !matches!(error, Error::Rejected(Check::Tower | Check::Zerocheck)) {
        return;
    }
    let mut chain = Chain::new(&key.program);
    for (index, (shard, _)) in file.shards.iter_mut().enumerate() {
        let known = known.get(index).map(|(known, _)| known);
        if known != Some(shard) {
            if derive_chips(key, shard).is_none() || shard.check(key, &file.statement).is_err() {
                return;
            }
            run_shard(key, shard, known.map_or(&[], |known| &known.rows));
        }
        let _ = chain.push(shard);
    }
}

fn derive_chips(key: &KeyContents, shard: &mut Shard) -> Option<()> {
    let instructions: usize = shard.fused.iter().map(|chip| chip.instructions()).sum();
    (instructions <= key.parameters.fusion.instructions as usize).then_some(())?;
    let fuser = fuser(key);
    for (index, chip) in shard.fused.iter_mut().enumerate() {
        chip.circuit = fuse(&fuser, index, &chip.paths)?.circuit;
    }
    Some(())
}

/// A chip of the key that has its `known_rows` is skipped, as it would show nothing new.
fn run_shard(key: &KeyContents, shard: &Shard, known_rows: &[usize]) {
    let mut reader = Reader::new(FileKind::Proof, &ZEROS);
    let mut channel = Channel::new(&mut reader, Transcript::new(&[]));
    let fingerprint = Fingerprint::draw(&mut channel.transcript);
    let mut claims = Vec::new();
    for (index, circuit, rows) in shard.chips(key) {
        let point = channel.transcript.challenges().point(variables(rows));
        let claim = |columns| Claim { point: point.clone(), values: vec![Ext::default(); columns] };
        claims.push(claim(circuit.committed().count()));
        if index < key.circuits.len() && known_rows.get(index) == Some(&rows) {
            continue;
        }
        if let Ok(leaves) = tower::verify(&mut channel, circuit, rows, &mut Balance::default()) {
            let public = (&key.program, shard);
            let _ = zerocheck::verify(&mut channel, circuit, rows, &fingerprint, &leaves, public);
        }
        let _ = rotation::verify(&mut channel, circuit, claim(circuit.private().count()));
    }

    // The opening stops at its first Merkle root, before it asks the layout for its weights.
    let layout = Layout::of(key, shard);
    let parameters = Parameters { fold_grinding: 0, query_grinding: 0, ..key.parameters.clone() };
    let _ = opening::verify(&mut channel, &parameters, &layout, [0; 32], &claims);
    let variables = layout.shape.row_bits + Shape::fold_variables_of(layout.shape.stripes);
    let point = channel.transcript.challenges().point(variables);
    let _ =
        layout.weights_at(&claims, &coefficients(&claims, channel.transcript.challenge()), &point);
}
