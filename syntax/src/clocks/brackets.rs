//! Pairs `(` with `)` and `let` with `in` before parsing, so that one missing bracket does not
//! swallow the rest of the file.
//!
//! Layout never matters to balanced text. In unbalanced text, indentation tells which bracket is
//! the odd one. It is consulted only from the last unindented line of the top level before the
//! trouble, and only until the trouble is explained. A `def` in the first column starts afresh.

use std::ops::Range;

use rowan::{TextRange, TextSize};

use super::SyntaxKind::{self, *};
use super::lexer::{Token, is_line_break};

pub(super) struct Paired {
    /// Every `(` has a `)`, perhaps an empty one, and every other `)` is `unmatched`.
    pub(super) tokens: Vec<Token>,
    pub(super) context_needed: ContextNeeded,
}

/// Whether balanced text before or after this one could change how its brackets are paired.
#[derive(Clone, Copy, Default)]
pub(super) struct ContextNeeded {
    pub(super) before: bool,
    pub(super) after: bool,
}

pub(super) fn pair(text: &str, mut tokens: Vec<Token>) -> Paired {
    let (mut missing, mut context_needed) = (Vec::new(), ContextNeeded::default());
    let mut start = 0;
    for end in 1..=tokens.len() {
        if tokens.get(end).is_some_and(|token| !starts_afresh(text, token)) {
            continue;
        }
        if let Some((mut repair, first_odd)) = Repair::of(&tokens[start..end]) {
            let anchor = anchor(text, &tokens[start..=start + first_odd]);
            context_needed.before |= anchor.is_none();
            start += anchor.unwrap_or(0);
            let is_settled = repair.run(text, &mut tokens[start..end]);
            context_needed.after = !is_settled && end == tokens.len();
            missing.extend(repair.missing.into_iter().map(|(at, kind)| (start + at, kind)));
        }
        start = end;
    }
    if !missing.is_empty() {
        insert(&mut tokens, missing);
    }
    context_needed.before |= pair_lets(text, &mut tokens);
    // A comment at the end may go on.
    context_needed.after |= tokens.last().is_some_and(|last| last.kind.is_trivia());
    Paired { tokens, context_needed }
}

/// A parenthesis that was supplied, or a bracket or comment that has no partner.
pub(super) type Repaired = (TextSize, SyntaxKind);

pub(super) fn repairs(paired: &[Token]) -> Vec<Repaired> {
    let repaired =
        paired.iter().filter(|it| it.range.is_empty() || it.unmatched && it.kind != LetKw);
    repaired.map(|token| (token.range.start(), token.kind)).collect()
}

pub(super) fn starts_afresh(text: &str, token: &Token) -> bool {
    token.kind == DefKw && is_in_first_column(text, token)
}

fn is_in_first_column(text: &str, token: &Token) -> bool {
    text[..token.range.start().into()].ends_with(is_line_break)
}

/// The last token of code in the first column and outside parentheses. The tokens are balanced,
/// but for the last.
fn anchor(text: &str, tokens: &[Token]) -> Option<usize> {
    let mut depth =
        i32::from(tokens.last()?.kind == LParen) - i32::from(tokens.last()?.kind == RParen);
    tokens.iter().rposition(|token| {
        depth += i32::from(token.kind == RParen) - i32::from(token.kind == LParen);
        let is_outside = depth == 0 && token.kind != RParen;
        is_outside && !token.kind.is_trivia() && is_in_first_column(text, token)
    })
}

/// The parentheses to insert, each with the index of the token that it precedes.
type Missing = Vec<(usize, SyntaxKind)>;

struct Repair {
    /// How many `(` and `)` may still be declared odd.
    unclosed: usize,
    unopened: usize,
    /// The top level, then one for each open `(`.
    levels: Vec<Level>,
    missing: Missing,
}

struct Level {
    /// Of the line with the `(`.
    indent: usize,
    line: usize,
    /// Where runs of lines begin that are indented as if a `(` preceded them, each with the
    /// indentation of the line before it.
    indented: Vec<(usize, usize)>,
}

/// A line that holds code.
struct Line {
    /// From its first token of code to its last.
    tokens: Range<usize>,
    indent: usize,
    starts_with_closer: bool,
}

impl Repair {
    /// With the first parenthesis that counting leaves without a partner. `None` if there is none.
    fn of(tokens: &[Token]) -> Option<(Self, usize)> {
        let (mut unclosed, mut unopened) = (0_usize, 0_usize);
        let mut first_odd = 0;
        for (index, token) in tokens.iter().enumerate() {
            if matches!(token.kind, LParen | RParen) && unclosed + unopened == 0 {
                first_odd = index;
            }
            match token.kind {
                LParen => unclosed += 1,
                RParen if unclosed == 0 => unopened += 1,
                RParen => unclosed -= 1,
                _ => {}
            }
        }
        if unclosed + unopened == 0 {
            return None;
        }
        if tokens.last().is_some_and(|last| last.kind == BlockComment && last.unmatched) {
            // The closers are in the comment, and indentation cannot tell more.
            unclosed = 0;
        }
        let top = Level { indent: 0, line: 0, indented: Vec::new() };
        Some((Self { unclosed, unopened, levels: vec![top], missing: Vec::new() }, first_odd))
    }

    /// Gives whether all was repaired when the last line began.
    fn run(&mut self, text: &str, tokens: &mut [Token]) -> bool {
        let lines = lines(text, tokens);
        let mut previous: Option<(usize, usize)> = None;
        let mut is_settled = false;
        for (number, line) in lines.iter().enumerate() {
            if let Some((last, indent)) = previous {
                // A `;` at the end separates the block from what follows it.
                self.close_outdented(line, last + usize::from(tokens[last].kind != Semicolon));
                self.track_indentation(line, tokens[last].kind, indent);
            }
            is_settled = self.unclosed + self.unopened == 0;
            let tail = line
                .tokens
                .clone()
                .rfind(|&i| !matches!(tokens[i].kind, RParen | Semicolon | BlockComment));
            for index in line.tokens.clone() {
                match tokens[index].kind {
                    LParen => {
                        self.levels.push(Level {
                            indent: line.indent,
                            line: number,
                            indented: vec![],
                        });
                    }
                    RParen => {
                        let next = lines.get(number + 1).filter(|_| tail < Some(index));
                        tokens[index].unmatched = !self.close(number, next);
                    }
                    _ => {}
                }
                previous = Some((index, line.indent));
            }
        }
        if let Some((last, _)) = previous {
            self.missing.extend(self.levels[1..].iter().map(|_| (last + 1, RParen)));
        }
        is_settled && self.levels.len() == 1
    }

    fn innermost(&mut self) -> &mut Level {
        self.levels.last_mut().expect("the top level is never closed")
    }

    fn close_outdented(&mut self, line: &Line, at: usize) {
        while self.unclosed > 0 && self.levels.len() > 1 && !line.is_within(self.innermost().indent)
        {
            self.levels.pop();
            self.unclosed -= 1;
            self.missing.push((at, RParen));
        }
    }

    fn track_indentation(&mut self, line: &Line, after: SyntaxKind, previous_indent: usize) {
        let indented = &mut self.innermost().indented;
        while indented.pop_if(|(_, indent)| !line.is_within(*indent)).is_some() {}
        let may_open = matches!(after, Name | Number | Equals | InKw | AsyncKw | FinishKw | ElseKw)
            || matches!(after, FutureKw | TryKw | CatchKw);
        if may_open && line.indent > previous_indent && !line.starts_with_closer {
            indented.push((line.tokens.start, previous_indent));
        }
    }

    /// Finds a `(` for a `)`, if it can. `next` is the following line when the `)` ends its own.
    fn close(&mut self, line: usize, next: Option<&Line>) -> bool {
        let level = self.innermost();
        let goes_on = level.line < line && next.is_some_and(|next| next.is_within(level.indent));
        if self.levels.len() > 1 && !(goes_on && self.unopened > 0) {
            self.levels.pop();
            return true;
        }
        self.unopened = self.unopened.saturating_sub(1);
        let opener = self.innermost().indented.pop();
        self.missing.extend(opener.map(|(at, _)| (at, LParen)));
        opener.is_some()
    }
}

impl Line {
    /// Whether it is laid out as part of a block that opens on a line with this indentation.
    fn is_within(&self, indent: usize) -> bool {
        self.indent > indent || (self.indent == indent && self.starts_with_closer)
    }
}

fn lines(text: &str, tokens: &[Token]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| !token.kind.is_trivia()) {
        match lines.last_mut() {
            Some(line) if !token.starts_line => line.tokens.end = index + 1,
            _ => {
                let before = text[..token.range.start().into()].chars().rev();
                let margin = before.take_while(|&c| !is_line_break(c) && c != '\u{feff}');
                lines.push(Line {
                    tokens: index..index + 1,
                    indent: margin.map(|c| if c == '\t' { 4 } else { 1 }).sum(),
                    starts_with_closer: token.kind == RParen,
                });
            }
        }
    }
    lines
}

fn insert(tokens: &mut Vec<Token>, mut missing: Missing) {
    missing.sort_by_key(|&(at, _)| at);
    let mut end = tokens.len();
    tokens.resize(end + missing.len(), tokens[0]);
    for (earlier, &(at, kind)) in missing.iter().enumerate().rev() {
        tokens.copy_within(at..end, at + earlier + 1);
        let range = TextRange::empty(tokens[at - 1].range.end());
        tokens[at + earlier] = Token { kind, range, starts_line: false, unmatched: false };
        end = at;
    }
}

/// Gives whether an `in` outside parentheses is left over.
fn pair_lets(text: &str, tokens: &mut [Token]) -> bool {
    // Each waiting `let` with the depth of parentheses at which it stands.
    let mut waiting: Vec<(usize, usize)> = Vec::new();
    let (mut depth, mut is_left_over) = (0, false);
    for index in 0..tokens.len() {
        match tokens[index].kind {
            DefKw if starts_afresh(text, &tokens[index]) => waiting.clear(),
            LParen => depth += 1,
            RParen if !tokens[index].unmatched => {
                while waiting.pop_if(|(_, at)| *at == depth).is_some() {}
                depth -= 1;
            }
            LetKw => {
                tokens[index].unmatched = true;
                waiting.push((index, depth));
            }
            InKw => match waiting.pop_if(|(_, at)| *at == depth) {
                Some((partner, _)) => tokens[partner].unmatched = false,
                None => {
                    tokens[index].unmatched = true;
                    is_left_over |= depth == 0;
                }
            },
            _ => {}
        }
    }
    is_left_over
}
