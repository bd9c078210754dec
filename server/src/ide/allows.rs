//! The `allow` comments of a file. Each covers its own line, and the next one that is not just
//! another such comment.

use rowan::{TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::diagnostics::{Finding, MAX_REVIEWED};
use crate::model::{
    ALLOW_MARK, Code, Diagnostic, Features, Fix, Layout, Severity, Text, TextEdit, allowed_codes,
    nearest_word,
};

#[derive(Default)]
pub(super) struct Allows {
    /// Empty if there are no comments, so that an unopened file need not build its text.
    text: Text,
    words: Vec<Word>,
    /// By line and code, the indices of the words that silence it.
    covered: FxHashMap<(u32, Code), Vec<usize>>,
}

/// One of the codes that a comment lists.
struct Word {
    range: TextRange,
    code: Option<Code>,
    /// What goes when it is removed: the comment, or else itself and a comma.
    extent: TextRange,
}

impl Allows {
    pub(super) fn of(file: &dyn Features) -> Self {
        if !file.may_have_allows() {
            return Self::default();
        }
        let text = file.text();
        let marks = text.occurrences(ALLOW_MARK);
        let mut tokens: Vec<_> = marks.into_iter().filter_map(|it| file.token_at(it)).collect();
        tokens.dedup();
        let mut allows = Self { text: text.clone(), ..Self::default() };
        // The line of the comment below, if that stands alone, and the line that it covers.
        let mut below = None;
        for &token in tokens.iter().rev() {
            let (comment, line) = (text.str(token), text.line_of(token.start()));
            let Some(words) = allowed_codes(&comment) else { continue };
            let next = below.filter(|&(at, _)| at == line + 1).map_or(line + 1, |(_, next)| next);
            below = Layout::new(text).margin(token.start()).map(|_| (line, next));
            allows.add(token, &words.collect::<Vec<_>>(), [line, next]);
        }
        allows
    }

    fn add(&mut self, comment: TextRange, words: &[(usize, &str)], lines: [u32; 2]) {
        let range_of = |&(offset, word): &(usize, &str)| {
            TextRange::at(comment.start() + TextSize::new(offset as u32), TextSize::of(word))
        };
        for (index, word) in words.iter().enumerate() {
            let (range, code) = (range_of(word), Code::parse(word.1));
            let extent = match (words[..index].last(), words.get(index + 1)) {
                (_, Some(next)) => TextRange::new(range.start(), range_of(next).start()),
                (Some(previous), None) => TextRange::new(range_of(previous).end(), range.end()),
                (None, None) => comment,
            };
            for key in lines.into_iter().filter_map(|line| Some((line, code?))) {
                self.covered.entry(key).or_default().push(self.words.len());
            }
            self.words.push(Word { range, code, extent });
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(super) fn silence(&self, diagnostic: &Diagnostic) -> bool {
        !self.silencers(diagnostic).is_empty()
    }

    fn silencers(&self, diagnostic: &Diagnostic) -> &[usize] {
        let key = (self.text.line_of(diagnostic.range.start()), diagnostic.code);
        self.covered.get(&key).filter(|_| can_be_allowed(diagnostic)).map_or(&[], Vec::as_slice)
    }

    /// What is wrong with the comments themselves, given all that the file's language has found.
    pub(super) fn findings(&self, found: &[Finding]) -> Vec<Finding> {
        let used: FxHashSet<_> = found.iter().flat_map(|(it, _)| self.silencers(it)).collect();
        // An error in the text, or the bound, may hide the fault that a comment is for.
        let is_checked =
            found.len() < MAX_REVIEWED && found.iter().all(|(it, _)| can_be_allowed(it));
        let findings = self.words.iter().enumerate().filter_map(|(index, word)| match word.code {
            None => Some(self.unknown(word)),
            Some(Code::UnknownInAllow | Code::UnusedAllow) => None,
            Some(code) => (is_checked && !used.contains(&index)).then(|| self.unused(word, code)),
        });
        findings.take(MAX_REVIEWED).collect()
    }

    fn unknown(&self, &Word { range, .. }: &Word) -> Finding {
        let word = self.text.str(range);
        let nearest = nearest_word(&word, Code::names());
        let message = format!("there is no code `{word}`; did you mean `{nearest}`?");
        let edits = vec![TextEdit { range, text: nearest.into() }];
        let fix = Fix { title: format!("Change to `{nearest}`"), edits, safe: false };
        (Diagnostic::new(Code::UnknownInAllow, Severity::Warning, range, message), vec![fix])
    }

    /// The fix is not safe: the comment may be for a run with other settings.
    fn unused(&self, word: &Word, code: Code) -> Finding {
        let mut layout = Layout::new(&self.text);
        layout.remove_with_blanks(word.extent);
        let code = code.as_str();
        let title = format!("Remove `{code}` from what is allowed");
        let fix = Fix { title, edits: layout.finish(), safe: false };
        let message = format!("there is no `{code}` to silence here");
        (Diagnostic::new(Code::UnusedAllow, Severity::Hint, word.range, message), vec![fix])
    }
}

/// Text that does not parse has no meaning to vouch for.
fn can_be_allowed(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning
        || !matches!(
            diagnostic.code,
            Code::SyntaxError | Code::MisspelledKeyword | Code::LimitExceeded
        )
}

/// The fix that puts a comment above the diagnostic's line.
pub(super) fn allow(file: &dyn Features, diagnostic: &Diagnostic) -> Option<Fix> {
    let (text, code) = (file.text(), diagnostic.code.as_str());
    let line_start = text.lines_around(diagnostic.range).start();
    let first = file.token_at(line_start)?;
    let is_in_token = first.start() < line_start && !text.slice(first).char(0).is_whitespace();
    let is_about_comment = matches!(diagnostic.code, Code::UnknownInAllow | Code::UnusedAllow);
    (can_be_allowed(diagnostic) && !is_in_token && !is_about_comment).then(|| {
        let mut layout = Layout::new(text);
        layout.comment_above(line_start, &format!("{ALLOW_MARK} allow({code})"));
        Fix { title: format!("Allow `{code}` on this line"), edits: layout.finish(), safe: false }
    })
}
