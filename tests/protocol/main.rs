//! Drives `x10clocks lsp` over standard input and output, as editors do.

#[path = "../support/client.rs"]
mod client;

mod buffer;
mod editor;

mod code_actions;
#[cfg(debug_assertions)]
mod concurrency;
mod config;
mod diagnostics;
mod following;
mod framing;
mod fresh_start;
mod inlay_hints;
mod lifecycle;
mod limits;
mod navigation;
mod rewriting;
mod running;
mod settings;
mod soak;
mod state;
mod sync;
mod workspace;
mod x10;
mod x10_editing;
