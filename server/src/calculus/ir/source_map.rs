//! Maps places to syntax nodes and back, by walking the IR and the tree side by side.
//!
//! Nothing is stored between edits, so no position has to be kept current.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use syntax::clocks::{SyntaxKind, SyntaxNode};

use super::green::operand;
use super::{Expr, Place, Program, Seq, Site, Unit};
use crate::base::{Db, IdMap};

/// Where each unit directly inside `unit` stands.
#[salsa::tracked]
pub(super) fn child_sites(db: &dyn Db, unit: Unit) -> IdMap<Unit, Site> {
    let mut sites = IdMap::default();
    unit.body(db).walk(|site, expr| {
        if let &Expr::Unit(child) = expr {
            sites.insert(child, site);
        }
    });
    sites
}

/// Serves one request, and remembers what it has found.
pub(crate) struct SourceMap<'a> {
    db: &'a dyn Db,
    program: &'a Program,
    root: SyntaxNode,
    roots: RefCell<FxHashMap<Unit, SyntaxNode>>,
    segments: RefCell<FxHashMap<SyntaxNode, Vec<SyntaxNode>>>,
    parents: RefCell<FxHashMap<SyntaxNode, (Place, &'a Expr)>>,
}

impl<'a> SourceMap<'a> {
    pub(crate) fn new(db: &'a dyn Db, program: &'a Program, root: SyntaxNode) -> Self {
        let (roots, segments, parents) = Default::default();
        Self { db, program, root, roots, segments, parents }
    }

    pub(crate) fn root(&self) -> &SyntaxNode {
        &self.root
    }

    /// Where the unit stands in its parent.
    pub(crate) fn outer_place(&self, unit: Unit) -> Option<Place> {
        let parent = unit.parent(self.db)?;
        Some(parent.at(child_sites(self.db, parent)[&unit]))
    }

    /// For a missing operand, this is the construct that lacks it.
    pub(crate) fn node(&self, place: Place) -> SyntaxNode {
        let mut node = self.root_of(place.unit);
        let mut expr = &self.program.units[place.unit].body;
        let mut skip = place.site.index();
        while skip > 0 {
            skip -= 1;
            let (siblings, segment) = match expr {
                Expr::Seq(seq) => {
                    let chunk = seq.chunks.partition_point(|chunk| chunk.end <= skip);
                    skip -= seq.start_of(chunk);
                    (&seq.chunks[chunk].items[..], Some(self.segment(&node, chunk)))
                }
                _ => (expr.operands(), None),
            };
            let mut index = 0;
            while let Some(rest) = skip.checked_sub(siblings[index].size()) {
                (skip, index) = (rest, index + 1);
            }
            let child = match segment {
                Some(segment) => segment.children().nth(index),
                None => operand(&node.green(), index)
                    .and_then(|(position, _)| node.children().find(|it| it.index() == position)),
            };
            let Some(child) = child else { break };
            (node, expr) = (child, &siblings[index]);
        }
        node
    }

    /// The place of an element or of the file. The root of a unit is in that unit.
    pub(crate) fn place(&self, node: &SyntaxNode) -> Option<Place> {
        self.locate(node).map(|(place, _)| place)
    }

    fn root_of(&self, unit: Unit) -> SyntaxNode {
        if let Some(node) = self.roots.borrow().get(&unit) {
            return node.clone();
        }
        let node = self.outer_place(unit).map_or_else(|| self.root.clone(), |it| self.node(it));
        self.roots.borrow_mut().insert(unit, node.clone());
        node
    }

    fn segment(&self, owner: &SyntaxNode, index: usize) -> SyntaxNode {
        let mut cache = self.segments.borrow_mut();
        let found = cache.entry(owner.clone()).or_default();
        while found.len() <= index {
            let next = found.last().map_or_else(|| owner.first_child(), SyntaxNode::next_sibling);
            found.push(next.expect("a segment for each chunk"));
        }
        found[index].clone()
    }

    fn locate(&self, node: &SyntaxNode) -> Option<(Place, &'a Expr)> {
        let Some(parent) = node.parent() else { return Some(self.unit_root(self.program.main)) };
        let is_element = parent.kind() == SyntaxKind::Segment;
        let (outer, expr) =
            self.locate_parent(&if is_element { parent.parent()? } else { parent.clone() })?;
        let (siblings, skipped, index) = match expr {
            Expr::Seq(seq) if is_element => element_position(seq, &parent, node)?,
            _ => {
                let green = parent.green();
                let is_it =
                    |&index: &usize| operand(&green, index).is_some_and(|it| it.0 == node.index());
                (expr.operands(), 0, (0..expr.operands().len()).find(is_it)?)
            }
        };
        let before: u32 = siblings[..index].iter().map(Expr::size).sum();
        Some(match &siblings[index] {
            &Expr::Unit(unit) => self.unit_root(unit),
            expr => (outer.unit.at(outer.site.after(1 + skipped + before)), expr),
        })
    }

    fn locate_parent(&self, node: &SyntaxNode) -> Option<(Place, &'a Expr)> {
        if let Some(&found) = self.parents.borrow().get(node) {
            return Some(found);
        }
        let found = self.locate(node)?;
        self.parents.borrow_mut().insert(node.clone(), found);
        Some(found)
    }

    fn unit_root(&self, unit: Unit) -> (Place, &'a Expr) {
        (unit.at(Site::ROOT), &self.program.units[unit].body)
    }
}

/// The element's chunk, the sites before that chunk, and its index in it.
fn element_position<'a>(
    seq: &'a Seq,
    segment: &SyntaxNode,
    element: &SyntaxNode,
) -> Option<(&'a [Expr], u32, usize)> {
    let has_opener = segment.parent()?.green().children().next()?.as_token().is_some();
    let chunk = segment.index() - usize::from(has_opener);
    let green = segment.green();
    let index = green.children().take(element.index()).filter(|it| it.as_node().is_some()).count();
    Some((&seq.chunks[chunk].items, seq.start_of(chunk), index))
}
