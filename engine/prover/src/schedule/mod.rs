//! Running tasks side by side within a budget of memory, for any backend.
//!
//! The caller builds the tasks, each with an estimate of its peak. They start largest first, and
//! whatever fits beside the running ones fills the gaps. Results are collected in the tasks' order.

pub mod meter;
mod queue;
pub mod settings;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, PoisonError};
use std::thread;

use self::queue::Queue;

/// Work whose memory is booked while it runs. It must take none before it starts.
#[derive(Debug)]
pub struct Task<J> {
    /// Shown in errors.
    pub name: String,
    /// The most memory that it takes.
    pub bytes: u64,
    /// The work.
    pub job: J,
}

/// Why tasks have no results.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ScheduleError {
    /// A task would not fit even alone.
    #[error("{name} needs {bytes} bytes, but the budget is {budget}; use shorter shards")]
    NeverFits {
        /// The task's name.
        name: String,
        /// Its estimate.
        bytes: u64,
        /// The budget.
        budget: u64,
    },
    /// A task panicked.
    #[error("proving {name} failed, which is a bug in cargo-zk: {message}")]
    Panicked {
        /// The task's name.
        name: String,
        /// What it panicked with.
        message: String,
    },
}

struct State<J, R> {
    queue: Queue,
    tasks: Vec<Option<Task<J>>>,
    results: Vec<Option<R>>,
    failure: Option<ScheduleError>,
}

/// Runs `tasks` on at most `workers` threads, with at most `budget` bytes booked at once.
pub fn run<J: FnOnce() -> R + Send, R: Send>(
    tasks: Vec<Task<J>>,
    budget: u64,
    workers: usize,
) -> Result<Vec<R>, ScheduleError> {
    if let Some(Task { name, bytes, .. }) = tasks.iter().find(|task| task.bytes > budget) {
        return Err(ScheduleError::NeverFits { name: name.clone(), bytes: *bytes, budget });
    }
    let workers = workers.min(tasks.len());
    let state = Mutex::new(State {
        queue: Queue::new(tasks.iter().map(|task| task.bytes), budget),
        results: tasks.iter().map(|_| None).collect(),
        tasks: tasks.into_iter().map(Some).collect(),
        failure: None,
    });
    let released = Condvar::new();
    thread::scope(|scope| {
        // This thread works too, so the tasks end even if the system refuses every other.
        for _ in 1..workers {
            let _ = thread::Builder::new().spawn_scoped(scope, || work(&state, &released));
        }
        work(&state, &released);
    });
    let State { results, failure, .. } = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    failure.map_or_else(|| Ok(results.into_iter().flatten().collect()), Err)
}

/// A worker waits only while another runs a task, as every task fits alone.
fn work<J: FnOnce() -> R, R>(state: &Mutex<State<J, R>>, released: &Condvar) {
    let lock = || state.lock().unwrap_or_else(PoisonError::into_inner);
    let mut guard = lock();
    while guard.failure.is_none() && !guard.queue.is_empty() {
        let Some(index) = guard.queue.start() else {
            guard = released.wait(guard).unwrap_or_else(PoisonError::into_inner);
            continue;
        };
        let Task { name, bytes, job } = guard.tasks[index].take().expect("a task starts once");
        drop(guard);
        let outcome = catch_unwind(AssertUnwindSafe(job));
        guard = lock();
        guard.queue.release(bytes);
        match outcome {
            Ok(result) => guard.results[index] = Some(result),
            Err(panic) => {
                guard.failure = Some(ScheduleError::Panicked { name, message: text(&*panic) })
            }
        }
        released.notify_all();
    }
}

fn text(panic: &dyn Any) -> String {
    let literal = panic.downcast_ref::<&str>().map(|text| text.to_string());
    literal.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    fn task<J>(bytes: u64, job: J) -> Task<J> {
        Task { name: format!("the task of {bytes}"), bytes, job }
    }

    #[test]
    fn random_tasks_stay_within_the_budget_and_all_end() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (budget, workers) = (rng.u64(1..1000), rng.usize(1..9));
            let (booked, running) = (&AtomicU64::new(0), &AtomicU64::new(0));
            let tasks = (0..rng.usize(..30)).map(|index| {
                let (bytes, pauses) = (rng.u64(..=budget) >> rng.u32(..4), rng.usize(..4));
                task(bytes, move || {
                    assert!(booked.fetch_add(bytes, SeqCst) + bytes <= budget);
                    assert!(running.fetch_add(1, SeqCst) < workers as u64);
                    (0..pauses).for_each(|_| thread::yield_now());
                    running.fetch_sub(1, SeqCst);
                    booked.fetch_sub(bytes, SeqCst);
                    index
                })
            });
            let tasks: Vec<_> = tasks.collect();
            let expected = (0..tasks.len()).collect();
            assert_eq!(run(tasks, budget, workers), Ok(expected));
        }
    }

    #[test]
    fn tasks_that_fit_together_run_together() {
        let all_started = Barrier::new(3);
        let tasks = [5, 3, 2].map(|bytes| task(bytes, || all_started.wait().is_leader()));
        assert_eq!(run(tasks.into(), 10, 3).unwrap().iter().filter(|led| **led).count(), 1);
    }

    #[test]
    fn a_task_that_never_fits_is_named_before_anything_runs() {
        let tasks = [1, 1300].map(|bytes| task(bytes, || panic!("it ran")));
        let error = run::<_, ()>(tasks.into(), 1200, 2).unwrap_err().to_string();
        assert!(error.starts_with("the task of 1300 needs 1300 bytes, but the budget is 1200"));
    }

    #[test]
    fn a_panic_becomes_an_error_and_wakes_the_waiting_workers() {
        let tasks = [9, 8, 7].map(|bytes| task(bytes, move || assert!(bytes != 9, "broken")));
        let expected =
            ScheduleError::Panicked { name: "the task of 9".into(), message: "broken".into() };
        assert_eq!(run(tasks.into(), 10, 3), Err(expected));
    }
}
