//! From the engine's data to the protocol's, with nothing that the client did not ask for.

use rowan::{TextRange, TextSize};
use tower_lsp::lsp_types as lsp;

use super::NAME;
use super::reader::View;
use crate::model::{Diagnostic, Diagnostics, OtherFile, Severity, Text, TextEdit};

pub(super) fn position(view: &View<'_>, offset: TextSize) -> lsp::Position {
    position_in(view, view.snapshot.text(), offset)
}

/// For the text of any file.
fn position_in(view: &View<'_>, text: &Text, offset: TextSize) -> lsp::Position {
    // An answer may hold a position for every line, and an edit waits until it is converted.
    view.snapshot.unwind_if_cancelled();
    let line = text.line_of(offset);
    let content = text.line_range(line);
    let before = TextRange::new(content.start(), offset.min(content.end()));
    lsp::Position::new(line, view.support.encoding.width(text.slice(before)) as u32)
}

/// Converts offsets that come in ascending order, faster than [`position`] if there are many.
pub(super) fn positions_from(
    view: &View<'_>,
    start: TextSize,
) -> impl FnMut(TextSize) -> lsp::Position {
    let text = view.snapshot.text();
    let mut rest = text.slice(TextRange::new(start, text.len())).chars().peekable();
    let (mut offset, mut here) = (start, position(view, start));
    move |target| {
        view.snapshot.unwind_if_cancelled();
        while offset < target
            && let Some(c) = rest.next()
        {
            offset += TextSize::of(c);
            match c {
                '\r' if rest.peek() == Some(&'\n') => {}
                '\r' | '\n' => here = lsp::Position::new(here.line + 1, 0),
                _ => here.character += view.support.encoding.char_width(c) as u32,
            }
        }
        here
    }
}

pub(super) fn range(view: &View<'_>, range: TextRange) -> lsp::Range {
    lsp::Range::new(position(view, range.start()), position(view, range.end()))
}

pub(super) fn location(view: &View<'_>, place: TextRange) -> lsp::Location {
    lsp::Location::new(view.uri.clone(), range(view, place))
}

/// For a place that may be in another file. `None` if that has no URI.
pub(super) fn location_in(
    view: &View<'_>,
    file: Option<&OtherFile>,
    place: TextRange,
) -> Option<lsp::Location> {
    Some(lsp::Location::new(uri_of(view, file)?, range_in(view, file, place)))
}

pub(super) fn uri_of(view: &View<'_>, file: Option<&OtherFile>) -> Option<lsp::Url> {
    file.map_or_else(|| Some(view.uri.clone()), |file| view.uris.of(&file.path))
}

pub(super) fn range_in(view: &View<'_>, file: Option<&OtherFile>, place: TextRange) -> lsp::Range {
    let text = file.map_or_else(|| view.snapshot.text(), |file| &file.text);
    lsp::Range::new(position_in(view, text, place.start()), position_in(view, text, place.end()))
}

pub(super) fn diagnostics(view: &View<'_>, diagnostics: &Diagnostics) -> Vec<lsp::Diagnostic> {
    let mut all: Vec<_> = diagnostics.shown.iter().map(|shown| diagnostic(view, shown)).collect();
    if diagnostics.omitted > 0 {
        let message = match diagnostics.omitted {
            1 => "1 more problem in this file is not shown".to_owned(),
            count => format!("{count} more problems in this file are not shown"),
        };
        let list_end = all.last().map(|last| last.range.end).unwrap_or_default();
        all.push(lsp::Diagnostic {
            range: lsp::Range::new(list_end, list_end),
            severity: Some(lsp::DiagnosticSeverity::INFORMATION),
            ..file_error(message)
        });
    }
    all
}

pub(super) fn diagnostic(view: &View<'_>, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let related = diagnostic.related.iter().filter_map(|related| {
        let location = location_in(view, related.file.as_ref(), related.range)?;
        Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
    });
    let has_related = view.support.related_information && !diagnostic.related.is_empty();
    lsp::Diagnostic {
        range: range(view, diagnostic.range),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            Severity::Hint => lsp::DiagnosticSeverity::HINT,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.as_str().to_owned())),
        source: Some(NAME.to_owned()),
        message: diagnostic.message.clone(),
        related_information: has_related.then(|| related.collect()),
        ..Default::default()
    }
}

/// An error about a file as a whole, shown at its start.
pub(super) fn file_error(message: String) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::ERROR),
        source: Some(NAME.to_owned()),
        message,
        ..Default::default()
    }
}

pub(super) fn text_edit(view: &View<'_>, edit: TextEdit) -> lsp::TextEdit {
    lsp::TextEdit::new(range(view, edit.range), edit.text)
}

pub(super) fn workspace_edit(view: &View<'_>, edits: Vec<TextEdit>) -> lsp::WorkspaceEdit {
    let edits = edits.into_iter().map(|edit| text_edit(view, edit));
    edit_of_files(view, vec![(view.uri.clone(), edits.collect())], None)
}

/// Names the document's version where the client can check it, so a stale edit is refused. A file
/// is `moved` only by a client that can do so.
pub(super) fn edit_of_files(
    view: &View<'_>,
    files: Vec<(lsp::Url, Vec<lsp::TextEdit>)>,
    moved: Option<lsp::RenameFile>,
) -> lsp::WorkspaceEdit {
    if !view.support.versioned_edits {
        return lsp::WorkspaceEdit::new(files.into_iter().collect());
    }
    let edits = files.into_iter().map(|(uri, edits)| {
        let version = view.version.filter(|_| uri == *view.uri);
        lsp::DocumentChangeOperation::Edit(lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
        })
    });
    let moved = moved.filter(|_| view.support.renames_files).map(lsp::ResourceOp::Rename);
    let all = edits.chain(moved.map(lsp::DocumentChangeOperation::Op));
    let document_changes = Some(lsp::DocumentChanges::Operations(all.collect()));
    lsp::WorkspaceEdit { document_changes, ..Default::default() }
}
