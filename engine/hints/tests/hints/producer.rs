//! `zk_rt::hints`. A process has one stream, so its tests take turns.

use std::sync::{Mutex, PoisonError, mpsc};
use std::{fs, thread};

use zk_hints::{ErrorKind, HintsStream};
use zk_rt::hints::*;

use crate::streams::*;

static TURN: Mutex<()> = Mutex::new(());

/// The file that `guest` emits, and how closing it went.
fn emitted(input: &[u8], guest: impl FnOnce()) -> (Vec<u8>, std::io::Result<()>) {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let file = tempfile::NamedTempFile::new().unwrap();
    init_hints_file(file.path().into(), None).unwrap();
    assert!(init_hints_file(file.path().into(), None).is_err());
    zk_rt::host::run(input, guest);
    let closed = close_hints();
    assert!(close_hints().is_err());
    (fs::read(file).unwrap(), closed)
}

#[test]
fn each_c_function_writes_its_payload() {
    let [a, b, c, d] = [1, 2, 3, 4].map(|byte| [byte; 600]);
    let [p, q, r, s] = [&a, &b, &c, &d].map(|bytes| bytes.as_ptr());
    let (mut state, message, offset) = ([1_u64; 8], [2_u64; 16], [3_u64; 2]);
    // SAFETY: no operand is longer than its array.
    let (bytes, closed) = emitted(&[], || unsafe {
        hint_sha256(std::ptr::null(), 0);
        hint_bn254_g1_add(p, q);
        hint_bn254_g1_mul(p, q);
        hint_bn254_pairing_check(p, 2);
        hint_secp256k1_ecdsa_address_recover(p, q, r);
        hint_secp256k1_ecdsa_verify_and_address_recover(p, q, r);
        hint_secp256r1_ecdsa_verify(p, q, r);
        hint_bls12_381_g1_add(p, q);
        hint_bls12_381_g1_msm(p, 2);
        hint_bls12_381_g2_add(p, q);
        hint_bls12_381_g2_msm(p, 2);
        hint_bls12_381_pairing_check(p, 2);
        hint_bls12_381_fp_to_g1(p);
        hint_bls12_381_fp2_to_g2(p);
        hint_modexp_bytes(p, 3, q, 1, r, 5);
        hint_verify_kzg_proof(p, q, r, s);
        hint_keccak256(p, 5);
        hint_blake2b_compress(12, state.as_mut_ptr(), message.as_ptr(), offset.as_ptr(), 1);
        hint_input_data(p, 3);
        hint_custom(DOUBLE, p, 9, 0);
        hint_custom(0xb000, p, 8, 1);
    });
    closed.unwrap();

    let of = |code, parts: &[&[u8]]| hint(code, &parts.concat());
    let [one, two, three, five, twelve] = [1_u64, 2, 3, 5, 12].map(u64::to_le_bytes);
    let expected = [
        of(0x100, &[]),
        of(0x200, &[&a[..64], &b[..64]]),
        of(0x201, &[&a[..64], &b[..32]]),
        of(0x205, &[&two, &a[..384]]),
        of(0x300, &[&a[..64], &two, &c[..32]]),
        of(0x301, &[&a[..64], &b[..32], &c[..64]]),
        of(0x380, &[&a[..32], &b[..64], &c[..64]]),
        of(0x400, &[&a[..96], &b[..96]]),
        of(0x401, &[&two, &a[..256]]),
        of(0x405, &[&a[..192], &b[..192]]),
        of(0x406, &[&two, &a[..448]]),
        of(0x40a, &[&two, &a[..576]]),
        of(0x410, &[&a[..48]]),
        of(0x411, &[&a[..96]]),
        of(0x500, &[&three, &a[..3], &one, &b[..1], &five, &c[..5]]),
        of(0x600, &[&a[..32], &b[..32], &c[..48], &d[..48]]),
        of(0x700, &[&a[..5]]),
        of(0x800, &[&twelve, &one.repeat(8), &two.repeat(16), &three.repeat(2), &one]),
        of(INPUT, &[&record(&a[..3])]),
        of(DOUBLE, &[&a[..9]]),
        of(0xb000 | PASS_THROUGH, &[&a[..8]]),
    ];
    assert_eq!(bytes, whole(&expected));
    assert_eq!(process(of_messages(vec![bytes])).unwrap().results.len(), 20);
}

#[test]
fn a_guest_emits_its_input_its_cryptography_and_its_own_hints() {
    let (bytes, closed) = emitted(&[10, 0, 0, 0, 11, 0, 0, 0], || {
        let numbers: [u32; 2] = [zk_rt::read(), zk_rt::read()];
        zk_crypto::sha256(&[numbers[1] as u8]);
        assert_eq!(custom(DOUBLE, &[5]), None);
        let compute = || vec![zk_crypto::keccak256(&[])[0].into()];
        assert_eq!(precomputed(0xb000, compute), [0xc5]);
    });
    closed.unwrap();
    let input = hint(INPUT, &record(&[10, 0, 0, 0, 11, 0, 0, 0]));
    let result = hint(0xb000 | PASS_THROUGH, &0xc5_u64.to_le_bytes());
    assert_eq!(bytes, whole(&[input, hint(SHA256, &[11]), hint(DOUBLE, &[5]), result]));
}

#[test]
fn a_second_thread_is_an_error() {
    let (bytes, closed) = emitted(&[], || {
        zk_crypto::sha256(b"first");
        thread::spawn(|| zk_crypto::keccak256(b"second")).join().unwrap();
    });
    let error = closed.unwrap_err().to_string();
    assert!(error.contains("a second thread emitted a hint (Keccak-256)"), "{error}");
    assert_eq!(process(of_messages(vec![bytes])).unwrap_err().kind(), ErrorKind::Producer);
}

#[test]
fn a_socket_and_its_debug_copy_carry_the_same_stream() {
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    let (socket, copy) = (folder.path().join("socket"), folder.path().join("copy"));
    let (ready, is_ready) = mpsc::channel();
    let input: Vec<u8> = (0..300_001).map(|index| (index % 251) as u8).collect();
    let kept = thread::scope(|scope| {
        scope.spawn(|| {
            init_hints_socket(socket.clone(), Some(copy.clone()), Some(ready)).unwrap();
            zk_rt::host::run(&input, || _ = (zk_rt::read::<u32>(), zk_crypto::sha256(&input)));
            close_hints().unwrap();
        });
        is_ready.recv().unwrap();
        assert!(socket.exists());
        process(HintsStream::open(&format!("unix://{}", socket.display())).unwrap()).unwrap()
    });
    assert!(kept.input == input && kept.results.len() == 1 && !socket.exists());
    assert!(process(HintsStream::open(copy.to_str().unwrap()).unwrap()).unwrap() == kept);
}
