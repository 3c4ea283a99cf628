//! Artifacts in S3 and in Redis. Every other test has them in a folder.

use std::process::Command;

use crate::crashes::assert_proved_once;
use crate::rig::guests::long;
use crate::rig::servers::{Daemon, http};
use crate::rig::{Server, Site, until};

/// A job survives its service, and only its proof stays. `keys` lists what the store has.
fn a_job_lives_in_the_store(
    site: &Site,
    mut command: Command,
    keys: impl Fn() -> String,
    meanwhile: impl FnOnce(),
) {
    let (mut first, order) = (Server::start(&mut command), long());
    first.caller().submit(&order);
    first.freeze_in_mid_shard(2);
    first.kill();
    assert!(keys().contains("private/"));
    let mut second = Server::start(&mut command);
    meanwhile();
    assert_proved_once(&second.caller(), &order, &[&first, &second]);
    until("private artifacts to be deleted", || !keys().contains("private/"));
    assert!(keys().contains("proofs/") && !site.path("data/artifacts").exists());
    second.terminate();

    let _third = Server::start(command.args(["--retention", "1ms"]));
    until("the proof to be deleted", || !keys().contains("proofs/"));
    assert!(keys().contains("programs"));
}

#[test]
fn s3_holds_the_artifacts() {
    let (site, s3) = (Site::new(), Daemon::s3());
    let mut command = site.serving("--artifacts s3://bucket/under/here");
    // With an endpoint and a key, the client asks nobody else.
    command.env("AWS_ENDPOINT", format!("http://127.0.0.1:{}", s3.port)).envs([
        ("AWS_ALLOW_HTTP", "true"),
        ("AWS_ACCESS_KEY_ID", "test"),
        ("AWS_SECRET_ACCESS_KEY", "test"),
    ]);
    let keys = || http(s3.port, "GET /bucket?list-type=2&prefix=under/here/", "");
    a_job_lives_in_the_store(&site, command, keys, || {});
}

#[test]
fn redis_holds_the_artifacts_across_its_own_restart() {
    let (site, mut redis) = (Site::new(), Daemon::redis());
    let url = format!("redis://127.0.0.1:{}", redis.port);
    let keys = || {
        let mut client = redis::Client::open(&url[..]).unwrap();
        redis::cmd("KEYS").arg("*").query::<Vec<String>>(&mut client).unwrap().join(" ")
    };
    let command = site.serving(&format!("--artifacts {url}"));
    a_job_lives_in_the_store(&site, command, keys, || redis.restart());
}
