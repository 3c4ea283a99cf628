//! The bits of soundness that a key is credited with.

use p3_field::PrimeField32;
use p3_security::SecurityAssumption::UniqueDecoding;
use zk_circuit::curve::Point;
use zk_circuit::septic::Septic;
use zk_circuit::{Bus, F};
use zk_verifier::protocol::boundary;
use zk_verifier::protocol::parameters::Parameters;
use zk_verifier::protocol::security::terms;
use zk_verifier::protocol::tower::Leaf;
use zk_verifier::{Error, Key};

use super::case::{Case, chip, key_with_every_chip, table};

/// The terms of the standard key, in bits.
fn standard_terms() -> Vec<(&'static str, f64)> {
    let terms = terms(&Case::real().key).into_iter();
    terms.map(|term| (term.challenge, term.fixed_point_bits as f64 / 65536.0)).collect()
}

#[test]
fn the_standard_terms_are_pinned() {
    let terms = standard_terms().into_iter().map(|(name, bits)| (name, bits as u32));
    let expected = [
        ("fingerprints of records", 103),
        ("combining a chip's claims", 108),
        ("a point or round of a chip's sumchecks", 121),
        ("combining all columns' claims", 102),
        ("a round over the last polynomial", 122),
        ("folding a codeword", 102),
        ("combining queries", 115),
        ("querying a codeword", 100),
        ("folding a codeword", 108),
        ("combining queries", 116),
        ("querying a codeword", 100),
        ("folding a codeword", 110),
        ("combining queries", 117),
        ("querying a codeword", 100),
        ("hashing memory to the curve", 108),
    ];
    assert_eq!(terms.collect::<Vec<_>>(), expected);
    assert_eq!(Case::real().key().security_bits(), 100);
}

/// The bad values of the first term called `challenge`, of a key without grinding. The count is
/// exact only if it is small.
fn bad_values(case: &Case, challenge: &str) -> usize {
    let term = terms(&case.key).into_iter().find(|term| term.challenge == challenge).unwrap();
    let bits = term.fixed_point_bits as f64 / 65536.0;
    (f64::from(F::ORDER_U32).powi(4) / bits.exp2()).round() as usize
}

#[test]
fn the_terms_count_all_that_the_largest_shard_has() {
    let (mut table_chip, [x]) = chip();
    (0..7).for_each(|_| table_chip.offer("x", Bus::Bytes, [x.clone()], x.clone()));
    (0..3).for_each(|_| table_chip.constrain("x is zero", x.clone()));
    let mut case = Case::toy().with(table_chip, table(1, |_| [0]));
    let Parameters { bus_grinding, fold_grinding, limits, .. } = &mut case.key.parameters;
    (*bus_grinding, *fold_grinding, limits.records, limits.cells) = (0, 0, 100, 256);

    let (program, trace) = (&case.key.program, &mut case.trace);
    trace.statement.output = vec![0; limits.output_bytes as usize];
    trace.shard.crossings = Some((F::new(1), Point { x: Septic::default(), y: Septic::default() }));
    trace.shard.image.push(0..program.blocks.len() as u32);
    trace.shard.zero = program.zero_windows.iter().map(|window| window.blocks.clone()).collect();
    trace.shard.input.push(program.input_window.clone());
    let mut records = 100;
    boundary::visit(program, &trace.statement, &trace.shard, |_, _, _| records += 1);
    assert_eq!(bad_values(&case, "fingerprints of records"), records);

    let circuit = &case.key.circuits[1];
    let claims = Leaf::all(circuit).len() + circuit.constraints.len();
    assert_eq!(bad_values(&case, "combining a chip's claims"), claims);
    // 128 words of 32 elements, and two roots.
    assert_eq!(bad_values(&case, "folding a codeword"), 128 * 32 + 2);
}

#[test]
fn only_a_key_for_one_shard_is_credited_with_more_than_the_curve() {
    let mut key = Case::toy().key;
    let parameters = &mut key.parameters;
    (parameters.bus_grinding, parameters.fold_grinding) = (20, 20);
    parameters.codes.iter_mut().for_each(|code| code.queries = 400);
    let mut bits = |shards| {
        key.parameters.limits.shards = shards;
        Key::from_bytes(&key.to_bytes()).unwrap().security_bits()
    };
    assert!(bits(1) > 108);
    assert_eq!(bits(2), 108);
}

#[test]
fn all_precompiles_together_cost_no_term_a_bit() {
    let key = key_with_every_chip();
    let both = terms(&Case::real().key).into_iter().zip(terms(&key));
    let losses = both.map(|(plain, with)| plain.fixed_point_bits - with.fixed_point_bits);
    assert!((1..1 << 16).contains(&losses.max().unwrap()), "they count, but for less than a bit");
}

#[test]
fn the_openings_terms_are_plonky3s_rounded_against_us() {
    let terms = standard_terms();
    let of = |name| terms.iter().filter(move |term| term.0 == name).map(|term| term.1);
    let assert_just_below = |ours: f64, theirs: f64| {
        assert!(ours <= theirs && theirs - ours < 0.02, "{ours} against {theirs}");
    };
    // The library takes the field's size in whole bits.
    let fraction = 4.0 * f64::from(F::ORDER_U32).log2() - 123.0;
    let parameters = Parameters::STANDARD;

    // 2^30 cells are 128 words of 2^23 coefficients, and each later commitment is 16 words.
    for (index, (variables, words)) in [(23, 128), (19, 16), (15, 16)].into_iter().enumerate() {
        let code = parameters.codes[index];
        let ours = |name| of(name).nth(index).unwrap();
        let folding = UniqueDecoding.prox_gaps_error(variables, code.log_blowup, 123, words + 1);
        let grinding = f64::from(parameters.fold_grinding);
        assert_just_below(ours("folding a codeword"), folding + fraction + grinding);

        let querying = UniqueDecoding.queries_error(code.log_blowup, code.queries);
        let grinding = f64::from(parameters.query_grinding);
        assert_just_below(ours("querying a codeword"), querying + grinding);

        // The queries and the running claim are combined.
        let combining =
            UniqueDecoding.initial_claims_error(123, variables, code.log_blowup, code.queries + 1);
        assert_just_below(ours("combining queries"), combining + fraction);
    }
    let last = UniqueDecoding.fold_sumcheck_error(123, 10, 4) + fraction;
    assert_just_below(of("a round over the last polynomial").next().unwrap(), last);
}

#[test]
fn a_key_that_is_weak_in_any_one_way_is_refused() {
    type Weaken = fn(&mut Parameters);
    let weakenings: [(Weaken, u32); 12] = [
        (|p| p.codes[0].queries -= 1, 99),
        (|p| p.codes[1].queries -= 1, 99),
        (|p| p.codes[2].queries -= 1, 99),
        (|p| p.codes[1].log_blowup -= 1, 67),
        (|p| p.codes[2].log_blowup -= 1, 93),
        (|p| p.codes[0].queries = 1, 16),
        (|p| p.query_grinding -= 1, 99),
        (|p| p.fold_grinding -= 3, 99),
        (|p| p.bus_grinding -= 4, 99),
        (|p| p.codes[0].log_blowup = 4, 99),
        (|p| (p.bus_grinding, p.limits.records) = (7, F::ORDER_U32 - 1), 99),
        (|p| (p.bus_grinding, p.limits.records, p.limits.output_bytes) = (3, 1, 1 << 27), 99),
    ];
    for (index, (weaken, bits)) in weakenings.into_iter().enumerate() {
        let mut key = Case::real().key;
        weaken(&mut key.parameters);
        let error = Key::from_bytes(&key.to_bytes()).err();
        assert_eq!(error, Some(Error::WeakKey(bits)), "number {index}");
    }
}
