//! Any bytes as a value, of the type that the first byte chooses.
//!
//! Decoding must not panic, overflow the stack, or take much time or memory. A value that decodes
//! has the bytes that it took as its encoding, or where a type has several, decodes from its own.
#![no_main]

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::num::NonZero;
use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use serde::{Deserialize, Serialize};
use zk_fuzz::{heap, seeds};
use zk_rt::codec::{take, to_vec};

/// Serde reserves up to 1 MiB for a collection, and collections nest up to 512 deep.
const MAX_HEAP_BYTES: usize = 520 << 20;

type Scalars = (bool, u8, i8, u16, i16, u32, i32, u64, i64, u128, i128, f32, f64, char, usize);
type Borrowed<'a> = Vec<(&'a str, &'a [u8], Option<isize>)>;
type Maps = BTreeMap<String, BTreeMap<u8, BTreeSet<i16>>>;
type Library = Vec<Result<(Duration, NonZero<usize>), (SocketAddr, [Box<str>; 2])>>;
/// Items that take no bytes, so that only their counts bound the work.
type Empty = (Vec<Vec<()>>, Vec<Skipped>, BTreeMap<(), PhantomData<u8>>);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Tree {
    Leaf,
    Index(Index),
    Pair(Box<Tree>, Box<Tree>),
    Record { name: String, next: Option<Box<Tree>> },
    List(Vec<Tree>),
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Index(usize);

#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
struct Chain(Option<Box<Chain>>);

#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
struct Skipped {
    #[serde(skip)]
    cache: u64,
}

fuzz_target!(init: seeds::plant(values()), |input: &[u8]| {
    let Some((kind, bytes)) = input.split_first() else { return };
    match kind % 7 {
        0 => has_one_encoding::<Scalars>(bytes),
        1 => has_one_encoding::<Tree>(bytes),
        2 => has_one_encoding::<Chain>(bytes),
        3 => survives_encoding::<Maps>(bytes),
        4 => survives_encoding::<Library>(bytes),
        5 => drop(decode::<Borrowed>(bytes)),
        _ => drop(decode::<Empty>(bytes)),
    }
});

/// The first value of `bytes`, and the bytes that it took.
fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Option<(T, &'a [u8])> {
    let mut rest = bytes;
    let value = heap::within(MAX_HEAP_BYTES, || take(&mut rest)).ok()?;
    Some((value, &bytes[..bytes.len() - rest.len()]))
}

fn has_one_encoding<'a, T: Serialize + Deserialize<'a>>(bytes: &'a [u8]) {
    let Some((value, taken)) = decode::<T>(bytes) else { return };
    let mut padded = taken.to_vec();
    padded.resize(taken.len().next_multiple_of(4), 0);
    assert_eq!(to_vec(&value).unwrap(), padded);
}

fn survives_encoding<T: Debug + PartialEq + Serialize + for<'a> Deserialize<'a>>(bytes: &[u8]) {
    let Some((value, _)) = decode::<T>(bytes) else { return };
    let encoding = to_vec(&value).unwrap();
    assert_eq!(decode(&encoding), Some((value, &encoding[..])));
}

fn values() -> Vec<Vec<u8>> {
    let record = Tree::Record { name: "é".into(), next: Some(Tree::Index(Index(7)).into()) };
    let tree = Tree::List(vec![Tree::Pair(Tree::Leaf.into(), record.into())]);
    let maps: Maps = [("key".into(), [(1, [2, -3].into())].into())].into();
    let library: Library = vec![
        Ok((Duration::MAX, NonZero::<usize>::MIN)),
        Err((([127, 0, 0, 1], 80).into(), ["a".into(), "".into()])),
    ];
    let borrowed: Borrowed = vec![("text", b"bytes", Some(-1))];
    let empty: Empty = (vec![vec![(); 3]], vec![Skipped::default()], [((), PhantomData)].into());
    let encodings = [
        (0, vec![0; 96]),
        (1, to_vec(&tree).unwrap()),
        (1, [4, 0, 0, 0, 1, 0, 0, 0].repeat(250)),
        (2, [vec![1; 500], vec![0]].concat()),
        (3, to_vec(&maps).unwrap()),
        (4, to_vec(&library).unwrap()),
        (5, to_vec(&borrowed).unwrap()),
        (6, to_vec(&empty).unwrap()),
    ];
    encodings.map(|(kind, bytes)| [vec![kind], bytes].concat()).into()
}
