//! KZG proofs against the setup of Ethereum's mainnet, as in EIP-4844.

use crate::bls12_381::curve::{G1, G2};
use crate::curve::{Field, Fp, Fp2, Point, sum_of_multiples, words};
use crate::hint::BuiltIn;
use crate::{Error, pairing};

/// Checks that the polynomial behind `commitment` has the value `y` at `z`.
///
/// This is `verify_kzg_proof` of the consensus specification. `z` and `y` are big-endian, and the
/// commitment and the proof are compressed points of BLS12-381's G1. The point evaluation
/// precompile also compares the commitment with a versioned hash, which is left to the caller.
///
/// # Errors
///
/// [`Error::InvalidProof`] if the proof does not show that. [`Error::NotInField`] if `z` or `y` is
/// not below the order. That, [`Error::InvalidFlags`], [`Error::NotOnCurve`] or
/// [`Error::NotInSubgroup`] for an invalid point.
pub fn verify_proof(
    z: &[u8; 32],
    y: &[u8; 32],
    commitment: &[u8; 48],
    proof: &[u8; 48],
) -> Result<(), Error> {
    BuiltIn::Kzg.announce([z, y, commitment, proof]);
    if !is_below_order(z) || !is_below_order(y) {
        return Err(Error::NotInField);
    }
    let (commitment, proof) = (decompress(commitment)?, decompress(proof)?);
    // `commitment - y = (tau - z) proof`, with the term in z moved to G1, where it costs less.
    let left = sum_of_multiples(&[(G1_GENERATOR.negated(), *y), (proof, *z)]).plus(&commitment);
    let pairs = [(left, G2_GENERATOR), (proof.negated(), TAU)];
    if pairing::product_is_one(pairs.into_iter().map(Ok))? {
        Ok(())
    } else {
        Err(Error::InvalidProof)
    }
}

fn is_below_order(bytes: &[u8; 32]) -> bool {
    let mut scalar = [0; 8];
    words::decode(&mut scalar, bytes);
    words::less(&scalar, &ORDER)
}

/// Reads a point of G1 as its x, with three flags in the top bits.
fn decompress(bytes: &[u8; 48]) -> Result<G1, Error> {
    const COMPRESSED: u8 = 0x80;
    const INFINITY: u8 = 0x40;
    const GREATER_Y: u8 = 0x20;
    const FLAGS: u8 = COMPRESSED | INFINITY | GREATER_Y;

    let (flags, mut x) = (bytes[0] & FLAGS, *bytes);
    x[0] &= !FLAGS;
    let x = Fp::decode(&x)?;
    if flags == COMPRESSED | INFINITY && x.is_zero() {
        return Ok(G1::INFINITY);
    }
    if flags & !GREATER_Y != COMPRESSED {
        return Err(Error::InvalidFlags);
    }
    let point = G1::with_x(x).ok_or(Error::NotOnCurve)?;
    let negative = point.negated();
    let is_greater = words::less(&negative.y.0, &point.y.0);
    if is_greater == (flags & GREATER_Y != 0) { point } else { negative }.in_subgroup()
}

const ORDER: [u32; 8] =
    words::hex("73eda753299d7d483339d80809a1d80553bda402fffe5bfeffffffff00000001");

const G1_GENERATOR: G1 = Point::new(
    Fp::hex(
        "17f1d3a73197d7942695638c4fa9ac0fc3688c4f9774b905\
         a14e3a3f171bac586c55e83ff97a1aeffb3af00adb22c6bb",
    ),
    Fp::hex(
        "08b3f481e3aaa0f1a09e30ed741d8ae4fcf5e095d5d00af6\
         00db18cb2c04b3edd03cc744a2888ae40caa232946c5e7e1",
    ),
);

const G2_GENERATOR: G2 = Point::new(
    Fp2::hex(
        "024aa2b2f08f0a91260805272dc51051c6e47ad4fa403b02\
         b4510b647ae3d1770bac0326a805bbefd48056c8c121bdb8",
        "13e02b6052719f607dacd3a088274f65596bd0d09920b61a\
         b5da61bbdc7f5049334cf11213945d57e5ac7d055d042b7e",
    ),
    Fp2::hex(
        "0ce5d527727d6e118cc9cdc6da2e351aadfd9baa8cbdd3a7\
         6d429a695160d12c923ac9cc3baca289e193548608b82801",
        "0606c4a02ea734cc32acd2b02bc28b99cb3e287e85a763af\
         267492ab572e99ab3f370d275cec1da1aaa9075ff05f79be",
    ),
);

/// The generator of G2 times the secret of Ethereum's KZG ceremony: the second point of G2 in
/// `trusted_setup.txt` of <https://github.com/ethereum/c-kzg-4844>, decompressed.
const TAU: G2 = Point::new(
    Fp2::hex(
        "185cbfee53492714734429b7b38608e23926c911cceceac9\
         a36851477ba4c60b087041de621000edc98edada20c1def2",
        "15bfd7dd8cdeb128843bc287230af38926187075cbfbefa8\
         1009a2ce615ac53d2914e5870cb452d2afaaab24f3499f72",
    ),
    Fp2::hex(
        "014353bdb96b626dd7d5ee8599d1fca2131569490e28de18\
         e82451a496a9c9794ce26d105941f383ee689bfbbb832a99",
        "1666c54b0a32529503432fcae0181b4bef79de09fc63671f\
         da5ed1ba9bfa07899495346f3d7ac9cd23048ef30d0a154f",
    ),
);
