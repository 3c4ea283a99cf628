//! Many callers at once.

use std::collections::BTreeSet;
use std::thread;

use zk_service_api::v1::{JobStatus, ReceiptType};

use crate::rig::guests::{output, sum};
use crate::rig::{Order, Server, Site};

const CALLERS: u32 = 50;
const JOBS: u32 = 1000;

/// Each caller submits its own share of the jobs, and every fourth of its neighbour's too.
fn none_is_lost_or_doubled(site: &Site, servers: &mut [Server]) {
    let adder = sum(0, 0);
    servers[0].caller().register(&adder).unwrap();
    let order = |index| Order { input: output(&[index, 1]).into(), ..adder.again() };
    let orders: &Vec<_> = &(0..JOBS).map(order).collect();
    thread::scope(|scope| {
        for number in 0..CALLERS {
            let caller = servers[number as usize % servers.len()].caller();
            scope.spawn(move || {
                let mut mine = Vec::new();
                for (round, first) in (0..JOBS).step_by(CALLERS as usize).enumerate() {
                    mine.extend((round % 4 == 0).then_some(first + (number + 1) % CALLERS));
                    mine.push(first + number);
                }
                for &index in &mine {
                    caller.prove(&orders[index as usize]).unwrap();
                }
                for index in mine {
                    let order = &orders[index as usize];
                    while caller.status(order) < JobStatus::Succeeded {
                        thread::sleep(std::time::Duration::from_secs(1));
                    }
                    let (job, sum) =
                        caller.receipt(order, ReceiptType::PublicOutput.into()).unwrap();
                    assert_eq!((job.attempts, sum), (1, output(&[index + 1])), "{job:?}");
                }
            });
        }
    });
    site.await_no_private_artifacts();

    servers.iter_mut().for_each(|server| server.terminate());
    let ids: BTreeSet<_> = orders.iter().map(Order::id).collect();
    for message in ["job accepted", "job running", "first pass begun", "job succeeded"] {
        let events = servers.iter().flat_map(|server| server.events(message));
        let mut jobs: Vec<_> =
            events.map(|event| event["job"].as_str().unwrap().to_owned()).collect();
        jobs.sort();
        assert!(jobs.iter().eq(&ids), "{message}: {} times", jobs.len());
    }
    assert!(servers.iter().all(|server| !server.events("job succeeded").is_empty()));
    assert_eq!(site.sql("SELECT attempt FROM sessions").len(), JOBS as usize);
}

#[test]
fn a_thousand_jobs_from_fifty_callers_on_sqlite() {
    let site = Site::new();
    none_is_lost_or_doubled(&site, &mut [site.serve("--backend mock")]);
}

#[test]
fn a_thousand_jobs_from_fifty_callers_on_two_instances_that_share_postgres() {
    let site = Site::with_postgres();
    let mut servers = [site.serve("--backend mock"), site.serve_beside("--backend mock")];
    none_is_lost_or_doubled(&site, &mut servers);
}
