//! The comment `// x10clocks: allow(code, …)`, which silences diagnostics.

/// What every such comment contains.
pub(crate) const ALLOW_MARK: &str = "x10clocks:";

/// The words in its parentheses, each with its offset. `None` for any other text.
pub(crate) fn allowed_codes(comment: &str) -> Option<impl Iterator<Item = (usize, &str)>> {
    let rest = comment.strip_prefix("//")?.trim_start_matches('/').trim_start();
    let rest = rest.strip_prefix(ALLOW_MARK)?.trim_start().strip_prefix("allow(")?;
    let (list, _reason) = rest.split_once(')')?;
    let words = list.split(',').scan(comment.len() - rest.len(), |start, word| {
        let offset = *start + word.len() - word.trim_start().len();
        *start += word.len() + ",".len();
        Some((offset, word.trim()))
    });
    Some(words.filter(|(_, word)| !word.is_empty()))
}
