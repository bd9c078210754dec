//! A recursive-descent parser that never backtracks: it decides by looking ahead, in leaps over
//! paired brackets.

mod declarations;
mod expressions;
mod lookahead;
mod loops;
mod methods;
mod older;
mod output;
mod parser;
mod primaries;
mod statements;
mod types;
mod user_statements;
mod variables;

use self::parser::Parser;
use self::statements::Ending;
use super::SyntaxKind::{self, *};
use super::lexer::Lexed;
use super::{Parse, SyntaxNode};
use crate::limits;

pub(super) fn parse_file(text: &str, lexed: Lexed, hollow: Option<SyntaxKind>) -> Parse {
    if limits::may_be_too_large(text)
        && let Some((limit, range)) = lexed.tokens.excess()
    {
        return Parse::refused(text, limit, range);
    }
    let mut parser = Parser::with_hollow(text, lexed, hollow);
    parser.source_file();
    parser.into_parse()
}

/// One pair of braces, parsed on its own.
pub(super) struct Fragment {
    pub(super) parse: Parse,
    pub(super) height: u32,
    pub(super) has_unclosed_bracket: bool,
}

/// Parses `text` in place of `old_text`, which is `block` or some of its statements in braces.
/// Gives `None` if the code around the block might now parse differently.
pub(super) fn parse_block(text: &str, old_text: &str, block: &SyntaxNode) -> Option<Fragment> {
    let (parser, owner) = (Parser::new(text), block.parent()?);
    if !parser.looks_like(&Parser::new(old_text), block) {
        return None;
    }
    let is_closure = match owner.kind() {
        CatchClause | FinallyClause => owner.parent()?.kind() == UserStmt,
        kind => matches!(kind, ClosureExpr | AtExpr | TrailingCallStmt | UserStmt),
    };
    fragment(parser, |p| p.block(if is_closure { Ending::Value } else { Ending::Statement }))
}

pub(super) fn parse_class_body(text: &str) -> Option<Fragment> {
    fragment(Parser::new(text), Parser::class_body)
}

fn fragment<'text>(
    mut parser: Parser<'text>,
    rule: impl FnOnce(&mut Parser<'text>),
) -> Option<Fragment> {
    if parser.after(0) != parser.limit || !parser.ends_with_brace() {
        return None;
    }
    let is_unclosed = |index| {
        matches!(parser.kind_at(index), LParen | LBracket) && parser.partner(index).is_none()
    };
    let has_unclosed_bracket = (0..parser.limit).any(is_unclosed);
    rule(&mut parser);
    let height = parser.height();
    let mut parse = parser.into_parse();
    parse.green = parse.green.children().next()?.into_node()?.to_owned();
    parse.is_regular.then_some(Fragment { parse, height, has_unclosed_bracket })
}
