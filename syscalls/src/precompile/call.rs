//! Calling a precompile: an `ecall` in a guest, and software on the host.

/// Calls the precompile that has this [number](super::Precompile::number). A flag is passed as an
/// address.
///
/// # Safety
///
/// `operands` must match its [operands](super::Precompile::operands): each pointer is aligned and
/// valid for its words, which are initialised unless they are only written.
///
/// # Panics
///
/// On the host, wherever a guest would stop, and for `Mark` and `Advice`, which have functions of
/// their own.
#[inline(always)]
pub unsafe fn call<const NUMBER: u32, const N: usize>(operands: [*mut u32; N]) {
    const { assert!(N >= 1 && N <= super::MAX_OPERANDS && NUMBER < 2048) };
    #[cfg(target_os = "zkvm")]
    {
        macro_rules! ecall {
            ($($register:tt = $value:ident),*) => {
                // SAFETY: the call touches only its operands, for which the caller vouches.
                unsafe {
                    core::arch::asm!("li a7, {number}", "ecall", number = const NUMBER,
                        out("a7") _, $(in($register) $value,)* options(nostack))
                }
            };
        }
        match *operands.as_slice() {
            [a] if const { N == 1 } => ecall!("a0" = a),
            [a, b] if const { N == 2 } => ecall!("a0" = a, "a1" = b),
            [a, b, c] if const { N == 3 } => ecall!("a0" = a, "a1" = b, "a2" = c),
            [a, b, c, d] if const { N == 4 } => ecall!("a0" = a, "a1" = b, "a2" = c, "a3" = d),
            _ => {}
        }
    }
    #[cfg(not(target_os = "zkvm"))]
    // SAFETY: the caller's promise is passed on.
    unsafe {
        call_in_software(NUMBER, &operands);
    }
}

/// # Safety
///
/// As for [`call`].
#[cfg(not(target_os = "zkvm"))]
unsafe fn call_in_software(number: u32, pointers: &[*mut u32]) {
    use super::{Operand, Precompile, software, stand_in};

    let precompile = Precompile::from_number(number).expect("a precompile has this number");
    assert_eq!(precompile.operands().count(), pointers.len(), "the operands of `{precompile}`");
    let operands = precompile.operands().zip(pointers.iter().copied());
    let addresses = operands.clone().map(|(operand, pointer)| (operand, pointer.addr() as u64));
    assert!(software::overlap(addresses).is_none(), "the results of `{precompile}` overlap");

    let (mut words, mut length, mut flag) = ([0; software::MAX_WORDS], 0, false);
    for (operand, pointer) in operands.clone() {
        if operand == Operand::Flag {
            assert!(pointer.addr() <= 1, "the flag of `{precompile}` must be zero or one");
            flag = pointer.addr() == 1;
            continue;
        }
        assert!(pointer.is_aligned(), "an operand of `{precompile}` is not aligned to four bytes");
        let copy = &mut words[length..][..operand.words()];
        if !matches!(operand, Operand::Write(_)) {
            // SAFETY: the caller vouches for these words, and `copy` is a local.
            unsafe { pointer.copy_to_nonoverlapping(copy.as_mut_ptr(), copy.len()) };
        }
        length += copy.len();
    }

    if let Err(undefined) = (stand_in::current().compute)(precompile, &mut words[..length], flag) {
        panic!("the precompile `{precompile}` has no result: {undefined}");
    }

    let mut rest = &words[..];
    for (operand, pointer) in operands {
        let result;
        (result, rest) = rest.split_at(operand.words());
        if operand.is_written() {
            // SAFETY: the caller vouches for these words, and `result` is a local.
            unsafe { pointer.copy_from_nonoverlapping(result.as_ptr(), result.len()) };
        }
    }
}
