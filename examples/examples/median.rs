//! Takes a list and its supposed median, checks the claim, and commits the median.
//!
//! Checking an answer costs one pass, where finding it would cost several: let the host search,
//! and the guest check. Of two middle values, the median here is the greater.
//!
//! ```sh
//! cargo zk prove --example median --hints=3,9,1,5,5 --public-io=5
//! ```

fn main() {
    let values: Vec<u32> = zk_rt::read();
    let median: u32 = zk_rt::read();

    // If the list were sorted, copies of `median` would fill the positions `below..at_most`.
    let below = values.iter().filter(|&&value| value < median).count();
    let at_most = values.iter().filter(|&&value| value <= median).count();
    assert!((below..at_most).contains(&(values.len() / 2)), "{median} is not the median");
    zk_rt::commit(&median);
}
