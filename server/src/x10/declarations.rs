//! What a file declares outside its bodies. It holds no offsets, so it outlives edits in them.

use rowan::{TextRange, TextSize};
use smol_str::SmolStr;
use syntax::x10::ast::{self, AstNode, Member};
use syntax::x10::{SyntaxKind, SyntaxNode, SyntaxToken};

/// The name under which a class lists its constructors.
pub(crate) const CONSTRUCTOR: &str = "this";

/// The names by which other files find a file. It takes only a skeleton to know them.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Exports {
    /// With dots; empty for the default package.
    pub(crate) package: SmolStr,
    /// The simple names of the top-level types, in order and each once.
    pub(crate) types: Vec<SmolStr>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Declarations {
    pub(crate) imports: Vec<Import>,
    pub(crate) types: Members,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Import {
    pub(crate) path: Vec<SmolStr>,
    pub(crate) is_wildcard: bool,
}

/// What a class or a file declares directly, ordered by name.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Members(std::sync::Arc<[Item]>);

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Item {
    /// For an operator, `operator` and its symbol, as in `operator()`.
    pub(crate) name: SmolStr,
    /// The indices of the children that lead from the owner's node to the declaration's.
    route: Route,
    /// Those of a class.
    pub(crate) members: Members,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Route {
    steps: [u32; 4],
    len: usize,
}

impl Exports {
    pub(super) fn of(file: &ast::SourceFile) -> Self {
        let package = file.package().and_then(|package| package.path()).map(names_in);
        let mut types: Vec<_> =
            declared_in(file.syntax()).iter().filter_map(declared_name).collect();
        types.sort_unstable();
        types.dedup();
        Self { package: package.unwrap_or_default().join(".").into(), types }
    }

    pub(super) fn has_type(&self, name: &str) -> bool {
        self.types.binary_search_by(|it| it.as_str().cmp(name)).is_ok()
    }
}

impl Declarations {
    pub(super) fn of(file: &ast::SourceFile) -> Self {
        let imports = file.imports().filter_map(|import| {
            Some(Import { path: names_in(import.path()?), is_wildcard: import.is_wildcard() })
        });
        Self { imports: imports.collect(), types: Members::of(file.syntax()) }
    }

    /// Whether the name of any declaration, at any depth, passes the test.
    pub(super) fn any(&self, test: impl Fn(&str) -> bool) -> bool {
        let mut pending: Vec<_> = self.types.all().iter().collect();
        while let Some(item) = pending.pop() {
            if test(&item.name) {
                return true;
            }
            pending.extend(item.members.all());
        }
        false
    }
}

impl Members {
    /// `owner` is a file, a class or a `new` with a body.
    pub(super) fn of(owner: &SyntaxNode) -> Self {
        let items = declared_in(owner).into_iter().filter_map(|node| {
            let is_class = node.kind() == SyntaxKind::ClassDecl;
            let members = if is_class { Self::of(&node) } else { Self::default() };
            Some(Item { name: declared_name(&node)?, route: Route::between(owner, &node), members })
        });
        let mut items: Vec<_> = items.collect();
        items.sort_by(|a, b| a.name.cmp(&b.name));
        Self(items.into())
    }

    pub(crate) fn all(&self) -> &[Item] {
        &self.0
    }

    pub(crate) fn named(&self, name: &str) -> &[Item] {
        let start = self.0.partition_point(|item| item.name.as_str() < name);
        &self.0[start..self.0.partition_point(|item| item.name.as_str() <= name)]
    }
}

impl Item {
    pub(super) fn node(&self, owner: &SyntaxNode) -> Option<SyntaxNode> {
        self.route.steps[..self.route.len].iter().rev().try_fold(owner.clone(), |parent, &index| {
            let green = parent.green();
            let before = green.children().take(index as usize).map(|child| child.text_len());
            let start = parent.text_range().start() + before.sum::<TextSize>();
            parent.child_or_token_at_range(TextRange::at(start, 1.into()))?.into_node()
        })
    }

    pub(super) fn is_at(&self, owner: &SyntaxNode, node: &SyntaxNode) -> bool {
        self.route == Route::between(owner, node)
    }
}

impl Route {
    fn between(owner: &SyntaxNode, node: &SyntaxNode) -> Self {
        let mut route = Self::default();
        let nodes = node.ancestors().take_while(|ancestor| ancestor != owner);
        for (step, node) in route.steps.iter_mut().zip(nodes) {
            *step = node.index() as u32;
            route.len += 1;
        }
        route
    }
}

/// The declarations of a file or class in source order: a `Name` for a field or a property.
pub(super) fn declared_in(owner: &SyntaxNode) -> Vec<SyntaxNode> {
    let properties = ast::ClassDecl::cast(owner.clone()).and_then(|class| class.properties());
    let properties = properties.into_iter().flat_map(|list| list.params());
    let mut nodes: Vec<_> = properties.filter_map(|it| Some(it.name()?.syntax().clone())).collect();
    let body = owner.children().find(|child| child.kind() == SyntaxKind::ClassBody);
    for member in body.as_ref().unwrap_or(owner).children().filter_map(Member::cast) {
        match member {
            Member::Field(field) => {
                nodes
                    .extend(field.declarators().filter_map(|it| Some(it.name()?.syntax().clone())));
            }
            member => nodes.push(member.syntax().clone()),
        }
    }
    nodes
}

pub(super) fn declared_name(node: &SyntaxNode) -> Option<SmolStr> {
    match node.kind() {
        SyntaxKind::Name => Some(name_of(&node.first_token()?)),
        SyntaxKind::ConstructorDecl => Some(CONSTRUCTOR.into()),
        SyntaxKind::OperatorDecl => Some(smol_str::format_smolstr!(
            "operator{}",
            ast::OperatorDecl::cast(node.clone())?.symbol()
        )),
        _ => declared_name(&node.children().find(|child| child.kind() == SyntaxKind::Name)?),
    }
}

fn names_in(path: ast::Path) -> Vec<SmolStr> {
    path.segments().map(|it| name_of(&it)).collect()
}

pub(crate) fn name_of(ident: &SyntaxToken) -> SmolStr {
    ast::unquoted(ident.text()).into()
}
