//! Ordinary crates and `std` in a guest.

use super::project::{Project, package};
use crate::scratch::assert_mentions;

const GETRANDOM: &str = r#"
v2 = { package = "getrandom", version = "0.2" }
v3 = { package = "getrandom", version = "0.3" }
v4 = { package = "getrandom", version = "0.4" }
"#;

const RANDOM_BYTES: &str = "
fn main() {
    let mut bytes = [[0; 35]; 3];
    v2::getrandom(&mut bytes[0][1..34]).unwrap();
    v3::fill(&mut bytes[1][1..34]).unwrap();
    v4::fill(&mut bytes[2][1..34]).unwrap();
    zk_rt::commit_slice(bytes.as_flattened());
}";

/// A user depends on `getrandom` 0.2, 0.3 or later, and builds with no flags of theirs. The bytes
/// are the same in every run, unless the guest brings its own source.
#[test]
fn every_getrandom_works_and_is_predictable() {
    let project = Project::new("randomness", GETRANDOM, RANDOM_BYTES);
    let output = || {
        let json = project.zk("run --json").succeeds().json();
        hex::decode(json["public_output"].as_str().unwrap()).unwrap()
    };
    let first = output();
    assert_eq!(first, output());
    let [a, b, c] = first.as_chunks::<35>().0 else { panic!("{first:?}") };
    assert!(a != b && b != c);
    for bytes in [a, b, c] {
        assert!(bytes[0] == 0 && bytes[34] == 0 && bytes[30..34] != [0; 4], "{bytes:?}");
    }

    let own_sources = "
        #[unsafe(no_mangle)]
        unsafe extern \"C\" fn sys_rand(words: *mut u32, count: usize) {
            unsafe { words.write_bytes(7, count) }
        }
        #[unsafe(no_mangle)]
        unsafe fn __getrandom_v03_custom(to: *mut u8, count: usize) -> Result<(), v3::Error> {
            Ok(unsafe { to.write_bytes(9, count) })
        }";
    project.scratch.write("src/main.rs", RANDOM_BYTES.to_owned() + own_sources);
    let expected = [7, 9, 9].map(|byte| [&[0][..], &[byte; 33], &[0]].concat());
    assert_eq!(output(), expected.concat());
}

/// `getrandom` 0.1 has no backend to offer, but crates that merely depend on it still build.
#[test]
fn the_oldest_getrandom_builds_and_returns_an_error() {
    let main = "fn main() { assert!(getrandom::getrandom(&mut [0]).is_err()) }";
    Project::new("old-randomness", "getrandom = '0.1'", main).zk("run").succeeds();
}

/// A user's dependencies hold one name and version twice, from two sources.
#[test]
fn a_crate_and_its_fork_stay_apart() {
    let main =
        r#"fn main() { zk_rt::commit(&[adler2::adler32_slice(b"a"), fork::adler32_slice(b"a")]) }"#;
    let dependencies = "adler2 = '=2.0.1'\nfork = { package = 'adler2', path = 'fork' }";
    let project = Project::new("with-fork", dependencies, main);
    project.scratch.write("fork/Cargo.toml", package("adler2", "").replace("0.1.0", "2.0.1"));
    project.scratch.write("fork/src/lib.rs", "pub fn adler32_slice(_: &[u8]) -> u32 { 7 }");
    // The sums of the one byte 97 are both 98.
    project.zk("run --public-io=0x00620062,7").succeeds();
}

/// A user depends on `rand`, of any recent version, with its default features.
#[test]
#[ignore = "compiles three versions of rand"]
fn every_rand_works() {
    let dependencies = r#"
        v8 = { package = "rand", version = "0.8" }
        v9 = { package = "rand", version = "0.9" }
        v10 = { package = "rand", version = "0.10" }
        [profile.release]
        lto = true"#;
    let main = "fn main() {
        let numbers: [u64; 3] = [v8::random(), v9::random(), v10::random()];
        assert!(numbers[0] != numbers[1] && numbers[1] != numbers[2]);
        zk_rt::commit(&numbers);
    }";
    let project = Project::new("with-rand", dependencies, main);
    let output = || project.zk("run --json").succeeds().json()["public_output"].clone();
    assert_eq!(output(), output());
}

/// A user's guest has `Arc`, `AtomicU64`, `HashMap` and floats. It builds, runs and is proved.
#[test]
fn atomics_maps_and_floats_are_proved() {
    let main = "
        use std::collections::HashMap;
        use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
        use std::sync::{Arc, Mutex};
        fn main() {
            let n: u32 = zk_rt::read();
            let total = Arc::new(AtomicU64::new(u32::MAX.into()));
            let squares = Mutex::new(HashMap::<_, _>::from_iter((1..=n).map(|k| (k, k * k))));
            for &square in squares.lock().unwrap().values() {
                Arc::clone(&total).fetch_add(square.into(), SeqCst);
            }
            let x = f64::from(n);
            zk_rt::commit(&total.load(SeqCst));
            zk_rt::commit(&[x.sqrt(), x.ln(), x.sin() + 1.0].map(|y| (y * 1e6) as u32));
        }";
    let project = Project::new("with-std", "", main);
    // 2^32 - 1 + 385; then the root, the logarithm and the sine of ten.
    project.zk("prove --hints=10 --out-vk vk.bin").succeeds();
    project.zk("verify --public-io=384,1,3162277,2302585,455978").succeeds();
}

/// A user's guest has `regex`, `bytes` and `serde_json`. It builds, runs and is proved.
#[test]
#[ignore = "compiles regex, and proves its use"]
fn regex_bytes_and_json_are_proved() {
    let main = r#"fn main() {
        let text = bytes::Bytes::copy_from_slice(zk_rt::read_slice());
        let order: serde_json::Value = serde_json::from_slice(&text.slice(..)).unwrap();
        let date = regex::Regex::new("([0-9]{4})-[0-9]{2}").unwrap();
        let year: u32 = date.captures(order["due"].as_str().unwrap()).unwrap()[1].parse().unwrap();
        println!("{}", order["price"]);
        zk_rt::commit(&[year, (order["price"].as_f64().unwrap() * 100.0) as u32]);
    }"#;
    let dependencies = "bytes = '1'\nregex = '1'\nserde_json = '1'";
    let project = Project::new("with-crates", dependencies, main);
    let order = br#"{"due": "by 2031-07", "price": 12.75}"#;
    let count = u32::try_from(order.len()).unwrap().to_le_bytes();
    project.scratch.write("order", [&count[..], order].concat());
    let proved = project.zk("prove --hints-file order --out-vk vk.bin").succeeds();
    assert_mentions(&proved.stdout, &["12.75\n"]);
    project.zk("verify --public-io=2031,1275").succeeds();
}
