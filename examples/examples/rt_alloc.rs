//! Uses the heap, and commits a checksum of what it kept there. It takes no input.
//!
//! Memory costs only where it is touched, and freed memory is used again.
//!
//! ```sh
//! cargo zk prove --example rt_alloc --public-io=499742
//! ```

use std::collections::BTreeMap;
use std::hint::black_box;

fn main() {
    // Four megabytes of zeros are nearly free, as only one word of them is touched.
    let mut sparse = black_box(vec![0_u32; 1 << 20]);
    sparse[654_321] = 42;
    let mut checksum = black_box(&sparse)[654_321];

    // A gigabyte in all, which is more than the heap holds at once.
    for round in 0..1000 {
        let mut buffer = black_box(Vec::with_capacity(1 << 18));
        buffer.push(round);
        checksum += black_box(buffer)[0];
    }

    // Many small blocks.
    let names: BTreeMap<u32, String> = (0..100).map(|key| (key, format!("{key:02}"))).collect();
    checksum += names.values().map(|name| name.len() as u32).sum::<u32>();
    zk_rt::commit(&checksum);
}
