//! Counting every instruction of a run by the label and the calls that it ran under.

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use zk_syscalls::precompile::Precompile;
use zk_vm::{MemoryAccess, Step, Tracer};

use super::call_stack::{CallStack, Jump};
use super::software::Constant;

/// Deeper calls, and those on further paths, are shown under the last caller that was noted.
const MAX_DEPTH: usize = 128;
const MAX_PATHS: usize = 1 << 18;
/// Further stretches are counted by their instructions alone, without their callers.
const MAX_STRETCHES: usize = 1 << 20;
/// Further labels share one span.
const MAX_LABELS: usize = 1024;
/// The line of a mark is shorter, even if all of its label is escaped.
const MAX_LINE_BYTES: usize = 4096;

/// The last piece of a guest's log. The machine tells a mark's label only there.
#[derive(Default)]
pub struct LastLine(RefCell<Vec<u8>>);

impl LastLine {
    pub fn set(&self, bytes: &[u8]) {
        bytes[..bytes.len().min(MAX_LINE_BYTES)].clone_into(&mut self.0.borrow_mut());
    }

    fn label(&self) -> String {
        let line = self.0.borrow();
        let line = String::from_utf8_lossy(&line);
        line.rsplit_once(": pc ").map_or(&*line, |(label, _)| label).to_owned()
    }
}

/// A chain of calls. The first is empty, and each other adds one call to an earlier one.
#[derive(Clone, Copy, Default)]
pub(super) struct Path {
    pub parent: u32,
    pub call_pc: u32,
    callee: u32,
}

/// A span that a mark opened, and the path of calls within it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Place {
    pub span: u32,
    pub path: u32,
}

/// The part of a run from each mark with one label to the next mark.
#[derive(Default)]
pub(super) struct MarkedSpan {
    /// The span before the first mark has none.
    pub label: Option<String>,
    pub count: u64,
    pub time: Duration,
}

/// Observes a run for its [`Profile`](super::Profile), in bounded memory.
pub struct Profiler<'a> {
    log: &'a LastLine,
    pub(super) paths: Vec<Path>,
    pub(super) spans: Vec<MarkedSpan>,
    /// How often the instructions from one pc up to another ran straight through.
    pub(super) stretches: HashMap<(Place, u32, u32), u64>,
    /// How often the instruction at a pc gave a hash function's constant.
    pub(super) constants: HashMap<(Constant, u32), u64>,
    /// The path that a call from a pc to a callee leads to.
    turns: HashMap<(u32, u32, u32), u32>,
    labels: HashMap<String, u32>,
    calls: CallStack<u32>,
    place: Place,
    span_began: Instant,
    /// The current stretch. Its end is the pc that would continue it.
    start: u32,
    end: u32,
    last_jump: Jump,
}

impl<'a> Profiler<'a> {
    pub fn new(log: &'a LastLine) -> Self {
        Self {
            log,
            paths: vec![Path::default()],
            spans: vec![MarkedSpan { count: 1, ..MarkedSpan::default() }],
            stretches: HashMap::new(),
            constants: HashMap::new(),
            turns: HashMap::new(),
            labels: HashMap::new(),
            calls: CallStack::default(),
            place: Place::default(),
            span_began: Instant::now(),
            start: 0,
            end: 0,
            last_jump: Jump::Other,
        }
    }

    /// Counts what has run since the last jump, and the time since the last mark.
    pub(super) fn end_span(&mut self) {
        self.end_stretch();
        let began = std::mem::replace(&mut self.span_began, Instant::now());
        self.spans[self.place.span as usize].time += self.span_began - began;
    }

    fn end_stretch(&mut self) {
        let key = (self.place, std::mem::replace(&mut self.start, self.end), self.end);
        if let Some(count) = self.stretches.get_mut(&key) {
            *count += 1;
        } else if self.stretches.len() < MAX_STRETCHES {
            self.stretches.insert(key, 1);
        } else {
            for pc in (key.1..key.2).step_by(4) {
                *self.stretches.entry((Place::default(), pc, pc + 4)).or_default() += 1;
            }
        }
    }

    #[inline(never)]
    fn land(&mut self, pc: u32) {
        self.end_stretch();
        match self.last_jump {
            Jump::Call => {
                self.calls.call(self.end - 4, self.place.path);
                self.place.path = self.turn(self.end - 4, pc);
            }
            Jump::Return => self.place.path = self.calls.return_to(pc).unwrap_or(self.place.path),
            Jump::Other => {}
        }
        (self.start, self.end) = (pc, pc);
    }

    /// The path after a call. A function that is running already goes on in its first call's path.
    fn turn(&mut self, call_pc: u32, callee: u32) -> u32 {
        let parent = self.place.path;
        if let Some(&path) = self.turns.get(&(parent, call_pc, callee)) {
            return path;
        }
        let outwards = |&path: &u32| (path > 0).then(|| self.paths[path as usize].parent);
        let mut open = std::iter::successors(Some(parent), outwards);
        let has_room = self.turns.len() < MAX_PATHS;
        let is_shallow = open.clone().count() < MAX_DEPTH;
        let path = match open.find(|&path| self.paths[path as usize].callee == callee) {
            Some(running) => running,
            None if has_room && is_shallow => {
                self.paths.push(Path { parent, call_pc, callee });
                self.paths.len() as u32 - 1
            }
            None => parent,
        };
        if has_room {
            self.turns.insert((parent, call_pc, callee), path);
        }
        path
    }
}

impl Tracer for Profiler<'_> {
    #[inline(always)]
    fn step(&mut self, step: Step) {
        if step.pc != self.end || self.last_jump != Jump::Other {
            self.land(step.pc);
        }
        self.end += 4;
        self.last_jump = Jump::of(&step);
        if let Some(constant) = Constant::of(step.result) {
            *self.constants.entry((constant, step.pc)).or_default() += 1;
        }
    }

    fn precompile(&mut self, precompile: Precompile, _: &[MemoryAccess]) {
        if precompile != Precompile::Mark {
            return;
        }
        self.end_span();
        let mut label = self.log.label();
        if self.labels.len() >= MAX_LABELS && !self.labels.contains_key(&label) {
            label = "(other labels)".to_owned();
        }
        self.place.span = *self.labels.entry(label).or_insert_with_key(|label| {
            self.spans.push(MarkedSpan { label: Some(label.clone()), ..MarkedSpan::default() });
            self.spans.len() as u32 - 1
        });
        self.spans[self.place.span as usize].count += 1;
    }
}
