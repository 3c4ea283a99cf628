//! The private input, from the records that input hints are slices of.

use zk_vm::MAX_INPUT_BYTES;

use crate::wire::padding;

/// Where in a record the last input hint ended.
#[derive(Default)]
pub struct InputRecords {
    /// The bytes of a length that is not yet whole.
    length: Vec<u8>,
    data_left: usize,
    padding_left: usize,
    total: usize,
}

impl InputRecords {
    /// The data among the next `bytes`.
    pub fn data(&mut self, mut bytes: &[u8]) -> Result<Vec<u8>, String> {
        let (mut data, own_padding) = (Vec::new(), padding(bytes.len()));
        while !bytes.is_empty() {
            let mut take = |most: usize| {
                let piece;
                (piece, bytes) = bytes.split_at(most.min(bytes.len()));
                piece
            };
            if self.data_left > 0 {
                let piece = take(self.data_left);
                self.data_left -= piece.len();
                data.extend_from_slice(piece);
            } else if self.padding_left > 0 {
                self.padding_left -= take(self.padding_left).len();
            } else {
                self.length.extend_from_slice(take(8 - self.length.len()));
                if let Some(&length) = self.length.first_chunk() {
                    self.begin(u64::from_le_bytes(length))?;
                }
            }
        }
        // A payload that ends with a record's data may leave its padding to the hint's own.
        if self.data_left == 0 && self.padding_left == own_padding && !data.is_empty() {
            self.padding_left = 0;
        }
        Ok(data)
    }

    /// Fails if the last record is not whole.
    pub fn finish(&self) -> Result<(), String> {
        match (self.length.len(), self.data_left) {
            (0, 0) => Ok(()),
            (0, missing) => Err(format!("the input's last record lacks {missing} bytes")),
            _ => Err("the input ends inside a record's length".to_owned()),
        }
    }

    fn begin(&mut self, length: u64) -> Result<(), String> {
        if length > (MAX_INPUT_BYTES - self.total) as u64 {
            return Err(format!(
                "a record of {length} bytes takes the input past its limit of {MAX_INPUT_BYTES}; \
                 each record starts with its length, as a little-endian u64"
            ));
        }
        self.length.clear();
        self.data_left = length as usize;
        self.padding_left = padding(self.data_left);
        self.total += self.data_left;
        Ok(())
    }
}
