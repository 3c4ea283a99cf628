//! What a key says of itself, with each term of its soundness.

use serde::Serialize;
use serde_json::json;
use zk_verifier::protocol::security::{self, ASSUMPTIONS};
use zk_verifier::{FORMAT_VERSION, Key};

use super::{File, field};
use crate::error::{Error, Result};
use crate::shell::Shell;

/// The soundness of one kind of challenge.
#[derive(Serialize)]
struct Term {
    challenge: String,
    /// Rounded down to a tenth.
    bits: f64,
}

impl From<security::Term> for Term {
    fn from(security::Term { challenge, commitment, fixed_point_bits }: security::Term) -> Self {
        let which = commitment.map(|index| match index {
            0 => ", in the first commitment",
            1 => ", in the second",
            _ => ", in each later one",
        });
        let bits = ((10 * fixed_point_bits) >> 16) as f64 / 10.0;
        Self { challenge: format!("{challenge}{}", which.unwrap_or_default()), bits }
    }
}

pub fn describe(file: &File, shell: &Shell) -> Result {
    let key = Key::from_bytes(file.bytes).map_err(Error::on_file("use the key", file.path))?;
    let terms: Vec<Term> = security::terms(key.contents()).into_iter().map(Term::from).collect();
    let details = json!({
        "format_version": FORMAT_VERSION,
        "entry": key.entry(),
        "security_bits": key.security_bits(),
        "security_terms": terms,
        "assumptions": ASSUMPTIONS,
    });
    let line = |Term { challenge, bits }: &Term| format!("{bits:>7.1}  {challenge}\n");
    let text = field("format", FORMAT_VERSION)
        + &field("entry", format!("{:#010x}", key.entry()))
        + &field("security", format!("{} bits, by the worst of these terms", key.security_bits()))
        + &terms.iter().map(line).collect::<String>()
        + "assumptions:\n"
        + &ASSUMPTIONS.map(|assumption| format!("  {assumption}\n")).concat();
    file.print("key", key.program_id().to_string(), details, text, shell)
}
