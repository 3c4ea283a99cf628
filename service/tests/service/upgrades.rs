//! What the first release stored opens in this one, and what a later one stored does not.

use std::fs;
use std::process::Command;

use sqlx::migrate::{Migration, MigrationType, Migrator};
use sqlx::{AnyPool, SqlSafeStr};
use tonic::Code;
use zk_service_api::v1::{Job, JobStatus, ListJobsRequest, ReceiptType};

use crate::rig::guests::output;
use crate::rig::{Order, Site, assert_refused, block_on};

on_both_databases! {
    a_released_migration_is_never_edited,
    ended_jobs_of_schema_1_are_as_they_were,
    unfinished_jobs_of_schema_1_are_proved,
    a_job_whose_program_has_another_id_now_fails_and_says_so,
    a_database_of_a_later_release_is_refused,
}

/// The SHA-384 of each migration that was released, which every database has recorded.
const RELEASED: [&str; 1] = [
    "4bbf855cc30d789fce6c3cc82343a2e1270e00f17bc4393f1d2be9e5f6900e2dc3a3e6e770c49abd8298681768c6c2fc",
];
const SCHEMA: &str = include_str!("../../src/db/migrations/0001_jobs.sql");
const ROWS: &str = include_str!("schema_1/rows.sql");
const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/service/schema_1/data");
const PROGRAM_ID: &str = "74e966c1468ddb0f5862e6ad7e89e424a03683530631b6e10d6530547c90f7de";
/// The stored jobs grow older.
const FOR_EVER: &str = "--retention 100years --job-timeout 100years";

/// Gives `site` the database and the data folder of `schema_1`. Returns its jobs, which are in the
/// states SUCCEEDED, FAILED, RUNNING, PENDING and CREATED. Job `n` adds `10 * n` and `n`.
fn restore(site: &Site) -> [Order; 5] {
    assert!(
        Command::new("cp").args(["-R", DATA]).arg(site.path("data")).status().unwrap().success()
    );
    site.write("data/jobs.sqlite", "");
    sqlx::any::install_default_drivers();
    block_on(async {
        let pool = AnyPool::connect(&site.database()).await.unwrap();
        let first =
            Migration::new(1, "jobs".into(), MigrationType::Simple, SCHEMA.into_sql_str(), false);
        Migrator::with_migrations(vec![first]).run(&pool).await.unwrap();
        sqlx::raw_sql(ROWS).execute(&pool).await.unwrap();
        pool.close().await;
    });
    let part = site.sql("SELECT part FROM programs").remove(0);
    let elf = fs::read(site.path("data/artifacts/programs").join(part)).unwrap();
    [1, 2, 3, 4, 5].map(|n| {
        let session_id = format!("00000000-0000-4000-8000-{n:012}");
        Order::new(elf.clone(), &[10 * n, n]).with(|spec| spec.session_id = session_id)
    })
}

/// Makes it as if the first release had given the program of its unfinished jobs the id `id`. So
/// both kinds of upgrade are tested, whichever this build is.
fn rename_program(site: &Site, id: &str) {
    site.sql(&format!(
        "INSERT INTO programs (program_id, elf_sha256, part)
        SELECT '{id}', elf_sha256, part FROM programs WHERE program_id <> '{id}'"
    ));
    site.sql(&format!(
        "UPDATE requests SET program_id = '{id}' WHERE status IN ('CREATED', 'PENDING', 'RUNNING')"
    ));
}

fn a_released_migration_is_never_edited(site: Site) {
    site.serve("").terminate();
    let hex = if site.postgres.is_some() { "encode(checksum, 'hex')" } else { "hex(checksum)" };
    let applied = site.sql(&format!("SELECT lower({hex}) FROM _sqlx_migrations ORDER BY version"));
    assert_eq!(applied[..RELEASED.len()], RELEASED, "add a migration instead");
}

fn ended_jobs_of_schema_1_are_as_they_were(site: Site) {
    let [succeeded, failed, ..] = restore(&site);
    let server = site.serve(FOR_EVER);
    let caller = server.caller();
    let listed = block_on(caller.raw().list_jobs(ListJobsRequest::default())).unwrap();
    assert_eq!(listed.into_inner().jobs.len(), 5);

    let stored = Job {
        session_id: succeeded.id(),
        program_id: PROGRAM_ID.into(),
        status: JobStatus::Succeeded.into(),
        attempts: 1,
        created_unix_ms: 1_798_134_403_852,
        updated_unix_ms: 1_798_134_403_975,
        shards: 1,
        proved_shards: 1,
        cycles: 12,
        proved_cycles: 12,
        mock: true,
        ..Job::default()
    };
    let receipt = |kind: ReceiptType| caller.receipt(&succeeded, kind.into()).unwrap();
    assert_eq!(receipt(ReceiptType::PublicOutput), (stored.clone(), output(&[11])));
    let proof = blake3::hash(&receipt(ReceiptType::Stark).1).to_string();
    assert_eq!(proof, "15e11d2ff0aef62ea85ad5a4591d48559846ae278b76ac9cd72b885f8734cade");
    caller.await_failure(&failed, "the limit of 1 cycles");

    // Its session id still names the same content, and no other.
    let again = succeeded.with(|spec| spec.program_id = PROGRAM_ID.into());
    assert_eq!(caller.prove(&again).unwrap(), stored);
    let other = Order { input: failed.input, ..again };
    assert_refused(caller.prove(&other), Code::AlreadyExists, "use a new id");
}

fn unfinished_jobs_of_schema_1_are_proved(site: Site) {
    let [_, _, running, pending, created] = restore(&site);
    rename_program(&site, &running.spec.program_id);
    let server = site.serve(FOR_EVER);
    // The first has only its relayed hints left, the second an input, and the third uploaded hints.
    let proved = [running, pending, created].map(|order| server.caller().await_proof(&order));
    for (verified, sum) in proved.iter().zip([33, 44, 55]) {
        assert_eq!(verified.output.as_bytes(), output(&[sum]));
    }
    assert_eq!(proved.map(|verified| verified.shards), [2, 1, 1]);
    // The checkpoints of the first were another release's.
    assert_eq!(server.events("first pass done").len(), 3);
    site.await_no_private_artifacts();
}

fn a_job_whose_program_has_another_id_now_fails_and_says_so(site: Site) {
    let [_, _, unfinished @ ..] = restore(&site);
    rename_program(&site, &"0".repeat(64));
    let server = site.serve(FOR_EVER);
    for order in &unfinished {
        let phrase = format!("the id {}; register it again", order.spec.program_id);
        server.caller().await_failure(order, &phrase);
    }
    site.await_no_private_artifacts();
}

fn a_database_of_a_later_release_is_refused(site: Site) {
    site.serve("").terminate();
    site.sql(
        "INSERT INTO _sqlx_migrations (version, description, success, checksum, execution_time)
        SELECT 1000, description, success, checksum, 0 FROM _sqlx_migrations WHERE version = 1",
    );
    let ran = site.serving("").output().unwrap();
    assert!(String::from_utf8_lossy(&ran.stderr).contains("a later release"), "{ran:?}");
    assert_eq!(ran.status.code(), Some(1));
}
