//! A run to prove: a guest, its input, and the output that it must commit.

#[derive(Clone)]
pub struct Job {
    /// Names its figures, so no two jobs of a section share one.
    pub name: String,
    /// The ELF's path in the folder of guests.
    pub guest: String,
    pub input: Vec<u8>,
    /// Never computed by a guest or by the product.
    pub output: Vec<u8>,
    /// Options of `raw-prove`.
    pub options: Vec<&'static str>,
    /// By default, the plugin chooses.
    pub threads: Option<u64>,
}

impl Job {
    pub fn new(name: impl Into<String>, guest: &str, input: Input, output: Vec<u8>) -> Self {
        let (name, guest) = (name.into(), guest.into());
        Self { name, guest, input: input.0, output, options: Vec::new(), threads: None }
    }

    pub fn with_option(mut self, option: &'static str) -> Self {
        self.options.push(option);
        self
    }

    /// Another job, of the same run.
    pub fn variant(&self, difference: &str) -> Self {
        Self { name: format!("{}, {difference}", self.name), ..self.clone() }
    }

    pub fn unfused(&self) -> Self {
        self.variant("unfused").with_option("--no-fuse")
    }

    pub fn on_threads(&self, threads: u64) -> Self {
        let difference = format!("{threads} thread{}", if threads == 1 { "" } else { "s" });
        Self { threads: Some(threads), ..self.variant(&difference) }
    }
}

/// Values in the encoding of `zk_rt`, each on a multiple of four bytes.
#[derive(Clone, Default)]
pub struct Input(pub Vec<u8>);

impl Input {
    pub fn word(mut self, word: u32) -> Self {
        self.0.extend(word.to_le_bytes());
        self
    }

    /// What `read_slice` takes.
    pub fn slice(self, bytes: impl AsRef<[u8]>) -> Self {
        let mut all = self.word(bytes.as_ref().len() as u32).0;
        all.extend(bytes.as_ref());
        all.resize(all.len().next_multiple_of(4), 0);
        Self(all)
    }

    pub fn then(mut self, rest: &Self) -> Self {
        self.0.extend(&rest.0);
        self
    }
}

/// Seeded bytes.
pub fn bytes(rng: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| rng.u8(..)).collect()
}
