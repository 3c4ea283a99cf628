//! What the chips' arguments assume of ranges follows from their lookups, whatever those are called.

use std::collections::HashSet;

use p3_field::PrimeField32;
use zk_chips::{Catalog, ChipId, RoundFunction, chips};
use zk_circuit::{Affine, Bus, Circuit, Expr, F, Record, Source};
use zk_syscalls::precompile::Precompile;

use crate::forge::sole_column;

const BYTE: i128 = 0xff;
const LIMB: i128 = 0xffff;

/// The least and the greatest value of an integer.
type Bounds = [i128; 2];

/// For each column, the greatest value that the lookups of its chip allow.
struct Ranges(Vec<Option<i128>>);

fn signed(value: F) -> i128 {
    let (value, order) = (i128::from(value.as_canonical_u32()), i128::from(F::ORDER_U32));
    if value > order / 2 { value - order } else { value }
}

fn product(a: Bounds, b: Bounds) -> Bounds {
    let mut corners = [a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1]];
    corners.sort_unstable();
    [corners[0], corners[3]]
}

impl Ranges {
    fn of(circuit: &Circuit) -> Self {
        let mut greatest = vec![None; circuit.columns.len()];
        let mut bound = |expr: &Expr, most| {
            sole_column(expr).into_iter().for_each(|column| greatest[column] = Some(most));
        };
        for Record { bus, fields, .. } in &circuit.lookups {
            match (bus, &fields[..]) {
                (Bus::Range16, [x]) => bound(x, LIMB),
                (Bus::Bytes, [a, b]) => [a, b].into_iter().for_each(|x| bound(x, BYTE)),
                (Bus::And, [a, b, and]) => {
                    // And, exclusive or and and-not of bytes are bytes.
                    let results = [and.clone(), a + b - and * 2, b - and];
                    results.iter().chain([a, b]).for_each(|x| bound(x, BYTE));
                }
                _ => {}
            }
        }
        // What is fourteen bits more than a bounded multiple of `2^14`.
        for lookup in circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Range14) {
            if let [(whole, _), (high, _)] = lookup.fields[0].affine.terms[..] {
                assert_eq!(lookup.fields[0], Expr::column(whole) - Expr::column(high) * (1 << 14));
                greatest[whole] = greatest[high].map(|high| (high + 1) * (1 << 14) - 1);
            }
        }
        for (index, column) in circuit.columns.iter().enumerate() {
            if let Source::Rotated { column, .. } = column.source {
                greatest[index] = greatest[column];
            }
        }
        Self(greatest)
    }

    fn bounds(&self, affine: &Affine) -> Option<Bounds> {
        affine.terms.iter().try_fold([signed(affine.constant); 2], |sum, &(column, scale)| {
            let term = product([signed(scale); 2], [0, self.0[column]?]);
            Some([sum[0] + term[0], sum[1] + term[1]])
        })
    }

    fn is_limb(&self, expr: &Expr) -> bool {
        let bounds = self.bounds(&expr.affine).filter(|_| expr.products.is_empty());
        bounds.is_some_and(|[least, greatest]| least >= 0 && greatest <= LIMB)
    }
}

fn circuits() -> Vec<&'static Circuit> {
    let catalog = Catalog::with(&Precompile::all().collect::<Vec<_>>());
    catalog.ids()[chips().len()..].iter().map(|id| &id.chip().circuit).collect()
}

#[test]
fn every_cell_of_an_identity_is_in_a_range_in_which_no_coefficient_can_wrap() {
    for circuit in circuits() {
        let (ranges, chip) = (Ranges::of(circuit), &circuit.name);
        let of_polynomial = |polynomial: &Vec<Affine>| -> Vec<Bounds> {
            let bounds = polynomial.iter().map(|coefficient| ranges.bounds(coefficient));
            bounds.collect::<Option<_>>().unwrap_or_else(|| panic!("{chip} has an unchecked cell"))
        };
        let bounds: Vec<_> = circuit.polynomials.iter().map(of_polynomial).collect();
        for identity in &circuit.identities {
            let mut sums = vec![[0; 2]; identity.length(&circuit.polynomials)];
            let (carries, products) = identity.terms.split_last().unwrap();
            assert_eq!(bounds[carries.right], [[-256; 2], [1; 2]], "{chip}: {}", identity.name);
            let factors = products.iter().flat_map(|term| [term.left, term.right]);
            let mut digits = factors.flat_map(|factor| &bounds[factor]);
            assert!(digits.all(|digit| digit[0] >= 0 && digit[1] <= BYTE), "{chip}");

            for term in &identity.terms {
                for (power, &left) in bounds[term.left].iter().enumerate() {
                    let left = product(left, [signed(term.scale); 2]);
                    for (sum, &right) in sums[power..].iter_mut().zip(&bounds[term.right]) {
                        let [least, greatest] = product(left, right);
                        *sum = [sum[0] + least, sum[1] + greatest];
                    }
                }
            }
            let fits = sums.as_flattened().iter().all(|x| x.abs() < F::ORDER_U32.into());
            assert!(fits, "{chip}: {} could wrap", identity.name);
        }
    }
}

#[test]
fn every_cell_that_is_named_a_byte_is_one() {
    for circuit in circuits() {
        for (column, greatest) in circuit.columns.iter().zip(Ranges::of(circuit).0) {
            let stems = [".byte", ".quotient", "xor", "and"];
            if column.source == Source::Committed && stems.iter().any(|s| column.name.contains(s)) {
                assert_eq!(greatest, Some(BYTE), "{}: {}", circuit.name, column.name);
            }
        }
    }
}

/// The first fields that a chip of rounds can offer with limbs that it has checked, and without.
fn offered_tags(function: RoundFunction) -> [HashSet<F>; 2] {
    let circuit = &ChipId::Rounds(function).chip().circuit;
    let (ranges, mut tags) = (Ranges::of(circuit), [HashSet::new(), HashSet::new()]);
    for record in circuit.entries.iter().map(|entry| &entry.record) {
        let is_checked = record.fields[2..].iter().all(|field| ranges.is_limb(field));
        tags[usize::from(!is_checked)].extend((0..circuit.height.group()).map(|row| {
            record.fields[0].evaluate(&|column| match &circuit.columns[column].source {
                Source::Periodic(cells) => cells[row],
                _ => panic!("the prover chooses the port of `{}`", record.name),
            })
        }));
    }
    tags
}

#[test]
fn every_value_that_leaves_a_chip_is_a_limb() {
    let tags = RoundFunction::ALL.map(offered_tags);
    let all: Vec<_> = tags.iter().flatten().flatten().collect();
    assert_eq!(all.iter().collect::<HashSet<_>>().len(), all.len(), "two ports share a tag");
    for precompile in Precompile::all() {
        let circuit = &ChipId::Precompile(precompile).chip().circuit;
        let ranges = Ranges::of(circuit);
        let is_cell = |record: &&Record| matches!(record.bus, Bus::Register | Bus::Memory);
        let is_checked = |port: &&Record| {
            let tag = port.fields[0].as_constant().unwrap();
            tags[RoundFunction::of(precompile).unwrap() as usize][0].contains(&tag)
        };
        let ports = circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Rounds);
        let (checked, unchecked): (Vec<_>, Vec<_>) = ports.partition(is_checked);

        let read = circuit.reads.iter().filter(is_cell).flat_map(|read| &read.fields[2..4]);
        let known: Vec<_> = read.chain(checked.iter().flat_map(|port| &port.fields[2..])).collect();
        let written =
            circuit.writes.iter().filter(is_cell).map(|write| (write, &write.fields[2..4]));
        for (record, limbs) in
            written.chain(unchecked.iter().map(|port| (*port, &port.fields[2..])))
        {
            let are_limbs = limbs.iter().all(|limb| ranges.is_limb(limb) || known.contains(&limb));
            assert!(are_limbs, "{precompile}: {}", record.name);
        }
    }
}
