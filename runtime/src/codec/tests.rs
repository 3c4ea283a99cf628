use std::collections::BTreeMap;
use std::fmt::Debug;
use std::num::{NonZero, Wrapping};

use fastrand::Rng;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Error, take, to_vec};

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Index(usize);

#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Tree {
    Empty,
    Index(Index),
    Numbers(u8, i16, u32, i64, u128, isize),
    Record { name: String, letter: char, flag: bool, next: Option<Box<Tree>> },
    List(Vec<Tree>),
}

#[track_caller]
fn check<T: Debug + PartialEq + Serialize + DeserializeOwned>(value: T, mut bytes: &[u8]) {
    assert_eq!(to_vec(&value).unwrap(), bytes);
    assert_eq!(take::<T>(&mut bytes).unwrap(), value);
    assert!(bytes.is_empty());
}

#[track_caller]
fn refusal<T: Debug + DeserializeOwned>(mut bytes: &[u8]) -> String {
    take::<T>(&mut bytes).unwrap_err().to_string()
}

#[test]
fn values_have_their_documented_bytes() {
    check(4191_u32, &[0x5f, 0x10, 0, 0]);
    check(4191_u32.to_le_bytes(), &[0x5f, 0x10, 0, 0]);
    check(-2_i8, &[0xfe, 0, 0, 0]);
    check((1_u8, 0x0302_u16, 0x0706_0504_u32), &[1, 2, 3, 4, 5, 6, 7, 0]);
    check(-2_i64, &[0xfe, 255, 255, 255, 255, 255, 255, 255]);
    check(1_u128 << 120 | 2, &[2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
    check((1.0_f32, -2.0_f64), &[0, 0, 0x80, 0x3f, 0, 0, 0, 0, 0, 0, 0, 0xc0]);
    check((true, None::<u8>, Some(9_u8)), &[1, 0, 1, 9]);
    check('€', &[0xac, 0x20, 0, 0]);
    check((), &[]);
    check(String::from("hé"), &[3, 0, 0, 0, b'h', 0xc3, 0xa9, 0]);
    check(BTreeMap::from([(1_u8, 2_u8), (3, 4)]), &[2, 0, 0, 0, 1, 2, 3, 4]);
    check(Tree::List(vec![Tree::Empty]), &[4, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn values_follow_one_another() {
    let words = [3_u32, 9, 1, 5, 5].map(u32::to_le_bytes);
    let mut bytes = words.as_flattened();
    assert_eq!(take(&mut bytes), Ok(vec![9_u32, 1, 5]));
    assert_eq!(take(&mut bytes), Ok(5_u32));
    assert_eq!(take::<u8>(&mut bytes), Err(Error::TooShort { offset: 0, needed: 1 }));
}

#[test]
fn pointer_sized_integers_take_32_bits() {
    let seven = &[7, 0, 0, 0];
    check(7_usize, seven);
    check([7_usize], seven);
    check(Index(7), seven);
    check(Box::new(Wrapping(7_usize)), seven);
    check(NonZero::new(7_usize).unwrap(), seven);
    check(-1_isize, &[255; 4]);
    check(Some(7_usize), &[1, 7, 0, 0, 0, 0, 0, 0]);
    check(vec![7_usize], &[1, 0, 0, 0, 7, 0, 0, 0]);
    check(Box::new(7_u64), &[7, 0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(
        to_vec(&usize::MAX).unwrap_err().to_string(),
        "18446744073709551615 does not fit 32 bits"
    );
}

#[test]
fn a_hidden_usize_has_one_width_in_both_directions() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(transparent)]
    struct Hidden(Option<usize>);
    check(Hidden(Some(7)), &[1, 7, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn bad_bytes_are_refused() {
    assert!(refusal::<bool>(&[2, 0, 0, 0]).contains("expected 0 or 1"));
    assert!(refusal::<Option<u8>>(&[2, 0, 0, 0]).contains("expected 0 or 1"));
    assert!(refusal::<u8>(&300_u32.to_le_bytes()).contains("padding"));
    assert!(refusal::<char>(&[0, 0xd8, 0, 0]).contains("expected a character"));
    assert!(refusal::<String>(&[1, 0, 0, 0, 0xff]).contains("utf-8"));
    assert!(refusal::<Tree>(&[5, 0, 0, 0]).contains("variant index"));
    assert!(refusal::<Vec<u128>>(&[255; 8]).contains("the 16 bytes at offset 4"));
    assert!(refusal::<String>(&[255; 8]).contains("the 4294967295 bytes at offset 4"));
}

#[test]
fn types_without_an_encoding_are_refused() {
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Fields {
            #[serde(skip_serializing_if = "Option::is_none")]
            field: Option<u8>,
        },
    }
    assert!(refusal::<Untagged>(&[0; 4]).contains("untagged"));
    assert!(matches!(to_vec(&Untagged::Fields { field: None }), Err(Error::Unsupported(_))));
}

/// A random tree, whose encoding is appended to `bytes` by hand.
fn random_tree(rng: &mut Rng, depth: u32, bytes: &mut Vec<u8>) -> Tree {
    macro_rules! put {
        ($value:expr) => {{
            let value = $value;
            bytes.extend(value.to_le_bytes());
            value
        }};
    }
    match put!(rng.u32(..if depth == 0 { 3 } else { 5 })) {
        0 => Tree::Empty,
        1 => Tree::Index(Index(put!(rng.u32(..)) as usize)),
        2 => Tree::Numbers(
            put!(rng.u8(..)),
            put!(rng.i16(..)),
            put!(rng.u32(..)),
            put!(rng.i64(..)),
            put!(rng.u128(..)),
            put!(rng.i32(..)) as isize,
        ),
        3 => {
            let name: String = (0..rng.u8(..4)).map(|_| rng.char(..)).collect();
            put!(name.len() as u32);
            bytes.extend(name.as_bytes());
            let letter = char::from_u32(put!(u32::from(rng.char(..)))).unwrap();
            let flag = put!(rng.u8(..2)) == 1;
            let next = (put!(rng.u8(..2)) == 1).then(|| random_tree(rng, depth - 1, bytes).into());
            Tree::Record { name, letter, flag, next }
        }
        _ => Tree::List(
            (0..put!(rng.u32(..5))).map(|_| random_tree(rng, depth - 1, bytes)).collect(),
        ),
    }
}

#[test]
fn random_values_match_and_damage_is_noticed() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..3000 {
        let mut bytes = Vec::new();
        let tree = random_tree(&mut rng, 3, &mut bytes);
        assert!(refusal::<Tree>(&bytes[..rng.usize(..bytes.len())]).contains("too little input"));
        bytes.resize(bytes.len().next_multiple_of(4), 0);
        check(tree, &bytes);

        // Whatever still decodes after damage has exactly the damaged bytes as its encoding.
        let damaged = rng.usize(..bytes.len());
        bytes[damaged] ^= 1 << rng.u8(..8);
        let mut rest = &bytes[..];
        if let Ok(other) = take::<Tree>(&mut rest) {
            assert_eq!(to_vec(&other).unwrap(), bytes[..bytes.len() - rest.len()]);
        }
    }
}

#[test]
fn endless_nesting_is_refused_before_the_stack_ends() {
    #[derive(Debug, serde::Deserialize)]
    #[serde(transparent)]
    struct Chain(#[allow(dead_code, reason = "only decoded")] Option<Box<Chain>>);
    #[derive(Debug, serde::Deserialize)]
    struct Tree(#[allow(dead_code, reason = "only decoded")] Vec<Tree>);

    let chain = |links| [vec![1; links], vec![0]].concat();
    assert!(take::<Chain>(&mut &chain(511)[..]).is_ok());
    let too_deep = Error::Invalid("its parts nest more than 512 deep".into());
    assert_eq!(take::<Chain>(&mut &chain(512)[..]).unwrap_err(), too_deep);
    assert_eq!(take::<Tree>(&mut &[1, 0, 0, 0].repeat(1 << 20)[..]).unwrap_err(), too_deep);
}

#[test]
fn endless_parts_without_bytes_are_refused() {
    #[derive(Debug, Deserialize)]
    struct Skipped {
        #[serde(skip)]
        _cache: u64,
    }

    let too_many = "too many of its parts take no bytes";
    assert_eq!(refusal::<Vec<Skipped>>(&[255; 4]), too_many);
    // The limit is of the whole value, and not of each list.
    let lists = [2, 1 << 20, 1 << 20].map(u32::to_le_bytes);
    assert_eq!(refusal::<Vec<Vec<()>>>(lists.as_flattened()), too_many);

    check(vec![(); 1 << 20], &(1_u32 << 20).to_le_bytes());
    let marked = vec![(0_u8, [(); 7]); 1 << 18];
    check(marked, &[&(1_u32 << 18).to_le_bytes()[..], &[0; 1 << 18]].concat());
}
