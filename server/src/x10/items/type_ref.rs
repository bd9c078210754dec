//! A type as it is written, without its constraints.

use rowan::{GreenNodeData, NodeOrToken};
use smallvec::SmallVec;
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};
use syntax::x10::SyntaxNode;
use syntax::x10::ast::{self, AstNode};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum TypeRef {
    Named {
        path: SmallVec<[SmolStr; 1]>,
        args: Box<[TypeRef]>,
    },
    /// The parameters, and then the result.
    Function(Box<[TypeRef]>),
    Void,
    Missing,
}

impl TypeRef {
    pub(crate) fn of(node: &SyntaxNode) -> Self {
        Self::of_green(&node.green())
    }

    /// The type that a parameter or a variable declares.
    pub(crate) fn inside(node: &SyntaxNode) -> Self {
        Self::inside_green(&node.green())
    }

    /// In a constraint, a type is parsed as an expression.
    pub(super) fn of_expression(expr: &ast::Expr) -> Self {
        let (node, mut types) = (expr.syntax(), None);
        if let ast::Expr::Type(applied) = expr {
            types = applied.type_args();
        }
        let tokens = node.descendants_with_tokens().filter_map(|it| it.into_token());
        let names = tokens
            .take_while(|it| matches!(it.kind(), Ident | Dot))
            .filter(|it| it.kind() == Ident);
        let args = types.into_iter().flat_map(|it| it.types()).map(|it| Self::of(it.syntax()));
        match Self::inside(node) {
            Self::Missing => Self::Named {
                path: names.map(|it| ast::unquoted(it.text()).into()).collect(),
                args: args.collect(),
            },
            whole => whole,
        }
    }

    fn inside_green(node: &GreenNodeData) -> Self {
        let mut types = nodes(node).map(Self::of_green);
        types.find(|ty| *ty != Self::Missing).unwrap_or(Self::Missing)
    }

    fn of_green(node: &GreenNodeData) -> Self {
        match SyntaxKind::from(node.kind()) {
            VoidType => Self::Void,
            FunctionType => {
                let lists = nodes(node).filter(|it| it.kind() == ParamList.into());
                let params = lists.flat_map(nodes).map(Self::inside_green);
                Self::Function(params.chain([Self::inside_green(node)]).collect())
            }
            NamedType => {
                let (mut path, mut args) = (SmallVec::new(), Box::default());
                for child in node.children() {
                    match (SyntaxKind::from(child.kind()), child) {
                        (Ident, NodeOrToken::Token(it)) => {
                            path.push(ast::unquoted(it.text()).into())
                        }
                        (TypeArgList, NodeOrToken::Node(list)) => {
                            args = nodes(list).map(Self::of_green).collect()
                        }
                        _ => {}
                    }
                }
                Self::Named { path, args }
            }
            _ => Self::Missing,
        }
    }

    /// Whether it or one of its parts has such a simple name.
    pub(crate) fn mentions(&self, is_wanted: &impl Fn(&str) -> bool) -> bool {
        let (Self::Named { args: parts, .. } | Self::Function(parts)) = self else { return false };
        self.simple_name().is_some_and(|it| is_wanted(it))
            || parts.iter().any(|it| it.mentions(is_wanted))
    }

    /// The `C` of `a.b.C[T]`.
    pub(crate) fn simple_name(&self) -> Option<&SmolStr> {
        if let Self::Named { path, .. } = self { path.last() } else { None }
    }
}

fn nodes(parent: &GreenNodeData) -> impl Iterator<Item = &GreenNodeData> {
    parent.children().filter_map(NodeOrToken::into_node)
}
