//! The rows of one call, computed cell by cell. That is quick enough to do for every check.

use p3_field::{Field, PrimeCharacteristicRing, PrimeField32};
use zk_chips::code_row;
use zk_circuit::{Bus, Carries, Chip, Circuit, F, Record, Rule, Source, Word};
use zk_syscalls::precompile::Precompile;

use crate::forge::{evaluate, fields};
use crate::precompiles::plot::{Change, Part, Plot};

/// The rows of SHA-256's group that take the block, and its words in a row.
const BLOCK_ROWS: usize = 4;
const ROW_WORDS: usize = 4;

/// The row of a plot's first call, and the group of its rounds if it has one.
///
/// Everything follows from the lies: the rounds take what the call hands them, each row what the
/// one before it leaves, and the call what the rounds end with.
pub struct Rows {
    pub call: Vec<F>,
    pub rounds: Vec<Vec<F>>,
}

/// The cells that a row takes from another, by column.
type Taken = Vec<Option<F>>;

impl Rows {
    /// `honest` are those of the same plot without its lies, if they are at hand.
    pub fn of(plot: &Plot, honest: Option<&Self>) -> Self {
        let mut rows = Self { call: fill(plot, Part::Call, 0, &[]), rounds: Vec::new() };
        if Part::Rounds.id(plot.precompile).is_none() {
            return rows;
        }
        if let Some((honest, first)) = honest.zip(plot.lies.iter().map(|lie| lie.row).min()) {
            rows.rounds = honest.rounds[..first].to_vec();
        }
        while rows.rounds.len() < plot.group(Part::Rounds) {
            rows.add_round(plot);
        }
        rows.rotate(&plot.chip(Part::Rounds).circuit);

        let (circuit, offers) = (&plot.chip(Part::Call).circuit, rows.offers(plot));
        let mut taken = vec![None; circuit.columns.len()];
        for port in circuit.lookups.iter().filter(|lookup| lookup.bus == Bus::Rounds) {
            let first = &circuit.columns[port.fields[2].affine.terms[0].0].name;
            if first.starts_with("result") || first.starts_with("end") {
                let tag = port.fields[0].as_constant();
                take(&mut taken, port, offers.iter().find(|offer| Some(offer[0]) == tag).unwrap());
            }
        }
        rows.call = fill(plot, Part::Call, 0, &taken);
        rows
    }

    /// The records that the rounds offer.
    pub fn offers(&self, plot: &Plot) -> Vec<Vec<F>> {
        let of_row = |row: &Vec<F>| -> Vec<_> {
            let entries = plot.chip(Part::Rounds).circuit.entries.iter();
            let open = entries.filter(|it| it.multiplicity.evaluate(&|at| row[at]) == F::ONE);
            open.map(|entry| fields(&entry.record, row)).collect()
        };
        self.rounds.iter().flat_map(of_row).collect()
    }

    fn add_round(&mut self, plot: &Plot) {
        let (circuit, row) = (&plot.chip(Part::Rounds).circuit, self.rounds.len());
        let is_scheduled = row >= BLOCK_ROWS
            && matches!(plot.precompile, Precompile::Sha256Extend | Precompile::Sha256Compress);
        let entries = || circuit.entries.iter().map(|entry| &entry.record);
        let mut taken = vec![None; circuit.columns.len()];
        for entry in entries() {
            let (port, part) = entry.name.split_once(' ').unwrap();
            let (records, name, cells) = match (port, self.rounds.last()) {
                ("input", Some(last)) => (entries().collect(), format!("output {part}"), last),
                ("input", None) => (ports(plot), format!("Input {part}"), &self.call),
                ("message", _) if !is_scheduled => {
                    (ports(plot), format!("Message({row}) {part}"), &self.call)
                }
                _ => continue,
            };
            let source = records.into_iter().find(|record| record.name == name).unwrap();
            take(&mut taken, entry, &fields(source, cells));
        }
        self.rounds.push(fill(plot, Part::Rounds, row, &taken));
        // The last two words of a row depend on its first two.
        for _ in (0..2).filter(|_| is_scheduled) {
            self.schedule(circuit, row, &mut taken);
            self.rounds[row] = fill(plot, Part::Rounds, row, &taken);
        }
    }

    /// Takes the words of a `row` of SHA-256's schedule from the cells of the earlier words.
    fn schedule(&self, circuit: &Circuit, row: usize, taken: &mut Taken) {
        let column = |name: String| circuit.column(&name).unwrap();
        for index in 0..ROW_WORDS {
            let earlier = |(back, sigma): (usize, Option<usize>)| {
                let round = row * ROW_WORDS + index - back;
                let first = column(match sigma {
                    Some(sigma) => format!("xor{}", 8 * (round % ROW_WORDS) + 4 * sigma),
                    None => format!("word.byte{}", 4 * (round % ROW_WORDS)),
                });
                let bytes = self.rounds[round / ROW_WORDS][first..][..4].iter();
                bytes.rfold(0, |word, byte| (word << 8) + u64::from(byte.as_canonical_u32()))
            };
            let terms = [(2, Some(1)), (7, None), (15, Some(0)), (16, None)].map(earlier);
            let bytes = (terms.iter().sum::<u64>() as u32).to_le_bytes();
            let first = column(format!("word.byte{}", 4 * index));
            taken[first..][..4].copy_from_slice(&bytes.map(|byte| Some(F::from_u8(byte))));
        }
    }

    fn rotate(&mut self, circuit: &Circuit) {
        for (index, column) in circuit.columns.iter().enumerate() {
            let Source::Rotated { column, by } = column.source else { continue };
            for row in 0..self.rounds.len() {
                self.rounds[row][index] = self.rounds[circuit.height.rotate(row, by)][column];
            }
        }
    }
}

/// What a call asks of its rounds.
fn ports(plot: &Plot) -> Vec<&'static Record> {
    plot.chip(Part::Call).circuit.lookups.iter().filter(|it| it.bus == Bus::Rounds).collect()
}

/// Gives the limbs of `port`, each one cell or two bytes, the values that they have in `record`.
fn take(taken: &mut Taken, port: &Record, record: &[F]) {
    for (field, &limb) in port.fields.iter().zip(record).skip(2) {
        match field.affine.terms[..] {
            [(whole, _)] => taken[whole] = Some(limb),
            [(low, _), (high, _)] => {
                let limb = limb.as_canonical_u32();
                (taken[low], taken[high]) = (Some(F::new(limb & 0xff)), Some(F::new(limb >> 8)));
            }
            _ => unreachable!("`{}` takes no limbs", port.name),
        }
    }
}

/// One row by its recipe, but for what it has `taken` and for its lies. Rotated cells stay zero.
fn fill(plot: &Plot, part: Part, row: usize, taken: &[Option<F>]) -> Vec<F> {
    let Chip { circuit, recipe } = plot.chip(part);
    let event = &plot.events.words[plot.index(part)][row * recipe.event_words..];
    let code = (part == Part::Call).then(|| code_row(&plot.program.code()[event[0] as usize]));
    let lies = plot.lies.iter().filter(|lie| (lie.part, lie.row) == (part, row));
    let lies: Vec<_> = lies.map(|lie| (circuit.column(&lie.column).unwrap(), lie.change)).collect();
    let told = |column: usize, cell: F| {
        lies.iter().filter(|lie| lie.0 == column).fold(cell, |cell, lie| match lie.1 {
            Change::Set(value) => value,
            Change::Add(value) => cell + value,
            Change::FlipLowestBit => F::new(cell.as_canonical_u32() ^ 1),
        })
    };

    let mut cells = vec![F::ZERO; circuit.columns.len()];
    for (index, (column, rule)) in circuit.columns.iter().zip(&recipe.rules).enumerate() {
        let overflows = || column.name.contains(".carry") && column.name.ends_with(".high");
        let word = match (rule, &column.source) {
            // Without the mask that makes it a byte.
            (Rule::Word(Word::Op(_, both)), _) if plot.overflows_high && overflows() => &both.0,
            (Rule::Word(word), _) => word,
            (Rule::Carries(rule), _) => {
                balance(plot, rule, index, &mut cells, &told);
                continue;
            }
            (_, Source::Periodic(period)) => {
                cells[index] = period[row];
                continue;
            }
            _ => continue,
        };
        let own = || F::new(evaluate(word, event, &code.unwrap_or_default(), &cells));
        cells[index] = told(index, taken.get(index).copied().flatten().unwrap_or_else(own));
    }
    cells
}

/// Fills a quotient and its carries, from the column `first` on. The quotient is that of the
/// integers, less the plot's excess. The carries are whatever balances the identity in the field.
fn balance(
    plot: &Plot,
    rule: &Carries,
    first: usize,
    cells: &mut [F],
    told: &dyn Fn(usize, F) -> F,
) {
    let circuit = &plot.chip(Part::Call).circuit;
    let (identity, order) = (&circuit.identities[rule.identity], i64::from(F::ORDER_U32));
    let mut sums = identity.coefficients(&circuit.polynomials, &|column| cells[column]);
    let signed = |sum: &F| (i64::from(sum.as_canonical_u32()) + order / 2) % order - order / 2;
    let mut integers: Vec<i64> = sums.iter().map(signed).collect();
    if let Some((_, power, amount)) = plot.excess.as_ref().filter(|it| it.0 == identity.name) {
        integers[*power] -= amount;
        sums[*power] -= F::from_i64(*amount);
    }

    let low = rule.modulus.first().map_or(1, |byte| *byte);
    let inverse = (1..=u8::MAX).find(|x| x.wrapping_mul(low) == 1).unwrap();
    for power in 0..rule.quotient_digits {
        let digit = (integers[power] as u8).wrapping_mul(inverse);
        cells[first + power] = told(first + power, F::from_u8(digit));
        for (at, &byte) in (power..).zip(&rule.modulus) {
            integers[at] -= i64::from(digit) * i64::from(byte);
            sums[at] -= cells[first + power] * F::from_u8(byte);
        }
        integers[power + 1] += integers[power] >> 8;
    }
    let (mut carry, shift) = (F::ZERO, F::new(256).inverse());
    for (cell, &sum) in
        cells[first + rule.quotient_digits..].iter_mut().zip(&sums[..sums.len() - 1])
    {
        carry = (sum + carry) * shift;
        *cell = carry;
    }
}
