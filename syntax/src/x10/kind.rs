//! The kinds of tokens and nodes. A node's comment lists its children; any may be missing.

macro_rules! kinds {
    (
        keywords { $($keyword:ident = $text:literal,)* }
        others { $($(#[$doc:meta])* $other:ident,)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum SyntaxKind {
            $($keyword,)*
            $($(#[$doc])* $other,)*
        }

        impl SyntaxKind {
            const ALL: &[Self] = &[$(Self::$keyword,)* $(Self::$other,)*];
            pub const KEYWORDS: &[&str] = &[$($text,)*];

            pub(super) fn of_word(word: &str) -> Self {
                match word {
                    $($text => Self::$keyword,)*
                    _ => Self::Ident,
                }
            }
        }
    };
}

kinds! {
    keywords {
        AbstractKw = "abstract", AsKw = "as", AssertKw = "assert", AsyncKw = "async", AtKw = "at",
        AtEachKw = "ateach", AtHomeKw = "athome", AtomicKw = "atomic", BreakKw = "break",
        CaseKw = "case", CatchKw = "catch", ClassKw = "class", ClockedKw = "clocked",
        ContinueKw = "continue", DefKw = "def", DefaultKw = "default", DoKw = "do",
        ElseKw = "else", ExtendsKw = "extends", FalseKw = "false", FinalKw = "final",
        FinallyKw = "finally", FinishKw = "finish", ForKw = "for", GotoKw = "goto",
        HasZeroKw = "haszero", HereKw = "here", IfKw = "if", ImplementsKw = "implements",
        ImportKw = "import", InKw = "in", InstanceOfKw = "instanceof", InterfaceKw = "interface",
        IsRefKw = "isref", NativeKw = "native", NewKw = "new", NullKw = "null", OfferKw = "offer",
        OffersKw = "offers", OperatorKw = "operator", PackageKw = "package",
        PrivateKw = "private", PropertyKw = "property", ProtectedKw = "protected",
        PublicKw = "public", ReturnKw = "return", SelfKw = "self", StaticKw = "static",
        StructKw = "struct", SuperKw = "super", SwitchKw = "switch", ThisKw = "this",
        ThrowKw = "throw", ThrowsKw = "throws", TransientKw = "transient", TrueKw = "true",
        TryKw = "try", TypeKw = "type", ValKw = "val", VarKw = "var", VoidKw = "void",
        WhenKw = "when", WhileKw = "while",
    }
    others {
        Whitespace, LineComment, BlockComment,
        /// `/** … */`
        DocComment,
        /// Also one in backquotes.
        Ident,
        Integer, Float, Character, Text,
        LParen, RParen, LBracket, RBracket, LBrace, RBrace,
        Semicolon, Comma, Dot, Colon, Question, AtSign, Equals, FatArrow,
        /// `+=` and the like.
        CompoundEquals,
        PlusPlus, MinusMinus, Plus, Minus, Star, StarStar, Slash, Percent, DotDot,
        Bang, Tilde, BangTilde, Amp, Caret, Pipe, AmpAmp, PipePipe,
        EqualsEquals, BangEquals, Less, LessEquals, Greater, GreaterEquals,
        /// `<:`
        Subtype,
        /// `:>`
        Supertype,
        /// `<<`, `>>` or `>>>`
        Shift,
        /// `->`, `<-`, `-<`, `>-`, `<>` or `><`, which only programs give a meaning.
        Arrow,
        Unknown,
        /// What the parser sees past the last token of a file or bracket. It is in no tree.
        End,

        /// `PackageDecl? ImportDecl* (ClassDecl | TypeAlias)*`
        SourceFile,
        /// `Modifiers? package Path ;`
        PackageDecl,
        /// `import Path (. *)? ;`
        ImportDecl,
        /// `Ident (. Ident)*`
        Path,
        /// The `Ident` that a declaration introduces.
        Name,
        /// `(Annotation | public | static | atomic | clocked | property | …)+`
        Modifiers,
        /// `@ NamedType`
        Annotation,
        /// `Modifiers? (class | struct | interface) Name TypeParamList? ParamList? Constraint?
        /// ExtendsClause? ImplementsClause? ClassBody`. The parameters are its properties.
        ClassDecl,
        /// `extends Type,+`
        ExtendsClause,
        /// `implements Type,+`
        ImplementsClause,
        /// `{ Member* }`
        ClassBody,
        /// `Modifiers? type Name TypeParamList? ParamList? Constraint? = Type ;`
        TypeAlias,
        /// `Modifiers? (val | var)? Declarator,+ ;`
        FieldDecl,
        /// `Modifiers? (def | property) Name TypeParamList? ParamList? Constraint? OffersClause?
        /// ThrowsClause? ((: | <:) Type)? (Annotation* Block | = Expr ; | ;)`
        MethodDecl,
        /// Like a method, with `def this` for its name. After `=` may come a `PropertyStmt`.
        ConstructorDecl,
        /// Like a method, with `operator`, a symbol or keyword, `this` and up to two `ParamList`s.
        OperatorDecl,
        /// `offers Type`
        OffersClause,
        /// `throws Type,+`
        ThrowsClause,
        /// `[ ((+ | -)? Name),+ ]`
        TypeParamList,
        /// `( Param,* )`
        ParamList,
        /// `Modifiers? (val | var)? Name? Pattern? ((: | <:) Type)?`, or a `Type` alone.
        Param,
        /// `Name? Pattern? ((: | <:) Type)? (= Expr)?`
        Declarator,
        /// `[ Name,+ ]`, the coordinates of a point.
        Pattern,

        /// `Ident TypeArgList? ArgList? Constraint?`, repeated with `.`, then `Annotation*`. An
        /// `Expr` such as `this.x` may stand for the first names.
        NamedType,
        /// `TypeParamList? ParamList Constraint? OffersClause? => Type`
        FunctionType,
        /// `void Annotation*`
        VoidType,
        /// `[ Type,+ ]`
        TypeArgList,
        /// `{ Expr,* }`
        Constraint,

        /// `{ Stmt* }`
        Block,
        /// `Modifiers? (val | var)? Declarator,+ ;`, without the `;` in a `for`.
        LocalDecl,
        /// `Expr ;`. The value at the end of a closure's or an `at`'s block has no `;`.
        ExprStmt,
        /// `;`
        EmptyStmt,
        /// `Annotation+ Stmt`
        AnnotatedStmt,
        /// `Name : Stmt`
        LabeledStmt,
        /// `IfBranch (else IfBranch)* (else Stmt)?`: a chain of `else if` is flat.
        IfStmt,
        /// `if ( Expr ) Stmt`
        IfBranch,
        /// `switch ( Expr ) { SwitchCase* }`
        SwitchStmt,
        /// `(case Expr | default) : Stmt*`
        SwitchCase,
        /// `while ( Expr ) Stmt`
        WhileStmt,
        /// `do Stmt while ( Expr ) ;`
        DoStmt,
        /// `for ( ForInit? ; Expr? ; ForUpdate? ) Stmt`
        ForStmt,
        /// `LocalDecl | Expr,+`
        ForInit,
        /// `Expr,+`
        ForUpdate,
        /// `for ( (Param in)? Expr ) Stmt`
        ForInStmt,
        /// `break Ident? ;`
        BreakStmt,
        /// `continue Ident? ;`
        ContinueStmt,
        /// `return Expr? ;`
        ReturnStmt,
        /// `throw Expr ;`
        ThrowStmt,
        /// `offer Expr ;`
        OfferStmt,
        /// `assert Expr (: Expr)? ;`
        AssertStmt,
        /// `try Block CatchClause* FinallyClause?`
        TryStmt,
        /// `catch ParamList Block`
        CatchClause,
        /// `finally Block`
        FinallyClause,
        /// `async ClockedClause? Stmt` or `clocked async Stmt`
        AsyncStmt,
        /// `clocked ArgList`
        ClockedClause,
        /// `clocked? finish Stmt`
        FinishStmt,
        /// `at ( Expr ) Stmt`
        AtStmt,
        /// `ateach ( (Param in)? Expr ) ClockedClause? Stmt`
        AtEachStmt,
        /// `atomic Stmt`
        AtomicStmt,
        /// `when ( Expr ) Stmt`
        WhenStmt,
        /// `property TypeArgList? ArgList ;`
        PropertyStmt,
        /// `Expr Annotation* Block`: a call whose last argument is the block, as a closure.
        TrailingCallStmt,
        /// `Expr . keyword …`: a call of `operator async`, `operator for` and the like. It holds
        /// what the built-in statement would, and its blocks are closures.
        UserStmt,
        /// The older `next ;`, where `next` is an `Ident`.
        NextStmt,
        /// The older `resume ;`, where `resume` is an `Ident`.
        ResumeStmt,
        /// The older `foreach ( Param in Expr ) ClockedClause? Stmt`: an `async` in a loop.
        ForeachStmt,

        /// One number, character, string, `true`, `false` or `null`.
        Literal,
        /// `Ident`: a variable, a method, a type or the start of a package's name.
        NameRef,
        /// `here`
        HereExpr,
        /// `self`
        SelfExpr,
        /// `(Expr .)? this`
        ThisExpr,
        /// `(Expr .)? super`
        SuperExpr,
        /// `( Expr )`
        ParenExpr,
        /// `[ Expr,* ]`
        RailExpr,
        /// `Expr . Ident`, also for a qualified name and the method of a call.
        FieldExpr,
        /// `Expr TypeArgList? ArgList`, also for indexing, `this(…)` and `super(…)`.
        CallExpr,
        /// `( Expr,* )`
        ArgList,
        /// `(Expr .)? new NamedType ArgList ClassBody?`
        NewExpr,
        /// `(Expr .)? operator` and a symbol or keyword: an operator that is called by name.
        OperatorRef,
        /// `Expr as Type`
        CastExpr,
        /// `Expr instanceof Type`
        InstanceOfExpr,
        /// An operator and an `Expr`.
        PrefixExpr,
        /// `Expr (++ | -- | haszero | isref)`
        PostfixExpr,
        /// `Expr (operator Expr)+`: a chain of operators of one precedence is flat.
        BinaryExpr,
        /// `Expr ? Expr : Expr`
        ConditionalExpr,
        /// `Expr (= | += | …) Expr`
        AssignExpr,
        /// `Annotation+ Expr`
        AnnotatedExpr,
        /// `ParamList Constraint? ((: | <:) Type)? OffersClause? => (Expr | Annotation* Block)`
        ClosureExpr,
        /// `at ( Expr ) (Expr | Annotation* Block)`
        AtExpr,
        /// `finish ( Expr ) Block`
        FinishExpr,
        /// `Type`, or `Expr TypeArgList? Constraint?`: a type where an expression may stand.
        TypeExpr,
        /// Tokens that fit nowhere.
        Error,
    }
}

use SyntaxKind::*;

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Whitespace | LineComment | BlockComment | DocComment)
    }

    pub fn is_keyword(self) -> bool {
        (self as usize) < Self::KEYWORDS.len()
    }

    pub(super) fn is_modifier(self) -> bool {
        matches!(self, AbstractKw | AtomicKw | ClockedKw | FinalKw | NativeKw | TransientKw)
            || matches!(self, PrivateKw | ProtectedKw | PublicKw | StaticKw)
    }

    /// Whether a program can define this keyword as an operator.
    pub(super) fn is_definable(self) -> bool {
        matches!(self, ForKw | IfKw | TryKw | ThrowKw | ContinueKw | BreakKw | WhileKw | DoKw)
            || matches!(self, AsyncKw | AtomicKw | WhenKw | FinishKw | AtKw | AtEachKw)
    }

    pub(super) fn is_literal(self) -> bool {
        matches!(self, Integer | Float | Character | Text | TrueKw | FalseKw | NullKw)
    }

    pub(super) fn is_prefix_operator(self) -> bool {
        matches!(self, Plus | Minus | PlusPlus | MinusMinus | Tilde | Bang)
            || matches!(self, Caret | Pipe | Amp | Star | Slash | Percent)
    }

    pub(super) fn starts_expression(self) -> bool {
        matches!(self, Ident | LParen | LBracket | AtSign | HereKw | SelfKw | ThisKw | SuperKw)
            || matches!(self, NewKw | OperatorKw | AtKw | FinishKw | VoidKw)
            || self.is_literal()
            || self.is_prefix_operator()
    }

    /// Whether this begins a statement or a declaration, and never an expression.
    pub(super) fn is_statement_keyword(self) -> bool {
        matches!(self, ValKw | VarKw | ReturnKw | AssertKw | SwitchKw | OfferKw | PropertyKw)
            || matches!(self, ClassKw | StructKw | InterfaceKw | TypeKw | DefKw)
            || self.is_modifier()
            || self.is_definable() && !self.starts_expression()
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    #[inline]
    fn from(raw: rowan::SyntaxKind) -> Self {
        Self::ALL[usize::from(raw.0)]
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum X10 {}

impl rowan::Language for X10 {
    type Kind = SyntaxKind;

    #[inline]
    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        raw.into()
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}
