//! Drives the built binary as a user or a script would.
//!
//! `UPDATE_EXPECT=1 cargo test --test cli` rewrites the expected output and `docs/diagnostics.md`.

mod allow;
mod annotate;
mod check;
mod ci_formats;
mod config;
mod discovery;
mod encodings;
mod escaping;
mod explain;
mod fix;
mod fmt;
mod limits;
mod names;
mod pasted;
mod project;
mod run;
mod usage;
mod whole_project;
mod x10;
