//! The Static Analysis Results Interchange Format, version 2.1.0.

use std::path::Path;

use serde_json::{Value, json};

use super::finding::{Finding, Fix, Level, Span};
use crate::model::{Code, explain};
use crate::project::{file_uri, relative_uri};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

#[derive(Default)]
pub(super) struct Log {
    results: Vec<Value>,
    notifications: Vec<Value>,
}

impl Log {
    pub(super) fn add(&mut self, finding: &Finding) {
        let artifact = json!({ "uri": uri(&finding.path) });
        let place = |path, span| json!({ "artifactLocation": { "uri": uri(path) }, "region": region(span) });
        let related = finding.related.iter().enumerate().map(|(id, related)| {
            json!({
                "id": id,
                "message": message(&related.message),
                "physicalLocation": place(&related.path, related.span),
            })
        });
        self.results.push(json!({
            "ruleId": finding.code,
            "level": if finding.severity == Level::Hint { json!("note") } else { json!(finding.severity) },
            "message": message(&finding.message),
            "locations": [{ "physicalLocation": place(&finding.path, finding.span) }],
            "relatedLocations": Value::from_iter(related),
            "fixes": Value::from_iter(finding.fixes.iter().map(|it| fix(it, &artifact))),
        }));
    }

    /// For what concerns the run and not a place in a program.
    pub(super) fn notify(&mut self, level: &str, text: &str) {
        self.notifications.push(json!({ "level": level, "message": message(text) }));
    }

    pub(super) fn finish(self, is_successful: bool) -> Value {
        json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": { "driver": {
                    "name": "x10clocks",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": Value::from_iter(Code::ALL.iter().copied().map(rule)),
                } },
                "invocations": [{
                    "executionSuccessful": is_successful,
                    "toolExecutionNotifications": self.notifications,
                }],
                "columnKind": "unicodeCodePoints",
                "newlineSequences": ["\r\n", "\n", "\r"],
                "results": self.results,
            }],
        })
    }
}

fn rule(code: Code) -> Value {
    let page = explain::page(code);
    json!({
        "id": code.as_str(),
        "shortDescription": message(explain::summary(code)),
        "fullDescription": message(explain::summary(code)),
        "help": { "text": plain_text(page), "markdown": without_placeholders(page) },
    })
}

fn fix(fix: &Fix, artifact: &Value) -> Value {
    let replacements = fix.edits.iter().map(|edit| {
        json!({ "deletedRegion": region(edit.span), "insertedContent": { "text": edit.text } })
    });
    json!({
        "description": message(&fix.title),
        "artifactChanges": [{
            "artifactLocation": artifact,
            "replacements": Value::from_iter(replacements),
        }],
        "properties": { "safe": fix.safe },
    })
}

fn message(text: &str) -> Value {
    json!({ "text": plain_text(text) })
}

/// Section 3.11.6: brackets would make a link.
fn plain_text(text: &str) -> String {
    without_placeholders(text).replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]")
}

/// Section 3.11.5: braces would stand for an argument.
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn region(span: Span) -> Value {
    json!({
        "startLine": span.line,
        "startColumn": span.column,
        "endLine": span.end_line,
        "endColumn": span.end_column,
    })
}

/// A relative path stays relative, because services resolve it against the checkout.
fn uri(path: &Path) -> String {
    file_uri(path).map_or_else(|| relative_uri(path), Into::into)
}
