//! A document's text and its line index, both updated in time proportional to an edit.

use std::borrow::Cow;
use std::thread;

use ropey::{Rope, RopeSlice};
use rowan::{TextRange, TextSize};

/// Text addressed by UTF-8 offsets. Lines count from 0 and end at LF, CRLF or a lone CR.
/// Cloning shares the storage.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Text {
    rope: Rope,
}

impl Text {
    pub(crate) fn new(text: &str) -> Self {
        Self { rope: Rope::from_str(text) }
    }

    /// [`Self::new`] and `work`, at the same time if the text is long.
    pub(crate) fn alongside<T>(text: &str, work: impl FnOnce() -> T) -> (T, Self) {
        const WORTH_A_THREAD: usize = 256 << 10;
        thread::scope(|scope| {
            let start = || thread::Builder::new().spawn_scoped(scope, || Self::new(text)).ok();
            let helper = (text.len() >= WORTH_A_THREAD).then(start).flatten();
            let result = work();
            (result, helper.and_then(|it| it.join().ok()).unwrap_or_else(|| Self::new(text)))
        })
    }

    pub(crate) fn rope(&self) -> &Rope {
        &self.rope
    }

    pub(crate) fn len(&self) -> TextSize {
        size(self.rope.len_bytes())
    }

    /// Never 0: text that ends in a line break has an empty last line.
    pub(crate) fn line_count(&self) -> u32 {
        self.rope.len_lines() as u32
    }

    pub(crate) fn line_of(&self, offset: TextSize) -> u32 {
        self.rope.byte_to_line(offset.min(self.len()).into()) as u32
    }

    /// The line without its line break. A line past the end is empty and sits at the end.
    pub(crate) fn line_range(&self, line: u32) -> TextRange {
        if line >= self.line_count() {
            return TextRange::empty(self.len());
        }
        let start = self.rope.line_to_byte(line as usize);
        let mut end = self.rope.line_to_byte(line as usize + 1);
        while end > start && matches!(self.rope.byte(end - 1), b'\n' | b'\r') {
            end -= 1;
        }
        TextRange::new(size(start), size(end))
    }

    pub(crate) fn slice(&self, range: TextRange) -> RopeSlice<'_> {
        self.rope.byte_slice(std::ops::Range::<usize>::from(range))
    }

    pub(crate) fn str(&self, range: TextRange) -> Cow<'_, str> {
        self.slice(range).into()
    }

    /// The whole lines that `range` touches.
    pub(crate) fn lines_around(&self, range: TextRange) -> TextRange {
        let line_at = |offset| self.line_range(self.line_of(offset));
        range.cover(line_at(range.start())).cover(line_at(range.end()))
    }

    /// False only if no occurrence of `word` overlaps or spans `range`.
    pub(crate) fn has_word_at(&self, word: &str, range: TextRange) -> bool {
        let [start, end] = [range.start(), range.end()].map(|it| self.rope.byte_to_char(it.into()));
        let around =
            start.saturating_sub(word.len())..(end + word.len()).min(self.rope.len_chars());
        Cow::from(self.rope.slice(around)).contains(word)
    }

    /// Where a word of ASCII begins, in order.
    pub(crate) fn occurrences(&self, word: &str) -> Vec<TextSize> {
        let finder = memchr::memmem::Finder::new(word);
        // The end of the text so far, where an occurrence may begin, and then the next chunk.
        let (mut window, mut window_start, mut found) = (Vec::new(), 0, Vec::new());
        for chunk in self.rope.chunks() {
            window.extend_from_slice(chunk.as_bytes());
            found.extend(finder.find_iter(&window).map(|at| size(window_start + at)));
            window_start += window.drain(..window.len().saturating_sub(word.len() - 1)).len();
        }
        found
    }

    /// The smallest single edit that turns this text into `new`.
    pub(crate) fn difference<'a>(&self, new: &'a str) -> (TextRange, &'a str) {
        let old = self.rope.to_string();
        let same = |(a, b): &(u8, u8)| a == b;
        let front = new.floor_char_boundary(old.bytes().zip(new.bytes()).take_while(same).count());
        let back = old[front..].bytes().rev().zip(new[front..].bytes().rev()).take_while(same);
        let new_end = new.ceil_char_boundary(new.len() - back.count());
        let old_end = old.len() - (new.len() - new_end);
        let range = TextRange::new(size(front), size(old_end));
        (range, &new[front..new_end])
    }

    pub(crate) fn replace(&mut self, range: TextRange, with: &str) {
        let start = self.rope.byte_to_char(range.start().into());
        let end = self.rope.byte_to_char(range.end().into());
        self.rope.remove(start..end);
        self.rope.insert(start, with);
    }
}

fn size(bytes: usize) -> TextSize {
    TextSize::new(bytes as u32)
}
