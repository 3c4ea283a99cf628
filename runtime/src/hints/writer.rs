//! Packs records into messages.

use std::io::{self, Write};

use zk_syscalls::hint::{INPUT, MAX_MESSAGE_BYTES, header};

/// Each `write_all` to it is one message.
pub(super) type Output = Box<dyn Write + Send>;

pub(super) struct Writer {
    outputs: Vec<Output>,
    message: Vec<u8>,
}

impl Writer {
    pub fn new(outputs: Vec<Output>) -> Self {
        Self { outputs, message: Vec::with_capacity(MAX_MESSAGE_BYTES) }
    }

    /// Adds a record whose payload is `parts`, joined. Only one longer than a message is cut.
    pub fn record(&mut self, code: u32, parts: &[&[u8]]) -> io::Result<()> {
        let length: usize = parts.iter().map(|part| part.len()).sum();
        if self.message.len() + 8 + length > MAX_MESSAGE_BYTES {
            self.flush()?;
        }
        self.append(&header(code, length as u32))?;
        parts.iter().try_for_each(|part| self.append(part))?;
        self.append(&[0; 8][..length.wrapping_neg() % 8])
    }

    /// Adds one record of input, in hints that each fit a message.
    pub fn input(&mut self, data: &[u8]) -> io::Result<()> {
        let (first, rest) = data.split_at(data.len().min(MAX_MESSAGE_BYTES - 16));
        let padding = |piece: &[u8]| &[0; 8][..piece.len().wrapping_neg() % 8];
        self.record(INPUT, &[&(data.len() as u64).to_le_bytes(), first, padding(first)])?;
        let mut pieces = rest.chunks(MAX_MESSAGE_BYTES - 8);
        pieces.try_for_each(|piece| self.record(INPUT, &[piece, padding(piece)]))
    }

    /// Sends the message so far, if there is one.
    pub fn flush(&mut self) -> io::Result<()> {
        self.outputs.iter_mut().try_for_each(|output| output.write_all(&self.message))?;
        self.message.clear();
        Ok(())
    }

    fn append(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            if self.message.len() == MAX_MESSAGE_BYTES {
                self.flush()?;
            }
            let piece;
            (piece, bytes) =
                bytes.split_at(bytes.len().min(MAX_MESSAGE_BYTES - self.message.len()));
            self.message.extend_from_slice(piece);
        }
        Ok(())
    }
}
