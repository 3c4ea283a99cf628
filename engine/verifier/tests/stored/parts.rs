//! A proof taken apart as the book describes it, with none of the verifier's code.

const PREAMBLE: &[u8] = b"\x89zkproof\x01\0\0\0";
const HASH_BYTES: usize = 32;
const REGISTERS: usize = 34;

/// A number as it is spelled.
pub type Number = Vec<u8>;

pub fn number(value: u64) -> Number {
    match value {
        ..0x80 => vec![value as u8],
        _ => [vec![value as u8 | 0x80], number(value >> 7)].concat(),
    }
}

pub fn value(number: &[u8]) -> u64 {
    number.iter().rfold(0, |high, byte| high << 7 | u64::from(byte & 0x7f))
}

#[derive(Clone)]
pub struct Parts {
    program_id: Vec<u8>,
    /// The exit code, the cycles, the output's length and the shards.
    pub statement: [Number; 4],
    pub output: Vec<u8>,
    pub shards: Vec<ShardParts>,
}

#[derive(Clone, Default)]
pub struct ShardParts {
    /// All that follows the statement's hash, up to the messages.
    pub header: Vec<Number>,
    /// Which of those numbers are elements of the field.
    pub elements: Vec<usize>,
    /// Which of them list the fused chips.
    pub fused_numbers: std::ops::Range<usize>,
    pub has_crossings: bool,
    /// The paths of each fused chip.
    pub fused: Vec<Vec<Vec<u32>>>,
    pub rows: Vec<usize>,
    pub messages: Vec<u8>,
}

impl Parts {
    pub fn of(proof: &[u8]) -> Self {
        let mut rest = proof.strip_prefix(PREAMBLE).unwrap();
        let mut frame = take_frame(&mut rest);
        let program_id = frame.split_off(..HASH_BYTES).unwrap().to_vec();
        let [exit_code, cycles, length] = [(); 3].map(|()| take_number(&mut frame));
        let output = frame.split_off(..value(&length) as usize).unwrap().to_vec();
        let count = take_number(&mut frame);
        let shards = (0..value(&count)).map(|_| ShardParts::of(take_frame(&mut rest))).collect();
        Self { program_id, statement: [exit_code, cycles, length, count], output, shards }
    }

    /// The preamble and the statement.
    pub fn start(&self) -> Vec<u8> {
        let [exit_code, cycles, length, shards] = &self.statement;
        let fields = [&self.program_id, exit_code, cycles, length, &self.output, shards];
        [PREAMBLE, &frame(&fields.map(Vec::as_slice).concat())].concat()
    }

    /// The file, in which each shard names the statement as it now is.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut file = self.start();
        let hash = blake3::hash(&file);
        for ShardParts { header, messages, .. } in &self.shards {
            file.extend(frame(&[hash.as_bytes(), &header.concat()[..], messages].concat()));
        }
        file
    }

    /// The file after `change`.
    pub fn changed(&self, change: impl FnOnce(&mut Self)) -> Vec<u8> {
        let mut parts = self.clone();
        change(&mut parts);
        parts.to_bytes()
    }

    /// For each shard, where its frame starts and where its messages do.
    pub fn offsets(&self) -> Vec<(usize, usize)> {
        let mut end = self.start().len();
        let offsets = self.shards.iter().map(|shard| {
            let (start, messages) = (end, end + 4 + HASH_BYTES + shard.header.concat().len());
            end = messages + shard.messages.len();
            (start, messages)
        });
        offsets.collect()
    }

    /// Each number of the statement and then of the headers.
    pub fn numbers(&mut self) -> impl Iterator<Item = &mut Number> {
        let headers = self.shards.iter_mut().flat_map(|shard| &mut shard.header);
        self.statement.iter_mut().chain(headers)
    }
}

impl ShardParts {
    fn of(frame: &[u8]) -> Self {
        let mut header = Header { rest: &frame[HASH_BYTES..], shard: Self::default() };
        // The index, the first state and the cycles; then the next pc.
        header.numbers(1 + (2 + REGISTERS) + 1);
        header.list(Header::next);
        let crossings = header.list(|header| (0..15).for_each(|_| header.element()));
        let fused_start = header.shard.header.len();
        let fused = header.list(|it| it.list(|it| it.list(|it| it.next() as u32)));
        let fused_numbers = fused_start..header.shard.header.len();
        let rows = header.list(|header| header.next() as usize);
        for _ in 0..REGISTERS {
            header.next();
            header.element();
        }
        for _ in 0..4 {
            header.list(|header| header.numbers(2));
        }
        let (has_crossings, messages) = (!crossings.is_empty(), header.rest.to_vec());
        Self { fused_numbers, has_crossings, fused, rows, messages, ..header.shard }
    }
}

/// Reads a header, and notes its numbers in `shard`.
struct Header<'a> {
    rest: &'a [u8],
    shard: ShardParts,
}

impl Header<'_> {
    fn next(&mut self) -> u64 {
        self.shard.header.push(take_number(&mut self.rest));
        value(self.shard.header.last().unwrap())
    }

    fn numbers(&mut self, count: usize) {
        for _ in 0..count {
            self.next();
        }
    }

    fn element(&mut self) {
        self.shard.elements.push(self.shard.header.len());
        self.next();
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.next()).map(|_| item(self)).collect()
    }
}

fn frame(content: &[u8]) -> Vec<u8> {
    [&(content.len() as u32).to_le_bytes(), content].concat()
}

fn take_frame<'a>(rest: &mut &'a [u8]) -> &'a [u8] {
    let length = u32::from_le_bytes(rest.split_off(..4).unwrap().try_into().unwrap());
    rest.split_off(..length as usize).unwrap()
}

fn take_number(rest: &mut &[u8]) -> Number {
    let last = rest.iter().position(|byte| *byte < 0x80).unwrap();
    rest.split_off(..=last).unwrap().to_vec()
}
