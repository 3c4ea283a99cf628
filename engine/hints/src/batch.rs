//! A worker's task: a run of hints, and their results.

use std::any::Any;
use std::collections::HashMap;
use std::panic::{self, AssertUnwindSafe};

use zk_syscalls::hint::{BuiltIn, INPUT, MAX_RESULT_WORDS, PASS_THROUGH};

use crate::built_in;
use crate::error::{Error, ErrorKind, HintId};
use crate::sink::HintResult;
use crate::wire::to_words;

/// What a handler of a custom hint returns: at most 2^20 words.
pub type HandlerResult = Result<Vec<u64>, Box<dyn std::error::Error + Send + Sync>>;

pub type Handler = Box<dyn Fn(&[u64]) -> HandlerResult + Send + Sync>;
pub type Handlers = HashMap<u32, Handler>;

/// A hint that has been checked. The payload of an input hint is only its data.
pub struct Request {
    pub id: HintId,
    pub payload: Vec<u8>,
}

pub enum Item {
    Input(HintId, Vec<u8>),
    Result(HintResult),
}

/// The items of a batch, up to its first error.
pub struct Outcome {
    pub items: Vec<Item>,
    pub error: Option<Error>,
}

impl Outcome {
    pub fn of(batch: Vec<Request>, handlers: &Handlers) -> Self {
        let mut items = Vec::with_capacity(batch.len());
        let mut results = batch.into_iter().map(|request| compute(request, handlers));
        let error = results.try_for_each(|item| item.map(|item| items.push(item))).err();
        Self { items, error }
    }

    /// The memory that it takes beyond its batch's.
    pub fn bytes(&self) -> usize {
        let bytes = |item: &Item| match item {
            Item::Input(..) => 0,
            Item::Result(result) => 8 * result.words.len(),
        };
        self.items.iter().map(bytes).sum()
    }
}

fn compute(Request { id, payload }: Request, handlers: &Handlers) -> Result<Item, Error> {
    if id.code & !PASS_THROUGH == INPUT {
        return Ok(Item::Input(id, payload));
    }
    if id.code & PASS_THROUGH != 0 {
        return Ok(Item::Result(HintResult { id, request: Vec::new(), words: to_words(&payload) }));
    }
    let handle = || match BuiltIn::from_code(id.code) {
        Some(kind) => Ok(built_in::compute(kind, &payload)),
        None => handlers[&id.code](&to_words(&payload)),
    };
    let fault = match panic::catch_unwind(AssertUnwindSafe(handle)) {
        Ok(Ok(words)) if words.len() <= MAX_RESULT_WORDS => {
            return Ok(Item::Result(HintResult { id, request: payload, words }));
        }
        Ok(Ok(words)) => format!("gave {} words, and the limit is {MAX_RESULT_WORDS}", words.len()),
        Ok(Err(cause)) => format!("failed: {cause}"),
        Err(payload) => format!("panicked: {}", panic_message(&*payload)),
    };
    Err(Error::at(id, ErrorKind::Handler, format!("its handler {fault}")))
}

pub fn panic_message(payload: &dyn Any) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| payload.downcast_ref().copied()).unwrap_or("with no message")
}
