//! What is offered at the cursor: completions, hovers and signatures.

use rowan::TextRange;

use super::TextEdit;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Completions {
    /// The part of a word that is typed already, which an item replaces.
    pub(crate) range: TextRange,
    /// The likeliest first.
    pub(crate) items: Vec<Completion>,
    pub(crate) is_incomplete: bool,
    /// The keyword or comma before the cursor asks for one of these names.
    pub(crate) name_is_required: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Completion {
    pub(crate) kind: CompletionKind,
    pub(crate) label: String,
    pub(crate) detail: Option<String>,
    /// What to insert instead of the label, in an editor that has snippets.
    pub(crate) snippet: Option<String>,
    pub(crate) about: Vec<Paragraph>,
    /// What the file needs besides, to see this name.
    pub(crate) import: Option<TextEdit>,
}

impl Completion {
    pub(crate) fn new(kind: CompletionKind, label: impl Into<String>) -> Self {
        let (detail, snippet, about, import) = Default::default();
        Self { kind, label: label.into(), detail, snippet, about, import }
    }

    pub(crate) fn keyword(keyword: &str) -> Self {
        Self::new(CompletionKind::Keyword, keyword)
    }

    pub(crate) fn snippet((label, body): (&str, &str)) -> Self {
        Self { snippet: Some(body.into()), ..Self::new(CompletionKind::Snippet, label) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompletionKind {
    Variable,
    Procedure,
    Field,
    Method,
    Type,
    Package,
    Keyword,
    Snippet,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hover {
    pub(crate) range: TextRange,
    pub(crate) paragraphs: Vec<Paragraph>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Paragraph {
    Code(String),
    /// Code in X10, not in the calculus.
    X10(String),
    /// Lines whose columns matter.
    Formula(String),
    /// Our own words, with the programmer's names in backticks. It reads well as Markdown too.
    Prose(String),
    /// The programmer's words, which may hold anything.
    Comment(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SignatureHelp {
    /// As in `f(a, b)`.
    pub(crate) label: String,
    /// Where each parameter is in `label`, in bytes.
    pub(crate) parameters: Vec<std::ops::Range<usize>>,
    /// The argument at the cursor, which may be one too many.
    pub(crate) active: usize,
    /// What the procedure does.
    pub(crate) about: Vec<Paragraph>,
}
