//! Which task starts next.

use std::cmp::Reverse;

/// The tasks that have not started, and the memory that is not booked.
#[derive(Debug)]
pub struct Queue {
    /// Index and bytes, largest first.
    pending: Vec<(usize, u64)>,
    free: u64,
}

impl Queue {
    pub fn new(bytes: impl Iterator<Item = u64>, budget: u64) -> Self {
        let mut pending: Vec<_> = bytes.enumerate().collect();
        pending.sort_by_key(|task| Reverse(task.1));
        Self { pending, free: budget }
    }

    pub fn is_empty(&self) -> bool {
        self.pending.is_empty()
    }

    /// Books the largest task that fits, and returns its index.
    pub fn start(&mut self) -> Option<usize> {
        let position = self.pending.iter().position(|task| task.1 <= self.free)?;
        let (index, bytes) = self.pending.remove(position);
        self.free -= bytes;
        Some(index)
    }

    pub fn release(&mut self, bytes: u64) {
        self.free += bytes;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn start_all(queue: &mut Queue) -> Vec<(usize, u64)> {
        std::iter::from_fn(|| queue.start().map(|index| (index, queue.free))).collect()
    }

    #[test]
    fn small_tasks_wait_until_a_large_one_has_ended() {
        let mut queue = Queue::new([200, 800, 50, 400].into_iter(), 1200);
        assert_eq!(start_all(&mut queue), [(1, 400), (3, 0)]);
        queue.release(400);
        assert_eq!(start_all(&mut queue), [(0, 200), (2, 150)]);
        [800, 200, 50].into_iter().for_each(|bytes| queue.release(bytes));
        assert_eq!((queue.free, queue.is_empty()), (1200, true));
    }

    #[test]
    fn a_small_task_passes_one_that_does_not_fit() {
        let mut queue = Queue::new([800, 700, 300].into_iter(), 1200);
        assert_eq!(start_all(&mut queue), [(0, 400), (2, 100)]);
    }
}
