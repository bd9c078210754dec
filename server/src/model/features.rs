//! What can be asked of a file, whatever its language.

use std::ops::Range;
use std::path::PathBuf;

use rowan::{TextRange, TextSize};

use super::{
    Calls, Completions, Diagnostic, Diagnostics, EntryPoint, Fix, Fold, FormatError, FormatOptions,
    Highlight, Hint, HintConfig, Hover, LineState, Location, NameUse, NotRunnable, Outcome,
    Renaming, Room, Routine, Row, Runnable, Semantics, SignatureHelp, Start, Symbol, Text,
    TextEdit, Token,
};

/// A copy of a file that nothing else sees. A change to it keeps what the change does not touch.
pub(crate) trait Draft {
    fn file(&self) -> &dyn Features;

    fn set_text(&mut self, text: &str);
}

/// How a place stands to some faults, which may hide another one there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// They cannot.
    Apart,
    /// It is in a routine with one of them.
    Beside,
    /// It is in a routine that is checked on the word of a faulty one.
    Caller,
}

/// One file as it was at one moment. A feature that a language lacks has an empty answer.
pub(crate) trait Features {
    fn text(&self) -> &Text;

    /// The handle through which its work is cancelled.
    fn db(&self) -> &dyn salsa::Database;

    /// The same file with other text, parsed afresh. No other snapshot sees that text.
    fn with_text(&self, text: &str) -> Box<dyn Features>;

    fn draft(&self, text: &str) -> Box<dyn Draft>;

    fn syntax_error_count(&self) -> usize;

    /// False only if the text lacks [`ALLOW_MARK`](super::ALLOW_MARK). It spares most files a search.
    fn may_have_allows(&self) -> bool;

    /// The token, comment or run of blanks that holds the byte at `offset`.
    fn token_at(&self, offset: TextSize) -> Option<TextRange>;

    /// Up to `limit`, the gravest first chosen. Neither comments nor settings have a say in them.
    fn diagnostics(&self, limit: usize) -> Diagnostics;

    /// The diagnostics with the fixes that it proposes, and how many more diagnostics there are.
    fn diagnostics_with_fixes(&self, limit: usize) -> (Vec<(Diagnostic, Vec<Fix>)>, usize);

    /// The diagnostics that concern a cursor or a selection, with their fixes.
    fn quick_fixes(&self, range: TextRange) -> Vec<(Diagnostic, Vec<Fix>)>;

    fn reach(&self, faults: &[TextSize], places: &[TextSize]) -> Vec<Reach>;

    /// The states of those of `lines` that have one, after that of the line of code above them.
    /// Which lines have one does not depend on `room`.
    fn rows(&self, lines: Range<u32>, room: Room, config: &HintConfig) -> Vec<Row>;

    fn hints(&self, lines: Range<u32>, config: &HintConfig) -> Vec<Hint> {
        super::hints::hints(self, lines, config)
    }

    fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover>;

    fn highlights(&self, offset: TextSize) -> Option<Vec<Highlight>>;

    fn completions(&self, offset: TextSize) -> Option<Completions>;

    /// The characters that open the list of completions, where a name must follow them.
    fn completion_triggers(&self) -> &'static str;

    fn definition(&self, offset: TextSize) -> Option<Location>;

    fn references(&self, offset: TextSize, with_declaration: bool) -> Option<Vec<Location>>;

    fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String>;

    fn rename(&self, offset: TextSize, new_name: &str) -> Result<Renaming, String>;

    fn symbols(&self) -> Vec<Symbol>;

    fn folds(&self) -> Vec<Fold>;

    fn selection_ranges(&self, offset: TextSize) -> Vec<TextRange>;

    fn entry_points(&self) -> Vec<EntryPoint>;

    /// A language that [runs methods](super::Language::runs_methods) heeds `start`, and any other
    /// `semantics`.
    fn runnable(&self, semantics: Semantics, start: Start<'_>)
    -> Result<Runnable<'_>, NotRunnable>;

    /// The diagnostics in other files that a change to this one may alter.
    fn diagnostics_elsewhere(&self) -> Vec<(PathBuf, Diagnostic)> {
        Vec::new()
    }

    /// What a search of the schedules finds within so many steps, in a language whose diagnostics
    /// do not come from running it.
    fn explore(&self, _semantics: Semantics, _steps: u64) -> Option<Outcome> {
        None
    }

    /// Whether the code in `range` uses a name that is out of scope or not accessible, where no
    /// diagnostic says so.
    fn has_unusable_name(&self, _range: TextRange) -> bool {
        false
    }

    /// Whether it is part of an installed library, and so is there only to be read.
    fn is_in_library(&self) -> bool {
        false
    }

    /// False only if a search finds none of its symbols. It spares parsing most files.
    fn may_have_symbol(&self, _query: &str) -> bool {
        true
    }

    /// Does the part of the diagnostics that most other answers need too. Gives whether a search
    /// may follow that they do not need.
    fn prepare(&self) -> bool {
        false
    }

    /// A guess at how long its diagnostics take, in no unit.
    fn workload(&self) -> usize {
        0
    }

    /// Whether more letters would make a keyword of a word that is reported as misspelled.
    fn begins_keyword(&self, _word: &str) -> bool {
        false
    }

    fn format(&self, _options: FormatOptions) -> Result<Vec<TextEdit>, FormatError> {
        Err(FormatError::Unsupported)
    }

    /// The states of as many of `lines` as fit in `budget` bytes, and the line after the last.
    fn line_states(
        &self,
        lines: Range<u32>,
        _budget: usize,
        _members: usize,
    ) -> (Vec<LineState>, u32) {
        (Vec::new(), lines.end)
    }

    fn semantic_tokens(&self, range: TextRange) -> Vec<Token>;

    /// One for each overload, the likeliest first.
    fn signature_help(&self, offset: TextSize) -> Vec<SignatureHelp>;

    fn name_uses(&self) -> Vec<NameUse> {
        Vec::new()
    }

    fn type_definition(&self, _offset: TextSize) -> Option<Location> {
        None
    }

    /// The subtypes of a type, or the methods that override one.
    fn implementations(&self, _offset: TextSize) -> Option<Vec<Location>> {
        None
    }

    /// Rewrites the `clocked finish` at `offset` with explicit clocks.
    fn expand_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>>;

    /// Rewrites the explicit clock of the `finish` at `offset` as `clocked finish`.
    fn contract_clocked(&self, _offset: TextSize) -> Option<Vec<TextEdit>> {
        None
    }

    fn procedure_at(&self, offset: TextSize) -> Option<Routine>;

    fn incoming_calls(&self, key: &str) -> Vec<Calls>;

    fn outgoing_calls(&self, key: &str) -> Vec<Calls>;
}
