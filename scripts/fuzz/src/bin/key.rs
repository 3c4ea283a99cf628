//! Any bytes as a key, with its checksum and the size of its chips repaired.
//!
//! Reading it must not panic or take much memory. A key that is accepted has just that encoding and
//! 100 bits of soundness, and refuses a made-up proof without a panic.
//!
//! The input is the key up to its chips, the chips, and edits of the proof, with [`MARK`] between.
#![no_main]

use libfuzzer_sys::{Corpus, fuzz_target};
use zk_circuit::machine::REGISTERS;
use zk_circuit::{
    Affine, Bus, Circuit, Column, Constraint, Expr, F, Height, Identity, Record, Source, Term,
};
use zk_fuzz::proofs::edit::{self, Edit};
use zk_fuzz::proofs::file::ProofFile;
use zk_fuzz::proofs::{plugin, steps};
use zk_fuzz::{heap, seeds};
use zk_verifier::protocol::KeyContents;
use zk_verifier::protocol::fusion::{FusedChip, fuser};
use zk_verifier::protocol::shard::{Shard, State};
use zk_verifier::{Key, Statement, verify};

const MARK: &[u8] = b"<part>";
/// A chip is tens of times larger in memory than in the file.
const HEAP_BYTES_PER_BYTE: usize = 128;
const MAX_VERIFYING_HEAP_BYTES: usize = 256 << 20;
/// Larger chips are left out of the seeds.
const MAX_CHIP_BYTES: usize = 4000;

fuzz_target!(init: seeds::plant(small_keys()), |input: &[u8]| -> Corpus {
    let (head, rest) = split(input);
    let (chips, edits) = split(rest);
    let mut bytes = [head, &leb128(chips.len()), chips].concat();
    bytes.extend(blake3::hash(&bytes).as_bytes());

    let limit = (1 << 12) + HEAP_BYTES_PER_BYTE * bytes.len();
    // Refused keys are so many that, if they were kept, they would crowd out the others.
    let Ok(key) = heap::within(limit, || Key::from_bytes(&bytes)) else { return Corpus::Reject };
    assert!(key.contents().to_bytes() == bytes && key.as_bytes() == bytes);
    assert!((100..=128).contains(&key.security_bits()));

    let mut file = made_up_proof(&key);
    let proof = edit::apply(&Edit::all(edits), &mut file, &key);
    let error = heap::within(MAX_VERIFYING_HEAP_BYTES, || verify(&key, &proof)).unwrap_err();
    steps::run(key.contents(), file, &error, &[]);
    Corpus::Keep
});

fn split(bytes: &[u8]) -> (&[u8], &[u8]) {
    match bytes.windows(MARK.len()).position(|window| window == MARK) {
        Some(at) => (&bytes[..at], &bytes[at + MARK.len()..]),
        None => (bytes, &[]),
    }
}

fn leb128(number: usize) -> Vec<u8> {
    match number {
        ..0x80 => vec![number as u8],
        _ => [vec![number as u8 | 0x80], leb128(number >> 7)].concat(),
    }
}

/// One shard that uses all of the key and fuses all that can be. Its messages are zeros.
fn made_up_proof(key: &Key) -> ProofFile {
    let KeyContents { program, circuits, .. } = key.contents();
    let whole = |length: usize| Vec::from_iter((length > 0).then_some(0..length as u32));
    let rows = |circuit: &Circuit| match circuit.height {
        Height::Log2(bits) => 1 << bits,
        Height::Code => program.code.len(),
        Height::Free | Height::Groups(_) => 3 * circuit.height.group(),
    };
    let fuser = fuser(key.contents());
    let path = (0..program.code.len() as u32).filter(|&index| fuser.chip_of(index).is_some());
    let path = path.take(4).collect::<Vec<_>>().repeat(2);
    let chip = |path| FusedChip { paths: vec![path], circuit: Circuit::default() };
    let fused = Vec::from_iter((!path.is_empty()).then(|| chip(path)));
    let shard = Shard {
        index: 0,
        start: State::initial(program),
        cycles: 1,
        next_pc: None,
        crossings: None,
        rows: circuits.iter().map(rows).chain(fused.iter().map(|_| 1)).collect(),
        fused,
        registers: [Default::default(); REGISTERS],
        code: whole(program.code.len()),
        image: whole(program.blocks.len()),
        zero: program.zero_windows.iter().map(|window| window.blocks.clone()).collect(),
        input: vec![program.input_window.clone()],
    };
    let statement = Statement::new(key.program_id(), 0, 1, vec![1]);
    ProofFile { statement, shards: vec![(shard, vec![0; 1 << 14])] }
}

/// Keys with two of the real chips each, and limits so low that they need no proof of work first.
fn small_keys() -> Vec<Vec<u8>> {
    let (real, _) = plugin::prove(&zk_testkit::random_program(1), &[]);
    let (real, fuser) = (real.contents(), fuser(real.contents()));
    let mut base = KeyContents { circuits: Vec::new(), ..real.clone() };
    base.parameters.bus_grinding = 0;
    (base.parameters.limits.records, base.parameters.limits.output_bytes) = (1 << 22, 1 << 10);
    base.program.blocks.truncate(1);

    let mut chips: Vec<_> = real.circuits.iter().cloned().enumerate().collect();
    chips.push((chips.len(), grouped_chip()));
    let input = |chips: &[(usize, Circuit)]| {
        let mut key = base.clone();
        let (code, fuser) = ((0..).zip(&real.program.code), &fuser);
        let of_chip = |chip| code.clone().filter(move |(at, _)| fuser.chip_of(*at) == Some(chip));
        key.program.code = vec![real.program.code[0]];
        key.program
            .code
            .extend(chips.iter().flat_map(|chip| of_chip(chip.0).take(2)).map(|it| it.1));
        // Without chips, the head is followed by their size, their count and the checksum.
        let head = key.to_bytes().len() - 34;
        key.circuits.extend(chips.iter().map(|chip| chip.1.clone()));
        let bytes = key.to_bytes();
        let size = bytes[head..].iter().position(|&byte| byte < 0x80).unwrap() + 1;
        [&bytes[..head], MARK, &bytes[head + size..bytes.len() - 32], MARK, &[0; 16]].concat()
    };
    chips.retain(|chip| input(std::slice::from_ref(chip)).len() < MAX_CHIP_BYTES);
    chips.windows(2).map(input).collect()
}

/// A chip with what only the precompiles' have, which are large: groups of rows, and an identity.
fn grouped_chip() -> Circuit {
    let sources = [
        Source::Committed,
        Source::Rotated { column: 0, by: 1 },
        Source::Periodic([1, 0, 0, 2].map(F::new).into()),
    ];
    let [a, b, c] = [0, 1, 2].map(Expr::column);
    let polynomial: Vec<Affine> = vec![a.affine.clone(), b.affine.clone()];
    let terms = vec![Term { scale: F::new(1), left: 0, right: 0 }];
    Circuit {
        height: Height::Groups(2),
        columns: sources.map(|source| Column { name: "x".into(), source }).into(),
        constraints: vec![Constraint { name: "y".into(), expr: &c * (&a - b) }],
        polynomials: vec![polynomial],
        identities: vec![Identity { name: "z".into(), terms }],
        lookups: vec![Record { name: "r".into(), bus: Bus::Range16, fields: vec![a] }],
        ..Circuit::default()
    }
}
