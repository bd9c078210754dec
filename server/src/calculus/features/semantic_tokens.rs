//! Classifies tokens. A clock is marked with how its activity stands with it just then.

use rowan::TextRange;
use syntax::clocks::{SyntaxKind, SyntaxToken, ast};

use super::{Snapshot, names};
use crate::calculus::check::{Status, Type};
use crate::model::{Standing, Token, TokenKind};

impl Standing {
    pub(super) fn of(status: Status) -> Self {
        match status {
            Status::RESUMED => Self::Resumed,
            _ if status.is_held() => Self::Held,
            _ => Self::Gone,
        }
    }
}

impl Snapshot {
    /// The tokens that overlap `range`, in order.
    pub(crate) fn semantic_tokens(&self, range: TextRange) -> Vec<Token> {
        let map = self.source_map();
        let first = ast::token_at(map.root(), range.start());
        let tokens = std::iter::successors(first, SyntaxToken::next_token)
            .take_while(|token| token.text_range().start() < range.end())
            .filter_map(|token| Some((kind_by_syntax(&token)?, token)))
            .inspect(|_| self.unwind_if_cancelled());
        let (mut kinds, tokens): (Vec<_>, Vec<_>) = tokens.unzip();
        self.mentions(&map, &tokens, |index, ty, state| match ty {
            Some(Type::Clock(id)) => {
                kinds[index] = TokenKind::Clock(Standing::of(state.holding(id).status));
            }
            Some(Type::Unit | Type::Future(_) | Type::Unknown) => {
                kinds[index] = TokenKind::Variable
            }
            None => {}
        });

        let mut classified = Vec::with_capacity(tokens.len());
        for (token, kind) in tokens.iter().zip(kinds) {
            let whole = Token { range: token.text_range(), kind, declares: declares(token) };
            if token.kind() == SyntaxKind::BlockComment {
                classified.extend(self.lines_of(whole, range));
            } else {
                classified.push(whole);
            }
        }
        classified
    }

    fn lines_of(&self, token: Token, within: TextRange) -> impl Iterator<Item = Token> {
        let text = self.text();
        let shown = token.range.intersect(within).unwrap_or(token.range);
        (text.line_of(shown.start())..=text.line_of(shown.end()))
            .filter_map(move |line| text.line_range(line).intersect(token.range))
            .filter(move |part| part.intersect(shown).is_some_and(|both| !both.is_empty()))
            .map(move |range| Token { range, ..token })
    }
}

/// For a name, what it is unless the checker knows a variable of that name.
fn kind_by_syntax(token: &SyntaxToken) -> Option<TokenKind> {
    Some(match token.kind() {
        SyntaxKind::LineComment | SyntaxKind::BlockComment => TokenKind::Comment,
        SyntaxKind::Number => TokenKind::Number,
        SyntaxKind::Name => match token.parent()?.kind() {
            SyntaxKind::Procedure | SyntaxKind::Call => TokenKind::Procedure,
            SyntaxKind::If | SyntaxKind::While => TokenKind::Condition,
            SyntaxKind::NameRef => TokenKind::WorkStep,
            _ => TokenKind::Variable,
        },
        kind => kind.is_keyword().then_some(TokenKind::Keyword)?,
    })
}

fn declares(token: &SyntaxToken) -> bool {
    token.kind() == SyntaxKind::Name
        && token.parent().is_some_and(|parent| {
            parent.kind() == SyntaxKind::Procedure || names::declares_variable(&parent)
        })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;
    use rowan::TextRange;

    use super::TokenKind;
    use crate::calculus::features::fixture::open;

    const PROGRAM: &str = "def f(c, u) = (resume c; u)
let x = makeClock in {- one\r\n\r\ntwo -}
call f(x, e); let y = x in
async (drop y);
repeat 2 if x work;
drop y; x";

    #[test]
    fn clocks_are_marked_with_their_standing() {
        let snapshot = open(PROGRAM);
        let mut lines = vec![String::new(); snapshot.text().line_count() as usize];
        for token in snapshot.semantic_tokens(TextRange::up_to(snapshot.text().len())) {
            let line = &mut lines[snapshot.text().line_of(token.range.start()) as usize];
            let mark = if token.declares { "!" } else { "" };
            *line += &match token.kind {
                TokenKind::Keyword => format!(" {}", &PROGRAM[token.range]),
                kind => format!(" {}{mark}:{kind:?}", &PROGRAM[token.range]),
            };
        }
        expect![[r#"
            def f!:Procedure c!:Clock(Held) u!:Variable resume c:Clock(Held) u:Variable
            let x!:Clock(Held) makeClock in {- one:Comment

            two -}:Comment
            call f:Procedure x:Clock(Held) e:Variable let y!:Clock(Resumed) x:Clock(Resumed) in
            async drop y:Clock(Gone)
            repeat 2:Number if x:Condition work:WorkStep
            drop y:Clock(Resumed) x:Clock(Gone)
        "#]]
        .assert_eq(&lines.iter().map(|it| it.trim().to_owned() + "\n").collect::<String>());
    }

    #[test]
    fn a_range_gets_its_part_of_the_whole() {
        let snapshot = open(PROGRAM);
        let all = snapshot.semantic_tokens(TextRange::up_to(snapshot.text().len()));
        for start in 0..PROGRAM.len() as u32 - 9 {
            let range = TextRange::at(start.into(), 9.into());
            let mut expected = all.clone();
            expected.retain(|it| it.range.intersect(range).is_some_and(|both| !both.is_empty()));
            assert_eq!(snapshot.semantic_tokens(range), expected, "{range:?}");
        }
    }
}
