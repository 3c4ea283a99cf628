//! The commitments, their opening and the proofs of work.

use p3_field::PrimeCharacteristicRing;
use zk_circuit::{Ext, Height};
use zk_prover::protocol::transcript::Channel;
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::{Claim, Layout, Shape};
use zk_verifier::protocol::multilinear::{LANE_BITS, LANES};
use zk_verifier::protocol::opening::{self, COORDINATES, draw_positions};
use zk_verifier::protocol::parameters::{Code, Parameters};
use zk_verifier::protocol::transcript::{self, Digest, Transcript};
use zk_verifier::protocol::{Check, Reader};
use zk_verifier::{Error, FileKind, verify};

use super::case::{Case, idle_chip, table};
use super::liar::{self, Lie, Through};

/// Of [`Case::deep`].
const COMMITMENTS: usize = 3;
const FOLDING_ROUNDS: usize = 7 + 4 + 4;
const ROUNDS: usize = FOLDING_ROUNDS + 1;
const NONCES: usize = 1 + FOLDING_ROUNDS + COMMITMENTS;

/// Each of `count` lies meets `check`, and there is no further place to tell one.
#[track_caller]
fn assert_each_rejected(count: usize, lie: fn(usize) -> Lie<'static>, check: Check) {
    let case = Case::deep();
    for index in 0..count {
        assert_eq!(case.lying(lie(index)), Err(check), "number {index}");
    }
    assert_eq!(case.lying(lie(count)), Ok(()));
}

#[test]
fn no_nonce_may_be_a_bit_short() {
    assert_each_rejected(NONCES, Lie::WeakNonce, Check::Grinding);
}

#[test]
fn no_nonce_may_be_left_out() {
    let (case, key) = (Case::deep(), Case::deep().key());
    for index in 0..NONCES {
        assert!(verify(&key, &liar::prove(&case, Lie::NoNonce(index))).is_err(), "nonce {index}");
    }
}

#[test]
fn no_round_may_have_a_wrong_polynomial() {
    assert_each_rejected(ROUNDS, Lie::Round, Check::Opening);
}

#[test]
fn a_folded_polynomial_that_meets_the_claim_must_also_be_the_fold() {
    assert_each_rejected(COMMITMENTS, Lie::Folded, Check::Opening);
}

#[test]
fn each_commitment_must_be_to_a_codeword() {
    assert_each_rejected(COMMITMENTS, Lie::Degree, Check::Opening);
}

#[test]
fn each_commitment_is_opened_under_its_own_root() {
    assert_each_rejected(COMMITMENTS, Lie::Root, Check::Merkle);
}

#[test]
fn every_column_of_every_piece_is_opened() {
    // Pieces of 1024, 512 and 256 rows, between those of another chip.
    let add = |case: Case, rows| case.with(idle_chip::<3>(Height::Free).0, table(rows, |r| [r; 3]));
    let honest = add(add(Case::toy(), 1600), 700);
    let tables = |_: &Fingerprint| honest.trace.tables.clone();
    for (chip, row) in [(1, 0), (1, 1023), (1, 1024), (1, 1536), (1, 1599), (2, 511), (2, 699)] {
        for column in 0..3 {
            let case = honest.with_cell(chip, row, column, 9999);
            for through in [Through::Zerocheck, Through::Opening] {
                let verdict = case.lying(Lie::Tables(&tables, through));
                assert_eq!(verdict, Err(Check::Opening), "chip {chip}, row {row}, column {column}");
            }
        }
    }
}

#[test]
fn every_corner_of_the_parameters_proves_and_rejects() {
    for (max_stripes, final_variables) in [(8, 4), (9, 5), (64, 4), (8, 16), (64, 16)] {
        for (log_blowup, queries, grinding) in [(1, 1024, 0), (4, 110, 1)] {
            let case = Case::deep().changed(|case| {
                case.key.parameters = Parameters {
                    fusion: case.key.parameters.fusion.clone(),
                    bus_grinding: grinding,
                    fold_grinding: 4 * grinding,
                    query_grinding: grinding,
                    codes: [Code { log_blowup, queries }; 3],
                    max_stripes,
                    final_variables,
                    limits: case.key.parameters.limits.clone(),
                };
            });
            assert_eq!(case.verdict(), Ok(()), "{:?}", case.key.parameters);
            assert_eq!(case.lying(Lie::Folded(0)), Err(Check::Opening));
        }
    }
}

/// The hash of each level of a tree whose leaves are all zeros, from the leaves up.
fn tree_of_zeros(shape: Shape, code: Code) -> Vec<Digest> {
    let leaf = blake3::hash(&vec![0; 4 * LANES * shape.stripes]).into();
    let parent = |child: &Digest| Some(blake3::hash([*child; 2].as_flattened()).into());
    std::iter::successors(Some(leaf), parent).take(shape.row_bits + code.log_blowup + 1).collect()
}

/// The opening of a polynomial that is zero, which costs nothing however large it is.
fn opening_of_zeros(parameters: &Parameters, mut shape: Shape) -> Vec<u8> {
    let mut channel = Channel::new(Vec::new());
    let play = |channel: &mut Channel, rounds| {
        for _ in 0..rounds {
            channel.send(&[Ext::ZERO; 2]);
            let _ = channel.transcript.challenge();
        }
    };
    let _ = channel.transcript.challenge();
    play(&mut channel, Shape::fold_variables_of(shape.stripes));
    for number in 0.. {
        let is_last = shape.row_bits <= parameters.final_variables;
        let next = Shape { row_bits: shape.row_bits - LANE_BITS, stripes: COORDINATES };
        if is_last {
            channel.send(&vec![Ext::ZERO; 1 << shape.row_bits]);
        } else {
            channel.send_digest(*tree_of_zeros(next, parameters.code(number + 1)).last().unwrap());
        }
        let code = parameters.code(number);
        let tree = tree_of_zeros(shape, code);
        let mut known = draw_positions(&mut channel.transcript, code, tree.len() - 1);
        channel.send_merkle(&vec![0; 4 * LANES * shape.stripes * known.len()]);
        for hash in &tree[..tree.len() - 1] {
            let nodes = known.len();
            known = known.chunk_by(|a, b| a / 2 == b / 2).map(|family| family[0] / 2).collect();
            channel.send_merkle(&hash.repeat(2 * known.len() - nodes));
        }
        let _ = channel.transcript.challenge();
        if is_last {
            break;
        }
        play(&mut channel, LANE_BITS);
        shape = next;
    }
    play(&mut channel, shape.row_bits);
    channel.into_proof()
}

#[test]
fn the_largest_commitment_that_any_key_admits_opens_to_its_own_values_only() {
    let codes = [Code { log_blowup: 4, queries: 110 }; 3];
    let parameters =
        Parameters { fold_grinding: 0, query_grinding: 0, codes, ..Parameters::STANDARD };
    let layout = Layout::of_tables([((1 << 25) - 300, 32)].into_iter(), &parameters);
    assert_eq!(layout.shape, Shape { row_bits: 23, stripes: 8 });
    let root = *tree_of_zeros(layout.shape, codes[0]).last().unwrap();
    let proof = opening_of_zeros(&parameters, layout.shape);
    let verdict = |value| {
        let point = Transcript::new(b"point").challenges().point(25);
        let claims = [Claim { point, values: vec![value; 32] }];
        let mut reader = Reader::new(FileKind::Proof, &proof);
        let mut channel = transcript::Channel::new(&mut reader, Transcript::new(&[]));
        opening::verify(&mut channel, &parameters, &layout, root, &claims)
    };
    assert_eq!(verdict(Ext::ZERO), Ok(()));
    assert_eq!(verdict(Ext::ONE), Err(Error::Rejected(Check::Opening)));
}
