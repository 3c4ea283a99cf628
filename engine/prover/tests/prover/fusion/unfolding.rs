//! A fused row that meets its checks stands for plain rows that meet theirs, whatever lie it came from.

use std::ops::Range;

use fastrand::Rng;
use p3_field::PrimeField32;
use zk_chips::{ChipId, chips};
use zk_circuit::machine::CLOCK_STEP;
use zk_circuit::{F, Rule, Word};
use zk_verifier::protocol::KeyContents;

use super::fold::{Fold, effect_of, instruction_rows};
use super::key_of;
use super::programs::looped_program;
use crate::chips::cases::{Form, P, PC, UNIT_CARRY};
use crate::chips::search;
use crate::forge::{Forgery, Harm, Lie, Row, Site, field};
use crate::mutation::checks;

/// Whether the fused row of `rows` refuses their lie: it breaks a check, or does something else to
/// the buses than the rest of the run needs. A row that breaks no check must unfold.
#[track_caller]
fn refuses(key: &KeyContents, rows: &[Row]) -> bool {
    let Some(fold) = Fold::new(key, &[rows]) else { return true };
    if !fold.broken().is_empty() || !fold.reads_limbs() {
        return true;
    }
    fold.assert_unfolds(key);
    fold.effect() != effect_of(rows)
}

fn pc(row: &Row) -> F {
    row.cells[row.circuit().column("pc").unwrap()]
}

#[test]
fn the_attack_on_each_check_of_each_instruction_fails_when_it_is_fused() {
    for (id, chip) in ChipId::all().zip(chips()) {
        let (ChipId::Instruction(_), Some(form)) = (id, Form::of(id)) else { continue };
        let goals: Vec<_> =
            checks(&chip.circuit).map(|check| (check, (1, Harm::IllFormed))).collect();
        let attacks = search::attacks(chip, form, &goals);
        for (check, _) in goals {
            println!("`{check}` of {}", chip.circuit.name);
            let (forged, rows) = (attacks[check].forge(), instruction_rows(&attacks[check]));
            let (key, rows) = (forged.key.contents(), rows.unwrap());
            let (at, halt) = (rows.iter().position(|row| pc(row) == F::new(PC)), rows.len() - 1);
            let at = at.unwrap();
            assert!(refuses(key, &rows[at..=at]) || !forged.is_harmful());
            // With its operands as constants, and with its result used or overwritten. The lie may
            // then be in a column that is gone, and leave a true row.
            for path in [0..at + 1, at..halt, 0..halt] {
                refuses(key, &rows[path]);
            }
        }
    }
}

/// Up to 24 cycles on either side of `cycle`, with no call among them.
fn path_around(rng: &mut Rng, rows: &[Row], cycle: usize) -> Range<usize> {
    let [before, after] = [(); 2].map(|()| rng.u32(..24) as usize);
    let before = rows[..cycle].iter().rev().take(before).take_while(|row| !is_call(row));
    let after = rows[cycle + 1..].iter().take(after).take_while(|row| !is_call(row));
    cycle - before.count()..cycle + 1 + after.count()
}

fn is_call(row: &Row) -> bool {
    matches!(ChipId::all().nth(row.chip), Some(ChipId::Call(_)))
}

/// Changes one cell that is not fetched by a unit of some weight. The rest of the run follows from it.
fn any_lie(rng: &mut Rng, row: &Row) -> Lie {
    let columns = row.circuit().columns.iter().zip(&chips()[row.chip].recipe.rules);
    let columns = columns.filter(|(_, rule)| !matches!(rule, Rule::Word(Word::Code(_))));
    let names: Vec<_> = columns.map(|(column, _)| &column.name).collect();
    let units = [1, 1, CLOCK_STEP, 1 << 8, 1 << 16, 1 << 16, UNIT_CARRY, P >> 8];
    let change = i64::from(units[rng.u32(..8) as usize]) * if rng.bool() { 1 } else { -1 };
    Lie::Add(names[rng.u32(..names.len() as u32) as usize].clone(), field(change))
}

fn lie_in_random_paths(seeds: Range<u64>) {
    let (mut refused, mut harmless) = (0, 0);
    for seed in seeds.clone() {
        let (elf, mut rng) = (looped_program(seed, 16, 2), Rng::with_seed(seed));
        let (honest, key) = (Forgery::of(&elf), key_of(&elf, |_| {}));
        // A forged run is short, and some of these are not.
        let Some(truth) = instruction_rows(&honest) else { continue };
        for _ in 0..100 {
            let row = &truth[rng.u32(..truth.len() as u32) as usize];
            if is_call(row) {
                continue;
            }
            let cycle = truth.iter().position(|other| pc(other) == pc(row)).unwrap();
            let path = path_around(&mut rng, &truth, cycle);
            assert!(!refuses(key.contents(), &truth[path]), "a true row is refused: {seed}");

            let lie = any_lie(&mut rng, row);
            println!("seed {seed}, cycle {cycle}: {lie:?}");
            let site = Site::Pc(pc(row).as_canonical_u32());
            let Some(rows) = instruction_rows(&honest.clone().lie(site, [lie])) else { continue };
            let path = path_around(&mut rng, &rows, cycle);
            *if refuses(key.contents(), &rows[path]) { &mut refused } else { &mut harmless } += 1;
        }
    }
    let least = 10 * seeds.count();
    assert!(refused > least && harmless > least, "{refused} refused, and {harmless} unfolded");
}

#[test]
fn a_changed_cell_in_any_path_is_refused_or_leaves_a_true_row() {
    lie_in_random_paths(0..24);
}

#[test]
#[ignore = "long"]
fn many_changed_cells_are_refused_or_leave_true_rows() {
    lie_in_random_paths(24..120);
}
