//! Pairs brackets before parsing, so that lookahead can leap over them and errors stay inside.
//!
//! Braces are paired first; if their numbers differ, indentation tells which ones lack a partner.
//! Other brackets never pair across a brace.

use super::SyntaxKind::*;
use super::lexer::Tokens;

pub(super) struct Brackets {
    /// For an opening bracket, the index of the closing one. 0 for any other token.
    partners: Vec<u32>,
    pub(super) braces_balance: bool,
}

impl Brackets {
    pub(super) fn pair(text: &str, tokens: &Tokens) -> Self {
        let mut brackets = Self { partners: vec![0; tokens.len()], braces_balance: true };
        let excess = brackets.pair_braces(text, tokens, 0);
        if excess != 0 {
            brackets.partners.fill(0);
            brackets.pair_braces(text, tokens, excess);
        }
        brackets.pair_others(tokens);
        brackets
    }

    pub(super) fn partner(&self, open: usize) -> Option<usize> {
        self.partners.get(open).filter(|&&close| close != 0).map(|&close| close as usize)
    }

    /// Leaves out up to `excess` opening braces, or closing ones if it is negative. Returns how
    /// many more open than close.
    fn pair_braces(&mut self, text: &str, tokens: &Tokens, mut excess: isize) -> isize {
        /// How many unclosed braces in a row are looked past, which keeps this linear.
        const REACH: usize = 16;
        let mut open: Vec<(usize, usize)> = Vec::new();
        let (mut line_indent, mut strays) = (0, 0);
        for (index, &kind) in tokens.kinds.iter().enumerate() {
            let indent = if excess == 0 { None } else { indentation(text, tokens, index) };
            line_indent = indent.unwrap_or(line_indent);
            match kind {
                LBrace => open.push((index, line_indent)),
                RBrace => {
                    if excess < 0 && open.last().is_some_and(|top| indent > Some(top.1)) {
                        excess += 1;
                        continue;
                    }
                    let mut candidates =
                        open.iter().rev().take(REACH.min(excess.max(0) as usize + 1));
                    let unclosed =
                        candidates.position(|brace| Some(brace.1) == indent).unwrap_or(0);
                    open.truncate(open.len() - unclosed);
                    excess -= unclosed as isize;
                    match open.pop() {
                        Some((opening, _)) => self.partners[opening] = index as u32,
                        None => strays += 1,
                    }
                }
                _ => {}
            }
        }
        self.braces_balance &= open.is_empty() && strays == 0;
        open.len() as isize - strays
    }

    fn pair_others(&mut self, tokens: &Tokens) {
        let mut open: Vec<usize> = Vec::new();
        // For each pair of braces around the token: where it ends, and how much was open before.
        let mut braces: Vec<(usize, usize)> = Vec::new();
        for (index, &kind) in tokens.kinds.iter().enumerate() {
            let (end, floor) = braces.last().copied().unwrap_or((usize::MAX, 0));
            match kind {
                LBrace => braces.extend(self.partner(index).map(|end| (end, open.len()))),
                RBrace if index == end => {
                    braces.pop();
                    open.truncate(floor);
                }
                LParen | LBracket => open.push(index),
                RParen | RBracket => {
                    let wanted = if kind == RParen { LParen } else { LBracket };
                    let mut nearest = (floor..open.len()).rev().take(2);
                    if let Some(depth) = nearest.find(|&depth| tokens.kinds[open[depth]] == wanted)
                    {
                        self.partners[open[depth]] = index as u32;
                        open.truncate(depth);
                    }
                }
                _ => {}
            }
        }
    }
}

/// The column of a token that is the first of its line.
pub(super) fn indentation(text: &str, tokens: &Tokens, index: usize) -> Option<usize> {
    let start = usize::from(tokens.ranges[index.checked_sub(1)?].end());
    let gap = &text[start..tokens.ranges.get(index)?.start().into()];
    let line = &gap[gap.rfind(['\n', '\r'])? + 1..];
    let blanks = line.bytes().take_while(u8::is_ascii_whitespace);
    Some(blanks.map(|blank| if blank == b'\t' { 4 } else { 1 }).sum())
}
