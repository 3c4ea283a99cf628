//! A plain prover that tells one lie and is honest in all else. Without a lie it writes the very
//! bytes that the real prover does, so a rejection is due to the lie.

mod lanes;
mod opening;
mod part;
mod rounds;
mod tower;
mod zerocheck;

use zk_prover::Table;
use zk_prover::protocol::transcript::Channel;
use zk_prover::protocol::{self, rotation};
use zk_verifier::protocol::buses::Fingerprint;
use zk_verifier::protocol::layout::Layout;
use zk_verifier::protocol::transcript::{grinding_message, has_zero_bits};

use self::part::Part;
use super::case::Case;

/// Nonces, rounds and commitments are numbered from zero, in the order of the proof.
#[derive(Clone, Copy)]
pub enum Lie<'a> {
    None,
    /// Commits to the case's tables, but speaks of these, which may depend on the challenges.
    Tables(&'a dyn Fn(&Fingerprint) -> Vec<Table>, Through),
    /// Sends the parts of these chips, by their position among those in use.
    Order(&'a [usize]),
    /// Leaves the parts of these chips out of the transcript.
    Unmerged(&'a [usize]),
    /// Sends this element of the last chip's part without absorbing it, and so is free to choose it
    /// after the challenges. A chip with groups has none of its zerocheck's elements counted.
    Unabsorbed(usize),
    /// This round of each rotation argument has a wrong polynomial.
    RotationRound(usize),
    /// The first value that ends each rotation argument is bent to pass its check.
    RotationValue,
    /// This nonce is one bit short.
    WeakNonce(usize),
    /// This nonce is left out.
    NoNonce(usize),
    /// This round of the opening's sumcheck has a wrong polynomial.
    Round(usize),
    /// What this commitment folds to is replaced by another polynomial that meets the claim.
    Folded(usize),
    /// This commitment is to a word whose degree is one too high.
    Degree(usize),
    /// This commitment's root is not that of the tree that is opened.
    Root(usize),
}

/// The last step in which the prover speaks of other tables than it committed to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Through {
    /// The top of each tower. In this many layers below it, one value is bent to pass the check.
    Top(usize),
    Tower,
    Zerocheck,
    Opening,
}

struct Liar<'a> {
    channel: Channel,
    lie: Lie<'a>,
    nonces: usize,
    rounds: usize,
}

pub fn prove(case: &Case, lie: Lie) -> Vec<u8> {
    let (key, shard, committed) = (&case.key, &case.trace.shard, &case.trace.tables);
    let layout = Layout::of(key, shard);
    let mut liar = Liar { channel: Channel::new(case.header()), lie, nonces: 0, rounds: 0 };
    let commitment = liar.commit_cells(case, &layout, committed);
    liar.grind(key.parameters.bus_grinding);
    let fingerprint = Fingerprint::draw(&mut liar.channel.transcript);

    let (other, through) = match lie {
        Lie::Tables(tables, through) => (tables(&fingerprint), through),
        _ => (committed.clone(), Through::Opening),
    };
    let tables_in = |step| if step <= through { &other } else { committed };
    let bent_layers = if let Through::Top(layers) = through { layers } else { 0 };

    let (mut forks, mut claims) = (Vec::new(), Vec::new());
    for (index, circuit, _) in shard.chips(key) {
        let unabsorbed = match lie {
            Lie::Unabsorbed(element) if index + 1 == shard.rows.len() => Some(element),
            _ => None,
        };
        let mut part = Part { channel: liar.channel.fork(index), unabsorbed };
        let [top, layers] = [&other, tables_in(Through::Tower)]
            .map(|tables| tower::Tower::new(circuit, &tables[index], &fingerprint));
        let leaves = layers.prove(&mut part, &top, bent_layers);
        let table = &tables_in(Through::Zerocheck)[index];
        let has_groups = circuit.height.group() > 1;
        claims.push(if unabsorbed.is_some() && !has_groups {
            zerocheck::prove(&mut part, circuit, table, &fingerprint, &leaves)
        } else {
            let fork = &mut part.channel;
            let proved = protocol::zerocheck::prove(fork, circuit, table, &fingerprint, &leaves);
            match lie {
                Lie::RotationRound(_) | Lie::RotationValue | Lie::Unabsorbed(_) if has_groups => {
                    lanes::prove(&mut part, circuit, proved, lie)
                }
                _ => rotation::prove(fork, circuit, proved).claim,
            }
        });
        forks.push(part.channel);
    }
    if let Lie::Order(order) = lie {
        forks = order.iter().map(|&chip| forks[chip].clone()).collect();
    }
    for (chip, fork) in forks.into_iter().enumerate() {
        match lie {
            Lie::Unmerged(chips) if chips.contains(&chip) => {
                liar.channel.send_merkle(&fork.into_proof());
            }
            _ => liar.channel.merge(fork),
        }
    }

    liar.open(case, &layout, tables_in(Through::Opening), commitment, &claims);
    case.file(&liar.channel.into_proof())
}

impl Liar<'_> {
    fn grind(&mut self, bits: u32) {
        if bits == 0 {
            return;
        }
        match self.lie {
            Lie::NoNonce(index) if index == self.nonces => {}
            Lie::WeakNonce(index) if index == self.nonces => {
                let seed = self.channel.transcript.challenges().bytes();
                let is_one_short = |&nonce: &u32| {
                    let hash = blake3::hash(&grinding_message(&seed, nonce)).into();
                    has_zero_bits(&hash, bits - 1) && !has_zero_bits(&hash, bits)
                };
                let nonce = (0..).find(is_one_short).unwrap().to_le_bytes();
                self.channel.transcript.absorb(&nonce);
                self.channel.send_merkle(&nonce);
            }
            _ => self.channel.grind(bits),
        }
        self.nonces += 1;
    }
}

#[test]
fn without_a_lie_it_is_the_real_prover() {
    for case in [Case::toy(), Case::deep(), Case::real()] {
        let proof = prove(&case, Lie::None);
        assert!(proof == case.proof());
        assert_eq!(case.judge(&proof), Ok(()));
    }
}
