//! Recording a shard by its script.

use zk_chips::{Events, Recorder};
use zk_syscalls::precompile::Precompile;
use zk_vm::{MemoryAccess, Step, Tracer};

use super::parse::Piece;
use super::{FusedEvents, Place, Script};

/// Notes each instruction as [`Recorder`] does, and keeps of a fused one what its row still needs.
pub struct FusedRecorder<'a> {
    recorder: Recorder<'a>,
    chips: Vec<FusedEvents>,
    places: Vec<Place>,
    pieces: std::vec::IntoIter<Piece>,
    /// What is left of the current piece.
    piece: Piece,
    /// The events of the current path's instructions so far.
    words: Vec<u32>,
}

impl<'a> FusedRecorder<'a> {
    pub fn new(recorder: Recorder<'a>, Script { chips, places, pieces }: Script) -> Self {
        let (pieces, piece) = (pieces.into_iter(), Piece { plain: 0, path: 0, length: 0 });
        let mut it = Self { recorder, chips, places, pieces, piece, words: Vec::new() };
        it.next_piece();
        it
    }

    pub fn finish(self) -> (Events, Vec<FusedEvents>) {
        (self.recorder.finish(), self.chips)
    }

    /// Goes on to the next piece whose path has a row left.
    fn next_piece(&mut self) {
        let mut plain = 0;
        for piece in &mut self.pieces {
            plain += piece.plain;
            if !self.places[piece.path as usize].rows.is_empty() {
                self.piece = Piece { plain, ..piece };
                return;
            }
            plain += piece.length;
        }
        self.piece.plain = u32::MAX;
    }

    #[inline(never)]
    fn end_path(&mut self) {
        let Place { chip, rows, offset, notes } = &mut self.places[self.piece.path as usize];
        let FusedEvents { chip, words, .. } = &mut self.chips[*chip];
        let row = rows.next().expect("the piece was chosen for its row");
        let event = &mut words[row * chip.recipe.event_words + *offset..];
        event
            .iter_mut()
            .zip(&notes.picks)
            .for_each(|(word, pick)| *word = self.words[*pick as usize]);
        self.words.clear();
        self.next_piece();
    }
}

impl Tracer for FusedRecorder<'_> {
    #[inline(always)]
    fn step(&mut self, step: Step) {
        if self.piece.plain > 0 {
            self.piece.plain -= 1;
            return self.recorder.step(step);
        }
        let is_noted = &self.places[self.piece.path as usize].notes.is_noted;
        if is_noted[is_noted.len() - self.piece.length as usize] {
            self.recorder.step_into(step, &mut self.words);
        } else {
            self.recorder.skip(step);
        }
        self.piece.length -= 1;
        if self.piece.length == 0 {
            self.end_path();
        }
    }

    fn precompile(&mut self, precompile: Precompile, accesses: &[MemoryAccess]) {
        self.recorder.precompile(precompile, accesses);
    }
}
