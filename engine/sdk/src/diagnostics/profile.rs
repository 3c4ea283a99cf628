//! Where the cycles of a run went, by name.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::Duration;

use super::profiler::{Place, Profiler};
use super::software::{self, Software};
use super::source::{Frame, Source};
use crate::Program;

/// Deeper functions, inlined ones included, count as part of their caller.
const MAX_DEPTH: usize = 256;

/// Every cycle of a run, by the guest's labels and then by its calls. All names are safe to print.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The span before the first mark, and then each label's in the order of their first marks.
    pub labels: Vec<Label>,
    /// The cryptography that ran as instructions though a precompile does it, dearest first.
    pub software: Vec<Software>,
}

/// The parts of a run from each mark with one label to the next mark.
#[derive(Clone, Debug)]
pub struct Label {
    /// The label. The span before the first mark has none.
    pub name: Option<String>,
    /// How many parts there were.
    pub count: u64,
    /// How long they took, while they were observed.
    pub time: Duration,
    /// Their cycles.
    pub cycles: u64,
    /// The outermost functions that ran in them, dearest first.
    pub calls: Vec<Call>,
}

/// A function, as called from one chain of functions. Inlined code of the standard library counts
/// as part of its caller, and recursion as part of the first call.
#[derive(Clone, Debug)]
pub struct Call {
    /// Its name.
    pub function: Rc<str>,
    /// Its cycles, with those of what it called.
    pub cycles: u64,
    /// What it called, dearest first.
    pub calls: Vec<Call>,
}

/// The cycles of a function, wherever it was called from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FunctionCycles<'a> {
    /// Its name.
    pub name: &'a str,
    /// Those of its own instructions.
    pub own: u64,
    /// Those, and the cycles of what it called.
    pub total: u64,
}

impl Call {
    /// The cycles of its own instructions.
    pub fn own_cycles(&self) -> u64 {
        self.cycles - self.calls.iter().map(|call| call.cycles).sum::<u64>()
    }
}

impl Profile {
    pub(crate) fn new(mut profiler: Profiler, program: &Program) -> Self {
        profiler.end_span();
        let mut tree = Tree::new(&profiler, Source::of(program));
        for (&(place, start, end), &count) in &profiler.stretches {
            for pc in (start..end).step_by(4) {
                let caller = tree.node_of(place);
                let node = tree.descend(caller, pc);
                tree.nodes[node].own_cycles += count;
            }
        }
        let labels = profiler.spans.iter().enumerate().map(|(root, span)| {
            let Call { cycles, calls, .. } = tree.call(root);
            Label { name: span.label.clone(), count: span.count, time: span.time, cycles, calls }
        });
        let labels: Vec<_> = labels.collect();
        let constants = profiler.constants.iter().filter_map(|(&(constant, pc), &count)| {
            Some((constant, tree.functions_at(pc).last()?.name.clone(), count))
        });
        Self { software: software::find(&labels, constants.collect()), labels }
    }

    /// The cycles of the run.
    pub fn cycles(&self) -> u64 {
        self.labels.iter().map(|label| label.cycles).sum()
    }

    /// How long the run took, while it was observed.
    pub fn time(&self) -> Duration {
        self.labels.iter().map(|label| label.time).sum()
    }

    /// Each function that ran, by falling cycles of its own.
    pub fn functions(&self) -> Vec<FunctionCycles<'_>> {
        type Table<'a> = HashMap<&'a str, FunctionCycles<'a>>;
        fn add<'a>(call: &'a Call, callers: &mut Vec<&'a str>, table: &mut Table<'a>) {
            let name = &*call.function;
            let row = table.entry(name).or_insert(FunctionCycles { name, own: 0, total: 0 });
            row.own += call.own_cycles();
            row.total += if callers.contains(&name) { 0 } else { call.cycles };
            callers.push(name);
            call.calls.iter().for_each(|call| add(call, callers, table));
            callers.pop();
        }
        let mut table = Table::new();
        let calls = self.labels.iter().flat_map(|label| &label.calls);
        calls.for_each(|call| add(call, &mut Vec::new(), &mut table));
        let mut rows: Vec<_> = table.into_values().collect();
        rows.sort_by_key(|row| (Reverse(row.own), Reverse(row.total), row.name));
        rows
    }
}

struct Function {
    name: Rc<str>,
    is_start_up: bool,
}

#[derive(Default)]
struct Node {
    name: Rc<str>,
    /// Whether it and all its callers are start-up code.
    is_start_up: bool,
    root: usize,
    depth: usize,
    own_cycles: u64,
    children: HashMap<Rc<str>, usize>,
}

/// The calls by name. Its first nodes are the roots, one for each span.
struct Tree<'a> {
    profiler: &'a Profiler<'a>,
    source: Source<'a>,
    nodes: Vec<Node>,
    places: HashMap<Place, usize>,
    functions: HashMap<u32, Rc<[Function]>>,
}

impl<'a> Tree<'a> {
    fn new(profiler: &'a Profiler, source: Source<'a>) -> Self {
        let nodes = (0..profiler.spans.len()).map(|root| Node { root, ..Node::default() });
        let (places, functions) = Default::default();
        Self { profiler, source, nodes: nodes.collect(), places, functions }
    }

    /// The functions at `pc`, outermost first.
    fn functions_at(&mut self, pc: u32) -> Rc<[Function]> {
        let function =
            |it: Frame| Function { is_start_up: it.is_start_up(), name: it.function.into() };
        let look_up = || {
            let frames = self.source.frames(pc).into_iter().rev();
            frames.filter(|frame| !frame.is_inlined_std()).map(function).collect()
        };
        self.functions.entry(pc).or_insert_with(look_up).clone()
    }

    /// The node of the function that made the last call of `place`.
    fn node_of(&mut self, place: Place) -> usize {
        if place.path == 0 {
            return place.span as usize;
        }
        if let Some(&node) = self.places.get(&place) {
            return node;
        }
        let path = self.profiler.paths[place.path as usize];
        let caller = self.node_of(Place { path: path.parent, ..place });
        let node = self.descend(caller, path.call_pc);
        self.places.insert(place, node);
        node
    }

    /// The node of the innermost function at `pc`, when `node` has called the outermost.
    fn descend(&mut self, mut node: usize, pc: u32) -> usize {
        for Function { name, is_start_up } in self.functions_at(pc).iter() {
            // `main` stands at the root, beside the start-up code that calls it.
            if self.nodes[node].is_start_up && !is_start_up {
                node = self.nodes[node].root;
            }
            let (new, Node { root, depth, .. }) = (self.nodes.len(), &self.nodes[node]);
            let (root, depth, is_start_up) = (*root, depth + 1, *is_start_up);
            let is_start_up = is_start_up && (node == root || self.nodes[node].is_start_up);
            if depth > MAX_DEPTH {
                break;
            }
            node = *self.nodes[node].children.entry(name.clone()).or_insert(new);
            if node == new {
                let name = name.clone();
                self.nodes.push(Node { name, is_start_up, root, depth, ..Node::default() });
            }
        }
        node
    }

    fn call(&self, node: usize) -> Call {
        let Node { name, own_cycles, children, .. } = &self.nodes[node];
        let calls = children.values().map(|&child| self.call(child));
        let mut calls: Vec<_> = calls.filter(|call| call.cycles > 0).collect();
        calls.sort_by(|a, b| b.cycles.cmp(&a.cycles).then_with(|| a.function.cmp(&b.function)));
        let cycles = own_cycles + calls.iter().map(|call| call.cycles).sum::<u64>();
        Call { function: name.clone(), cycles, calls }
    }
}
