//! Takes a pattern and a text, and commits the number of matches.

use regex::bytes::RegexBuilder;

fn main() {
    let pattern = str::from_utf8(zk_rt::read_slice()).expect("the pattern is text");
    let pattern = RegexBuilder::new(pattern).unicode(false).build().expect("the pattern is valid");
    zk_rt::commit(&(pattern.find_iter(zk_rt::read_slice()).count() as u32));
}
