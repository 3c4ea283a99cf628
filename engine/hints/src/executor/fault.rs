//! Why a run could not take its hints.

use zk_syscalls::hint;
use zk_vm::{Program, Site};

use crate::error::ErrorKind::{self, Disagreement};
use crate::error::{Error, HintId};

const RULE: &str = "the stream must come from this guest and input, and the native run must make \
                    the same requests in the same order";

pub(super) enum Fault {
    OtherKind {
        id: HintId,
        code: u32,
        site: Site,
    },
    OtherOperands {
        id: HintId,
        offset: usize,
        site: Site,
    },
    FalseResult {
        id: HintId,
        site: Site,
    },
    TooFew {
        last: Option<HintId>,
        code: u32,
        site: Site,
    },
    TooMany {
        id: HintId,
        last_site: Option<Site>,
    },
    OtherInput {
        offset: usize,
    },
    Spool(std::io::Error),
    Cancelled,
    /// The processor has stopped, and has the reason.
    Processor,
}

impl Fault {
    pub fn explain(self, program: &Program) -> Error {
        let request = |code: u32, site: Site| {
            format!("{} (code {code:#06x}) at {}", hint::name(code), site.describe(program))
        };
        match self {
            Self::OtherKind { id, code, site } => {
                let asked = request(code, site);
                Error::at(id, Disagreement, format!("the guest asks instead for {asked}; {RULE}"))
            }
            Self::OtherOperands { id, offset, site } => {
                let site = site.describe(program);
                let fault = format!("the guest has other operands, from byte {offset}, at {site}");
                Error::at(id, Disagreement, format!("{fault}; {RULE}"))
            }
            Self::FalseResult { id, site } => {
                let fault = format!(
                    "its passed-through result is false for the guest's operands at {}; compute it \
                     again from this guest and input, with this version of cargo-zk",
                    site.describe(program)
                );
                Error::at(id, ErrorKind::FalseResult, fault)
            }
            Self::TooFew { last, code, site } => {
                let asked = request(code, site);
                let fault = format!("the stream has too few hints: the guest asks for {asked}");
                Error::after(last, Disagreement, format!("{fault}; {RULE}"))
            }
            Self::TooMany { id, last_site } => {
                let last = last_site.map_or("it made no request".to_owned(), |site| {
                    format!("its last request was at {}", site.describe(program))
                });
                let fault = "the stream has too many hints: the guest halted before this one";
                Error::at(id, Disagreement, format!("{fault}, and {last}; {RULE}"))
            }
            Self::OtherInput { offset } => Error::new(
                Disagreement,
                format!(
                    "the stream's input differs from the given one at byte {offset}; give only the \
                     stream, or make it again from this input"
                ),
            ),
            Self::Spool(cause) => Error::new(
                ErrorKind::Sink,
                format!("could not keep results in a temporary file, under TMPDIR: {cause}"),
            ),
            Self::Cancelled | Self::Processor => Error::stopped(),
        }
    }
}
