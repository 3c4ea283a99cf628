//! Streams written by hand from the format, and a sink that keeps what it gets.

use std::io;

use zk_hints::{Builder, Error, HintResult, HintsProcessor, HintsStream, Sink, Transport};

pub const START: [u8; 8] = [0; 8];
pub const END: [u8; 8] = [0, 0, 0, 0, 1, 0, 0, 0];
pub const SHA256: u32 = 0x100;
pub const INPUT: u32 = 0xf_0000;
pub const DOUBLE: u32 = 0xa000;
pub const PASS_THROUGH: u32 = 1 << 31;
pub const MESSAGE_BYTES: usize = 131_072;

pub fn header(code: u32, length: u32) -> Vec<u8> {
    [length.to_le_bytes(), code.to_le_bytes()].concat()
}

pub fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

pub fn hint(code: u32, payload: &[u8]) -> Vec<u8> {
    [header(code, payload.len() as u32), padded(payload)].concat()
}

/// A record of input.
pub fn record(data: &[u8]) -> Vec<u8> {
    [&(data.len() as u64).to_le_bytes()[..], &padded(data)].concat()
}

pub fn whole(hints: &[Vec<u8>]) -> Vec<u8> {
    [&START[..], &hints.concat(), &END].concat()
}

#[derive(Debug, Default, PartialEq)]
pub struct Kept {
    pub input: Vec<u8>,
    /// The code and the words of each.
    pub results: Vec<(u32, Vec<u64>)>,
    pub ends: usize,
}

impl Sink for Kept {
    fn input(&mut self, bytes: Vec<u8>) -> io::Result<()> {
        self.input.extend(bytes);
        Ok(())
    }

    fn result(&mut self, result: HintResult) -> io::Result<()> {
        self.results.push((result.code(), result.words().to_vec()));
        Ok(())
    }

    fn end(&mut self) -> io::Result<()> {
        self.ends += 1;
        Ok(())
    }
}

pub struct Messages<I>(pub I);

impl<I: Iterator<Item = Vec<u8>> + Send + 'static> Transport for Messages<I> {
    fn receive(&mut self) -> io::Result<Option<Vec<u8>>> {
        Ok(self.0.next())
    }
}

pub fn of_messages(messages: Vec<Vec<u8>>) -> HintsStream {
    HintsStream::new(Messages(messages.into_iter()))
}

pub fn builder<S: Sink>(sink: S) -> Builder<S> {
    let double = |words: &[u64]| Ok(words.iter().map(|word| word.wrapping_mul(2)).collect());
    HintsProcessor::builder(sink).threads(3).custom_hint(DOUBLE, double)
}

/// What the one stream in `stream` gives.
pub fn process(mut stream: HintsStream) -> Result<Kept, Error> {
    let mut processor = builder(Kept::default()).build()?;
    processor.process(&mut stream)?.expect("there is a stream");
    Ok(std::mem::take(processor.sink()))
}
