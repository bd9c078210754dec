//! Makes a `*.clocks` document ready to run.

mod overlap;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::rc::Rc;

use rowan::TextRange;
use rustc_hash::FxHashMap;
use syntax::clocks::SyntaxKind::*;
use syntax::clocks::{SyntaxNode, SyntaxToken, ast};

use crate::calculus::compile::{Compiled, Origin, compile};
use crate::calculus::features::{Snapshot, nodes};
use crate::calculus::ir::SourceMap;
use crate::machine::{Code, Location, Semantics};
use crate::model::{EntryPoint, NotRunnable, Runnable, Source, Spot, TEXT_CHARS, shortened};

impl Snapshot {
    pub(crate) fn compile(&self) -> Result<Compiled, NotRunnable> {
        let Some(error) = self.parse().errors().iter().min_by_key(|it| it.range.start()) else {
            return Ok(compile(&self.db, self.program().main));
        };
        let line = self.text().line_of(error.range.start()) + 1;
        let message = error.message(&self.text().str(error.range));
        Err(NotRunnable::SyntaxError { line, message })
    }

    pub(crate) fn runnable(&self, semantics: Semantics) -> Result<Runnable<'_>, NotRunnable> {
        Ok(Runnable::new(ClocksSource::new(self, self.compile()?), semantics, None))
    }

    /// The first token of the main program, if the file has one.
    pub(crate) fn entry_points(&self) -> Vec<EntryPoint> {
        let root = self.parse().syntax();
        let mut elements = ast::elements(&root).map(|it| ast::AstNode::syntax(&it).clone());
        let first = elements.find(|it| it.kind() != Procedure).and_then(|it| it.first_token());
        Vec::from_iter(first.map(|it| EntryPoint {
            range: it.text_range(),
            method: None,
            unfinished: None,
        }))
    }
}

pub(super) struct ClocksSource<'a> {
    snapshot: &'a Snapshot,
    compiled: Compiled,
    map: SourceMap<'a>,
    spots: RefCell<FxHashMap<Location, (SyntaxNode, Rc<Spot>)>>,
}

impl<'a> ClocksSource<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, compiled: Compiled) -> Self {
        Self { snapshot, compiled, map: snapshot.source_map(), spots: RefCell::default() }
    }

    fn find(&self, at: Location) -> (SyntaxNode, Rc<Spot>) {
        let locate = || {
            self.snapshot.unwind_if_cancelled();
            let (Origin::Expression(place) | Origin::KeywordOf(place) | Origin::EndOf(place)) =
                self.compiled.origin(at);
            let node = self.map.node(place);
            let range = match (self.compiled.origin(at), node.kind()) {
                (Origin::EndOf(_), _) => {
                    nodes::last_token(&node).map_or_else(TextRange::default, |it| it.text_range())
                }
                (Origin::KeywordOf(_), _) => {
                    let keyword = node.first_token().and_then(|it| ast::previous_token(&it));
                    keyword.map_or_else(TextRange::default, |it| it.text_range())
                }
                (_, Async | Finish | If | While | Repeat) => nodes::header(&node),
                _ => node.text_range(),
            };
            let first = ast::token_at(self.map.root(), range.start());
            (node, Rc::new(self.spot_from(first, range)))
        };
        self.spots.borrow_mut().entry(at).or_insert_with(locate).clone()
    }

    fn spot_from(&self, first: Option<SyntaxToken>, range: TextRange) -> Spot {
        let tokens = std::iter::successors(first, ast::next_token);
        let mut text = String::new();
        for token in tokens.take_while(|it| it.text_range().end() <= range.end()).take(TEXT_CHARS) {
            let is_joined =
                matches!(token.kind(), LParen | RParen | Comma | Colon) || text.ends_with('(');
            text.extend((!is_joined && !text.is_empty()).then_some(' '));
            text.push_str(&shortened(token.text(), TEXT_CHARS + 1));
        }
        let line = self.snapshot.text().line_of(range.start()) + 1;
        Spot { file: None, range, line, text: shortened(&text, TEXT_CHARS) }
    }
}

impl Source for ClocksSource<'_> {
    fn code(&self) -> &Code {
        &self.compiled.code
    }

    fn spot(&self, at: Location) -> Rc<Spot> {
        self.find(at).1
    }

    fn operand(&self, at: Location, index: u32) -> Option<String> {
        let token = nodes::operands(&self.find(at).0).nth(index as usize)?;
        Some(shortened(token.text(), TEXT_CHARS))
    }

    fn clock_name(&self, made_at: Location) -> Option<String> {
        let node = Some(self.find(made_at).0).filter(|it| it.kind() == MakeClock)?;
        let name = ast::names(&node.parent().filter(|it| it.kind() == Let)?).next()?;
        (name.text() != "_").then(|| shortened(name.text(), TEXT_CHARS))
    }

    fn is_true(&self, choice: Location, jumps: bool) -> bool {
        jumps == (self.find(choice).0.kind() == While)
    }

    fn unwind_if_cancelled(&self) {
        self.snapshot.unwind_if_cancelled();
    }
}
