//! Each window of zeros has a cursor of its own, over all shards.

use std::ops::Range;

use zk_verifier::Error;
use zk_verifier::protocol::chain::Chain;
use zk_verifier::protocol::shard::Shard;
use zk_verifier::protocol::{Check, ZeroWindow};

use super::case::Case;

#[test]
fn a_later_shard_takes_zeros_only_beyond_those_taken_from_the_same_window() {
    let windows = [10..13, 13..16, 20..23];
    let mut case = Case::toy();
    let window = |blocks| ZeroWindow { blocks, writable: 0 };
    case.key.program.zero_windows = windows.clone().map(window).into();
    let mut ranges: Vec<(usize, Range<u32>)> = Vec::new();
    for (index, window) in windows.into_iter().enumerate() {
        for start in window.clone() {
            ranges.extend((start + 1..=window.end).map(|end| (index, start..end)));
        }
    }

    let template = Shard { next_pc: Some(case.key.program.entry), ..case.shard() };
    for (window, first) in &ranges {
        for (later_window, second) in &ranges {
            let mut chain = Chain::new(&case.key.program);
            let mut shard = Shard { zero: vec![first.clone()], ..template.clone() };
            assert_eq!(chain.push(&shard), Ok(()));
            (shard.start.cycle, shard.zero[0]) = (1, second.clone());
            let is_free = window != later_window || first.end <= second.start;
            let expected = if is_free { Ok(()) } else { Err(Error::Rejected(Check::Continuity)) };
            assert_eq!(chain.push(&shard), expected, "{first:?}, then {second:?}");
        }
    }
}
