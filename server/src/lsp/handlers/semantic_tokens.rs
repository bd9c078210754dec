//! Semantic tokens, for a whole document or a range of it.

use std::sync::Arc;

use rowan::TextRange;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::following::{self, Feature};
use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{Standing, Token, TokenKind};

const TYPES: [&str; 9] =
    ["keyword", "comment", "number", "function", "variable", "clock", "type", "method", "property"];
const MODIFIERS: [&str; 5] = ["declaration", "abstract", "held", "resumed", "gone"];

pub(in crate::lsp) fn legend() -> lsp::SemanticTokensLegend {
    lsp::SemanticTokensLegend {
        token_types: TYPES.map(lsp::SemanticTokenType::new).into(),
        token_modifiers: MODIFIERS.map(lsp::SemanticTokenModifier::new).into(),
    }
}

pub(in crate::lsp) async fn full(
    session: &Arc<Session>,
    params: lsp::SemanticTokensParams,
) -> Result<Option<lsp::SemanticTokensResult>> {
    let all = |view: &View<'_>| encoded(view, TextRange::up_to(view.snapshot.text().len())).into();
    following::read(session, &params.text_document.uri, Feature::Tokens, None, all).await
}

pub(in crate::lsp) async fn in_range(
    session: &Arc<Session>,
    params: lsp::SemanticTokensRangeParams,
) -> Result<Option<lsp::SemanticTokensRangeResult>> {
    let some = move |view: &View<'_>| encoded(view, view.range(params.range)).into();
    following::read(session, &params.text_document.uri, Feature::Tokens, Some(params.range), some)
        .await
}

fn encoded(view: &View<'_>, range: TextRange) -> lsp::SemanticTokens {
    let tokens = view.snapshot.semantic_tokens(range);
    let first = tokens.first().map_or(range.start(), |token| token.range.start());
    let mut position = to_proto::positions_from(view, first);
    let mut previous = lsp::Position::default();
    let data = tokens.into_iter().map(|token| {
        let [start, end] = [token.range.start(), token.range.end()].map(&mut position);
        let origin = if start.line == previous.line { previous.character } else { 0 };
        let delta_line = start.line - previous.line;
        previous = start;
        let (token_type, token_modifiers_bitset) = classify(token);
        lsp::SemanticToken {
            delta_line,
            delta_start: start.character - origin,
            length: end.character - start.character,
            token_type,
            token_modifiers_bitset,
        }
    });
    lsp::SemanticTokens { result_id: None, data: data.collect() }
}

fn classify(token: Token) -> (u32, u32) {
    let (kind, modifier) = match token.kind {
        TokenKind::Keyword => ("keyword", None),
        TokenKind::Comment => ("comment", None),
        TokenKind::Number => ("number", None),
        TokenKind::Procedure => ("function", None),
        TokenKind::WorkStep => ("function", Some("abstract")),
        TokenKind::Variable => ("variable", None),
        TokenKind::Condition => ("variable", Some("abstract")),
        TokenKind::Clock(Standing::Held) => ("clock", Some("held")),
        TokenKind::Clock(Standing::Resumed) => ("clock", Some("resumed")),
        TokenKind::Clock(Standing::Gone) => ("clock", Some("gone")),
        TokenKind::UncertainClock => ("clock", None),
        TokenKind::Type => ("type", None),
        TokenKind::Method => ("method", None),
        TokenKind::Field => ("property", None),
    };
    let index = |legend: &[&str], name| {
        legend.iter().position(|&listed| listed == name).expect("the legend has it") as u32
    };
    let modifiers = modifier.into_iter().chain(token.declares.then_some("declaration"));
    (index(&TYPES, kind), modifiers.map(|name| 1 << index(&MODIFIERS, name)).sum())
}
