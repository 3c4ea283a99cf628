//! A stored file of format 1, which every release must read. It is never written again.
//!
//! `format-1/hints.bin` has two streams. The first is for the guest of `zk-crypto`'s tests, which
//! run it: input, cut inside a record; a request of each built-in kind and an invalid one; and four
//! results that a `FileSink` wrote. `input.bin` is its input, and `output.bin` the guest's output.
//! The second stream has input, a custom request, and a custom result.
//!
//! All but those four results was written from the book's description, with the values of Python's
//! `hashlib`, `pycryptodome`, `ecdsa` and `py_ecc`.

use zk_crypto::{Digest, Sha256};

use crate::streams::*;

const HINTS: &[u8] = include_bytes!("../format-1/hints.bin");

/// What the file's two streams give, if it is read in pieces of `size` bytes.
fn read(size: usize) -> [Kept; 2] {
    let mut stream = of_messages(HINTS.chunks(size).map(Vec::from).collect());
    let mut processor = builder(Kept::default()).build().unwrap();
    let kept = [25, 3].map(|hints| {
        assert_eq!(processor.process(&mut stream), Ok(Some(hints)));
        std::mem::take(processor.sink())
    });
    assert_eq!(processor.process(&mut stream), Ok(None));
    kept
}

#[test]
fn the_stored_file_gives_its_input_and_its_hints() {
    let [built_in, custom] = read(100);
    assert_eq!(built_in.input, include_bytes!("../format-1/input.bin"));
    let codes = [
        0x100, 0x700, 0x800, 0x500, 0x200, 0x201, 0x205, 0x300, 0x301, 0x380, 0x400, 0x405, 0x401,
        0x406, 0x40a, 0x410, 0x411, 0x600, 0x300, 0x100, 0x700, 0x800, 0x200,
    ];
    assert_eq!(Vec::from_iter(built_in.results.iter().map(|result| result.0)), codes);

    let results = vec![(DOUBLE, vec![42, 8]), (0xb000, vec![7, u64::MAX])];
    assert_eq!(custom, Kept { input: vec![10, 0, 0, 0], results, ends: 1 });
}

/// Files from a `FileSink` hold logs, and the executor refuses one that it would not compute itself.
/// Most are too long to store, so this has their hash. A change to what a routine logs must first
/// mark the new logs, and have the executor compute in place of the unmarked ones.
#[test]
fn routines_log_what_stored_files_hold() {
    let [built_in, _] = read(HINTS.len());
    let mut hash = Sha256::new();
    for word in built_in.results.iter().flat_map(|result| &result.1) {
        hash.update(word.to_le_bytes());
    }
    let hash: String = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(hash, "c8471a4d82bf320a9d944129e86e817ce11add46fad091c798526ace6273d38e");
}
