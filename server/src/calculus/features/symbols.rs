//! The outline of a file: procedures, activities, `finish` blocks and the clocks that `let`s make.

use syntax::clocks::ast::{self, AstNode, Element};
use syntax::clocks::{SyntaxKind, SyntaxNode, SyntaxToken};

use super::{Snapshot, names};
use crate::model::{Symbol, SymbolKind};

/// JSON readers limit nesting, so deeper symbols are listed side by side at this depth.
const MAX_DEPTH: usize = 32;

impl Snapshot {
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::new();
        collect(self, &self.parse().syntax(), 1, &mut symbols);
        symbols
    }
}

fn collect(snapshot: &Snapshot, parent: &SyntaxNode, depth: usize, symbols: &mut Vec<Symbol>) {
    snapshot.unwind_if_cancelled();
    for node in parent.children() {
        match symbol(&node) {
            Some(mut symbol) if depth < MAX_DEPTH => {
                collect(snapshot, &node, depth + 1, &mut symbol.children);
                symbols.push(symbol);
            }
            symbol => {
                symbols.extend(symbol);
                collect(snapshot, &node, depth, symbols);
            }
        }
    }
}

fn symbol(node: &SyntaxNode) -> Option<Symbol> {
    let (kind, header, detail) = match Element::cast(node.clone())? {
        Element::Procedure(it) => {
            (SymbolKind::Procedure, vec![it.name()?], Some(names::signature(&it)))
        }
        Element::Let(it) if it.value().is_some_and(ends_in_make_clock) => {
            (SymbolKind::Clock, vec![it.name().filter(|name| name.text() != "_")?], None)
        }
        Element::Async(_) => (SymbolKind::Activity, header(node), opening_comment(node)),
        Element::Finish(_) => (SymbolKind::Finish, header(node), opening_comment(node)),
        _ => return None,
    };
    let focus = header.first()?.text_range().cover(header.last()?.text_range());
    let name = header
        .iter()
        .map(SyntaxToken::text)
        .collect::<Vec<_>>()
        .join(" ")
        .replace(" ,", ",")
        .replace(" :", ":");
    Some(Symbol { kind, name, detail, range: node.text_range(), focus, children: Vec::new() })
}

fn ends_in_make_clock(value: Element) -> bool {
    match value {
        Element::MakeClock(_) => true,
        Element::Block(_) | Element::Sequence(_) => ast::last_element(value.syntax())
            .and_then(Element::cast)
            .is_some_and(ends_in_make_clock),
        _ => false,
    }
}

fn header(node: &SyntaxNode) -> Vec<SyntaxToken> {
    let tokens = node.children_with_tokens().map_while(|child| child.into_token());
    tokens.filter(|token| !token.kind().is_trivia()).collect()
}

/// The paper names activities this way: `async x ( //activity a2`.
fn opening_comment(node: &SyntaxNode) -> Option<String> {
    let after_header = header(node).pop()?.next_token();
    let mut tokens = std::iter::successors(after_header, SyntaxToken::next_token);
    let is_blank = |token: &SyntaxToken| {
        token.kind() == SyntaxKind::Whitespace && !token.text().contains(['\r', '\n'])
    };
    let comment = tokens.find(|token| token.kind() != SyntaxKind::LParen && !is_blank(token))?;
    let words = comment.text().strip_prefix("//")?.split("//").next()?.trim();
    (!words.is_empty()).then(|| words.to_owned())
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::{MAX_DEPTH, Symbol};
    use crate::calculus::features::fixture::{on_large_stack, open};

    fn symbols(text: &str) -> Vec<Symbol> {
        open(text).symbols()
    }

    #[test]
    fn the_outline_nests_activities() {
        let text = "def work(a b) = async a,b e;
            let x = makeClock in let y = x in let z = (e; makeClock) in let _ = makeClock in
            async x ( //activity a2   // a state
              if p clocked finish
                // not its name
                clocked async e
            )";
        let symbols = symbols(text);
        let lines = Symbol::flattened(&symbols).map(|(symbol, container)| {
            assert!(symbol.range.contains_range(symbol.focus));
            let Symbol { kind, name, detail, .. } = symbol;
            let (focus, container) = (&text[symbol.focus], container.map(|it| &it.name));
            format!("{kind:?} {name:?} at {focus:?}, {detail:?}, in {container:?}\n")
        });
        expect![[r#"
            Procedure "work" at "work", Some("work(a, b)"), in None
            Activity "async a, b" at "async a,b", None, in Some("work")
            Clock "x" at "x", None, in None
            Clock "z" at "z", None, in None
            Activity "async x" at "async x", Some("activity a2"), in None
            Finish "clocked finish" at "clocked finish", None, in Some("async x")
            Activity "clocked async" at "clocked async", None, in Some("clocked finish")
        "#]]
        .assert_eq(&lines.collect::<String>());
    }

    #[test]
    fn a_search_finds_named_symbols_by_their_letters() {
        let symbols = symbols("def sweepRows() = async (let row = makeClock in e)");
        let found = |query| {
            let found = Symbol::flattened(&symbols).filter(|(symbol, _)| symbol.matches(query));
            found.map(|(symbol, _)| symbol.name.as_str()).collect::<Vec<_>>()
        };
        assert_eq!(found(""), ["sweepRows", "row"]);
        assert_eq!(found("SWr"), ["sweepRows"]);
        assert_eq!(found("async"), [""; 0]);
    }

    #[test]
    fn a_deep_outline_is_complete_but_no_deeper_than_the_bound() {
        on_large_stack(|| {
            let symbols = symbols(&format!("{}e", "async ".repeat(1000)));
            assert_eq!(Symbol::flattened(&symbols).count(), 1000);
            let levels = std::iter::successors(symbols.first(), |it| it.children.first());
            assert_eq!(levels.count(), MAX_DEPTH);
        });
    }
}
