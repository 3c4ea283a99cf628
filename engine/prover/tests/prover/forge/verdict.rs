//! What the constraint checker and the verifier make of a forged trace.

use std::collections::BTreeSet;
use std::iter::once;
use std::sync::LazyLock;

use zk_chips::{ChipId, chips};
use zk_prover::{Table, Trace, Violation, check_constraints, keygen};
use zk_testkit::Asm;
use zk_verifier::protocol::Check;
use zk_verifier::protocol::shard::{Shard, State};
use zk_verifier::{Error, Key, Statement, verify};

use super::{Forgery, Harm, Run, tables};
use crate::honest::{proof, traced};

/// What the checker blames for a record of the verifier's own.
pub const BOUNDARY: &str = "the verifier: boundary";

/// A true key, and a trace that may not be.
pub struct Forged {
    pub key: Key,
    pub trace: Trace,
    pub harm: Harm,
}

impl Forged {
    pub(super) fn new(forgery: &Forgery, run: Run) -> Self {
        static TEMPLATE: LazyLock<Trace> =
            LazyLock::new(|| traced(&Asm::new().halt().elf(), &[]).1);
        let key = keygen(&forgery.program).unwrap();
        let harm = run.harm(forgery);
        let mut trace = TEMPLATE.clone();
        trace.statement = Statement::new(key.program_id(), run.exit_code, run.cycles, run.output);
        trace.tables = tables::build(&forgery.code, run.rows, forgery.wide_range);
        trace.shard = Shard {
            index: 0,
            start: State::initial(&key.contents().program),
            cycles: run.cycles as u32,
            next_pc: None,
            crossings: None,
            fused: Vec::new(),
            rows: trace.tables.iter().map(Table::rows).collect(),
            registers: run.registers.try_into().unwrap(),
            code: once(0..forgery.code.len() as u32).collect(),
            image: run.image,
            zero: run.zero,
            input: run.input,
        };
        Self { key, trace, harm }
    }

    pub fn is_harmful(&self) -> bool {
        self.harm != Harm::Nothing
    }

    /// Changes the statement, and with it the cycles that the shard claims.
    pub fn restate(&mut self, edit: impl FnOnce(&mut Statement)) {
        let Trace { statement, shard, .. } = &mut self.trace;
        edit(statement);
        shard.cycles = statement.cycles as u32;
    }

    /// What the checker blames, each as `chip: check`.
    pub fn objections(&self) -> BTreeSet<String> {
        check_constraints(&self.key, &self.trace).iter().map(name).collect()
    }

    /// Proves the trace as any other, and verifies the proof.
    pub fn verify(&self) -> Result<Statement, Error> {
        verify(&self.key, &proof(&self.key, std::slice::from_ref(&self.trace)))
    }

    /// Asserts that the checker blames just these, and that the verifier rejects for their sake.
    #[track_caller]
    pub fn assert_caught_by(&self, checks: &[&str]) {
        let objections = self.objections();
        assert_eq!(objections, checks.iter().map(|check| check.to_string()).collect());
        self.assert_rejected_for(&objections);
    }

    /// Asserts that the verifier rejects with the first of its checks that `objections` concern.
    #[track_caller]
    pub fn assert_rejected_for(&self, objections: &BTreeSet<String>) {
        let found: Vec<Check> = objections.iter().map(|check| enforcer(check)).collect();
        let mut order = [Check::Zerocheck, Check::Records, Check::Lookups].into_iter();
        let first = order.find(|check| found.contains(check)).expect("something objects");
        assert_eq!(self.verify(), Err(Error::Rejected(first)), "{objections:?}");
    }

    /// Asserts that the checker blames `record`, and beside it only records read or written.
    #[track_caller]
    pub fn blame_for_unmatched(&self, record: &str) -> BTreeSet<String> {
        let objections = self.objections();
        let only_records = objections.iter().all(|check| enforcer(check) == Check::Records);
        assert!(only_records && objections.contains(record), "{record}: {objections:?}");
        objections
    }

    /// Asserts that, and that the verifier finds the buses out of balance.
    #[track_caller]
    pub fn assert_unmatched(&self, record: &str) {
        self.assert_rejected_for(&self.blame_for_unmatched(record));
    }

    /// Asserts that the verifier refuses the shard's ranges of memory.
    #[track_caller]
    pub fn assert_outside_the_key(&self) {
        assert_eq!(self.verify(), Err(Error::Rejected(Check::Window)));
    }

    /// Gives `chip` a table of `height` rows, whose cells are copies of its `rows`, then zeros.
    /// Copies past the height lie in the padding.
    pub fn rearrange(&mut self, chip: ChipId, height: usize, rows: &[usize]) {
        let old = &self.trace.tables[chip.index()];
        let mut table = Table::new(height, old.width());
        for (to, &from) in rows.iter().enumerate() {
            (0..old.width()).for_each(|column| table.set(to, column, old.get(from, column)));
        }
        self.trace.tables[chip.index()] = table;
        self.trace.shard.rows[chip.index()] = height;
    }
}

fn name(violation: &Violation) -> String {
    format!("{}: {}", violation.chip, violation.check)
}

/// The check of the protocol that enforces `chip: check`.
fn enforcer(objection: &str) -> Check {
    let (chip, check) = objection.split_once(": ").unwrap();
    let mut circuits = chips().iter().map(|chip| &chip.circuit);
    match circuits.find(|circuit| circuit.name == chip) {
        Some(c) if c.constraints.iter().any(|other| other.name == check) => Check::Zerocheck,
        Some(c) if !c.reads.iter().chain(&c.writes).any(|r| r.name == check) => Check::Lookups,
        _ => Check::Records,
    }
}
