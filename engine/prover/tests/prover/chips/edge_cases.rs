//! Honest runs at the edges of what the chips allow.

use zk_chips::ChipId;
use zk_syscalls::memory_map::{INPUT_END, INPUT_START, STACK_END};
use zk_syscalls::number;
use zk_testkit::reg::*;
use zk_testkit::{Asm, EDGE_VALUES, qemu};

use super::cases::Form;
use super::scripted::STACK_START;
use crate::honest::{proved, traced};

const LOG_BYTES: u32 = 1 << 17;

/// A program that both commits its results and logs them: QEMU ignores the one, a proof the other.
struct Probe {
    asm: Asm,
    log: u32,
    results: u32,
}

impl Probe {
    /// With `data` at [`Asm::DATA_ADDRESS`].
    fn new(data: &[u8]) -> Self {
        let mut asm = Asm::new();
        asm.data(data);
        let log = asm.bss(LOG_BYTES);
        asm.li(S0, log);
        Self { asm, log, results: 0 }
    }

    /// Shows what `emit` leaves in `a0`.
    fn show(&mut self, emit: impl FnOnce(&mut Asm) -> &mut Asm) {
        emit(&mut self.asm).sw(A0, 0, S0).addi(S0, S0, 4).syscall(number::COMMIT_WORD);
        self.results += 1;
    }

    fn elf(mut self) -> Vec<u8> {
        assert!((1..=LOG_BYTES / 4).contains(&self.results));
        self.asm.write(1, self.log, 4 * self.results).halt().elf()
    }

    #[track_caller]
    fn assert_proves_what_qemu_computes(self) {
        let elf = self.elf();
        let (statement, (stdout, _)) = (proved(&elf, &[]), qemu::run(&elf));
        assert_eq!(statement.exit_code as usize, stdout.len());
        let difference = statement.output.iter().zip(&stdout).position(|(a, b)| a != b);
        assert_eq!((statement.output.len(), difference), (stdout.len(), None));
    }
}

fn forms() -> impl Iterator<Item = Form> {
    ChipId::all().filter_map(Form::of)
}

/// Among them: shifts by 0, 31 and 32 and more, `mulhsu` with the top bits set, `x / 0`, `MIN / -1`.
#[test]
fn operations_and_branches_on_every_pair_of_edge_values() {
    let mut probe = Probe::new(&[]);
    for (a, b) in EDGE_VALUES.into_iter().flat_map(|a| EDGE_VALUES.map(|b| (a, b))) {
        probe.asm.li(T0, a).li(T1, b);
        for form in forms() {
            match form {
                Form::Registers(emit) => probe.show(|asm| emit(asm, A0, T0, T1)),
                Form::Branch(emit) => probe.show(|asm| {
                    let taken = asm.li(A0, 1).label();
                    emit(asm, T0, T1, taken).li(A0, 0).bind(taken)
                }),
                _ => {}
            }
        }
    }
    probe.assert_proves_what_qemu_computes();
}

#[test]
fn extreme_immediates_every_shift_and_aliased_registers() {
    let mut probe = Probe::new(&[]);
    for (a, form) in EDGE_VALUES.into_iter().flat_map(|a| forms().map(move |form| (a, form))) {
        probe.asm.li(T0, a);
        match form {
            Form::Immediate(emit) => {
                for imm in [0, 1, -1, 0xff, 0x100, 2047, -2048] {
                    probe.show(|asm| emit(asm, A0, T0, imm));
                }
            }
            Form::Shift(emit) => (0..32).for_each(|by| probe.show(|asm| emit(asm, A0, T0, by))),
            Form::Registers(emit) => {
                probe.show(|asm| emit(asm.li(A0, a), A0, A0, A0));
                probe.show(|asm| emit(asm, ZERO, T0, T0).addi(A0, ZERO, 0));
            }
            _ => {}
        }
    }
    for upper in [0, 1, 0x7_8000, 0x8_0000, 0xf_ffff] {
        probe.show(|asm| asm.auipc(A0, upper));
        probe.show(|asm| asm.lui(A0, upper));
    }
    probe.assert_proves_what_qemu_computes();
}

#[test]
fn jalr_to_an_odd_address_and_through_its_own_destination() {
    let mut probe = Probe::new(&[]);
    for (odd, offset) in [(1, 0), (0, 1), (1, -2048), (0, 2047), (1, 2047), (0, -1)] {
        probe.show(|asm| {
            let target = asm.pc() + 32;
            asm.li(A0, (target + odd).wrapping_add_signed(-offset)).jalr(A0, offset, A0);
            while asm.pc() < target {
                asm.unimp();
            }
            asm
        });
    }
    probe.assert_proves_what_qemu_computes();
}

#[test]
fn loads_and_stores_of_every_width_in_data_bss_and_stack() {
    let mut probe = Probe::new(&[0x80, 0x7f, 0xff, 0x80]);
    let bss = probe.asm.bss(1 << 20) + (1 << 19);
    for (place, reach) in [(Some(Asm::DATA_ADDRESS), -2048), (Some(bss), 2044), (None, 0)] {
        match place {
            Some(address) => probe.asm.li(T0, address.wrapping_add_signed(-reach)),
            None => probe.asm.addi(T0, SP, -64).sw(ZERO, 0, T0),
        };
        for (value, form) in
            [0x8000_807f, 0x7fff_7f80].into_iter().flat_map(|v| forms().map(move |f| (v, f)))
        {
            let (Form::Load(emit, width) | Form::Store(emit, width)) = form else { continue };
            for offset in (reach..reach + 4).step_by(width as usize) {
                probe.show(|asm| emit(asm.li(A0, value), A0, offset, T0));
                probe.show(|asm| asm.lw(A0, reach, T0));
            }
        }
    }
    probe.assert_proves_what_qemu_computes();
}

#[test]
fn gaps_between_accesses_that_are_too_long_for_one_limb() {
    let mut probe = Probe::new(&[1, 2, 3, 4]);
    probe.asm.li(S1, Asm::DATA_ADDRESS).li(T0, 20_000);
    let again = probe.asm.here();
    probe.asm.addi(T0, T0, -1).bne(T0, ZERO, again);
    probe.show(|asm| asm.lw(A0, 0, S1));
    let elf = probe.elf();
    assert!(traced(&elf, &[]).1.shard.rows[ChipId::WideRange.index()] > 0);
    assert_eq!(proved(&elf, &[]).output, qemu::run(&elf).0);
}

#[test]
fn the_first_and_last_words_of_the_stack_and_the_input() {
    let mut asm = Asm::new();
    for (value, address) in [(1, STACK_START), (2, STACK_END - 4)] {
        asm.li(T0, address).li(T1, value).sw(T1, 0, T0).lw(A0, 0, T0).syscall(number::COMMIT_BYTE);
    }
    for address in [INPUT_START, INPUT_START + 32, INPUT_END - 4] {
        asm.li(T0, address).lw(A0, 0, T0).syscall(number::COMMIT_WORD);
    }
    let statement = proved(&asm.halt().elf(), &[0xff; 34]);
    assert_eq!(statement.output, [1, 2, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_program_that_echoes_its_input() {
    let mut asm = Asm::new();
    asm.li(A0, u32::MAX).syscall(number::INPUT_AVAILABLE).li(T0, INPUT_START).add(T1, T0, A0);
    let (again, done) = (asm.here(), asm.label());
    asm.beq(T0, T1, done).lb(A0, 0, T0).syscall(number::COMMIT_BYTE).addi(T0, T0, 1);
    // Logging from unmapped memory does not trap, and returns the count.
    let elf = asm.jal(ZERO, again).bind(done).write(1, 0, 0xdead_beef).halt().elf();
    let mut rng = fastrand::Rng::with_seed(1);
    for length in [0, 1, 33, (1 << 16) + 1] {
        let input: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        let statement = proved(&elf, &input);
        assert!(statement.output == input && statement.exit_code == 0xdead_beef, "{length}");
    }
}

#[test]
fn code_and_data_in_one_block() {
    let mut asm = Asm::at(Asm::CODE_ADDRESS, Asm::CODE_ADDRESS + 28);
    asm.data(&[1, 2, 3, 4]);
    asm.auipc(T0, 0).lw(T1, 0, T0).sb(T1, 29, T0).lw(A0, 28, T0).halt();
    // The first byte of the code is that of `auipc t0`.
    assert_eq!(proved(&asm.elf(), &[]).exit_code.to_le_bytes(), [1, 0x97, 3, 4]);
}
