//! The artifacts: ELFs, private inputs, checkpoints, hints and proofs.
//!
//! Each is a *part* in a folder, named by its hash. So writing one again does no harm, none can be
//! swapped after it was checked, and one that is damaged is as good as missing.

mod objects;
mod redis;

use std::path::Path;

use bytes::Bytes;
use tonic::Code;

use self::objects::Objects;
use self::redis::Redis;
use crate::error::{Error, Result};

const WHAT: &str = "the store of artifacts";

/// Parts that are deleted together.
#[derive(Clone)]
pub struct Folder(String);

impl Folder {
    pub fn programs() -> Self {
        Self("programs".into())
    }

    /// That of an attempt's input, hints and checkpoints.
    pub fn private(attempt: &str) -> Self {
        Self(format!("private/{attempt}"))
    }

    /// That of an attempt's receipts, and of the proofs of its shards.
    pub fn proofs(attempt: &str) -> Self {
        Self(format!("proofs/{attempt}"))
    }

    /// The one whose [`Self::name`] this is.
    pub fn named(name: String) -> Self {
        Self(name)
    }

    pub fn name(&self) -> &str {
        &self.0
    }
}

pub enum Store {
    Objects(Objects),
    Redis(Box<Redis>),
}

impl Store {
    /// Opens the store at `place`, or else one in `data_dir`, and checks that it can be written.
    pub async fn open(place: Option<&str>, data_dir: &Path) -> Result<Self> {
        let store = match place.map(|place| (place, place.split_once("://"))) {
            None => Self::Objects(Objects::in_folder(&data_dir.join("artifacts"))?),
            Some((path, None) | (_, Some(("file", path)))) => {
                Self::Objects(Objects::in_folder(path.as_ref())?)
            }
            Some((_, Some(("s3", rest)))) => Self::Objects(Objects::in_bucket(rest)?),
            Some((url, Some(("redis" | "rediss", _)))) => Self::Redis(Redis::open(url)?.into()),
            Some(_) => {
                let known = "--artifacts takes a folder, s3://BUCKET/PREFIX or a redis:// URL";
                return Err(Error::failed(known));
            }
        };
        store.put(&Folder::programs(), Bytes::from_static(b"zk-service")).await?;
        Ok(store)
    }

    /// Stores `bytes` durably, and returns the name of their part.
    pub async fn put(&self, folder: &Folder, bytes: Bytes) -> Result<String> {
        let part = name_of(&bytes);
        match self {
            Self::Objects(objects) => objects.put(folder, &part, bytes).await?,
            Self::Redis(redis) => redis.put(folder, &part, bytes).await?,
        }
        Ok(part)
    }

    /// The bytes of a part. If it is missing or damaged, the error's code is `DataLoss`.
    pub async fn get(&self, folder: &Folder, part: &str) -> Result<Bytes> {
        let found = match self {
            Self::Objects(objects) => objects.get(folder, part).await?,
            Self::Redis(redis) => redis.get(folder, part).await?,
        };
        let lost = || Error::new(Code::DataLoss, format!("{WHAT} has lost or damaged a file"));
        found.filter(|bytes| name_of(bytes) == part).ok_or_else(lost)
    }

    /// Deletes all that `folder` has, if anything.
    pub async fn delete(&self, folder: &Folder) -> Result {
        match self {
            Self::Objects(objects) => objects.delete(folder).await,
            Self::Redis(redis) => redis.delete(folder).await,
        }
    }
}

/// Whether `text` is a 256-bit hash in hex, as the name of a part and the id of a program are.
pub fn is_hash(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
}

fn name_of(bytes: &[u8]) -> String {
    blake3::hash(bytes).to_string()
}
