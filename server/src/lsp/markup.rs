//! Paragraphs as Markdown or as plain text.

use tower_lsp::lsp_types as lsp;

use crate::model::Paragraph;

pub(super) fn content(paragraphs: &[Paragraph], markdown: bool) -> lsp::MarkupContent {
    let rendered = paragraphs.iter().map(|paragraph| match paragraph {
        Paragraph::Code(code) if markdown => fenced("clocks", code),
        Paragraph::X10(code) if markdown => fenced("x10", code),
        Paragraph::Formula(formula) if markdown => fenced("text", formula),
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

/// The fence is longer than any run of backquotes in the code, which would otherwise end it.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn code_cannot_end_its_fence() {
        let code = Paragraph::X10("val s = \"\n```\n\";".into());
        assert_eq!(content(&[code], true).value, "````x10\nval s = \"\n```\n\";\n````");
    }
}
