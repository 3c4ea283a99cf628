//! The bounded buffer between the reader, the workers and the sink.
//!
//! Tasks enter in order, are done in any order, and leave in order.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// The bytes of tasks that may be held, and separately those of their outcomes. One task always
/// fits, and the oldest may always start.
const BUDGET: usize = 16 << 20;
const MAX_TASKS: usize = 256;

pub struct Reorder<Task, Outcome> {
    state: Mutex<State<Task, Outcome>>,
    may_push: Condvar,
    may_claim: Condvar,
    may_pop: Condvar,
}

struct State<Task, Outcome> {
    /// A slot for each task that has not left, from the one numbered `first`.
    slots: VecDeque<Slot<Outcome>>,
    first: u64,
    /// The tasks of the last slots, which no worker has.
    unclaimed: VecDeque<Task>,
    task_bytes: usize,
    outcome_bytes: usize,
    is_closed: bool,
    is_stopped: bool,
}

struct Slot<Outcome> {
    task_bytes: usize,
    outcome: Option<(Outcome, usize)>,
}

impl<Task, Outcome> Reorder<Task, Outcome> {
    pub fn new() -> Self {
        let state = State {
            slots: VecDeque::new(),
            first: 0,
            unclaimed: VecDeque::new(),
            task_bytes: 0,
            outcome_bytes: 0,
            is_closed: false,
            is_stopped: false,
        };
        let [may_push, may_claim, may_pop] = std::array::from_fn(|_| Condvar::new());
        Self { state: Mutex::new(state), may_push, may_claim, may_pop }
    }

    /// Adds a task once there is room for it, or gives `None` if the buffer is stopped.
    pub fn push(&self, task: Task, bytes: usize) -> Option<()> {
        let mut state = self.wait(&self.may_push, |state| {
            state.slots.is_empty()
                || state.slots.len() < MAX_TASKS && state.task_bytes + bytes <= BUDGET
        })?;
        state.slots.push_back(Slot { task_bytes: bytes, outcome: None });
        state.unclaimed.push_back(task);
        state.task_bytes += bytes;
        self.may_claim.notify_one();
        Some(())
    }

    /// The oldest task that no worker has, and its number; `None` if there will be no more.
    pub fn claim(&self) -> Option<(u64, Task)> {
        let mut state = self.wait(&self.may_claim, |state| match state.unclaimed.len() {
            0 => state.is_closed,
            waiting => state.outcome_bytes <= BUDGET || waiting == state.slots.len(),
        })?;
        let number = state.first + (state.slots.len() - state.unclaimed.len()) as u64;
        let task = state.unclaimed.pop_front()?;
        if state.is_closed && state.unclaimed.is_empty() {
            self.may_claim.notify_all();
        }
        Some((number, task))
    }

    pub fn complete(&self, number: u64, outcome: Outcome, bytes: usize) {
        let mut state = self.lock();
        let index = (number - state.first) as usize;
        state.slots[index].outcome = Some((outcome, bytes));
        state.outcome_bytes += bytes;
        if index == 0 {
            self.may_pop.notify_one();
        }
    }

    /// The outcome of the oldest task; `None` if there will be no more.
    pub fn pop(&self) -> Option<Outcome> {
        let is_over = |state: &State<_, _>| state.is_closed && state.slots.is_empty();
        let mut state = self.wait(&self.may_pop, |state| state.is_ready() || is_over(state))?;
        let Slot { task_bytes, outcome } = state.slots.pop_front()?;
        let (outcome, bytes) = outcome?;
        if state.outcome_bytes > BUDGET {
            self.may_claim.notify_all();
        }
        state.first += 1;
        state.task_bytes -= task_bytes;
        state.outcome_bytes -= bytes;
        self.may_push.notify_one();
        Some(outcome)
    }

    /// Whether [`Self::pop`] has an outcome at once.
    pub fn is_ready(&self) -> bool {
        self.lock().is_ready()
    }

    /// Whether it holds no task, or `None` if it is stopped.
    pub fn is_empty(&self) -> Option<bool> {
        let state = self.lock();
        (!state.is_stopped).then(|| state.slots.is_empty())
    }

    /// Says that no task follows.
    pub fn close(&self) {
        self.lock().is_closed = true;
        self.wake_all();
    }

    /// Ends every wait, now and later.
    pub fn stop(&self) {
        self.lock().is_stopped = true;
        self.wake_all();
    }

    fn wake_all(&self) {
        [&self.may_push, &self.may_claim, &self.may_pop].into_iter().for_each(Condvar::notify_all);
    }

    fn lock(&self) -> MutexGuard<'_, State<Task, Outcome>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait(
        &self,
        on: &Condvar,
        until: impl Fn(&State<Task, Outcome>) -> bool,
    ) -> Option<MutexGuard<'_, State<Task, Outcome>>> {
        let state = on.wait_while(self.lock(), |state| !state.is_stopped && !until(state));
        Some(state.unwrap_or_else(PoisonError::into_inner)).filter(|state| !state.is_stopped)
    }
}

impl<Task, Outcome> State<Task, Outcome> {
    fn is_ready(&self) -> bool {
        self.slots.front().is_some_and(|slot| slot.outcome.is_some())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_order_of_completion_leaves_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let (reorder, count) = (Reorder::new(), rng.usize(..60));
            let (mut pushed, mut claimed, mut left) = (0, Vec::new(), Vec::new());
            while left.len() < count {
                if pushed < count && rng.bool() {
                    reorder.push(pushed, rng.usize(..1000)).unwrap();
                    claimed.push(reorder.claim().unwrap());
                    pushed += 1;
                } else if !claimed.is_empty() && rng.bool() {
                    let (number, task) = claimed.swap_remove(rng.usize(..claimed.len()));
                    reorder.complete(number, task, rng.usize(..1000));
                } else if reorder.is_ready() {
                    left.push(reorder.pop().unwrap());
                }
            }
            reorder.close();
            assert_eq!((reorder.claim(), reorder.pop()), (None, None));
            assert!(left.into_iter().eq(0..count));
        }
    }
}
