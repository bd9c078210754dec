//! Declarations and types.

use super::*;

choice!(Member {
    Class(ClassDecl), TypeAlias(TypeAlias), Field(FieldDecl), Method(MethodDecl),
    Constructor(ConstructorDecl), Operator(OperatorDecl),
});

choice!(
    /// What has parameters and a body.
    Callable {
        Method(MethodDecl), Constructor(ConstructorDecl), Operator(OperatorDecl),
        Closure(ClosureExpr),
    }
);

choice!(Type { Named(NamedType), Function(FunctionType), Void(VoidType) });

nodes! {
    SourceFile { package: one PackageDecl, imports: all ImportDecl, members: all Member }
    PackageDecl { path: one Path }
    ImportDecl { path: one Path, is_wildcard: has Star }
    Path {}
    Name { ident: token Ident }
    Modifiers { annotations: all Annotation }
    Annotation { ty: one NamedType }
    ClassDecl {
        modifiers: one Modifiers, name: one Name, type_params: one TypeParamList,
        properties: one ParamList, extends: one ExtendsClause, implements: one ImplementsClause,
        body: one ClassBody, is_struct: has StructKw, is_interface: has InterfaceKw,
    }
    ExtendsClause { types: all Type }
    ImplementsClause { types: all Type }
    ClassBody { members: all Member }
    TypeAlias { modifiers: one Modifiers, name: one Name, type_params: one TypeParamList, ty: one Type }
    FieldDecl { modifiers: one Modifiers, declarators: all Declarator, is_var: has VarKw }
    MethodDecl { modifiers: one Modifiers, name: one Name }
    ConstructorDecl {
        this_token: token ThisKw,
        /// The body of `def this(…) = property(…);`.
        property_call: one PropertyStmt,
    }
    OperatorDecl { operator_token: token OperatorKw }
    TypeParamList { names: all Name }
    ParamList { params: all Param }
    Param { name: one Name, pattern: one Pattern, ty: one Type, is_var: has VarKw }
    Declarator { name: one Name, pattern: one Pattern, ty: one Type, initializer: one Expr }
    Pattern { names: all Name }
    NamedType {
        /// The `this` of `this.T`.
        qualifier: one Expr,
    }
    FunctionType { params: one ParamList, result: one Type }
    VoidType {}
    TypeArgList { types: all Type }
    Constraint { conditions: all Expr }
}

fn idents(parent: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    tokens(parent).filter(|token| token.kind() == SyntaxKind::Ident)
}

impl Path {
    pub fn segments(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        idents(&self.0)
    }
}

impl NamedType {
    /// The `a`, `b` and `C` of `a.b.C[T]`.
    pub fn segments(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        idents(&self.0)
    }

    pub fn type_args(&self) -> impl Iterator<Item = Type> + use<> {
        let list = self.0.children().filter_map(TypeArgList::cast).last();
        list.into_iter().flat_map(|list| list.types())
    }
}

impl Name {
    /// Without backquotes.
    pub fn text(&self) -> String {
        let green = self.0.green();
        let ident = green.children().find_map(|child| child.into_token());
        ident.map(|ident| unquoted(ident.text()).to_owned()).unwrap_or_default()
    }
}

impl Modifiers {
    pub fn has(&self, keyword: SyntaxKind) -> bool {
        has_token(&self.0, keyword)
    }
}

impl Member {
    accessor!(modifiers one Modifiers);
}

impl Callable {
    accessor!(modifiers one Modifiers);
    accessor!(type_params one TypeParamList);
    accessor!(result_type one Type);
    accessor!(block one Block);
    accessor!(
        /// The body, if it is an expression after `=` or `=>`.
        value one Expr
    );

    /// An operator's come from both of its lists.
    pub fn params(&self) -> impl Iterator<Item = Param> + use<> {
        self.syntax().children().filter_map(ParamList::cast).flat_map(|list| list.params())
    }
}

impl OperatorDecl {
    /// `+`, `async` or `as`; `()` or `()=` for application; nothing for an implicit conversion.
    pub fn symbol(&self) -> String {
        use SyntaxKind::*;
        let mut header = tokens(&self.0).skip(1).peekable();
        let has_this = header.next_if(|token| token.kind() == ThisKw).is_some();
        let symbol = header
            .next()
            .filter(|token| !matches!(token.kind(), Colon | Subtype | Equals | Semicolon));
        match symbol {
            Some(symbol) => symbol.text().to_owned(),
            None if !has_this => String::new(),
            None if nth::<self::ParamList>(&self.0, 1).is_some() => "()=".to_owned(),
            None => "()".to_owned(),
        }
    }
}
