//! Shows that a number is composite, by a factor that a custom hint supplies.
//!
//! Finding a factor takes many divisions, and checking it takes one. The input is the number, and
//! then who finds the factor: 0 for the native run, or 1 for a host program's handler of `FACTOR`.
//! Without hints, the guest does. Add `--native-hints` to see the cycles fall:
//!
//! ```sh
//! cargo zk prove --example custom_hint --hints=100160063,0 --public-io=100160063
//! ```

use zk_rt::hints::{custom, precomputed};

const FACTOR: u32 = 0xA000;

fn main() {
    let number: u32 = zk_rt::read_public();
    let search = || (2..=number.isqrt()).find(|&factor| number.is_multiple_of(factor));
    let search = || Vec::from_iter(search().map(u64::from));
    let result = match zk_rt::read() {
        false => precomputed(FACTOR, search),
        true => custom(FACTOR, &number.to_le_bytes()).unwrap_or_else(search),
    };

    // The prover may give any words at all. A wrong result must end the run without a proof, and
    // must not pass for a sign that the number is prime.
    let [factor] = result[..] else { panic!("no factor of {number} was found") };
    let number = u64::from(number);
    assert!(1 < factor && factor < number && number.is_multiple_of(factor), "the factor is wrong");
}
