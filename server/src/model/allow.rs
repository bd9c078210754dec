//! `// x10clocks: allow(code, …)` silences diagnostics that begin on the next line.

use super::{Code, Diagnostic, Severity};

pub(crate) const ALLOW_PREFIX: &str = "x10clocks: allow";

/// Text that does not parse has no meaning to vouch for.
pub(crate) fn can_be_allowed(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Warning
        || !matches!(
            diagnostic.code,
            Code::SyntaxError | Code::MisspelledKeyword | Code::LimitExceeded
        )
}

pub(crate) fn allowed_codes(comment: &str) -> Option<impl Iterator<Item = &str>> {
    let rest = comment.trim_start_matches('/').trim_start().strip_prefix("x10clocks:")?;
    let (list, _reason) = rest.trim_start().strip_prefix("allow(")?.split_once(')')?;
    Some(list.split(',').map(str::trim))
}
