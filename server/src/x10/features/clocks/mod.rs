//! What the clock analysis finds, put back into the text.

mod contract;
mod diagnostics;
mod expand;
mod fixes;
mod hints;
mod keywords;
mod moments;
mod running;
mod summary;
mod trials;
mod writer;

use rowan::{TextRange, TextSize};
use salsa::Database;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxKind, SyntaxNode};

use crate::x10::Snapshot;
use crate::x10::analysis::ProgramPoint;
use crate::x10::effects::{may_involve_clocks, names_clocks, routines_with_clocks};
use crate::x10::ir::body_map;
use crate::x10::items::Item;

impl Snapshot {
    /// The routines of this file that may do something with clocks.
    pub(super) fn routines_with_clocks(&self) -> &[Item] {
        match may_involve_clocks(self.db(), self.file()) {
            true => routines_with_clocks(self.db(), self.container()),
            false => &[],
        }
    }

    /// A guess at the work of analysing an unopened file.
    pub(crate) fn clock_workload(&self) -> usize {
        if names_clocks(self.db(), self.file()) { self.source().original().len() } else { 0 }
    }
}

/// Where a point is in its file.
fn range_of(db: &dyn Database, point: ProgramPoint) -> TextRange {
    body_map(db, point.routine).site(point.site).1 + point.routine.range(db).start()
}

fn node_of(db: &dyn Database, point: ProgramPoint) -> SyntaxNode {
    let (kind, range) = (body_map(db, point.routine).site(point.site).0, range_of(db, point));
    let root = point.routine.container(db).source(db).parse().syntax();
    let around = root.covering_element(range);
    // Below a half-typed line, the text may not have the node that the code was made from.
    let found = around.ancestors().find(|it| it.kind() == kind).or(around.ancestors().next());
    found.unwrap_or(root)
}

/// What to underline for a point.
fn head_of(db: &dyn Database, point: ProgramPoint) -> TextRange {
    let head = head(&node_of(db, point));
    head.intersect(range_of(db, point)).filter(|it| !it.is_empty()).unwrap_or(head)
}

/// A construct without its body.
fn head(node: &SyntaxNode) -> TextRange {
    use SyntaxKind::*;
    let range = node.text_range();
    let has_body = !ast::Expr::can_cast(node.kind()) || matches!(node.kind(), NewExpr | FinishExpr);
    let body = node.children().find(|it| ast::Stmt::can_cast(it.kind()) || it.kind() == ClassBody);
    let before = body.filter(|_| has_body).and_then(|body| {
        let mut earlier =
            std::iter::successors(body.prev_sibling_or_token(), |it| it.prev_sibling_or_token());
        earlier.find(|it| !it.kind().is_trivia())
    });
    before.map_or(range, |it| TextRange::new(range.start(), it.text_range().end()))
}

/// The body of a `finish`, an `async` or a method.
fn body_of(owner: &SyntaxNode) -> Option<SyntaxNode> {
    owner.children().filter(|it| ast::Stmt::can_cast(it.kind())).last()
}

fn last_token_range(node: &SyntaxNode) -> TextRange {
    node.last_token().map_or(TextRange::empty(TextSize::default()), |it| it.text_range())
}

/// Without blanks and comments.
fn spelling(node: &SyntaxNode) -> String {
    let tokens = super::tokens_in(node).filter(|it| !it.kind().is_trivia());
    tokens.map(|it| it.text().to_owned()).collect()
}
