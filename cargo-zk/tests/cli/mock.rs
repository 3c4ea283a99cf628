//! Mock proofs.

use crate::elfs;
use crate::scratch::{Scratch, assert_mentions};

#[test]
fn scenario_20_a_mock_makes_the_same_claims_and_the_real_verifier_refuses_it() {
    let scratch = Scratch::with_guest(elfs::adder());
    let real = scratch.zk("raw-prove guest --hints=2,3 --proof real.bin --json").succeeds().json();
    let made = scratch.zk("raw-prove guest --hints=2,3 --mock --out-vk vk.bin --json").succeeds();
    let checked = scratch.zk("verify --allow-mock --public-io=5 --json").succeeds();
    for ran in [made, checked] {
        assert_mentions(&ran.stderr, &["mock proof", "proves nothing"]);
        assert!(!ran.stderr.contains("Verified"));
        let mock = ran.json();
        assert_eq!((&mock["mock"], &mock["security_bits"]), (&true.into(), &0.into()));
        for claim in ["program_id", "public_output", "exit_code", "cycles", "shards"] {
            assert_eq!(mock[claim], real[claim], "{claim}");
        }
    }

    scratch.refuses("verify", &["mock proof"]);
    scratch.refuses("verify --shard 0", &["mock proof"]);
    scratch.refuses("info proof.bin", &["mock proof"]);
    scratch.refuses("verify --allow-mock --public-io=6", &["differs"]);
    scratch.refuses("verify --allow-mock --exit-code 1", &["exited with code 0"]);
    scratch.refuses("raw-prove guest --hints=2,3 --mock --public-io=6", &["differs"]);
    scratch.write("other", elfs::exits_with(0));
    scratch.zk("raw-keygen other --out-vk other.bin").succeeds();
    scratch.refuses("verify --allow-mock --vk other.bin", &["the proof is for program"]);

    let real = scratch.zk("verify --allow-mock --proof real.bin --json").succeeds().json();
    assert!(real["mock"].is_null() && real["security_bits"].as_u64() >= Some(100));
}
