//! Expands `clocked finish` into explicit clocks, as the paper's Example 7 does.
//!
//! The unnamed clock gets a name. Each `next` that concerns it gets a `resume`, and each activity
//! that holds it ends with a `drop`, in a `finally` block if it may throw. A `clocked finish` further in is expanded along with it.

use rowan::TextSize;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use syntax::clocks::ast::{self, AstNode, Element};
use syntax::clocks::{SyntaxKind, SyntaxNode};

use super::{Snapshot, names, nodes};
use crate::model::{Layout, TextEdit};

impl Snapshot {
    /// The edits that expand the `clocked finish` whose keywords are at `offset`. There are none if a
    /// procedure that it calls uses the unnamed clock, since other callers may rely on that.
    pub(crate) fn expand_clocked(&self, offset: TextSize) -> Option<Vec<TextEdit>> {
        let root = self.parse().syntax();
        let is_keyword = |kind| matches!(kind, SyntaxKind::ClockedKw | SyntaxKind::FinishKw);
        let keyword = names::token_touching(&root, offset, is_keyword)?;
        let finish =
            keyword.parent().and_then(ast::Finish::cast).filter(ast::Finish::is_clocked)?;
        if self.syntax_error_count() > 0 {
            return None;
        }
        let mut expander = Expander {
            layout: Layout::new(self.text()),
            users: procedures_using_unnamed_clock(&root),
            taken: names_around(finish.syntax()),
            clocks_named: 0,
            has_throw: root.descendants().any(|it| it.kind() == SyntaxKind::Throw),
        };
        expander.can_expand(&finish).then(|| {
            expander.visit(finish.syntax(), None);
            expander.layout.finish()
        })
    }
}

struct Expander<'a> {
    layout: Layout<'a>,
    users: FxHashSet<SmolStr>,
    taken: FxHashSet<SmolStr>,
    clocks_named: u32,
    has_throw: bool,
}

impl Expander<'_> {
    fn can_expand(&self, finish: &ast::Finish) -> bool {
        let uses = Uses::within(finish.syntax());
        !uses.gives_future && !uses.calls.iter().any(|callee| self.users.contains(callee))
    }

    /// `clock` is the new name of the unnamed clock, if the activity at `node` holds that.
    fn visit(&mut self, node: &SyntaxNode, clock: Option<&str>) {
        match (Element::cast(node.clone()), clock) {
            (Some(Element::Finish(it)), _) if it.is_clocked() && self.can_expand(&it) => {
                let clock = self.fresh_name();
                self.holder(node, &format!(" let {clock} = makeClock in"), &clock);
            }
            (Some(Element::Async(it)), Some(clock)) if it.is_clocked() => {
                self.holder(node, &format!(" {clock}"), clock);
            }
            (Some(Element::Finish(_) | Element::Async(_)), _) => self.visit_children(node, None),
            (Some(Element::Next(_)), Some(clock)) if is_in_block(node) => {
                self.layout.insert(node.text_range().start(), format!("resume {clock}; "));
            }
            (Some(Element::Next(_)), Some(clock)) => {
                self.layout.insert(node.text_range().start(), format!("(resume {clock}; "));
                self.layout.insert(node.text_range().end(), ")");
            }
            _ => self.visit_children(node, clock),
        }
    }

    fn visit_children(&mut self, node: &SyntaxNode, clock: Option<&str>) {
        node.children().for_each(|child| self.visit(&child, clock));
    }

    /// Rewrites a `clocked finish` or `clocked async`; `binding` goes after its keyword.
    fn holder(&mut self, node: &SyntaxNode, binding: &str, clock: &str) -> Option<()> {
        let (clocked, body) = (node.first_token()?, node.last_child()?);
        let space = clocked.next_token().filter(|it| it.kind() == SyntaxKind::Whitespace);
        let removed = clocked.text_range().cover(space.as_ref().unwrap_or(&clocked).text_range());
        self.layout.replace(removed, "");
        self.layout.insert(ast::next_token(&clocked)?.text_range().end(), binding);

        let may_throw = |it: SyntaxNode| {
            matches!(it.kind(), SyntaxKind::Throw | SyntaxKind::Force | SyntaxKind::Call)
        };
        let is_guarded = self.has_throw && body.descendants().any(may_throw);
        let (open, close) = match (is_guarded, body.kind()) {
            (true, SyntaxKind::Block) => ("try ", format!(" finally (drop {clock})")),
            (true, _) => ("try (", format!(") finally (drop {clock})")),
            (false, _) => ("(", format!("; drop {clock})")),
        };
        if body.kind() == SyntaxKind::Block && !is_guarded {
            self.visit(&body, Some(clock));
            let last = ast::last_element(&body).unwrap_or(body);
            self.layout.after(&last, &[format!("drop {clock}")]);
            return Some(());
        }
        self.layout.insert(body.text_range().start(), open);
        match body.kind() {
            SyntaxKind::Next => {
                self.layout.insert(body.text_range().start(), format!("resume {clock}; "))
            }
            _ => self.visit(&body, Some(clock)),
        }
        self.layout.insert(body.text_range().end(), close);
        Some(())
    }

    fn fresh_name(&mut self) -> String {
        loop {
            self.clocks_named += 1;
            let name = format!("c{}", self.clocks_named);
            if !self.taken.contains(name.as_str()) {
                return name;
            }
        }
    }
}

fn is_in_block(step: &SyntaxNode) -> bool {
    ast::owner(step).is_some_and(|owner| owner.kind() == SyntaxKind::Block)
}

/// Every name in the procedure or file around `node`, so that a new one hides none.
fn names_around(node: &SyntaxNode) -> FxHashSet<SmolStr> {
    let scope = node
        .ancestors()
        .find(|it| matches!(it.kind(), SyntaxKind::Procedure | SyntaxKind::SourceFile));
    let nodes = scope.into_iter().flat_map(|scope| scope.descendants());
    nodes.flat_map(|node| ast::names(&node)).map(|name| name.text().into()).collect()
}

/// What the activity that runs some code does that may involve its unnamed clock.
#[derive(Default)]
struct Uses {
    /// It has a `next` or a `clocked async`.
    directly: bool,
    /// A body that holds it ends with a value that a `drop` would take the place of.
    gives_future: bool,
    calls: Vec<SmolStr>,
}

impl Uses {
    /// Of the body of `node`, and of the activities to which that hands the clock.
    fn within(node: &SyntaxNode) -> Self {
        let mut uses = Self { gives_future: ends_in_future(node), ..Self::default() };
        let mut pending = Vec::from_iter(node.children());
        while let Some(node) = pending.pop() {
            match Element::cast(node.clone()) {
                Some(Element::Finish(_)) => continue,
                Some(Element::Async(it)) if !it.is_clocked() => continue,
                Some(Element::Async(_) | Element::Next(_)) => uses.directly = true,
                Some(Element::Call(it)) => uses.calls.extend(it.name().map(|it| it.text().into())),
                _ => {}
            }
            uses.gives_future |= nodes::is_future(&node) && ends_in_future(&node);
            pending.extend(node.children());
        }
        uses
    }
}

fn ends_in_future(holder: &SyntaxNode) -> bool {
    let inner = |it: &SyntaxNode| {
        ast::last_element(it)
            .filter(|_| matches!(it.kind(), SyntaxKind::Block | SyntaxKind::Sequence))
    };
    let last = std::iter::successors(nodes::body(holder), inner).last();
    last.is_some_and(|it| nodes::is_future(&it))
}

fn procedures_using_unnamed_clock(root: &SyntaxNode) -> FxHashSet<SmolStr> {
    let mut callers: FxHashMap<SmolStr, Vec<SmolStr>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (name, procedure) in names::procedures_by_name(root) {
        let uses = Uses::within(procedure.syntax());
        for callee in uses.calls {
            callers.entry(callee).or_default().push(name.clone());
        }
        pending.extend(uses.directly.then_some(name));
    }
    let mut users = FxHashSet::default();
    while let Some(user) = pending.pop() {
        pending.extend(callers.remove(&user).into_iter().flatten());
        users.insert(user);
    }
    users
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use crate::calculus::features::fixture::{apply, open, open_at_cursor, source};

    fn expanded(fixture: &str) -> Option<String> {
        let (snapshot, offset) = open_at_cursor(fixture);
        let result = apply(&source(&snapshot), &snapshot.expand_clocked(offset)?);
        let codes = |it: &crate::calculus::features::Snapshot| {
            Vec::from_iter(it.diagnostics().shown.into_iter().map(|it| it.code))
        };
        assert_eq!(codes(&open(&result)), codes(&snapshot), "{result}");
        Some(result)
    }

    #[test]
    fn example_7_of_the_paper() {
        let result = expanded(
            "$0clocked finish (
  clocked async ( //activity a2
    e1;
    next;
    e2; // last
  );
  clocked finish (
    clocked async ( //activity a4
      e5;
      next;
      e6 // last
    )
  )
)
",
        );
        expect![[r#"
            finish let c1 = makeClock in (
              async c1 ( //activity a2
                e1;
                resume c1; next;
                e2; // last
                drop c1;
              );
              finish let c2 = makeClock in (
                async c2 ( //activity a4
                  e5;
                  resume c2; next;
                  e6; // last
                  drop c2
                );
                drop c2
              );
              drop c1
            )
        "#]]
        .assert_eq(&result.unwrap());
    }

    #[test]
    fn operands_get_parentheses() {
        for (body, expected) in [
            ("next", "(resume c1; next; drop c1)"),
            ("()", "(drop c1)"),
            ("clocked async next", "(async c1 (resume c1; next; drop c1); drop c1)"),
            ("(if p next else e;)", "(if p (resume c1; next) else e; drop c1;)"),
            ("let u = next in next", "(let u = (resume c1; next) in (resume c1; next); drop c1)"),
        ] {
            let expected = format!("finish let c1 = makeClock in {expected}; e");
            assert_eq!(expanded(&format!("clocked fin$0ish {body}; e")), Some(expected));
        }
    }

    #[test]
    fn a_body_that_may_throw_drops_in_a_finally_block() {
        assert_eq!(
            expanded("$0clocked finish (clocked future if bad throw; clocked async next; e)")
                .unwrap(),
            "finish let c1 = makeClock in try (future c1 try (if bad throw) finally (drop c1); \
             async c1 (resume c1; next; drop c1); e) finally (drop c1)"
        );
        assert_eq!(expanded("let f = $0clocked finish future e in force f"), None);
    }

    #[test]
    fn activities_without_the_clock_are_left_alone() {
        assert_eq!(
            expanded("$0clocked finish (async next; finish (next; clocked async e))").unwrap(),
            "finish let c1 = makeClock in (async next; finish (next; clocked async e); drop c1)"
        );
    }

    #[test]
    fn the_new_name_is_unused_and_line_ends_are_the_files() {
        assert_eq!(
            expanded("let c1 = e in $0clocked {- a -} finish (\r\n\tc2)").unwrap(),
            "let c1 = e in {- a -} finish let c3 = makeClock in (\r\n\tc2;\r\n\tdrop c3)"
        );
    }

    #[test]
    fn a_call_that_uses_the_unnamed_clock_prevents_it() {
        let definitions = "def step() = next
            def spawn() = clocked async e
            def outer() = (call outer(); call step())
            def apart() = (async next; clocked finish call step())";
        let is_offered =
            |body| expanded(&format!("{definitions}\n$0clocked finish {body}")).is_some();
        assert!(!is_offered("call step()"));
        assert!(!is_offered("call spawn()"));
        assert!(!is_offered("clocked async call outer()"));
        assert!(is_offered("(call apart(); async call step())"));
    }

    #[test]
    fn an_inner_finish_that_cannot_be_expanded_stays() {
        assert_eq!(
            expanded("def f() = next\n$0clocked finish clocked finish (next; call f())").unwrap(),
            "def f() = next\nfinish let c1 = makeClock in (clocked finish (next; call f()); drop c1)"
        );
    }

    #[test]
    fn it_is_offered_on_the_keywords_of_a_well_formed_clocked_finish_only() {
        for fixture in
            ["$0finish e", "$0clocked async e", "clocked finish $0e", "$0clocked finish (e"]
        {
            assert_eq!(expanded(fixture), None, "{fixture}");
        }
    }
}
