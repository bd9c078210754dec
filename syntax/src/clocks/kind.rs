//! The kinds of tokens and nodes.

macro_rules! kinds {
    (
        keywords { $($keyword:ident = $text:literal,)* }
        contextual { $($contextual:ident,)* }
        others { $($(#[$doc:meta])* $other:ident,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum SyntaxKind {
            $($keyword,)*
            $($contextual,)*
            $($(#[$doc])* $other,)*
        }

        impl SyntaxKind {
            const ALL: &[Self] = &[$(Self::$keyword,)* $(Self::$contextual,)* $(Self::$other,)*];
            pub const KEYWORDS: &[(Self, &str)] = &[$((Self::$keyword, $text),)*];

            pub fn of_word(word: &str) -> Self {
                match word {
                    $($text => Self::$keyword,)*
                    "join" | "import" => Self::Reserved,
                    _ => Self::Name,
                }
            }
        }
    };
}

kinds! {
    keywords {
        AsyncKw = "async",
        CallKw = "call",
        ClockedKw = "clocked",
        DefKw = "def",
        DropKw = "drop",
        ElseKw = "else",
        FinishKw = "finish",
        IfKw = "if",
        InKw = "in",
        LetKw = "let",
        MakeClockKw = "makeClock",
        NextKw = "next",
        RepeatKw = "repeat",
        ResumeKw = "resume",
        WhileKw = "while",
        CatchKw = "catch",
        ForceKw = "force",
        FutureKw = "future",
        ThrowKw = "throw",
        TryKw = "try",
    }
    // Names to the lexer, and keywords only where the parser expects them.
    contextual {
        FinallyKw,
        SignalKw,
        WaitKw,
    }
    others {
        Whitespace,
        LineComment,
        BlockComment,
        Name,
        Number,
        LParen,
        RParen,
        Semicolon,
        Comma,
        Colon,
        Equals,
        Reserved,
        Unknown,
        /// What the parser sees past the last token. It is in no tree.
        End,

        SourceFile,
        /// Consecutive elements of a file, block or sequence, with the `;` between them.
        Segment,
        /// `( … )`, also when it is empty.
        Block,
        /// Several elements without parentheses: a `let`'s value, or an operand that begins with `let`.
        Sequence,
        Procedure,
        /// The parenthesised names of a `def` or a `call`.
        NameList,
        /// `let name = value in`, without what it scopes over.
        Let,
        /// An `async` or a `future`.
        Async,
        Finish,
        MakeClock,
        Resume,
        Drop,
        Next,
        /// A variable or a work step.
        NameRef,
        Call,
        If,
        While,
        Repeat,
        Throw,
        Try,
        Force,
        Error,
    }
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::LineComment | Self::BlockComment)
    }

    pub fn is_keyword(self) -> bool {
        self < Self::Whitespace
    }

    pub(super) fn starts_item(self) -> bool {
        match self {
            Self::DefKw | Self::ElseKw | Self::InKw | Self::CatchKw => false,
            Self::Name | Self::LParen => true,
            _ => (self as usize) < Self::KEYWORDS.len(),
        }
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> Self {
        Self::ALL[usize::from(raw.0)]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Clocks {}

impl rowan::Language for Clocks {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        raw.into()
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}
