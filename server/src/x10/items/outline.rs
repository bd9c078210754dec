//! What a file or a body declares, as plain data without bodies or positions.

use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::TypeRef;

/// The name of every constructor.
pub(crate) const CONSTRUCTOR: &str = "this";

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Outline {
    pub(crate) exports: Exports,
    pub(crate) imports: Vec<Import>,
    /// In source order, so a class comes before its members.
    pub(crate) decls: Vec<Decl>,
}

/// The names by which other files find a file.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Exports {
    /// With dots; empty for the default package.
    pub(crate) package: SmolStr,
    /// The simple names of the top-level types, in order and each once.
    pub(crate) types: Vec<SmolStr>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Import {
    pub(crate) path: Vec<SmolStr>,
    pub(crate) is_wildcard: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum ItemKind {
    /// Also a struct, an interface, or the body of a `new`.
    Class,
    Alias,
    /// Also an operator, whose name is `operator` and its symbol.
    Method,
    Constructor,
    #[default]
    Field,
    Property,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Decl {
    pub(crate) kind: ItemKind,
    /// Empty for the body of a `new`.
    pub(crate) name: SmolStr,
    /// The index of the class that it is a member of.
    pub(super) class: Option<usize>,
    pub(crate) traits: Traits,
    pub(crate) type_params: Box<[SmolStr]>,
    /// Each `T <: Bound` of its guard.
    pub(crate) bounds: Box<[(SmolStr, TypeRef)]>,
    pub(crate) params: Box<[TypeRef]>,
    /// A field's type, a method's result, or what an alias stands for.
    pub(crate) ty: Option<TypeRef>,
    pub(crate) supertypes: Box<[TypeRef]>,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Traits: u16 {
        const STATIC = 1;
        const PRIVATE = 1 << 1;
        const ABSTRACT = 1 << 2;
        const FINAL = 1 << 3;
        const NATIVE = 1 << 4;
        const ATOMIC = 1 << 5;
        const MUTABLE = 1 << 6;
        /// A method that is called without parentheses.
        const PROPERTY = 1 << 7;
        const STRUCT = 1 << 8;
        const INTERFACE = 1 << 9;
        /// A method has a body, or a field an initializer.
        const DEFINED = 1 << 10;
        const PROTECTED = 1 << 11;
        const OPERATOR = 1 << 12;
        const PUBLIC = 1 << 13;
        /// An operator whose right operand is `this`.
        const INVERSE = 1 << 14;
    }
}

impl Outline {
    pub(crate) fn of_file(file: &ast::SourceFile) -> Self {
        let imports = file.imports().filter_map(|import| {
            Some(Import { path: names_in(&import.path()?), is_wildcard: import.is_wildcard() })
        });
        let decls = Self::of_declarations(&declarations(file.syntax())).decls;
        let top = decls.iter().filter(|decl| decl.is_top_level());
        let mut types: Vec<_> = top.map(|decl| decl.name.clone()).collect();
        types.sort_unstable();
        types.dedup();
        let package = file.package().and_then(|package| package.path());
        let package = package.map(|path| names_in(&path).join(".")).unwrap_or_default().into();
        Self { exports: Exports { package, types }, imports: imports.collect(), decls }
    }

    pub(super) fn of_declarations(nodes: &[(SyntaxNode, Option<usize>)]) -> Self {
        let decls = nodes.iter().map(|(node, class)| Decl::of(node, *class));
        Self { decls: decls.collect(), ..Self::default() }
    }
}

impl Exports {
    pub(crate) fn has_type(&self, name: &str) -> bool {
        self.types.binary_search_by(|it| it.as_str().cmp(name)).is_ok()
    }
}

impl Decl {
    fn of(node: &SyntaxNode, class: Option<usize>) -> Self {
        let kind = match node.kind() {
            ClassDecl | NewExpr => ItemKind::Class,
            TypeAlias => ItemKind::Alias,
            MethodDecl | OperatorDecl => ItemKind::Method,
            ConstructorDecl => ItemKind::Constructor,
            Param => ItemKind::Property,
            _ => ItemKind::Field,
        };
        let whole = node.parent().filter(|_| kind == ItemKind::Field);
        let traits = traits_of(whole.as_ref().unwrap_or(node));
        let mut decl = Self { kind, name: declared_name(node), class, traits, ..Self::default() };
        let (mut params, mut supertypes) = (Vec::new(), Vec::new());
        for child in node.children() {
            match child.kind() {
                TypeParamList => {
                    decl.type_params = child.children().map(|it| declared_name(&it)).collect()
                }
                Constraint => decl.bounds = child.descendants().filter_map(bound).collect(),
                ParamList => params.extend(child.children().map(|it| TypeRef::inside(&it))),
                ExtendsClause | ImplementsClause => {
                    supertypes.extend(child.children().map(|it| TypeRef::of(&it)))
                }
                NamedType if node.kind() == NewExpr => supertypes.push(TypeRef::of(&child)),
                NamedType | FunctionType | VoidType => decl.ty = Some(TypeRef::of(&child)),
                Block | PropertyStmt => decl.traits |= Traits::DEFINED,
                other if ast::Expr::can_cast(other) => decl.traits |= Traits::DEFINED,
                _ => {}
            }
        }
        Self { params: params.into(), supertypes: supertypes.into(), ..decl }
    }

    pub(crate) fn is(&self, traits: Traits) -> bool {
        self.traits.intersects(traits)
    }

    pub(crate) fn is_top_level(&self) -> bool {
        self.class.is_none()
    }
}

fn bound(condition: SyntaxNode) -> Option<(SmolStr, TypeRef)> {
    let condition = ast::BinaryExpr::cast(condition)?;
    condition.operators().next().filter(|it| it.kind() == Subtype)?;
    let mut sides = condition.operands().map(|it| TypeRef::of_expression(&it));
    Some((sides.next()?.simple_name()?.clone(), sides.next()?))
}

fn traits_of(whole: &SyntaxNode) -> Traits {
    let green = whole.green();
    let modifiers = green.children().next().and_then(|first| first.into_node());
    let modifiers = modifiers.filter(|it| it.kind() == Modifiers.into());
    let parts = modifiers.into_iter().flat_map(|it| it.children()).chain(green.children());
    let traits = parts.map(|part| match SyntaxKind::from(part.kind()) {
        StaticKw => Traits::STATIC,
        PublicKw => Traits::PUBLIC,
        PrivateKw => Traits::PRIVATE,
        ProtectedKw => Traits::PROTECTED,
        OperatorKw => Traits::OPERATOR,
        AbstractKw => Traits::ABSTRACT,
        FinalKw => Traits::FINAL,
        NativeKw => Traits::NATIVE,
        AtomicKw => Traits::ATOMIC,
        VarKw => Traits::MUTABLE,
        PropertyKw => Traits::PROPERTY,
        StructKw => Traits::STRUCT | Traits::FINAL,
        InterfaceKw => Traits::INTERFACE | Traits::ABSTRACT,
        _ => Traits::empty(),
    });
    let mut kinds = green.children().map(|it| SyntaxKind::from(it.kind()));
    let is_inverse = kinds.any(|it| it == ParamList) && kinds.any(|it| it == ThisKw);
    traits.chain(is_inverse.then_some(Traits::INVERSE)).collect()
}

/// What a file declares at any depth outside bodies, each with the index of its class.
pub(super) fn declarations(file: &SyntaxNode) -> Vec<(SyntaxNode, Option<usize>)> {
    let mut found = Vec::new();
    members_of(file).into_iter().for_each(|node| add_with_members(node, None, &mut found));
    found
}

/// The same for the classes and aliases in the code of one member, but not in their own code.
pub(super) fn local_declarations(member: &SyntaxNode) -> Vec<(SyntaxNode, Option<usize>)> {
    let mut found = Vec::new();
    let mut walk = member.preorder();
    while let Some(event) = walk.next() {
        let rowan::WalkEvent::Enter(node) = event else { continue };
        match (node.kind(), node.parent()) {
            (ClassBody, Some(class)) => {
                walk.skip_subtree();
                add_with_members(class, None, &mut found);
            }
            (TypeAlias, _) => found.push((node, None)),
            _ => {}
        }
    }
    found
}

fn add_with_members(
    node: SyntaxNode,
    class: Option<usize>,
    found: &mut Vec<(SyntaxNode, Option<usize>)>,
) {
    let index = found.len();
    let is_class = matches!(node.kind(), ClassDecl | NewExpr);
    let members = if is_class { members_of(&node) } else { Vec::new() };
    found.push((node, class));
    members.into_iter().for_each(|member| add_with_members(member, Some(index), found));
}

/// What a file or a class declares directly. A field is its `Declarator`, a property its `Param`.
pub(crate) fn members_of(owner: &SyntaxNode) -> Vec<SyntaxNode> {
    let properties = ast::ClassDecl::cast(owner.clone()).and_then(|class| class.properties());
    let properties = properties.into_iter().flat_map(|list| list.params());
    let mut nodes: Vec<_> = properties.map(|it| it.syntax().clone()).collect();
    let body = owner.children().find(|child| child.kind() == ClassBody);
    for member in body.as_ref().unwrap_or(owner).children() {
        match member.kind() {
            FieldDecl => nodes.extend(member.children().filter(|it| it.kind() == Declarator)),
            kind if ast::Member::can_cast(kind) => nodes.push(member),
            _ => {}
        }
    }
    nodes
}

/// Empty if the declaration has no name.
pub(crate) fn declared_name(node: &SyntaxNode) -> SmolStr {
    let name = match node.kind() {
        Name => node.first_token().map(|ident| name_of(&ident)),
        ConstructorDecl => Some(CONSTRUCTOR.into()),
        OperatorDecl => ast::OperatorDecl::cast(node.clone()).map(|it| operator_name(&it.symbol())),
        _ => node.first_child_by_kind(&|kind| kind == Name).map(|name| declared_name(&name)),
    };
    name.unwrap_or_default()
}

pub(crate) fn operator_name(symbol: &str) -> SmolStr {
    smol_str::format_smolstr!("operator{symbol}")
}

fn names_in(path: &ast::Path) -> Vec<SmolStr> {
    path.segments().map(|it| name_of(&it)).collect()
}

pub(crate) fn name_of(ident: &SyntaxToken) -> SmolStr {
    ast::unquoted(ident.text()).into()
}
