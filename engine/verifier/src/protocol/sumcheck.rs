//! Sumchecks of degree two.
//!
//! A round's polynomial is sent without one coefficient, which the claim then determines. So it
//! has exactly its degree and cannot disagree with the claim; a false claim stays false to the end.

use alloc::vec::Vec;

use zk_circuit::Ext;

use super::transcript::Channel;
use crate::Error;

/// In: the sum over all `x` of `eq(point, x) * g(x)` is `claim`.
/// Out: `g` at the returned point is the returned claim.
///
/// A round's polynomial leaves out the `eq` factor of its own variable, so the claim is its value
/// interpolated at the coordinate of `point`.
pub fn verify_with_eq(
    channel: &mut Channel,
    point: &[Ext],
    mut claim: Ext,
) -> Result<(Vec<Ext>, Ext), Error> {
    let mut challenges = Vec::with_capacity(point.len());
    for &coordinate in point {
        let (linear, quadratic) = (channel.receive()?, channel.receive()?);
        let constant = claim - coordinate * (linear + quadratic);
        let x = channel.transcript.challenge();
        claim = constant + x * (linear + x * quadratic);
        challenges.push(x);
    }
    Ok((challenges, claim))
}

/// In: the sum of `g` over its variables is `claim`.
/// Out: so it is with the first `rounds` variables set to the returned challenges, each of which
/// cost the prover `grinding` bits.
pub fn verify(
    channel: &mut Channel,
    rounds: usize,
    grinding: u32,
    claim: &mut Ext,
) -> Result<Vec<Ext>, Error> {
    let mut round = || {
        let (constant, quadratic) = (channel.receive()?, channel.receive()?);
        let linear = *claim - constant - constant - quadratic;
        channel.check_grinding(grinding)?;
        let x = channel.transcript.challenge();
        *claim = constant + x * (linear + x * quadratic);
        Ok(x)
    };
    (0..rounds).map(|_| round()).collect()
}
