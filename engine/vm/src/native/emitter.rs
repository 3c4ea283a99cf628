//! The assembler, with moves between the guest's registers and the host's.

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};

use super::Translation;
use super::allocation::{HOSTS, Hosting, slot};
use super::arena::{DISCARDED, PERMISSIONS, READ, WRITE};
use crate::instruction::{Instruction, Op};

pub(super) const RAX: u8 = 0;
pub(super) const RCX: u8 = 1;

/// Emits x86-64 into an [`Emitter`].
macro_rules! x86 {
    ($emitter:expr; $($code:tt)*) => {
        dynasmrt::dynasm!($emitter.asm; .arch x64; $($code)*)
    };
}
pub(super) use x86;

/// Emits `op host, guest`, wherever the guest's register is.
macro_rules! with_guest {
    ($emitter:expr, $op:ident, $host:expr, $guest:expr) => {
        match $emitter.place($guest) {
            Place::Host(source) => x86!($emitter; $op Rd($host), Rd(source)),
            Place::Slot(slot) => x86!($emitter; $op Rd($host), DWORD [BYTE r15 + slot]),
        }
    };
}
pub(super) use with_guest;

/// Where a guest register is.
#[derive(Clone, Copy)]
pub(super) enum Place {
    /// In the host register of this number.
    Host(u8),
    /// In the arena, at this offset.
    Slot(i8),
}

pub(super) struct Emitter {
    pub asm: VecAssembler<X64Relocation>,
    pub is_traced: bool,
    hosting: Hosting,
    places: [Place; 32],
    /// A bit for each guest register that is known to equal its slot.
    saved: u32,
    /// The guest register whose value, rotated right by two bits, is in `ecx`.
    rotated: Option<u8>,
}

impl Emitter {
    pub fn new(hosting: Hosting, translation: Translation) -> Emitter {
        let (asm, is_traced) = (VecAssembler::new(0), translation == Translation::Traced);
        Emitter { asm, is_traced, hosting, places: places(hosting), saved: 0, rotated: None }
    }

    /// The routine that enters native code, and `exit`, which returns the pc in `eax` from it. Both
    /// have the present hosting.
    pub fn enter_and_exit(&mut self, exit: DynamicLabel) {
        let hosted = HOSTS.map(|host| host as u8).into_iter().zip(self.hosting.map(slot));
        x86!(self; push rbx; push rbp; push r12; push r13; push r14; push r15);
        x86!(self; mov r15, rdi; mov rax, rsi; mov r14, rdx);
        for (host, slot) in hosted.clone() {
            x86!(self; mov Rd(host), DWORD [BYTE r15 + slot]);
        }
        x86!(self; jmp rax; =>exit);
        for (host, slot) in hosted {
            x86!(self; mov DWORD [BYTE r15 + slot], Rd(host));
        }
        x86!(self; mov rdx, r14; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret);
    }

    pub fn hosting(&self) -> Hosting {
        self.hosting
    }

    /// Changes to the hosting `to`, but does not load `dead`, which is about to be overwritten. No
    /// flag or scratch register changes.
    pub fn rehost(&mut self, to: Hosting, dead: Option<u8>) {
        if self.hosting != to {
            let from = std::mem::replace(&mut self.hosting, to);
            self.shuffle(from, to, self.saved, dead);
            self.places = places(to);
            // What left a host was saved, and what came to one came from its slot.
            let moved = from.into_iter().zip(to).filter(|(old, new)| old != new);
            moved.for_each(|(old, new)| self.saved |= 1 << old | 1 << new);
        }
    }

    /// The moves from one hosting to another, out of line.
    pub fn bridge(&mut self, from: Hosting, to: Hosting) {
        if from != to {
            self.shuffle(from, to, 0, None);
        }
    }

    fn shuffle(&mut self, from: Hosting, to: Hosting, saved: u32, dead: Option<u8>) {
        let all = HOSTS.map(|host| host as u8).into_iter().zip(from.into_iter().zip(to));
        let changes = all.filter(|(_, (old, new))| old != new);
        for (host, (old, _)) in changes.clone().filter(|(_, (old, _))| saved >> old & 1 == 0) {
            let slot = slot(old);
            x86!(self; mov DWORD [BYTE r15 + slot], Rd(host));
        }
        for (host, (_, new)) in changes.filter(|(_, (_, new))| Some(*new) != dead) {
            let slot = slot(new);
            x86!(self; mov Rd(host), DWORD [BYTE r15 + slot]);
        }
    }

    /// Must be called wherever a jump may arrive.
    pub fn forget(&mut self) {
        (self.saved, self.rotated) = (0, None);
    }

    pub fn place(&self, guest: u8) -> Place {
        self.places[usize::from(guest)]
    }

    /// Must be called wherever `ecx` is overwritten.
    pub fn forget_ecx(&mut self) {
        self.rotated = None;
    }

    /// The host register in which to compute a value for `guest`: its own, or `eax`.
    pub fn home(&self, guest: u8) -> u8 {
        match self.place(guest) {
            Place::Host(host) => host,
            Place::Slot(_) => RAX,
        }
    }

    /// Brings `guest` into its [`Self::home`].
    pub fn fetch(&mut self, guest: u8) -> u8 {
        let host = self.home(guest);
        self.read(host, guest);
        host
    }

    /// `host = guest`.
    pub fn read(&mut self, host: u8, guest: u8) {
        if host == RCX {
            self.forget_ecx();
        }
        if !matches!(self.place(guest), Place::Host(own) if own == host) {
            with_guest!(self, mov, host, guest);
        }
    }

    /// `guest = host`. Every change to a guest register ends with this or [`Self::set`].
    pub fn write(&mut self, guest: u8, host: u8) {
        self.changed(guest);
        match self.place(guest) {
            Place::Host(own) if own != host => x86!(self; mov Rd(own), Rd(host)),
            Place::Slot(slot) if guest != 0 => x86!(self; mov DWORD [BYTE r15 + slot], Rd(host)),
            Place::Slot(_) if self.is_traced => x86!(self; mov QWORD [r15 + DISCARDED], Rq(host)),
            _ => {}
        }
    }

    /// `guest = value`, with no scratch register.
    pub fn set(&mut self, guest: u8, value: u32) {
        self.changed(guest);
        let value = value as i32;
        match self.place(guest) {
            Place::Host(own) => x86!(self; mov Rd(own), value),
            Place::Slot(slot) if guest != 0 => x86!(self; mov DWORD [BYTE r15 + slot], value),
            Place::Slot(_) if self.is_traced => x86!(self; mov QWORD [r15 + DISCARDED], value),
            Place::Slot(_) => {}
        }
    }

    fn changed(&mut self, guest: u8) {
        self.rotated.take_if(|base| *base == guest);
        self.saved &= !(1 << guest);
    }

    /// Sets the flags as `cmp left, right` would.
    pub fn compare(&mut self, left: u8, right: u8) {
        let left = self.fetch(left);
        if right == 0 {
            x86!(self; test Rd(left), Rd(left));
        } else {
            with_guest!(self, cmp, left, right);
        }
    }

    /// A load, which goes to `refused` with nothing changed unless it is aligned and permitted.
    pub fn load(&mut self, instruction: Instruction, refused: DynamicLabel) {
        let base = self.check(instruction, READ, refused);
        let (to, offset) = (self.home(instruction.rd), instruction.imm as i32);
        match instruction.op {
            Op::Lb => x86!(self; movsx Rd(to), BYTE [r15 + Rq(base) + offset]),
            Op::Lbu => x86!(self; movzx Rd(to), BYTE [r15 + Rq(base) + offset]),
            Op::Lh => x86!(self; movsx Rd(to), WORD [r15 + Rq(base) + offset]),
            Op::Lhu => x86!(self; movzx Rd(to), WORD [r15 + Rq(base) + offset]),
            _ => x86!(self; mov Rd(to), DWORD [r15 + Rq(base) + offset]),
        }
        self.write(instruction.rd, to);
    }

    /// A store, likewise.
    pub fn store(&mut self, instruction: Instruction, refused: DynamicLabel) {
        let base = self.check(instruction, WRITE, refused);
        let home = self.home(instruction.rs2);
        let from = if home == RAX && base == RAX { RCX } else { home };
        let offset = instruction.imm as i32;
        self.read(from, instruction.rs2);
        match instruction.op {
            Op::Sb => x86!(self; mov BYTE [r15 + Rq(base) + offset], Rb(from)),
            Op::Sh => x86!(self; mov WORD [r15 + Rq(base) + offset], Rw(from)),
            _ => x86!(self; mov DWORD [r15 + Rq(base) + offset], Rd(from)),
        }
    }

    /// Tests an access, and returns the host register that then holds its base.
    ///
    /// A word's index is its address rotated, so a misaligned one falls among the zeros past the
    /// permissions. Accesses with one base and whole words for offsets share the rotation.
    fn check(&mut self, instruction: Instruction, permission: i8, refused: DynamicLabel) -> u8 {
        let Instruction { op, rs1, imm, .. } = instruction;
        let (base, offset) = (self.fetch(rs1), imm as i32);
        let mut table = PERMISSIONS;
        if matches!(op, Op::Lw | Op::Sw) && offset % 4 == 0 {
            if self.rotated.replace(rs1) != Some(rs1) {
                x86!(self; mov ecx, Rd(base); ror ecx, 2);
            }
            table += offset / 4;
        } else {
            self.forget_ecx();
            x86!(self; lea ecx, [Rq(base) + offset]);
            match op {
                Op::Lw | Op::Sw => x86!(self; ror ecx, 2),
                Op::Lh | Op::Lhu | Op::Sh => x86!(self; test cl, 1; jnz =>refused; shr ecx, 2),
                _ => x86!(self; shr ecx, 2),
            }
        }
        x86!(self; test BYTE [r15 + rcx + table], permission; jz =>refused);
        base
    }
}

fn places(hosting: Hosting) -> [Place; 32] {
    let mut places = std::array::from_fn(|register| Place::Slot(slot(register as u8)));
    for (register, host) in hosting.into_iter().zip(HOSTS) {
        places[usize::from(register)] = Place::Host(host as u8);
    }
    places
}
