//! What the checker knows of the names in a file.

use syntax::clocks::SyntaxKind::*;
use syntax::clocks::ast::{self, AstNode};
use syntax::clocks::{SyntaxNode, SyntaxToken};

use super::Snapshot;
use crate::calculus::check::{Moment, State, Type};
use crate::calculus::ir::{Site, SourceMap};

impl Snapshot {
    /// Calls `visit` for each token that binds a variable or stands where one may: with its index,
    /// its type unless it is unbound, and the state in which it is used or after it is bound.
    pub(super) fn mentions(
        &self,
        map: &SourceMap<'_>,
        tokens: &[SyntaxToken],
        mut visit: impl FnMut(usize, Option<Type>, &State),
    ) {
        let points = tokens.iter().enumerate().filter_map(|(at, token)| Some((at, point(token)?)));
        let (indices, points): (Vec<_>, Vec<_>) = points.unzip();
        let points = points.iter().map(|(node, moment)| (node, *moment));
        self.states(map, points.inspect(|_| self.unwind_if_cancelled()), |at, state| {
            let index = indices[at];
            let name = self.program().names.find(tokens[index].text());
            visit(index, name.and_then(|name| state.lookup(name)), state);
        });
    }

    /// The procedure that a call of `name` runs.
    pub(super) fn procedure_named(
        &self,
        map: &SourceMap<'_>,
        name: &str,
    ) -> Option<ast::Procedure> {
        let unit = self.program().definition(&self.db, name)?;
        ast::Procedure::cast(map.node(unit.at(Site::ROOT)))
    }
}

fn point(name: &SyntaxToken) -> Option<(SyntaxNode, Moment)> {
    let parent = name.parent().filter(|_| name.kind() == Name)?;
    match parent.kind() {
        Let => Some((parent, Moment::After)),
        NameRef | Resume | Drop | Force | Async => Some((parent, Moment::Before)),
        NameList => Some((parent.parent()?, Moment::Before)),
        _ => None,
    }
}
