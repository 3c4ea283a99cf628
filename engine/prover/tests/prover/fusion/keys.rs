//! What a key may say of fusion, and which of its chips the fuser takes.

use fastrand::Rng;
use p3_field::PrimeCharacteristicRing;
use zk_chips::ChipId;
use zk_circuit::fuser::{Fuser, Passes};
use zk_circuit::machine::CODE_FIELDS;
use zk_circuit::{
    Bus, Circuit, Column, Constraint, Entry, Expr, F, Height, Identity, Record, Source,
};
use zk_testkit::Asm;
use zk_testkit::reg::*;
use zk_verifier::protocol::fusion::Fusion;
use zk_verifier::{Error, FileKind, Key};
use zk_vm::Op;

use super::key_of;

/// The security of a key with this `fusion`.
fn bits(fusion: Fusion) -> Result<u32, Error> {
    let mut key = key_of(&Asm::new().halt().elf(), |_| {}).contents().clone();
    key.parameters.fusion = fusion;
    Key::from_bytes(&key.to_bytes()).map(|key| key.security_bits())
}

#[test]
fn the_limits_of_a_key_have_limits() {
    let most = Fusion { chip_instructions: 1 << 10, instructions: 1 << 12, ..Fusion::STANDARD };
    assert_eq!(bits(most.clone()), Ok(100));
    for fusion in [
        Fusion { chips: (1 << 10) + 1, ..most },
        Fusion { chip_instructions: (1 << 10) + 1, ..most },
        Fusion { instructions: (1 << 12) + 1, ..most },
    ] {
        assert_eq!(
            bits(fusion),
            Err(Error::Malformed(FileKind::Key, "a parameter is out of range"))
        );
    }
}

#[test]
fn a_pass_of_a_later_release_is_refused() {
    let fusion = Fusion { passes: Passes(Passes::ALL.0 + 1), ..Fusion::STANDARD };
    assert_eq!(
        bits(fusion),
        Err(Error::Malformed(
            FileKind::Key,
            "a pass of the fuser is unknown; it may need a newer release"
        ))
    );
}

#[test]
fn security_counts_the_columns_that_fused_chips_may_have() {
    // 2^10 chips of 2^14 columns are combined by one challenge out of 2^123.6.
    assert_eq!(bits(Fusion { chips: 1 << 9, ..Fusion::STANDARD }), Ok(100));
    assert_eq!(bits(Fusion { chips: 1 << 10, ..Fusion::STANDARD }), Err(Error::WeakKey(99)));
}

/// The chip of `add` after `change`, and code of two such instructions.
fn add_chip(change: impl FnOnce(&mut Circuit)) -> (Vec<Circuit>, Vec<[F; CODE_FIELDS]>) {
    let key = key_of(&Asm::new().add(T0, T0, T1).add(T1, T0, T0).elf(), |_| {});
    let mut circuit = ChipId::Instruction(Op::Add).chip().circuit.clone();
    change(&mut circuit);
    (vec![circuit], key.contents().program.code.clone())
}

fn is_fused(change: impl FnOnce(&mut Circuit)) -> bool {
    let (circuits, code) = add_chip(change);
    Fuser::new(&circuits, &code, Passes::ALL).fuse(String::new(), &[vec![0, 1]]).is_some()
}

fn add_columns(circuit: &mut Circuit, count: usize) {
    let column = Column { name: "more".into(), source: Source::Committed };
    circuit.columns.extend(vec![column; count]);
}

fn constrain(circuit: &mut Circuit, expr: Expr) {
    circuit.constraints.push(Constraint { name: "more".into(), expr });
}

#[test]
fn a_chip_that_does_more_than_an_instruction_is_not_fused() {
    assert!(is_fused(|_| {}));
    let changes: [fn(&mut Circuit); 15] = [
        |chip| chip.height = Height::Groups(1),
        |chip| chip.columns[0].source = Source::ShardTag,
        |chip| chip.identities.push(Identity { name: String::new(), terms: Vec::new() }),
        |chip| chip.entries.push(Entry { record: chip.lookups[1].clone(), multiplicity: 1.into() }),
        |chip| chip.reads.clear(),
        |chip| chip.reads[0].bus = Bus::Halt,
        |chip| chip.writes[3].bus = Bus::Halt,
        |chip| chip.writes[3].fields.push(0.into()),
        |chip| chip.writes.insert(3, Record { bus: Bus::Output, ..chip.writes[3].clone() }),
        |chip| (chip.reads[1].bus, chip.writes[0].bus) = (Bus::Output, Bus::Output),
        |chip| chip.writes[2].bus = Bus::Memory,
        |chip| chip.writes[2].fields.push(0.into()),
        // A later read of the same instruction could take for a limb what has yet to be checked.
        |chip| chip.writes[0].fields[2] = Expr::column(chip.columns.len() - 1),
        |chip| chip.lookups[0].fields.push(0.into()),
        |chip| {
            let fields = vec![Expr::column(0); CODE_FIELDS];
            chip.lookups.push(Record { fields, ..chip.lookups[0].clone() });
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        assert!(!is_fused(change), "number {index}");
    }
}

#[test]
fn an_opcode_with_two_chips_is_not_fused() {
    let (circuits, code) = add_chip(|_| {});
    let twice = [&circuits[..], &circuits].concat();
    assert_eq!(Fuser::new(&twice, &code, Passes::ALL).chip_of(0), None);
}

/// A key may have megabytes in one chip, and a short proof may ask for thousands of copies of it.
#[test]
fn a_large_chip_is_not_fused() {
    let square = |terms| {
        let sum: Expr = (0..terms).map(Expr::column).sum();
        Expr { products: vec![(sum.affine.clone(), sum.affine); 20], ..Expr::default() }
    };
    type Grow<'a> = &'a dyn Fn(&mut Circuit, usize);
    let with_items = |chip: &mut Circuit, count: usize| {
        let items = chip.columns.len() + chip.constraints.len() + chip.records().count();
        add_columns(chip, count - items);
    };
    let with_terms = |chip: &mut Circuit, count: usize| {
        constrain(chip, square(10));
        let fields = chip.records().flat_map(|record| &record.fields);
        let exprs = fields.chain(chip.constraints.iter().map(|constraint| &constraint.expr));
        let parts =
            exprs.flat_map(|e| e.products.iter().flat_map(|(a, b)| [a, b]).chain([&e.affine]));
        let terms: usize = parts.map(|affine| affine.terms.len() + 1).sum();
        let last = &mut chip.constraints.last_mut().unwrap().expr.affine;
        last.terms = vec![(0, F::ONE); count - terms];
    };
    let changes: [(Grow, usize, usize); 6] = [
        (&with_items, 128, 129),
        (&|chip, bytes| chip.name = "x".repeat(bytes), 64, 65),
        (&|chip, bytes| chip.columns[1].name = "x".repeat(bytes), 64, 65),
        (&|chip, bytes| chip.constraints[0].name = "x".repeat(bytes), 64, 65),
        (&|chip, bytes| chip.reads[1].name = "x".repeat(bytes), 64, 65),
        (&with_terms, 1024, 1025),
    ];
    for (index, (change, small, large)) in changes.into_iter().enumerate() {
        assert!(is_fused(|chip| change(chip, small)), "number {index}");
        assert!(!is_fused(|chip| change(chip, large)), "number {index}");
    }
}

#[test]
fn no_read_is_cancelled_past_a_cell_that_is_named_by_a_product() {
    let reads = |change: fn(&mut Circuit)| {
        let (circuits, code) = add_chip(change);
        let fuser = Fuser::new(&circuits, &code, Passes::ALL);
        fuser.fuse(String::new(), &[vec![0, 1]]).unwrap().circuit.reads.len()
    };
    fn blur(record: &mut Record) {
        // The clock is no constant, so the product stays one.
        let clock = ChipId::Instruction(Op::Add).chip().circuit.column("clock").unwrap();
        let clock = Expr::column(clock).affine;
        record.fields[1].products.push((clock.clone(), clock));
    }
    // The state, and the first read of each of two registers.
    assert_eq!(reads(|_| {}), 3);
    assert_eq!(reads(|chip| chip.reads[1..].iter_mut().for_each(blur)), 7);
    assert_eq!(reads(|chip| chip.writes[..3].iter_mut().for_each(blur)), 7);
}

#[test]
fn what_stands_for_a_column_stays_short() {
    // The last column is a sum of eight, and each of those then turns out to be a sum of eight more.
    let (circuits, code) = add_chip(|chip| {
        let first = chip.columns.len();
        add_columns(chip, 73);
        let sum = |from: usize| (first + from..first + from + 8).map(Expr::column).sum::<Expr>();
        constrain(chip, Expr::column(first + 72) - sum(64));
        (0..8).for_each(|index| constrain(chip, Expr::column(first + 64 + index) - sum(8 * index)));
    });
    let fused = Fuser::new(&circuits, &code, Passes::ALL).fuse(String::new(), &[vec![0]]).unwrap();
    assert_eq!(fused.steps[0].cells.iter().map(|cell| cell.terms.len()).max(), Some(8));
}

/// Keys are not checked for terms that are out of order, repeated or zero, nor for making sense.
#[test]
fn no_chip_makes_the_fuser_panic() {
    let mut asm = Asm::new();
    asm.lw(T0, 0, T1).sb(T0, 1, T1).lh(T2, 0, T1).div(T0, T2, ZERO).and(T0, T0, T2).jalr(T1, 0, T0);
    let key = key_of(&asm.elf(), |_| {});
    let (code, mut rng) = (&key.contents().program.code, Rng::with_seed(1));
    let ops = [Op::Lw, Op::Sb, Op::Lh, Op::Div, Op::And, Op::Jalr];
    let mut derived = 0;
    for _ in 0..1000 {
        let mut circuits = ops.map(|op| ChipId::Instruction(op).chip().circuit.clone());
        for Circuit { columns, constraints, reads, writes, lookups, .. } in &mut circuits {
            let records = [reads, writes, lookups].into_iter().flatten();
            let fields = records.flat_map(|record| &mut record.fields);
            for expr in fields.chain(constraints.iter_mut().map(|it| &mut it.expr)) {
                let coefficient = [F::ZERO, F::ONE, -F::new(256)][rng.u32(..3) as usize];
                let term = (rng.u32(..columns.len() as u32) as usize, coefficient);
                match rng.u8(..128) {
                    0 => expr.affine.terms.push(term),
                    1 => expr.products.push((expr.affine.clone(), expr.affine.clone())),
                    2 => *expr = coefficient.into(),
                    _ => {}
                }
            }
        }
        let fuser = Fuser::new(&circuits, code, Passes::ALL);
        let path = (0..24).map(|_| rng.u32(..6)).filter(|&index| fuser.chip_of(index).is_some());
        derived += usize::from(fuser.fuse(String::new(), &[path.collect()]).is_some());
    }
    assert!(derived > 900, "{derived}");
}
