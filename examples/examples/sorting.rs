//! Takes a list, and commits it in ascending order, which does not tell the order that it came in.
//!
//! ```sh
//! cargo zk prove --example sorting --hints=3,9,1,5 --public-io=3,1,5,9
//! ```

fn main() {
    let mut values: Vec<u32> = zk_rt::read();
    values.sort_unstable();
    zk_rt::commit(&values);
}
