//! The features of X10, under the interface that both languages share.

use std::ops::Range;
use std::path::PathBuf;

use rowan::{TextRange, TextSize};

use crate::model::{
    Calls, Completions, Diagnostic, Diagnostics, Draft, EntryPoint, Features, Fix, Fold, Highlight,
    HintConfig, Hover, LineState, Location, NameUse, NotRunnable, Reach, Renaming, Room, Routine,
    Row, Runnable, Semantics, SignatureHelp, Start, Symbol, Text, TextEdit, Token,
};
use crate::x10::Snapshot;

#[deny(unconditional_recursion, reason = "a method of the same name must do the work")]
impl Features for Snapshot {
    fn text(&self) -> &Text {
        self.text()
    }

    fn db(&self) -> &dyn salsa::Database {
        self.db()
    }

    fn with_text(&self, text: &str) -> Box<dyn Features> {
        Box::new(self.with_text(text))
    }

    fn draft(&self, text: &str) -> Box<dyn Draft> {
        Box::new(self.draft(text))
    }

    fn syntax_error_count(&self) -> usize {
        self.source().syntax_errors().len()
    }

    fn is_in_library(&self) -> bool {
        self.is_in_library()
    }

    fn may_have_allows(&self) -> bool {
        self.source().may_contain(crate::model::ALLOW_MARK)
    }

    fn token_at(&self, offset: TextSize) -> Option<TextRange> {
        let token = self.source().parse().syntax().token_at_offset(offset).right_biased();
        token.map(|it| it.text_range())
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

    fn diagnostics_elsewhere(&self) -> Vec<(PathBuf, Diagnostic)> {
        self.diagnostics_elsewhere()
    }

    fn has_unusable_name(&self, range: TextRange) -> bool {
        self.has_unusable_name(range)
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
        ".("
    }

    fn definition(&self, offset: TextSize) -> Option<Location> {
        self.definition(offset)
    }

    fn references(&self, offset: TextSize, with_declaration: bool) -> Option<Vec<Location>> {
        self.references(offset, with_declaration)
    }

    fn prepare_rename(&self, offset: TextSize) -> Result<TextRange, String> {
        self.prepare_rename(offset)
    }

    fn rename(&self, offset: TextSize, new_name: &str) -> Result<Renaming, String> {
        self.rename(offset, new_name)
    }

    fn name_uses(&self) -> Vec<NameUse> {
        self.name_uses()
    }

    fn type_definition(&self, offset: TextSize) -> Option<Location> {
        self.type_definition(offset)
    }

    fn implementations(&self, offset: TextSize) -> Option<Vec<Location>> {
        self.implementations(offset)
    }

    fn signature_help(&self, offset: TextSize) -> Vec<SignatureHelp> {
        self.signature_help(offset)
    }

    fn semantic_tokens(&self, range: TextRange) -> Vec<Token> {
        self.semantic_tokens(range)
    }

    fn expand_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        self.expand_clocked(offset)
    }

    fn contract_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        self.contract_clocked(offset)
    }

    fn procedure_at(&self, offset: TextSize) -> Option<Routine> {
        self.procedure_at(offset)
    }

    fn incoming_calls(&self, key: &str) -> Vec<Calls> {
        self.incoming_calls(key)
    }

    fn outgoing_calls(&self, key: &str) -> Vec<Calls> {
        self.outgoing_calls(key)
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
        _semantics: Semantics,
        start: Start<'_>,
    ) -> Result<Runnable<'_>, NotRunnable> {
        self.runnable(start)
    }

    fn may_have_symbol(&self, query: &str) -> bool {
        self.source().may_have_symbol(query)
    }

    fn line_states(&self, lines: Range<u32>, _: usize, _: usize) -> (Vec<LineState>, u32) {
        (self.line_states(lines.clone()), lines.end)
    }

    fn prepare(&self) -> bool {
        !self.is_in_library() && !self.routines_with_clocks().is_empty()
    }

    fn workload(&self) -> usize {
        self.clock_workload()
    }
}

impl Draft for Snapshot {
    fn file(&self) -> &dyn Features {
        self
    }

    fn set_text(&mut self, text: &str) {
        self.set_text(text);
    }
}
