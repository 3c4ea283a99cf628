//! Artifacts in a folder or in S3.

use std::fs::{self, DirBuilder};
use std::io::ErrorKind;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt};
use object_store::aws::AmazonS3Builder;
use object_store::local::LocalFileSystem;
use object_store::path::Path as Key;
use object_store::prefix::PrefixStore;
use object_store::{ObjectStore, ObjectStoreExt, RetryConfig};

use super::{Folder, WHAT};
use crate::error::{Error, Result, blocking};

/// The service retries too, so S3's client soon gives up.
const RETRY_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Objects {
    store: Box<dyn ObjectStore>,
    /// Where they are, if on this machine.
    root: Option<PathBuf>,
}

impl Objects {
    pub fn in_folder(root: &Path) -> Result<Self> {
        let unusable = |cause: &dyn std::fmt::Display| {
            Error::failed(format!("could not keep artifacts in {}: {cause}", root.display()))
        };
        // The operator's folder may be open to others, so each kind has one that is not.
        for kind in ["programs", "private", "proofs"] {
            let made = DirBuilder::new().recursive(true).mode(0o700).create(root.join(kind));
            made.map_err(|cause| unusable(&cause))?;
        }
        let store = LocalFileSystem::new_with_prefix(root).map_err(|cause| unusable(&cause))?;
        Ok(Self { store: Box::new(store.with_fsync(true)), root: Some(root.to_owned()) })
    }

    /// `place` is `BUCKET/PREFIX`. The endpoint and the credentials come from the `AWS_` variables.
    pub fn in_bucket(place: &str) -> Result<Self> {
        let (bucket, prefix) = place.split_once('/').unwrap_or((place, ""));
        let retry = RetryConfig { retry_timeout: RETRY_TIMEOUT, ..RetryConfig::default() };
        let s3 = AmazonS3Builder::from_env().with_bucket_name(bucket).with_retry(retry).build();
        let s3 = s3.map_err(|cause| Error::failed(format!("cannot use S3: {cause}")))?;
        Ok(Self { store: Box::new(PrefixStore::new(s3, prefix)), root: None })
    }

    pub async fn put(&self, folder: &Folder, part: &str, bytes: Bytes) -> Result {
        self.store.put(&key(folder, part), bytes.into()).await.map(drop).map_err(outage(folder))
    }

    pub async fn get(&self, folder: &Folder, part: &str) -> Result<Option<Bytes>> {
        match self.store.get(&key(folder, part)).await {
            Err(object_store::Error::NotFound { .. }) => Ok(None),
            found => found.map_err(outage(folder))?.bytes().await.map(Some).map_err(outage(folder)),
        }
    }

    pub async fn delete(&self, folder: &Folder) -> Result {
        if let Some(root) = &self.root {
            // A listing would miss the files whose writer was killed.
            let path = root.join(folder.name());
            return blocking(move || match fs::remove_dir_all(path) {
                Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
                removed => removed.map_err(Error::outage(WHAT)),
            })
            .await;
        }
        let keys = self.store.list(Some(&folder.name().into())).map_ok(|found| found.location);
        let deleted = self.store.delete_stream(keys.boxed());
        deleted.try_collect::<Vec<_>>().await.map(drop).map_err(outage(folder))
    }
}

fn key(folder: &Folder, part: &str) -> Key {
    format!("{}/{part}", folder.name()).into()
}

/// A key holds an attempt's id and the hash of private bytes, which are not for logs.
fn outage(folder: &Folder) -> impl Fn(object_store::Error) -> Error {
    move |cause| {
        let text = Error::outage(WHAT)(cause).to_string();
        let is_key = |word: &str| word.contains(folder.name().rsplit('/').next().unwrap_or(word));
        let words = text.split(' ').map(|word| if is_key(word) { "[a key]" } else { word });
        Error::transient(words.collect::<Vec<_>>().join(" "))
    }
}
