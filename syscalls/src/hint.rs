//! The hints stream, as its producer, its processor and the executor all see it.
//!
//! A routine [announces](announce) its request as it starts. On the host that emits a hint. In a
//! guest it tells the executor which hint is due, by a `WRITE` call, which no proof depends on.

/// Opens a stream.
pub const START: u32 = 0;
/// Closes a stream.
pub const END: u32 = 1;
/// Withdraws a stream.
pub const CANCEL: u32 = 2;
/// Says that the producer failed.
pub const ERROR: u32 = 3;
/// Codes up to this one are kept for control.
pub const LAST_CONTROL: u32 = 0xf;
/// A slice of the private input's records.
pub const INPUT: u32 = 0xf_0000;
/// The bit of a code which says that the payload is a result already.
pub const PASS_THROUGH: u32 = 1 << 31;

/// The longest message on a socket.
pub const MAX_MESSAGE_BYTES: usize = 1 << 17;
/// The longest payload. A built-in routine with a longer request takes no hint.
pub const MAX_PAYLOAD_BYTES: usize = 32 << 20;
/// The most `u64` words of a result.
pub const MAX_RESULT_WORDS: usize = 1 << 20;
/// The most parts that a request is announced in.
pub const MAX_PARTS: usize = 8;

/// The stream of a `WRITE` call that announces a request. `a1` is the address of `a2` pairs of an
/// address and a length, whose bytes together are the payload, and `a3` is the code.
///
/// After a custom code, `Advice` calls take the result's length in `u64` words plus one, seven
/// zeros and the result; or only zeros, if the run has no hints.
pub const DESCRIPTOR: u32 = 0x604;

/// The variable that gives a native guest the open socket to write its stream to.
pub const SOCKET_VARIABLE: &str = "ZK_HINTS_FD";

macro_rules! built_ins {
    ($($kind:ident = $code:literal, $name:literal;)*) => {
        /// A routine of `zk-crypto` that takes hints. Its discriminant is its code.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum BuiltIn {
            $(#[doc = $name] $kind = $code,)*
        }

        impl BuiltIn {
            /// The routine with this code.
            pub const fn from_code(code: u32) -> Option<Self> {
                match code {
                    $($code => Some(Self::$kind),)*
                    _ => None,
                }
            }

            /// What it is called in messages.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }

            /// [Announces](announce) a request of it.
            #[inline(always)]
            pub fn announce<const N: usize>(self, parts: [&[u8]; N]) {
                announce(self as u32, parts);
            }
        }
    };
}

built_ins! {
    Sha256 = 0x0100, "SHA-256";
    Bn254Add = 0x0200, "BN254 addition";
    Bn254Mul = 0x0201, "BN254 multiplication";
    Bn254Pairing = 0x0205, "BN254 pairing check";
    Secp256k1Recover = 0x0300, "secp256k1 recovery";
    Secp256k1Verify = 0x0301, "secp256k1 verification";
    P256Verify = 0x0380, "P-256 verification";
    BlsG1Add = 0x0400, "BLS12-381 G1 addition";
    BlsG1Msm = 0x0401, "BLS12-381 G1 MSM";
    BlsG2Add = 0x0405, "BLS12-381 G2 addition";
    BlsG2Msm = 0x0406, "BLS12-381 G2 MSM";
    BlsPairing = 0x040a, "BLS12-381 pairing check";
    BlsMapG1 = 0x0410, "BLS12-381 map to G1";
    BlsMapG2 = 0x0411, "BLS12-381 map to G2";
    Modexp = 0x0500, "modexp";
    Kzg = 0x0600, "KZG verification";
    Keccak256 = 0x0700, "Keccak-256";
    Blake2bCompress = 0x0800, "BLAKE2b compression";
}

/// Whether applications may give `code` a meaning.
pub const fn is_custom(code: u32) -> bool {
    code > LAST_CONTROL
        && code < PASS_THROUGH
        && code != INPUT
        && BuiltIn::from_code(code).is_none()
}

/// What hints of `code` are called in messages.
pub fn name(code: u32) -> &'static str {
    match code & !PASS_THROUGH {
        START => "START",
        END => "END",
        CANCEL => "CANCEL",
        ERROR => "ERROR",
        INPUT => "input",
        code if code <= LAST_CONTROL => "reserved",
        code => BuiltIn::from_code(code).map_or("custom", BuiltIn::name),
    }
}

/// The word that starts a record.
pub const fn header(code: u32, payload_bytes: u32) -> [u8; 8] {
    ((code as u64) << 32 | payload_bytes as u64).to_le_bytes()
}

/// Says that the request of `code` whose payload is `parts`, joined, is due.
#[inline(always)]
pub fn announce<const N: usize>(code: u32, parts: [&[u8]; N]) {
    const { assert!(N <= MAX_PARTS) };
    #[cfg(target_os = "zkvm")]
    {
        let table = parts.map(|part| [part.as_ptr().expose_provenance(), part.len()]);
        // SAFETY: the call only reads the table and its parts, and changes only `a0`.
        unsafe {
            core::arch::asm!("ecall", in("a7") crate::number::WRITE, inout("a0") DESCRIPTOR => _,
                in("a1") table.as_ptr(), in("a2") N, in("a3") code, options(nostack, readonly));
        }
    }
    #[cfg(unix)]
    if let Some(emit) = EMITTER.get()
        && !crate::precompile::stand_in::is_set()
    {
        emit(code, &parts);
    }
    #[cfg(not(any(target_os = "zkvm", unix)))]
    let _ = (code, parts);
}

/// Writes a request to the process's stream.
pub type Emitter = fn(u32, &[&[u8]]);

/// Where requests go on the host, once `zk-rt` has opened a stream.
#[cfg(unix)]
pub static EMITTER: std::sync::OnceLock<Emitter> = std::sync::OnceLock::new();
