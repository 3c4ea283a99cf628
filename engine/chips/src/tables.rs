//! The chips that answer lookups. Only their multiplicities are committed.

use zk_circuit::machine::{CODE_FIELDS, OPERANDS};
use zk_circuit::{Bus, Chip, ChipBuilder, Expr, Height, Record};

use crate::rv32im::{Direction, shift_operands};

/// The buses of the byte table. Its event is the row's multiplicity on each, in this order.
pub const BYTE_TABLE_BUSES: [Bus; 5] =
    [Bus::Range14, Bus::Range16, Bus::Range28, Bus::Bytes, Bus::And];

/// The row of its table that should answer `lookup`; for the code, the pc of that row; for the
/// sigma table, the place of the multiplicity in its events.
pub fn table_key(lookup: &Record) -> Expr {
    let fields = &lookup.fields;
    match lookup.bus {
        Bus::Bytes | Bus::And => &fields[0] + &fields[1] * 256,
        Bus::Shift => &fields[0] + &fields[1] * 32,
        Bus::Sigma => &fields[1] * crate::SIGMA_KINDS as u32 + &fields[0],
        _ => fields[0].clone(),
    }
}

/// One row for each pair of bytes.
pub fn byte_table() -> Chip {
    let mut chip = ChipBuilder::new("byte_table", Height::Log2(16));
    let low = chip.pattern_column("low_byte", |row| row & 0xff);
    let high = chip.pattern_column("high_byte", |row| row >> 8);
    let and = chip.pattern_column("and", |row| row & 0xff & (row >> 8));
    let low_bits = chip.pattern_column("low_14_bits", |row| row & 0x3fff);
    let limb = &low + &high * 256;
    let entries = [
        vec![low_bits],
        vec![limb.clone()],
        vec![limb],
        vec![low.clone(), high.clone()],
        vec![low, high, and],
    ];
    for (bus, fields) in BYTE_TABLE_BUSES.into_iter().zip(entries) {
        offer_counted(&mut chip, bus, fields);
    }
    chip.finish()
}

/// One row for each amount and direction. Its event is the multiplicity.
pub fn shift_table() -> Chip {
    let mut chip = ChipBuilder::new("shift_table", Height::Log2(6));
    let operands = |row: u32| {
        shift_operands(if row < 32 { Direction::Left } else { Direction::Right }, row % 32)
    };
    let fields = vec![
        chip.pattern_column("amount", |row| row % 32),
        chip.pattern_column("is_right", |row| row / 32),
        chip.pattern_column("multiplier.low", |row| operands(row)[0]),
        chip.pattern_column("multiplier.high", |row| operands(row)[1]),
        chip.pattern_column("far", |row| operands(row)[2]),
    ];
    offer_counted(&mut chip, Bus::Shift, fields);
    chip.finish()
}

/// One row for each instruction in use. Its event is the instruction's index and the multiplicity.
pub fn code_table() -> Chip {
    let mut chip = ChipBuilder::new("code_table", Height::Code);
    let _instruction_index = chip.event_word();
    let operands = (0..OPERANDS).map(|index| format!("operand{index}"));
    let names = ["pc".into(), "opcode".into()].into_iter().chain(operands);
    let fields = names.zip(0..CODE_FIELDS).map(|(name, field)| chip.code_column(name, field));
    let fields = fields.collect();
    offer_counted(&mut chip, Bus::Code, fields);
    chip.finish()
}

/// One row for each lookup of a 28-bit number that is too large for the byte table.
///
/// Most gaps between two accesses of a cell are short, and so cost one lookup and no column.
pub fn wide_range() -> Chip {
    let mut chip = ChipBuilder::new("wide_range", Height::Free);
    let [low, high] = ["low", "high"].map(|name| {
        let half = chip.event_column(name);
        chip.lookup(format!("{name} is 14 bits"), Bus::Range14, [half.clone()]);
        half
    });
    chip.offer("Range28", Bus::Range28, [low + high * (1 << 14)], 1.into());
    chip.finish()
}

/// The event of the row of the wide range chip that offers `value`.
pub fn wide_range_event(value: u32) -> [u32; 2] {
    [value & 0x3fff, value >> 14]
}

fn offer_counted(chip: &mut ChipBuilder, bus: Bus, fields: Vec<Expr>) {
    let multiplicity = chip.event_column(format!("{bus:?}.count"));
    chip.offer(&format!("{bus:?}"), bus, fields, multiplicity);
}
