//! The features of the calculus, under the interface that both languages share.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::{Document, Snapshot};
use crate::model::{
    Calls, Completions, Diagnostic, Diagnostics, Draft, EntryPoint, Features, Fix, Fold,
    FormatError, FormatOptions, Highlight, HintConfig, Hover, LineState, Location, Meter,
    NotRunnable, Outcome, Reach, Renaming, Room, Routine, Row, Runnable, Semantics, SignatureHelp,
    Start, Symbol, Text, TextEdit, Token,
};

#[deny(unconditional_recursion, reason = "a method of the same name must do the work")]
impl Features for Snapshot {
    fn text(&self) -> &Text {
        self.text()
    }

    fn db(&self) -> &dyn salsa::Database {
        &self.db
    }

    fn with_text(&self, text: &str) -> Box<dyn Features> {
        Box::new(Document::new(text).snapshot())
    }

    fn draft(&self, text: &str) -> Box<dyn Draft> {
        Box::new(Document::new(text))
    }

    fn syntax_error_count(&self) -> usize {
        self.syntax_error_count()
    }

    fn may_have_allows(&self) -> bool {
        self.may_have_allows()
    }

    fn token_at(&self, offset: TextSize) -> Option<TextRange> {
        Some(syntax::clocks::ast::token_at(&self.parse().syntax(), offset)?.text_range())
    }

    fn diagnostics(&self, limit: usize) -> Diagnostics {
        self.diagnostics_up_to(limit)
    }

    fn diagnostics_with_fixes(&self, limit: usize) -> (Vec<(Diagnostic, Vec<Fix>)>, usize) {
        self.fixes_up_to(limit)
    }

    fn quick_fixes(&self, range: TextRange) -> Vec<(Diagnostic, Vec<Fix>)> {
        self.quick_fixes(range)
    }

    fn reach(&self, faults: &[TextSize], places: &[TextSize]) -> Vec<Reach> {
        self.reach(faults, places)
    }

    fn explore(&self, semantics: Semantics, steps: u64) -> Option<Outcome> {
        Some(self.runnable(semantics).ok()?.explore(Meter::new(steps)).trace.outcome)
    }

    fn rows(&self, lines: Range<u32>, room: Room, config: &HintConfig) -> Vec<Row> {
        self.rows(lines, room, config)
    }

    fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover> {
        self.hover(offset, hints)
    }

    fn highlights(&self, offset: TextSize) -> Option<Vec<Highlight>> {
        self.highlights(offset)
    }

    fn completions(&self, offset: TextSize) -> Option<Completions> {
        self.completions(offset)
    }

    fn completion_triggers(&self) -> &'static str {
        " "
    }

    fn definition(&self, offset: TextSize) -> Option<Location> {
        Some(Location { file: None, range: self.references(offset)?.declaration? })
    }

    fn references(&self, offset: TextSize, with_declaration: bool) -> Option<Vec<Location>> {
        let mut found = self.references(offset)?;
        found.all.retain(|&range| with_declaration || Some(range) != found.declaration);
        Some(found.all.into_iter().map(|range| Location { file: None, range }).collect())
    }

    fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String> {
        self.prepare_rename(offset)
    }

    fn rename(&self, offset: TextSize, new_name: &str) -> Result<Renaming, String> {
        Ok(Renaming { edits: vec![(None, self.rename(offset, new_name)?)], moved: None })
    }

    fn symbols(&self) -> Vec<Symbol> {
        self.symbols()
    }

    fn folds(&self) -> Vec<Fold> {
        self.folds()
    }

    fn selection_ranges(&self, offset: TextSize) -> Vec<TextRange> {
        self.selection_ranges(offset)
    }

    fn entry_points(&self) -> Vec<EntryPoint> {
        self.entry_points()
    }

    fn runnable(
        &self,
        semantics: Semantics,
        _start: Start<'_>,
    ) -> Result<Runnable<'_>, NotRunnable> {
        self.runnable(semantics)
    }

    fn begins_keyword(&self, word: &str) -> bool {
        syntax::clocks::SyntaxKind::KEYWORDS.iter().any(|(_, keyword)| keyword.starts_with(word))
    }

    fn format(&self, options: FormatOptions) -> Result<Vec<TextEdit>, FormatError> {
        self.format(options)
    }

    fn line_states(
        &self,
        lines: Range<u32>,
        budget: usize,
        members: usize,
    ) -> (Vec<LineState>, u32) {
        self.line_states(lines, budget, members)
    }

    fn semantic_tokens(&self, range: TextRange) -> Vec<Token> {
        self.semantic_tokens(range)
    }

    fn signature_help(&self, offset: TextSize) -> Vec<SignatureHelp> {
        Vec::from_iter(self.signature_help(offset))
    }

    fn expand_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        self.expand_clocked(offset)
    }

    fn procedure_at(&self, offset: TextSize) -> Option<Routine> {
        self.procedure_at(offset)
    }

    fn incoming_calls(&self, name: &str) -> Vec<Calls> {
        self.incoming_calls(name)
    }

    fn outgoing_calls(&self, name: &str) -> Vec<Calls> {
        self.outgoing_calls(name)
    }
}
