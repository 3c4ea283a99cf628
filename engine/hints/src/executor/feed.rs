//! Matches a running guest's requests with the processor's results.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use zk_syscalls::hint::BuiltIn;
use zk_vm::{HintSource, Site};

use super::audit::{Audit, Claim};
use super::fault::Fault;
use super::results::Results;
use super::sink::Delivery;
use super::spool::{Spool, SpoolReader};
use crate::error::HintId;
use crate::intake::Demand;
use crate::sink::HintResult;
use crate::stream::POLL;

pub(super) type IsCancelled = Box<dyn Fn() -> bool + Send>;

/// What the run shares with the threads that serve it.
#[derive(Default)]
pub(super) struct Shared {
    is_waiting: AtomicBool,
    pub is_over: AtomicBool,
    pub audit: Audit,
}

impl Shared {
    pub fn demand(&self) -> Demand {
        match (self.is_over.load(Relaxed), self.is_waiting.load(Relaxed)) {
            (true, _) => Demand::Gone,
            (false, true) => Demand::Waiting,
            (false, false) => Demand::Busy,
        }
    }
}

pub(super) struct Feed {
    shared: Arc<Shared>,
    parcels: Receiver<Vec<Delivery>>,
    parcel: std::vec::IntoIter<Delivery>,
    has_ended: bool,
    claims: SyncSender<Claim>,
    is_cancelled: IsCancelled,
    /// The input so far, or all of it if it was given.
    input: Vec<u8>,
    is_input_given: bool,
    /// How much of `input` the machine has, and how much the stream has had.
    handed: usize,
    streamed: usize,
    /// Results that came while the guest waited for input, and how many have not been taken.
    backlog: Option<(Spool, SpoolReader)>,
    waiting: u64,
    kept: Results,
    last: Option<(HintId, Site)>,
    fault: Option<Fault>,
}

impl Feed {
    pub fn new(
        shared: Arc<Shared>,
        parcels: Receiver<Vec<Delivery>>,
        claims: SyncSender<Claim>,
        is_cancelled: IsCancelled,
        input: &[u8],
        kept: Results,
    ) -> Self {
        Self {
            shared,
            parcels,
            parcel: Vec::new().into_iter(),
            has_ended: false,
            claims,
            is_cancelled,
            input: input.to_vec(),
            is_input_given: !input.is_empty(),
            handed: input.len(),
            streamed: 0,
            backlog: None,
            waiting: 0,
            kept,
            last: None,
            fault: None,
        }
    }

    /// The input before the first result, for a guest that reads input without asking for it.
    pub fn leading_input(&mut self) -> Result<Vec<u8>, Fault> {
        if !self.is_input_given
            && let Some(result) = self.next_result()?
        {
            self.put_aside(result)?;
        }
        Ok(self.hand_input())
    }

    /// Waits for the end of the stream, once the guest has halted.
    pub fn finish(&mut self) -> Result<(), Fault> {
        match self.next_result()? {
            Some(HintResult { id, .. }) => {
                Err(Fault::TooMany { id, last_site: self.last.map(|(_, site)| site) })
            }
            None => Ok(()),
        }
    }

    fn result(&mut self, code: u32, payload: &[u8], site: Site) -> Result<Vec<u64>, Fault> {
        let last = self.last.map(|(id, _)| id);
        let result = self.next_result()?.ok_or(Fault::TooFew { last, code, site })?;
        let (id, kind) = (result.id, BuiltIn::from_code(code));
        if result.code() != code {
            return Err(Fault::OtherKind { id, code, site });
        }
        if !result.is_pass_through() && result.request != payload {
            let offset = common_prefix(&result.request, payload);
            return Err(Fault::OtherOperands { id, offset, site });
        }
        if let Some(kind) = kind.filter(|_| result.is_pass_through()) {
            let (request, words) = (payload.to_vec(), result.words.clone());
            self.claims
                .send(Claim { id, kind, site, request, words })
                .map_err(|_| Fault::Processor)?;
            if let Some((id, site)) = self.shared.audit.first_false() {
                return Err(Fault::FalseResult { id, site });
            }
        }
        self.kept.add(id, kind.is_some(), &result.words).map_err(Fault::Spool)?;
        self.last = Some((id, site));
        Ok(result.words)
    }

    fn more_input(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        // The input may lie behind any number of results, which must not hold it back.
        while !self.is_input_given && !self.has_ended && self.handed == self.input.len() {
            if let Some(result) = self.receive()? {
                self.put_aside(result)?;
            }
        }
        Ok(Some(self.hand_input()).filter(|bytes| !bytes.is_empty()))
    }

    fn hand_input(&mut self) -> Vec<u8> {
        self.input[std::mem::replace(&mut self.handed, self.input.len())..].to_vec()
    }

    fn put_aside(&mut self, result: HintResult) -> Result<(), Fault> {
        if self.backlog.is_none() {
            let spool = Spool::new().map_err(Fault::Spool)?;
            let reader = spool.reader();
            self.backlog = Some((spool, reader));
        }
        let (spool, _) = self.backlog.as_mut().expect("it was just made");
        self.waiting += 1;
        spool.write(result.id, &result.request, &result.words).map_err(Fault::Spool)
    }

    fn next_result(&mut self) -> Result<Option<HintResult>, Fault> {
        if let Some((spool, reader)) = self.backlog.as_mut().filter(|_| self.waiting > 0) {
            self.waiting -= 1;
            return spool.flush().and_then(|()| reader.read()).map(Some).map_err(Fault::Spool);
        }
        self.backlog = None;
        while !self.has_ended {
            if let Some(result) = self.receive()? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// Takes one delivery, and returns it if it is a result.
    fn receive(&mut self) -> Result<Option<HintResult>, Fault> {
        match self.parcel.next() {
            Some(Delivery::Result(result)) => return Ok(Some(result)),
            Some(Delivery::Input(bytes)) if self.is_input_given => {
                let agreeing = common_prefix(&self.input[self.streamed..], &bytes);
                self.streamed += agreeing;
                if agreeing < bytes.len() {
                    return Err(Fault::OtherInput { offset: self.streamed });
                }
            }
            Some(Delivery::Input(bytes)) => self.input.extend(bytes),
            Some(Delivery::End) => self.has_ended = true,
            None => self.parcel = self.await_parcel()?.into_iter(),
        }
        Ok(None)
    }

    fn await_parcel(&self) -> Result<Vec<Delivery>, Fault> {
        self.shared.is_waiting.store(true, Relaxed);
        while !(self.is_cancelled)() {
            match self.parcels.recv_timeout(POLL) {
                Ok(parcel) => {
                    self.shared.is_waiting.store(false, Relaxed);
                    return Ok(parcel);
                }
                Err(RecvTimeoutError::Disconnected) => return Err(Fault::Processor),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Err(Fault::Cancelled)
    }

    /// The pieces that outlive the run. Dropping the rest lets the threads that serve it end.
    pub fn into_parts(self) -> (Vec<u8>, Results, Option<Fault>) {
        (self.input, self.kept, self.fault)
    }
}

fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// A feed as a machine has it, until the run takes it back.
pub(super) struct Source(pub Mutex<Option<Feed>>);

impl Source {
    pub fn lock(&self) -> MutexGuard<'_, Option<Feed>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes a step of the feed. A fault stays in it, to be explained with the program at hand.
    pub fn with<T>(&self, step: impl FnOnce(&mut Feed) -> Result<T, Fault>) -> Result<T, String> {
        let mut feed = self.lock();
        let taken =
            feed.as_mut().and_then(|feed| step(feed).map_err(|it| feed.fault = Some(it)).ok());
        taken.ok_or_else(|| "the hints stream has failed".to_owned())
    }
}

impl HintSource for Source {
    fn result(&self, code: u32, payload: &[u8], site: Site) -> Result<Vec<u64>, String> {
        self.with(|feed| feed.result(code, payload, site))
    }

    fn input(&self) -> Result<Option<Vec<u8>>, String> {
        self.with(Feed::more_input)
    }
}
