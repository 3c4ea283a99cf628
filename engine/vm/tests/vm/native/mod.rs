//! Native code against the interpreter.
#![cfg(all(target_arch = "x86_64", unix))]

mod confinement;
mod outline;
mod supply;

use fastrand::Rng;
use zk_syscalls::memory_map::{INPUT_START, MAX_OUTPUT_BYTES, STACK_END};
use zk_syscalls::number;
use zk_syscalls::precompile::Precompile;
use zk_testkit::reg::*;
use zk_testkit::{Asm, EDGE_VALUES, random_program};
use zk_vm::{
    Execution, ExecutionError, Executor, LogStream, Machine, Program, Status, Translation,
};

const AMPLE: u64 = 100_000;

/// One ELF, for each executor.
struct Pair {
    interpreted: Program,
    native: Program,
}

/// All that can be seen of a machine that has stopped.
#[derive(Debug, PartialEq)]
struct State {
    pc: u32,
    cycles: u64,
    registers: [u32; 32],
    host_bytes: usize,
    memory: Vec<Option<[u32; 8]>>,
    log: Vec<(LogStream, Vec<u8>)>,
    result: Result<Execution, ExecutionError>,
}

impl State {
    fn of(mut machine: Machine, log: Vec<(LogStream, Vec<u8>)>) -> State {
        let (program, host_bytes) = (machine.program(), machine.host_bytes());
        let image = program.image().iter().map(|block| block.address);
        let ends = program.zero_windows().iter().flat_map(|window| {
            (0..8).flat_map(|i| [window.start + 32 * i, window.end - 32 * (i + 1)])
        });
        State {
            pc: machine.pc(),
            cycles: machine.cycles(),
            registers: machine.registers(),
            host_bytes,
            memory: image.chain(ends).map(|address| machine.block(address)).collect(),
            log,
            result: machine.finish(),
        }
    }
}

impl Pair {
    fn of(elf: &[u8]) -> Pair {
        let [interpreted, native] = [Executor::Interpreter, Executor::Native].map(|executor| {
            let mut program = Program::from_elf(elf).unwrap();
            program.set_executor(executor).unwrap();
            program
        });
        Pair { interpreted, native }
    }

    /// The state that both reach in these `slices`, and how many cycles were native.
    #[track_caller]
    fn agree(&self, input: &[u8], slices: &[u64], what: &str) -> (State, u64) {
        let [expected, actual] = [&self.interpreted, &self.native].map(|program| {
            let (mut machine, mut log) = (Machine::new(program, input).unwrap(), Vec::new());
            for &cycles in slices {
                let _ = machine.run(cycles, &mut |to, text| log.push((to, text.to_vec())), &mut ());
            }
            let native_cycles = machine.native_cycles();
            (State::of(machine, log), native_cycles)
        });
        assert_eq!(expected.1, 0);
        assert_eq!(actual.0, expected.0, "{what}");
        actual
    }
}

/// Loops of every kind of call and of far and indirect jumps, over fresh memory on each turn.
fn busy_program(turns: u32) -> Vec<u8> {
    let mut asm = Asm::new();
    let state = asm.data_words(&[7; 64]);
    let heap = asm.bss(100 * turns);
    let (start, function) = (asm.label(), asm.label());
    asm.jal(ZERO, start);
    let entry = asm.bind(function).pc();
    asm.sw(S0, 0, SP).lw(T1, 0, S1).add(T1, T1, S0).sb(T1, 37, S1).sh(T1, 70, S1).jalr(ZERO, 0, RA);

    asm.bind(start).li(S0, turns).li(S1, heap);
    let top = asm.here();
    asm.jal(RA, function);
    // The second of these lands where native code has no entry.
    asm.li(T0, entry).jalr(RA, 0, T0).jalr(RA, 8, T0);
    let back = entry as i32 - asm.pc() as i32;
    asm.auipc(RA, 0).jalr(RA, back, RA);
    asm.precompile(Precompile::KeccakPermute, &[state]).li(T0, state).lw(A0, 8, T0);
    asm.sw(A0, 100, T0).syscall(number::COMMIT_WORD).syscall(number::COMMIT_BYTE);
    asm.addi(A0, S0, 0).syscall(number::INPUT_AVAILABLE).li(T0, INPUT_START).add(T0, T0, A0);
    asm.lbu(T1, 0, T0).sw(T1, 0, S1).write(2, state, 5).precompile(Precompile::Mark, &[state, 3]);
    asm.addi(S1, S1, 100).addi(SP, SP, -16).addi(S0, S0, -1).bne(S0, ZERO, top);
    asm.halt().elf()
}

/// Loops and long straight code that each prefer other registers, with branches and indirect jumps
/// into the middle of both. It ends in a trap, in the middle of straight code, or never.
fn crowded_program(seed: u64) -> Vec<u8> {
    let (mut asm, mut rng) = (Asm::new(), Rng::with_seed(seed));
    let area = asm.data_words(&Vec::from_iter((0..256).map(|_| rng.u32(..))));
    for register in 5..32 {
        asm.li(register, rng.u32(..));
    }
    let (top, mut places) = (asm.li(GP, area).li(TP, 0).here(), Vec::new());
    let mut ahead = Vec::new();
    for _ in 0..8 {
        let (lowest, start) = (rng.u8(5..28), asm.here());
        let (registers, is_straight) = (lowest..rng.u8(lowest + 2..=32), rng.bool());
        for _ in 0..rng.u32(3..90) {
            let [rd, rs1, rs2] = [(); 3].map(|()| rng.u8(registers.clone()));
            let offset = 4 * rng.i32(0..256);
            places.push(asm.pc());
            match rng.u8(..if is_straight { 16 } else { 18 }) {
                0..3 => asm.add(rd, rs1, rs2),
                3..5 => asm.sub(rd, rs1, rs2),
                5..7 => asm.xori(rd, rs1, offset),
                7 => asm.addi(rd, rs1, offset),
                8 => asm.divu(rd, rs1, rs2),
                9 => asm.mulhu(rd, rs1, rs2),
                10 => asm.lui(rd, rng.u32(..1 << 20)),
                11..13 => asm.lw(rd, offset, GP),
                13 => asm.sw(rs1, offset, GP),
                14 => asm.sb(rs1, offset + 1, GP),
                15 => match ahead.pop() {
                    Some(label) => asm.bind(label),
                    None => asm.fence(),
                },
                _ => {
                    ahead.push(asm.label());
                    asm.bltu(rs1, rs2, ahead[ahead.len() - 1])
                }
            };
        }
        asm.addi(TP, TP, 1).andi(RA, TP, 3).bne(RA, ZERO, start);
    }
    for label in ahead {
        asm.bind(label);
    }
    asm.addi(GP, GP, 64).andi(RA, TP, 4).beq(RA, ZERO, top);
    asm.li(RA, places[rng.usize(..places.len())]).jalr(ZERO, 0, RA).elf()
}

fn check_random_programs(seeds: std::ops::Range<u64>) {
    for seed in seeds {
        let pair = Pair::of(&random_program(seed));
        let (state, native) = pair.agree(&[], &[AMPLE], &format!("seed {seed}"));
        assert!(state.result.is_ok() && native > state.cycles * 3 / 4, "seed {seed}: {native}");
    }
}

#[test]
fn random_programs() {
    check_random_programs(0..500);
}

#[test]
#[ignore = "runs tens of thousands of programs"]
fn many_random_programs() {
    check_random_programs(500..30_000);
}

#[test]
fn registers_move_between_memory_and_the_host_unnoticed() {
    let (mut traps, mut native_cycles) = (0, 0);
    for seed in 0..400 {
        let pair = Pair::of(&crowded_program(seed));
        for slices in [&[300 + seed; 8][..], &[20_000]] {
            let (state, native) = pair.agree(&[], slices, &format!("seed {seed}"));
            traps += u32::from(matches!(state.result, Err(ExecutionError::Trap { .. })));
            native_cycles += native;
        }
    }
    assert!(traps > 100 && native_cycles > 500_000, "{traps}, {native_cycles}");
}

#[test]
fn operations_on_edge_values_wherever_their_registers_are() {
    #[rustfmt::skip]
    let operations = [
        Asm::add, Asm::sub, Asm::and, Asm::or, Asm::xor, Asm::sll, Asm::srl, Asm::sra, Asm::slt,
        Asm::sltu, Asm::mul, Asm::mulh, Asm::mulhsu, Asm::mulhu, Asm::div, Asm::divu, Asm::rem,
        Asm::remu,
    ];
    let (mut asm, mut rng) = (Asm::new(), Rng::with_seed(1));
    asm.li(31, 0x0100_0193);
    for (a, b) in EDGE_VALUES.into_iter().flat_map(|a| EDGE_VALUES.map(|b| (a, b))) {
        for operation in operations {
            let [rd, rs1, rs2] = [(); 3].map(|()| rng.u8(1..30));
            operation(asm.li(rs1, a).li(rs2, b), rd, rs1, rs2).add(30, 30, rd).mul(30, 30, 31);
        }
    }
    let (state, native) = Pair::of(&asm.halt().elf()).agree(&[], &[u64::MAX], "edge values");
    assert_eq!(native, state.cycles - 1);
}

#[test]
fn the_cycle_limit_at_every_boundary() {
    for elf in [random_program(1), random_program(2), busy_program(8)] {
        let pair = Pair::of(&elf);
        let cycles = pair.agree(b"input", &[AMPLE], "whole").0.cycles;
        for limit in 0..=cycles + 1 {
            let state = pair.agree(b"input", &[limit], &format!("limit {limit}")).0;
            assert_eq!((state.cycles, state.result.is_ok()), (limit.min(cycles), limit >= cycles));
        }
    }
}

#[test]
fn an_endless_loop_stops_at_its_limit() {
    for length in [0, 1, 62, 63, 64, 200] {
        let mut asm = Asm::new();
        let (top, end) = (asm.here(), asm.label());
        for i in 0..length {
            if i % 3 == 0 {
                asm.blt(T0, ZERO, end)
            } else {
                asm.addi(T0, T0, 1)
            };
        }
        let pair = Pair::of(&asm.jal(ZERO, top).bind(end).halt().elf());
        for limit in 5000..5210 {
            let (state, native) = pair.agree(&[], &[limit], &format!("{length}, {limit}"));
            assert!(state.cycles == limit && native >= limit - 128);
        }
    }
}

/// An endless loop that is closed by a jump through a register to just after a branch.
fn loop_within_a_block(length: u32) -> Vec<u8> {
    let mut asm = Asm::new();
    let top = asm.here();
    asm.auipc(T0, 0).bne(ZERO, ZERO, top);
    for _ in 0..length {
        asm.addi(T1, T1, 1);
    }
    asm.jalr(ZERO, 8, T0).elf()
}

#[test]
fn a_loop_that_never_passes_the_top_of_a_block_stops_at_its_limit() {
    for length in [0, 1, 30, 61] {
        let pair = Pair::of(&loop_within_a_block(length));
        for limit in 5000..5070 {
            let (state, native) = pair.agree(&[], &[limit], &format!("{length}, {limit}"));
            assert!(state.cycles == limit && native >= limit - 128);
        }
    }
}

#[test]
fn calls_and_precompiles_in_random_slices() {
    let (pair, mut rng) = (Pair::of(&busy_program(400)), Rng::with_seed(2));
    for most in [70, 300, 5000] {
        let mut slices: Vec<_> = (0..100).map(|_| rng.u64(..most)).collect();
        slices.push(AMPLE);
        let (state, native) = pair.agree(&[3; 300], &slices, "slices");
        assert_eq!(state.result.unwrap().output.len(), 2000);
        assert!(native > state.cycles / 2);
    }
}

#[test]
fn the_limits_of_output_and_stack_and_an_abort() {
    let mut flood = Asm::new();
    let top = flood.here();
    flood.syscall(number::COMMIT_WORD).jal(ZERO, top);
    let state = Pair::of(&flood.elf()).agree(&[], &[u64::MAX], "output").0;
    assert!(matches!(state.result, Err(ExecutionError::OutputTooLarge { .. })));
    assert_eq!(state.cycles, 3 * u64::from(MAX_OUTPUT_BYTES / 4) + 1);

    let mut recursion = Asm::new();
    let top = recursion.here();
    recursion.addi(SP, SP, -48).sw(RA, 0, SP).jal(RA, top);
    let state = Pair::of(&recursion.elf()).agree(&[], &[u64::MAX], "stack").0;
    assert!(state.result.unwrap_err().to_string().contains("stack overflow"));

    let mut abort = Asm::new();
    abort.li(A0, STACK_END - 4).li(T0, 0x6f6e).sw(T0, 0, A0).li(A1, 2).syscall(number::ABORT);
    let state = Pair::of(&abort.elf()).agree(&[], &[AMPLE], "abort").0;
    assert!(
        matches!(state.result, Err(ExecutionError::Aborted { message, .. }) if message == "no")
    );
}

#[test]
fn control_passes_between_code_segments() {
    let (low, high) = (Asm::CODE_ADDRESS, 0x50_0000);
    let mut elf = Asm::at(high, 0).addi(A0, A0, 3).li(T0, low).jalr(ZERO, 0, T0).link();
    elf.segments.extend(Asm::at(low, 0).addi(A0, A0, 9).link().segments);
    elf.segments.extend(Asm::at(low + 4, 0).li(T0, high).jalr(ZERO, 0, T0).link().segments);
    assert!(Pair::of(&elf.to_bytes()).agree(&[], &[1000], "segments").1 > 500);
}

#[test]
fn a_clone_is_independent_and_the_executors_mix() {
    let pair = Pair::of(&busy_program(50));
    let expected = State { log: Vec::new(), ..pair.agree(&[], &[AMPLE], "whole").0 };
    let mut machine = Machine::new(&pair.native, &[]).unwrap();
    assert_eq!(machine.run(1000, &mut |_, _| {}, &mut ()), Ok(Status::Paused));
    for mut machine in [machine.clone(), machine] {
        let mut steps = Vec::new();
        machine.run(500, &mut |_, _| {}, &mut steps).unwrap();
        assert_eq!(steps.len(), 500);
        machine.run(AMPLE, &mut |_, _| {}, &mut ()).unwrap();
        assert_eq!(State::of(machine, Vec::new()), expected);
    }
}

#[test]
fn no_instruction_outgrows_the_stated_length() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..500 {
        let word = confinement::random_word(&mut rng);
        let mut asm = Asm::new();
        for _ in 0..100 {
            asm.word(word);
        }
        let program = Program::from_elf(&asm.elf()).unwrap();
        let length = program.translate(Translation::Traced).unwrap().len();
        assert!(length <= Translation::max_bytes(&program), "{word:#x}");
    }
}
