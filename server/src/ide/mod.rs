//! Editor features: byte ranges in, plain data out. Nothing here knows of LSP or of terminals.

mod call_hierarchy;
mod code;
mod completion;
mod diagnostics;
mod document;
mod edits;
mod expand_clocked;
mod fixes;
#[cfg(test)]
mod fixture;
mod folding;
mod format;
mod highlight;
mod hints;
mod hover;
mod layout;
mod mentions;
mod model;
mod names;
mod nodes;
mod references;
mod rename;
mod running;
mod selection;
mod semantic_tokens;
mod signature_help;
mod summary;
mod symbols;
#[cfg(test)]
mod tests;

pub(crate) use self::call_hierarchy::{Calls, Routine};
pub(crate) use self::code::Code;
pub(crate) use self::completion::{Completion, CompletionKind, Completions};
pub(crate) use self::diagnostics::{allowed_codes, can_be_allowed};
pub(crate) use self::document::{Document, Snapshot};
pub(crate) use self::edits::{Round, apply};
pub(crate) use self::folding::Fold;
pub(crate) use self::format::{FormatError, FormatOptions};
pub(crate) use self::highlight::Highlight;
pub(crate) use self::hints::HintConfig;
pub(crate) use self::hover::{Hover, Paragraph};
pub(crate) use self::layout::Layout;
pub(crate) use self::model::*;
pub(crate) use self::running::{
    EntryPoint, NotRunnable, Runnable, Source, Spot, Start, Step, Story, TEXT_CHARS, shortened,
};
pub(crate) use self::selection::MAX_SELECTION_RANGES;
pub(crate) use self::semantic_tokens::{Standing, Token, TokenKind};
pub(crate) use self::signature_help::SignatureHelp;
pub(crate) use self::symbols::{Symbol, SymbolKind, spells};
pub(crate) use crate::db::{STACK_BYTES, Text};

pub(crate) const MAX_FILE_BYTES: usize = 64 << 20;
