//! The style: what may stand in the gap before each word.

use std::ops::Range;

use rowan::NodeOrToken;
use syntax::clocks::SyntaxKind::{self, *};
use syntax::clocks::{SyntaxElement, SyntaxNode, SyntaxToken, ast};

use super::words::{Reader, Word};

pub(super) struct Layout {
    pub(super) words: Vec<Word>,
    /// The gap before each word.
    pub(super) gaps: Vec<Gap>,
    /// Ranges of words that either share one line or break at all of their own gaps.
    pub(super) groups: Vec<Range<usize>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Gap {
    pub(super) breaks: Break,
    /// Whether it holds a space when it does not break.
    pub(super) spaced: bool,
    pub(super) may_be_blank: bool,
    pub(super) indent: Indent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Break {
    Never,
    Always,
    /// When the group of this number does not fit on one line.
    With(u32),
    /// When the line so far is a `)`.
    AfterCloser,
    UnlessAfterCloser,
}

/// The indentation after a break, relative to the line on which the word `anchor` stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Indent {
    pub(super) anchor: u32,
    pub(super) deeper: bool,
}

impl Indent {
    fn level_with(anchor: usize) -> Self {
        Self { anchor: anchor as u32, deeper: false }
    }

    fn under(anchor: usize) -> Self {
        Self { anchor: anchor as u32, deeper: true }
    }
}

pub(super) fn of_file(root: &SyntaxNode, tab_width: u32) -> Layout {
    let margin = Indent::level_with(0);
    let mut builder = Builder {
        layout: Layout { words: Vec::new(), gaps: Vec::new(), groups: Vec::new() },
        reader: Reader::new(tab_width),
        next: Gap { breaks: Break::Never, spaced: false, may_be_blank: true, indent: margin },
        author_broke: false,
    };
    builder.elements(parts(root), margin);
    builder.gap(Break::Always, false, margin);
    builder.push_code(builder.reader.end(root.text_range().end()));
    builder.layout
}

/// A node's children, with the segments of a sequence dissolved.
fn parts(node: &SyntaxNode) -> impl Iterator<Item = SyntaxElement> + use<> {
    node.children_with_tokens().flat_map(|child| {
        let segment = child.as_node().filter(|node| node.kind() == Segment);
        let inner = segment.map(SyntaxNode::children_with_tokens);
        inner.is_none().then_some(child).into_iter().chain(inner.into_iter().flatten())
    })
}

struct Builder {
    layout: Layout,
    reader: Reader,
    /// The gap before the next token of code.
    next: Gap,
    /// Whether the text has a line break since the last token of code.
    author_broke: bool,
}

impl Builder {
    /// Steps that the author put on one line stay there while they fit on it.
    fn elements(&mut self, parts: impl Iterator<Item = SyntaxElement>, indent: Indent) {
        let mut previous = None;
        let mut line = self.open_group();
        for part in parts {
            let node = match part {
                NodeOrToken::Token(token) => {
                    self.token(&token, indent);
                    continue;
                }
                NodeOrToken::Node(node) => node,
            };
            let follows_in = previous == Some(Let) && node.kind() == Block;
            if previous.is_none() {
                self.layout.groups[line as usize].start = self.here();
            } else if follows_in && (!self.author_broke || ast::next_element(&node).is_none()) {
                self.gap(Break::Never, true, indent);
            } else if self.author_broke || previous == Some(Procedure) {
                self.close_group(line);
                line = self.open_group();
                self.gap(Break::Always, true, indent);
                self.next.may_be_blank = true;
            } else {
                self.gap(Break::With(line), true, indent);
            }
            self.node(&node);
            previous = Some(node.kind());
        }
        self.close_group(line);
    }

    fn node(&mut self, node: &SyntaxNode) {
        match node.kind() {
            Block => self.block(node),
            _ => self.construct(node),
        }
    }

    fn block(&mut self, block: &SyntaxNode) {
        let opener = self.here();
        let inside = Indent::under(opener);
        let group = self.open_group();
        let mut parts = parts(block).peekable();
        self.code(parts.next());
        self.trivia(&mut parts);
        let is_empty = parts.peek().is_some_and(|part| part.kind() == RParen);
        let opens_line = self.author_broke;
        self.gap(self.as_written_or(Break::With(group)), false, inside);
        self.elements(std::iter::from_fn(|| parts.next_if(|part| part.kind() != RParen)), inside);

        // The paper often closes a block on the line of its last step, as in `drop x)`.
        let may_hug = opens_line && self.last_kind() != Some(Semicolon);
        let breaks = match () {
            () if is_empty => Break::Never,
            () if may_hug => self.as_written_or(Break::AfterCloser),
            () => self.as_written_or(Break::With(group)),
        };
        self.gap(breaks, false, Indent::level_with(opener));
        self.code(parts.next());
        self.close_group(group);
    }

    /// A header of keywords and names, with its operands.
    fn construct(&mut self, node: &SyntaxNode) {
        let first = self.here();
        let (level, under) = (Indent::level_with(first), Indent::under(first));
        let mut operand_breaks = Break::Never;
        for part in node.children_with_tokens() {
            match part {
                NodeOrToken::Token(token) if self.here() == first => self.code(Some(token.into())),
                NodeOrToken::Token(token)
                    if matches!(token.kind(), ElseKw | InKw | CatchKw | FinallyKw) =>
                {
                    let breaks = match (self.author_broke, operand_breaks) {
                        (true, Break::Never) => Break::UnlessAfterCloser,
                        (true, _) => Break::Always,
                        (false, breaks) => breaks,
                    };
                    self.gap(breaks, true, level);
                    self.code(Some(token.into()));
                }
                NodeOrToken::Token(token) => self.token(&token, under),
                NodeOrToken::Node(list) if list.kind() == NameList => {
                    let tokens = list.children_with_tokens().filter_map(NodeOrToken::into_token);
                    tokens.for_each(|token| self.token(&token, under));
                }
                NodeOrToken::Node(operand) => operand_breaks = self.operand(&operand, first),
            }
        }
    }

    /// Returns when the operand begins a line.
    fn operand(&mut self, operand: &SyntaxNode, header: usize) -> Break {
        let indent = Indent::under(header);
        let is_scoped_block = || {
            let mut kinds = ast::elements(operand).map(|it| ast::AstNode::syntax(&it).kind());
            kinds.by_ref().take(3).eq([Let, Block])
        };
        let group = (operand.kind() == Sequence && !is_scoped_block()).then(|| self.open_group());
        let breaks = match operand.kind() {
            Block => Break::Never,
            _ => self.as_written_or(group.map_or(Break::Never, Break::With)),
        };
        self.gap(breaks, true, indent);
        match operand.kind() {
            Sequence => self.elements(parts(operand), indent),
            _ => self.node(operand),
        }
        if let Some(group) = group {
            self.close_group(group);
            self.layout.groups[group as usize].start = header;
        }
        breaks
    }

    /// Trivia, or a token before which only a comment can break the line.
    fn token(&mut self, token: &SyntaxToken, indent: Indent) {
        if token.kind().is_trivia() {
            return self.read_trivia(token);
        }
        let is_tight = matches!(token.kind(), Semicolon | Comma | Colon | LParen | RParen)
            || self.last_kind() == Some(LParen);
        self.gap(Break::Never, !is_tight, indent);
        self.code(Some(token.clone().into()));
    }

    fn trivia(&mut self, parts: &mut std::iter::Peekable<impl Iterator<Item = SyntaxElement>>) {
        while let Some(NodeOrToken::Token(token)) = parts.next_if(|part| part.kind().is_trivia()) {
            self.read_trivia(&token);
        }
    }

    fn read_trivia(&mut self, token: &SyntaxToken) {
        match self.reader.read(token) {
            Some(comment) => self.layout.words.push(comment),
            None => self.author_broke |= token.text().contains(['\r', '\n']),
        }
    }

    fn code(&mut self, token: Option<SyntaxElement>) {
        if let Some(word) = token.and_then(|token| self.reader.read(token.as_token()?)) {
            self.push_code(word);
        }
    }

    /// Gives the comments before `word` their gaps too. They keep the line breaks around them.
    fn push_code(&mut self, word: Word) {
        let Layout { words, gaps, .. } = &mut self.layout;
        let as_written = |word: &Word| match word.written.breaks {
            0 => Break::Never,
            _ => Break::Always,
        };
        let mut gap = self.next;
        let comments = &words[gaps.len()..];
        for comment in comments {
            let indent = Indent { deeper: gap.indent.deeper || word.kind == RParen, ..gap.indent };
            gaps.push(Gap {
                breaks: as_written(comment),
                spaced: true,
                may_be_blank: true,
                indent,
            });
        }
        if !comments.is_empty() && word.kind != End {
            gap.spaced |= !matches!(word.kind, Semicolon | Comma | RParen);
            gap.may_be_blank = word.kind != RParen;
            if self.author_broke {
                gap.breaks = as_written(&word);
            }
        }
        gaps.push(gap);
        words.push(word);
        self.author_broke = false;
    }

    fn gap(&mut self, breaks: Break, spaced: bool, indent: Indent) {
        self.next = Gap { breaks, spaced, may_be_blank: false, indent };
    }

    fn as_written_or(&self, otherwise: Break) -> Break {
        if self.author_broke { Break::Always } else { otherwise }
    }

    /// The index that the next word will have.
    fn here(&self) -> usize {
        self.layout.words.len()
    }

    /// The index after the last token of code.
    fn code_end(&self) -> usize {
        self.layout.gaps.len()
    }

    fn last_kind(&self) -> Option<SyntaxKind> {
        self.layout.words[..self.code_end()].last().map(|word| word.kind)
    }

    fn open_group(&mut self) -> u32 {
        self.layout.groups.push(self.here()..self.here());
        self.layout.groups.len() as u32 - 1
    }

    fn close_group(&mut self, group: u32) {
        self.layout.groups[group as usize].end = self.code_end();
    }
}
