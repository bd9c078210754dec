//! One file: its text, tree, IR and queries, kept in step as it is edited.

use std::sync::Arc;

use parking_lot::Mutex;
use rowan::{GreenNode, TextRange, TextSize};
use salsa::Database as _;
use syntax::clocks::{Parse, SyntaxNode};

use crate::base::{Database, Text};
use crate::calculus::check::{self, Ledger, Moment, State};
use crate::calculus::ir::{Name, Program, SourceMap};
use crate::model::ALLOW_MARK;
use crate::model::{Draft, Features};

pub(crate) struct Document {
    current: Snapshot,
    /// Names are never forgotten, so the document starts afresh when it has seen this many.
    name_budget: usize,
}

/// A document as it was at one moment. An edit cancels the work on its snapshots, and waits until
/// they are dropped.
#[derive(Clone)]
pub(crate) struct Snapshot {
    file: Arc<File>,
    pub(super) ledger: Arc<Mutex<Ledger>>,
    /// Dropped last: that is what an edit waits for, and `file` must be its alone by then.
    pub(super) db: Database,
}

#[derive(Clone)]
struct File {
    text: Text,
    parse: Parse,
    program: Program,
    /// It stays set when the last such comment is deleted.
    may_have_allows: bool,
}

impl Document {
    pub(crate) fn new(text: &str) -> Self {
        Self::with_database(Database::default(), text)
    }

    /// As a checker sees it that lacks one premise of the extended rules.
    #[cfg(test)]
    pub(crate) fn without_premise(text: &str, premise: &str) -> Self {
        let db = Database::default();
        check::Waiver::new(&db, premise.into());
        Self::with_database(db, text)
    }

    pub(super) fn with_database(db: Database, text: &str) -> Self {
        Self::build(db, text, |preview| Parse::with_previews(text, preview))
    }

    /// `parse` shows ever more of the tree's beginning as it goes.
    pub(super) fn build(
        mut db: Database,
        text: &str,
        parse: impl FnOnce(&mut dyn FnMut(&GreenNode)) -> Parse,
    ) -> Self {
        let (mut program, mut lowered) = (Program::empty(&db, text.len()), None::<GreenNode>);
        let (mut ledger, may_have_allows) = (Ledger::default(), text.contains(ALLOW_MARK));
        let (parse, text) = Text::alongside(text, || {
            let parse = parse(&mut |beginning| {
                program.lower(&mut db, lowered.replace(beginning.clone()).as_deref(), beginning);
                ledger.get_ahead(&mut db, &mut program);
            });
            program.lower(&mut db, lowered.as_deref(), parse.green());
            parse
        });
        Self::finish(db, ledger, File { text, parse, program, may_have_allows })
    }

    fn finish(mut db: Database, mut ledger: Ledger, mut file: File) -> Self {
        ledger.record(&mut db, &mut file.program);
        let name_budget = 2 * file.program.names.len() + usize::from(file.text.len()) / 256 + 1024;
        let file = Arc::new(file);
        Self { current: Snapshot { file, ledger: Arc::new(Mutex::new(ledger)), db }, name_budget }
    }

    pub(crate) fn text(&self) -> &Text {
        self.current.text()
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        self.current.clone()
    }

    /// `range` must lie on character boundaries within the text.
    pub(crate) fn edit(&mut self, range: TextRange, text: &str) {
        let Snapshot { file, ledger, db } = &mut self.current;
        db.trigger_cancellation();
        let file = Arc::make_mut(file);
        file.text.replace(range, text);
        let inserted = TextRange::at(range.start(), TextSize::of(text));
        file.may_have_allows |= file.text.has_word_at(ALLOW_MARK, inserted);
        let parse = file.parse.edit(range, text);
        file.program.lower(db, Some(file.parse.green()), parse.green());
        file.parse = parse;
        ledger.lock().record(db, &mut file.program);
        if file.program.names.len() > self.name_budget {
            let mut db = Database::default();
            let mut program = Program::empty(&db, file.text.len().into());
            program.lower(&mut db, None, file.parse.green());
            let (text, parse) = (file.text.clone(), file.parse.clone());
            let file = File { text, parse, program, may_have_allows: file.may_have_allows };
            *self = Self::finish(db, Ledger::default(), file);
        }
    }

    /// Stops the work on its snapshots, and waits until they are dropped.
    pub(crate) fn close(&mut self) {
        self.current.db.trigger_cancellation();
    }

    pub(super) fn replace(&mut self, new: &str) {
        let (range, text) = self.text().difference(new);
        self.edit(range, text);
    }
}

impl Draft for Document {
    fn file(&self) -> &dyn Features {
        &self.current
    }

    fn set_text(&mut self, text: &str) {
        self.replace(text);
    }
}

impl Snapshot {
    pub(crate) fn text(&self) -> &Text {
        &self.file.text
    }

    pub(crate) fn syntax_error_count(&self) -> usize {
        self.parse().errors().len()
    }

    /// Long loops call this, since an edit waits for them.
    pub(crate) fn unwind_if_cancelled(&self) {
        self.db.unwind_if_revision_cancelled();
    }

    pub(super) fn may_have_allows(&self) -> bool {
        self.file.may_have_allows
    }

    pub(super) fn parse(&self) -> &Parse {
        &self.file.parse
    }

    pub(super) fn program(&self) -> &Program {
        &self.file.program
    }

    pub(super) fn name(&self, name: Name) -> &str {
        self.program().names.text(name)
    }

    pub(super) fn source_map(&self) -> SourceMap<'_> {
        SourceMap::new(&self.db, self.program(), self.parse().syntax())
    }

    /// Calls `visit` with the index of each point and Γ, R and Q there. A point is an element or
    /// the file; an activity's body is inside that activity. Points in unparsed text are left out.
    pub(super) fn states<'a>(
        &self,
        map: &SourceMap<'_>,
        points: impl IntoIterator<Item = (&'a SyntaxNode, Moment)>,
        mut visit: impl FnMut(usize, &State),
    ) {
        let placed = points.into_iter().enumerate();
        let placed =
            placed.filter_map(|(index, (node, moment))| Some((index, (map.place(node)?, moment))));
        let (indices, points): (Vec<_>, Vec<_>) = placed.unzip();
        check::replay(&self.db, self.program(), &points, |at, state| visit(indices[at], state));
    }
}
