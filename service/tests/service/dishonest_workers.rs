//! The test plays a worker, and hands in what is false.

use bytes::Bytes;
use futures_util::{Stream, stream};
use prost::Message;
use tonic::{Code, Status};
use zk_prover::{Checkpoint, Prover, Settings};
use zk_sdk::{Input, Program};
use zk_service_api::Connection;
use zk_service_api::cluster::coordinator_client::CoordinatorClient;
use zk_service_api::cluster::{Chunk, JoinRequest, Plan, PlannedShard, Task};
use zk_service_api::v1::JobStatus;

use crate::cluster::CLUSTER;
use crate::rig::guests::{output, sum};
use crate::rig::{Order, Server, Site, assert_refused, block_on};

/// A job of two shards whose first pass is yet to be done.
struct Stage {
    order: Order,
    server: Server,
    site: Site,
    attempt: String,
}

impl Stage {
    fn new() -> Self {
        let (site, order) = (Site::new().and_nats(), sum(2, 3));
        let server = site.serve(CLUSTER);
        server.caller().submit(&order);
        server.caller().await_status(&order, JobStatus::Running);
        let attempt = site.sql("SELECT attempt FROM requests").remove(0);
        Self { order, server, site, attempt }
    }

    fn desk(&self) -> CoordinatorClient<Connection> {
        CoordinatorClient::new(self.server.caller().0)
    }

    fn upload(&self, step: u32, bytes: Vec<u8>) -> impl Stream<Item = Chunk> + use<> {
        let task = Some(Task { attempt: self.attempt.clone(), step });
        stream::iter([Chunk { task, data: bytes.into() }])
    }

    /// Stores `checkpoints`, and returns their plan.
    fn plan(&self, checkpoints: &[Checkpoint]) -> Plan {
        let store = |checkpoint: &Checkpoint| {
            let part = block_on(self.desk().put_checkpoint(self.upload(0, checkpoint.to_bytes())));
            PlannedShard { checkpoint: part.unwrap().into_inner().name, cycles: checkpoint.cycles }
        };
        let statement = checkpoints[0].statement.clone().into();
        Plan { statement, shards: checkpoints.iter().map(store).collect() }
    }

    fn put_plan(&self, plan: &Plan) -> Result<(), Status> {
        block_on(self.desk().put_plan(self.upload(0, plan.encode_to_vec()))).map(drop)
    }

    fn put_shard(&self, index: u32, proof: Vec<u8>) -> Result<(), Status> {
        block_on(self.desk().put_shard(self.upload(index + 1, proof))).map(drop)
    }
}

/// The adder's run, cut after its loads and before its addition.
fn checkpoints(program: &Program, input: [u32; 2]) -> Vec<Checkpoint> {
    let input = Input::new().with(&input).unwrap();
    let code = zk_testkit::guests::adder_asm().code();
    let addition = code.chunks(4).position(|word| word[0] & 0x7f == 0x33).unwrap();
    let plan = program.run(&input).shard_cycles(addition as u64).plan().unwrap();
    plan.engine().checkpoints().collect()
}

fn prove(program: &Program, checkpoint: &Checkpoint) -> Vec<u8> {
    let prover = Prover::new(Settings::default()).unwrap();
    prover.prove_checkpoint((program.loaded(), program.key()), checkpoint, &drop).unwrap().bytes
}

#[test]
fn a_false_proof_of_a_shard_does_not_count() {
    let stage = Stage::new();
    let (program, caller) = (stage.order.program(), stage.server.caller());
    let honest = checkpoints(&program, [2, 3]);
    stage.put_plan(&stage.plan(&honest)).unwrap();
    let proof = prove(&program, &honest[1]);
    let mut flipped = proof.clone();
    flipped[proof.len() / 2] ^= 1;
    for (index, forged) in [
        (1, flipped),
        (1, Vec::new()),
        (1, proof[..proof.len() - 1].to_vec()),
        (1, [&proof[..], &[0]].concat()),
        (0, proof.clone()),
        (1, prove(&program, &checkpoints(&program, [2, 4])[1])),
    ] {
        assert_refused(stage.put_shard(index, forged), Code::InvalidArgument, "does not verify");
    }
    assert_eq!(caller.job(&stage.order).unwrap().proved_shards, 0);
    assert_eq!(stage.site.metric("zk_shards_rejected_total"), 6);

    stage.put_shard(1, proof.clone()).unwrap();
    assert_refused(stage.put_shard(1, proof), Code::Aborted, "no longer wanted");
    let worker = stage.site.worker("");
    assert_eq!(caller.await_proof(&stage.order).output.as_bytes(), output(&[5]));
    assert!(!worker.shards("shard begun").contains(&1));
}

#[test]
fn shards_that_hold_alone_and_not_together_fail_their_job() {
    let stage = Stage::new();
    let program = stage.order.program();
    // Both runs state the same, but the first ends its first shard with other registers.
    let mut spliced = checkpoints(&program, [2, 3]);
    spliced[0] = checkpoints(&program, [1, 4]).remove(0);
    stage.put_plan(&stage.plan(&spliced)).unwrap();
    let _worker = stage.site.worker("");
    stage.server.caller().await_failure(&stage.order, "the backend's proof does not verify");
    assert_eq!(stage.site.metric("zk_shards_rejected_total"), 0);
}

#[test]
fn a_plan_must_be_of_its_job_and_a_task_must_exist() {
    let stage = Stage::new();
    let plan = stage.plan(&checkpoints(&stage.order.program(), [2, 3]));
    let claim = zk_verifier::claimed_statement(&plan.statement).unwrap();
    let mut foreign = claim.clone();
    foreign.program_id.0[0] ^= 1;
    let changes: [&dyn Fn(&mut Plan); 7] = [
        &|plan| plan.statement = Bytes::new(),
        &|plan| plan.statement = claim.mock_proof().into(),
        &|plan| plan.statement = foreign.file_start().into(),
        &|plan| plan.statement = [&plan.statement[..], &[0]].concat().into(),
        &|plan| plan.shards.push(PlannedShard { cycles: 0, ..plan.shards[0].clone() }),
        &|plan| plan.shards[0].cycles += 1,
        &|plan| plan.shards[0].checkpoint = "../../jobs.sqlite".into(),
    ];
    for change in changes {
        let mut plan = plan.clone();
        change(&mut plan);
        assert_refused(stage.put_plan(&plan), Code::InvalidArgument, "no plan of this job");
    }
    // A caller knows the session id, and that opens no private input.
    for task in [(stage.order.id(), 0), ("../programs".into(), 0), (stage.attempt.clone(), 1)] {
        let task = Task { attempt: task.0, step: task.1 };
        assert_refused(block_on(stage.desk().get_start(task)), Code::Aborted, "no longer wanted");
    }
    let joined = block_on(stage.desk().join(JoinRequest { version: "0.0.0".into() }));
    assert_refused(joined, Code::FailedPrecondition, "must be the same");
}
