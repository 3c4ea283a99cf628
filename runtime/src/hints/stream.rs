//! The one stream of the process: opening it, emitting to it and closing it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use zk_syscalls::hint::{self, BuiltIn, EMITTER, END, ERROR, INPUT, MAX_PAYLOAD_BYTES, START};

use super::socket;
use super::writer::{Output, Writer};

/// The longest that a hint waits for others to share its message.
const FLUSH_PERIOD: Duration = Duration::from_millis(2);

struct Stream {
    writer: Writer,
    /// Whether cargo-zk opened it. It then adds the input itself, and the stream lasts until exit.
    is_launched: bool,
    /// The thread that emitted first.
    emitter: Option<ThreadId>,
    flusher: ThreadId,
    counts: BTreeMap<u32, u64>,
    failure: Option<String>,
}

static STREAM: Mutex<Option<Stream>> = Mutex::new(None);
/// Whether the open stream still lacks the input that `read` takes from.
static WANTS_INPUT: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_MUTED: Cell<bool> = const { Cell::new(false) };
}

/// Starts a stream in the file at `path`, and then signals `ready`. Only its owner may read a new
/// file, as the stream holds the private input.
///
/// Under `cargo zk hints` and `--native-hints`, which have a stream of their own, it only signals.
///
/// # Errors
///
/// If a stream is open already, or the file cannot be created.
pub fn init_hints_file(path: PathBuf, ready: Option<Sender<()>>) -> io::Result<()> {
    if !is_launched()? {
        open(vec![create(&path)?], false)?;
    }
    signal(ready);
    Ok(())
}

/// Listens on a `SOCK_SEQPACKET` socket at `path`, signals `ready`, waits for the prover to connect,
/// and starts a stream to it. `debug_file` gets a copy, which is a stream too.
///
/// Under `cargo zk hints` and `--native-hints`, which have a stream of their own, it only signals.
///
/// # Errors
///
/// If a stream is open already, or the socket or the file cannot be created.
pub fn init_hints_socket(
    path: PathBuf,
    debug_file: Option<PathBuf>,
    ready: Option<Sender<()>>,
) -> io::Result<()> {
    if is_launched()? {
        signal(ready);
        return Ok(());
    }
    let mut outputs = Vec::from_iter(debug_file.as_deref().map(create).transpose()?);
    let listener = socket::listen(&path).map_err(on_path("listen at", &path))?;
    signal(ready);
    let accepted = listener.accept();
    let _ = fs::remove_file(&path);
    outputs.push(Box::new(accepted.map_err(on_path("accept at", &path))?.0));
    open(outputs, false)
}

/// Ends the stream. Under `--cfg zisk_hints_metrics` it prints the count of each kind of hint.
///
/// Under `cargo zk hints` and `--native-hints` it does nothing: their stream ends with the process.
///
/// # Errors
///
/// If no stream is open, or if a hint could not be written or came from a second thread.
pub fn close_hints() -> io::Result<()> {
    if is_launched().unwrap_or(false) { Ok(()) } else { close() }
}

fn lock() -> MutexGuard<'static, Option<Stream>> {
    STREAM.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Fails if the guest itself has a stream open.
fn is_launched() -> io::Result<bool> {
    match &*lock() {
        Some(stream) if !stream.is_launched => Err(already_open()),
        stream => Ok(stream.is_some()),
    }
}

fn already_open() -> io::Error {
    io::Error::other("a hints stream is open already; call `close_hints` first")
}

fn signal(ready: Option<Sender<()>>) {
    // A receiver that has gone needs no signal.
    let _ = ready.map(|ready| ready.send(()));
}

fn create(path: &Path) -> io::Result<Output> {
    let file = File::options().write(true).create(true).truncate(true).mode(0o600).open(path);
    Ok(Box::new(file.map_err(on_path("create", path))?))
}

fn on_path(action: &str, path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |it| io::Error::new(it.kind(), format!("could not {action} {}: {it}", path.display()))
}

pub(super) fn open(outputs: Vec<Output>, is_launched: bool) -> io::Result<()> {
    let mut slot = lock();
    if slot.is_some() {
        return Err(already_open());
    }
    let mut writer = Writer::new(outputs);
    writer.record(START, &[])?;
    let flusher = thread::Builder::new().name("hints".into()).spawn(keep_flushing)?.thread().id();
    let counts = BTreeMap::new();
    *slot = Some(Stream { writer, is_launched, emitter: None, flusher, counts, failure: None });
    drop(slot);
    EMITTER.get_or_init(|| emit);
    WANTS_INPUT.store(!is_launched, Relaxed);
    if crate::host::input_offset() > 0 {
        // Looking at the input notes it.
        crate::host::input(0, 0);
    }
    Ok(())
}

pub(super) fn close() -> io::Result<()> {
    let missing = || io::Error::other("no hints stream is open; call `init_hints_file` first");
    let mut stream = lock().take().ok_or_else(missing)?;
    WANTS_INPUT.store(false, Relaxed);
    stream.write(|writer| writer.record(END, &[]).and_then(|()| writer.flush()));
    if cfg!(zisk_hints_metrics) {
        eprintln!("hints emitted: {}", stream.counts.values().sum::<u64>());
        for (&code, count) in &stream.counts {
            eprintln!("{count:>12}  {} ({code:#06x})", hint::name(code));
        }
    }
    stream.failure.map_or(Ok(()), |failure| Err(io::Error::other(failure)))
}

/// Sends what is waiting, so that the executor need not wait for a guest that computes on.
fn keep_flushing() {
    let this = thread::current().id();
    loop {
        thread::sleep(FLUSH_PERIOD);
        match &mut *lock() {
            Some(stream) if stream.flusher == this => stream.write(Writer::flush),
            _ => return,
        }
    }
}

fn emit(code: u32, parts: &[&[u8]]) {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    if length <= MAX_PAYLOAD_BYTES {
        emit_with(code, |writer| writer.record(code, parts));
    } else if BuiltIn::from_code(code).is_none() {
        fail(format!("hint {code:#x} has {length} bytes, and the limit is {MAX_PAYLOAD_BYTES}"));
    }
}

pub(super) fn emit_input(data: &[u8]) {
    emit_with(INPUT, |writer| writer.input(data));
}

fn emit_with(code: u32, write: impl FnOnce(&mut Writer) -> io::Result<()>) {
    if IS_MUTED.get() {
        return;
    }
    let Some(stream) = &mut *lock() else { return };
    let this = thread::current().id();
    if *stream.emitter.get_or_insert(this) != this {
        return stream.fail(format!(
            "a second thread emitted a hint ({}); the executor takes hints in the guest's one \
             order, which threads would not keep, so emit them all from one thread",
            hint::name(code)
        ));
    }
    *stream.counts.entry(code).or_default() += 1;
    stream.write(write);
}

/// Puts the whole `input` in the stream, unless it is there.
#[inline]
pub(crate) fn note_input(input: &[u8]) {
    if WANTS_INPUT.load(Relaxed) && WANTS_INPUT.swap(false, Relaxed) {
        emit_input(input);
    }
}

/// Ends the stream with an error, which [`close_hints`] returns.
pub(super) fn fail(failure: String) {
    if let Some(stream) = &mut *lock() {
        stream.fail(failure);
    }
}

/// Calls `compute` without emitting its hints.
pub(super) fn muted<T>(compute: impl FnOnce() -> T) -> T {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_MUTED.set(self.0);
        }
    }
    let _restore = Restore(IS_MUTED.replace(true));
    compute()
}

impl Stream {
    /// After a failure nothing more is written.
    fn write(&mut self, write: impl FnOnce(&mut Writer) -> io::Result<()>) {
        if self.failure.is_none()
            && let Err(cause) = write(&mut self.writer)
        {
            self.failure = Some(format!("could not write the hints stream: {cause}"));
        }
    }

    fn fail(&mut self, failure: String) {
        if self.is_launched && self.failure.is_none() {
            // cargo-zk ends this process as soon as it sees the error.
            eprintln!("error: {failure}");
        }
        self.write(|writer| writer.record(ERROR, &[]).and_then(|()| writer.flush()));
        self.failure.get_or_insert(failure);
    }
}
