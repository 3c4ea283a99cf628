//! The module's `usize` has 32 bits, and its verdicts are those of this build all the same.

use serde_json::{Value, json};
use zk_verifier::protocol::frame;
use zk_verifier::{Key, MAX_FRAME_BYTES, verify};

use super::Page;
use crate::stored;

const PREAMBLE_BYTES: usize = 12;
const HASH_BYTES: usize = 32;
/// This much of a stored shard holds its header.
const HEADER_BYTES: usize = 640;
const TWO_TO_THE_32: &[u8] = b"\x80\x80\x80\x80\x10";
const ONE_LESS: &[u8] = b"\xff\xff\xff\xff\x0f";

/// Has the worker check each proof, which are in one file after the key, and keeps its answers.
const CHECK_ALL: &str = "async (lengths) => {
    window.answers = [];
    const all = await (await fetch('cases')).blob();
    let end = 0;
    const [key, ...proofs] = lengths.map((length) => all.slice(end, (end += length)));
    const worker = new Worker('worker.js');
    for (const proof of proofs) {
        const { data } = await new Promise((done) => {
            worker.onmessage = done;
            worker.postMessage({ job: 'verify', files: [key, proof] });
        });
        const { exitCode, cycles, output } = data.statement ?? {};
        answers.push(data.statement ? { statement: [exitCode, Number(cycles), [...output]] } : data);
    }
}";

pub fn agrees_on_stored_and_hostile_proofs(page: &mut Page) {
    let mut proofs = Vec::new();
    for proof in stored::PROOFS.map(stored::read) {
        let cuts = [PREAMBLE_BYTES + 2, 50, 400, proof.len() / 2, proof.len() - 1, proof.len()];
        proofs.extend(cuts.map(|length| proof[..length].to_vec()));
    }
    proofs.extend(with_huge_numbers(&stored::read("fused.proof")));

    let key = stored::read(stored::KEY);
    let files: Vec<_> = [&key].into_iter().chain(&proofs).map(Vec::as_slice).collect();
    page.scratch.write("site/cases", files.concat());
    let lengths: Vec<_> = files.iter().map(|file| file.len()).collect();
    page.browser.open(&page.url);
    page.browser.evaluate(&format!("void ({CHECK_ALL})({lengths:?})"));

    let key = Key::from_bytes(&key).unwrap();
    for (index, proof) in proofs.iter().enumerate() {
        page.browser.wait_for(&format!("answers.length > {index}"));
        let found = page.browser.evaluate(&format!("answers[{index}]"));
        assert_eq!(found, answer(&key, proof), "case {index}");
    }
}

fn answer(key: &Key, proof: &[u8]) -> Value {
    match verify(key, proof) {
        Ok(it) => json!({ "statement": [it.exit_code, it.cycles, it.output] }),
        Err(error) => json!({ "refusal": error.to_string() }),
    }
}

/// The start of `proof`, with each length and each number in turn made huge.
fn with_huge_numbers(proof: &[u8]) -> Vec<Vec<u8>> {
    let (preamble, rest) = proof.split_at(PREAMBLE_BYTES);
    let (length, rest) = rest.split_first_chunk().unwrap();
    let (statement, rest) = rest.split_at(u32::from_le_bytes(*length) as usize);
    let start = [preamble, &frame(statement)].concat();
    let shard = &rest[4..][..HEADER_BYTES];

    let mut proofs = Vec::new();
    for length in [MAX_FRAME_BYTES as u32, 1 << 31, u32::MAX] {
        let with_length = |before| [before, &length.to_le_bytes()[..], shard].concat();
        proofs.extend([preamble, &start].map(with_length));
    }
    for huge in [ONE_LESS, TWO_TO_THE_32] {
        proofs.extend(variants(statement, huge).map(|it| [preamble, &it, &frame(shard)].concat()));
    }
    proofs.extend(variants(shard, ONE_LESS).map(|shard| [&start[..], &shard].concat()));
    proofs
}

/// Frames of `content`, which is a hash and then numbers, with `huge` for one of those.
fn variants(content: &[u8], huge: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let (hash, numbers) = content.split_at(HASH_BYTES);
    let numbers: Vec<_> = numbers.split_inclusive(|byte| *byte < 0x80).collect();
    (0..numbers.len()).map(move |at| {
        frame(&[hash, &numbers[..at].concat(), huge, &numbers[at + 1..].concat()].concat())
    })
}
