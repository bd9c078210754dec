//! Paragraphs as Markdown or as plain text.

use tower_lsp::lsp_types as lsp;

use crate::model::Paragraph;

pub(super) fn content(paragraphs: &[Paragraph], markdown: bool) -> lsp::MarkupContent {
    let rendered = paragraphs.iter().map(|paragraph| match paragraph {
        Paragraph::Code(code) if markdown => format!("```clocks\n{code}\n```"),
        Paragraph::X10(code) if markdown => format!("```x10\n{code}\n```"),
        Paragraph::Formula(formula) if markdown => format!("```text\n{formula}\n```"),
        Paragraph::Comment(comment) if markdown => escaped(comment),
        Paragraph::Code(text)
        | Paragraph::X10(text)
        | Paragraph::Formula(text)
        | Paragraph::Prose(text)
        | Paragraph::Comment(text) => text.clone(),
    });
    lsp::MarkupContent {
        kind: if markdown { lsp::MarkupKind::Markdown } else { lsp::MarkupKind::PlainText },
        value: rendered.collect::<Vec<_>>().join("\n\n"),
    }
}

pub(super) fn documentation(
    paragraphs: &[Paragraph],
    markdown: bool,
) -> Option<lsp::Documentation> {
    let content = (!paragraphs.is_empty()).then(|| content(paragraphs, markdown))?;
    Some(match markdown {
        true => lsp::Documentation::MarkupContent(content),
        false => lsp::Documentation::String(content.value),
    })
}

/// So that what the user wrote cannot become a link, an image or HTML.
fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_ascii_punctuation() && !matches!(c, ',' | '\'' | '"' | '?' | ';') {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}
