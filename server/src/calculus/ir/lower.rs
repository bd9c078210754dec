//! Lowers a tree by comparing it with the previous one, whose IR it keeps wherever they agree.
//!
//! Every expression of the old IR is kept, paired with a new node, or discarded. That is what
//! keeps the units, the call graph and the totals right without walking the whole program.

use std::sync::Arc;

use syntax::clocks::SyntaxKind;

use super::expr::{Chunk, Chunks, NameList};
use super::green::{
    Node, children, has_both_parentheses, is_future, is_same, kind, modes, name_list, names,
    operand, tokens,
};
use super::program::Totals;
use super::{Call, Callee, Expr, Loop, Name, Procedure, Program, Seq, Spawn, Unit};
use crate::base::{Database, common_ends};

/// A node of the old tree, and what it was lowered to.
type Old<'a> = (Node<'a>, &'a Expr);

pub(super) struct Lowering<'a> {
    db: &'a mut Database,
    program: &'a mut Program,
    unit: Unit,
    /// The change to the current unit's totals.
    delta: Totals,
    /// Whether activities here are units. A procedure is inferred as a whole, and a `let` or a
    /// `future` needs the type of its operand, so in those they are not.
    splits: bool,
    /// The value of nearly every `let`.
    make_clock: Arc<Expr>,
}

impl Lowering<'_> {
    pub(super) fn run(
        db: &mut Database,
        program: &mut Program,
        old: Option<Node<'_>>,
        new: Node<'_>,
    ) {
        let (unit, delta, make_clock) =
            (program.main, Totals::default(), Arc::new(Expr::MakeClock));
        Lowering { db, program, unit, delta, splits: true, make_clock }.fill(unit, new, old);
    }

    fn unit(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Expr {
        let (unit, old_node) = match old {
            Some((old_node, &Expr::Unit(unit))) => (unit, Some(old_node)),
            _ => {
                self.discard_old(old);
                (self.program.new_unit(self.db, self.unit), None)
            }
        };
        if !old_node.is_some_and(|old_node| is_same(old_node, node)) {
            self.fill(unit, node, old_node);
        }
        Expr::Unit(unit)
    }

    fn fill(&mut self, unit: Unit, node: Node<'_>, old_node: Option<Node<'_>>) {
        let old_body = self.program.units[unit].body.clone();
        let outer = (self.unit, std::mem::take(&mut self.delta), self.splits);
        let is_procedure = kind(node) == SyntaxKind::Procedure;
        (self.unit, self.splits) = (unit, !is_procedure);
        let body = self.expr(node, old_node.map(|old_node| (old_node, &old_body)));
        let delta = self.delta;
        (self.unit, self.delta, self.splits) = outer;
        if !is_procedure {
            self.delta.add(delta);
        }
        self.rename(unit, defined_name(&old_body), defined_name(&body));
        if body != old_body {
            unit.set_body(self.db, body.clone());
            self.program.changes.touched.push(unit);
        }
        let lowered = &mut self.program.units[unit];
        lowered.totals.add(delta);
        lowered.body = body;
    }

    fn element(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Expr {
        let old = self.keep_if_alike(old, node);
        if kind(node) == SyntaxKind::Procedure {
            self.unit(node, old)
        } else {
            self.expr(node, old)
        }
    }

    fn keep_if_alike<'a>(&mut self, old: Option<Old<'a>>, node: Node<'_>) -> Option<Old<'a>> {
        let alike = old.filter(|(old_node, _)| {
            old_node.kind() == node.kind() && is_future(old_node) == is_future(node)
        });
        if alike.is_none() {
            self.discard_old(old);
        }
        alike
    }

    fn expr(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Expr {
        let old = self.keep_if_alike(old, node);
        if let Some((_, expr)) = old.filter(|(old_node, _)| is_same(old_node, node)) {
            return expr.clone();
        }
        let expr = self.build(node, old);
        // In this order an edge of the call graph that stays is never removed.
        self.count(&expr, 1);
        if let Some((_, old)) = old {
            self.count(old, -1);
        }
        expr
    }

    fn build(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Expr {
        match kind(node) {
            SyntaxKind::SourceFile | SyntaxKind::Block | SyntaxKind::Sequence => {
                Expr::Seq(Arc::new(self.sequence(node, old)))
            }
            SyntaxKind::NameRef => self.name(node).map_or(Expr::Garbage, |name| Expr::Name {
                name,
                is_slip: self.program.names.is_slip(name),
            }),
            SyntaxKind::MakeClock => Expr::MakeClock,
            SyntaxKind::Resume => Expr::Resume(self.name(node)),
            SyntaxKind::Drop => Expr::Drop(self.name(node)),
            SyntaxKind::Next => Expr::Next,
            SyntaxKind::Let => {
                let splits = std::mem::take(&mut self.splits);
                let value = self.operand(node, old, 0);
                self.splits = splits;
                let name = names(node).next().and_then(|text| self.binder(text));
                let is_common = matches!(value, Expr::MakeClock);
                Expr::Let(name, if is_common { self.make_clock.clone() } else { Arc::new(value) })
            }
            SyntaxKind::Async if is_future(node) => {
                let splits = std::mem::take(&mut self.splits);
                let spawn = self.spawn(node, old);
                self.splits = splits;
                Expr::Future(spawn)
            }
            SyntaxKind::Async => Expr::Async(self.spawn(node, old)),
            SyntaxKind::Finish => Expr::Finish(self.spawn(node, old)),
            SyntaxKind::Call => {
                let list = name_list(node).filter(|list| has_both_parentheses(list));
                let arguments = list.map(|list| self.names(list));
                Expr::Call(Arc::new(Call { callee: self.callee(node, None), arguments }))
            }
            SyntaxKind::If => Expr::If(Arc::new([0, 1].map(|arm| self.operand(node, old, arm)))),
            SyntaxKind::While | SyntaxKind::Repeat => {
                let count = tokens(node, SyntaxKind::Number).next();
                let count = count.map(|digits| digits.parse().unwrap_or(u64::MAX));
                Expr::Loop(Arc::new(Loop { count, body: self.operand(node, old, 0) }))
            }
            SyntaxKind::Throw => Expr::Throw,
            SyntaxKind::Try => Expr::Try(Arc::new([0, 1, 2].map(|it| self.operand(node, old, it)))),
            SyntaxKind::Force => Expr::Force(self.name(node)),
            SyntaxKind::Procedure => {
                let parameters = name_list(node).into_iter().flat_map(names);
                Expr::Procedure(Arc::new(Procedure {
                    parameters: parameters.map(|text| self.binder(text)).collect(),
                    callee: self.callee(node, Some(self.unit)),
                    body: self.operand(node, old, 0),
                }))
            }
            _ => Expr::Garbage,
        }
    }

    fn spawn(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Arc<Spawn> {
        let body = match operand(node, 0) {
            Some((_, body)) if self.splits => self.unit(body, old_operand(old, 0)),
            _ => self.operand(node, old, 0),
        };
        let is_clocked = tokens(node, SyntaxKind::ClockedKw).next().is_some();
        Arc::new(Spawn { is_clocked, clocks: self.names(node), modes: modes(node), body })
    }

    fn operand(&mut self, node: Node<'_>, old: Option<Old<'_>>, index: usize) -> Expr {
        let old = old_operand(old, index);
        let Some((_, operand)) = operand(node, index) else {
            self.discard_old(old);
            return Expr::Missing;
        };
        self.expr(operand, old)
    }

    fn sequence(&mut self, node: Node<'_>, old: Option<Old<'_>>) -> Seq {
        let is_unbalanced = kind(node) == SyntaxKind::Block && !has_both_parentheses(node);
        let chunks = match old {
            Some((old_node, Expr::Seq(old_seq))) => self.changed_chunks(node, old_node, old_seq),
            _ => self.new_chunks(node),
        };
        Seq { chunks, is_unbalanced }
    }

    fn new_chunks(&mut self, node: Node<'_>) -> Chunks {
        let (mut chunks, mut end) = (Chunks::with_capacity(children(node).count()), 0);
        for segment in children(node) {
            let items = self.new_items(segment);
            end += items.iter().map(Expr::size).sum::<u32>();
            chunks.push(Chunk { items, end });
        }
        chunks
    }

    fn new_items(&mut self, segment: Node<'_>) -> Arc<[Expr]> {
        let mut elements = children(segment);
        // A range has an exact length, so the items are collected in place.
        (0..children(segment).count())
            .map(|_| self.element(elements.next().expect("as many as were counted"), None))
            .collect()
    }

    fn changed_chunks(&mut self, node: Node<'_>, old_node: Node<'_>, old_seq: &Seq) -> Chunks {
        let [old_segments, segments]: [Vec<_>; 2] =
            [old_node, node].map(|it| children(it).collect());
        let old_chunks = &old_seq.chunks;
        let (front, back) = common_ends(&old_segments, &segments, |a, b| is_same(a, b));
        let (old_end, end) = (old_segments.len() - back, segments.len() - back);

        let old_items: Vec<Old<'_>> = (front..old_end)
            .flat_map(|index| children(old_segments[index]).zip(&old_chunks[index].items[..]))
            .collect();
        let mut paired = (!old_items.is_empty()).then(|| {
            let nodes: Vec<_> = segments[front..end].iter().flat_map(|it| children(it)).collect();
            self.elements(&nodes, &old_items).into_iter()
        });

        let mut chunks = Chunks::with_capacity(segments.len());
        chunks.extend(old_chunks[..front].iter().cloned());
        let mut sites = chunks.last().map_or(0, |chunk| chunk.end);
        for segment in &segments[front..end] {
            let items = match &mut paired {
                Some(items) => items.take(children(segment).count()).collect(),
                None => self.new_items(segment),
            };
            sites += items.iter().map(Expr::size).sum::<u32>();
            chunks.push(Chunk { items, end: sites });
        }
        let old_sites = old_seq.start_of(old_end);
        chunks.extend(
            old_chunks[old_end..].iter().map(|chunk| Chunk {
                items: chunk.items.clone(),
                end: chunk.end - old_sites + sites,
            }),
        );
        chunks
    }

    fn elements(&mut self, nodes: &[Node<'_>], old: &[Old<'_>]) -> Vec<Expr> {
        let (front, back) = common_ends(old, nodes, |(a, _), b| is_same(a, b));
        let mut items = Vec::with_capacity(nodes.len());
        items.extend(old[..front].iter().map(|&(_, expr)| expr.clone()));
        let mut unpaired = old[front..old.len() - back].iter().copied();
        for node in &nodes[front..nodes.len() - back] {
            items.push(self.element(node, unpaired.next()));
        }
        unpaired.for_each(|(_, expr)| self.discard(expr));
        items.extend(old[old.len() - back..].iter().map(|&(_, expr)| expr.clone()));
        items
    }

    /// Enters one expression, without its operands, in the tables (1) or takes it out (-1).
    fn count(&mut self, expr: &Expr, sign: i32) {
        match expr {
            Expr::MakeClock => self.delta.clocks += sign,
            Expr::Finish(spawn) if spawn.is_clocked => self.delta.clocks += sign,
            Expr::Async(spawn) | Expr::Future(spawn) if !spawn.modes.is_empty() => {
                self.program.modes += sign;
            }
            Expr::Throw | Expr::Force(_) => self.program.has_had_flow = true,
            Expr::Call(call) => {
                self.delta.calls += sign;
                match call.callee {
                    Some(callee) if sign > 0 => self.program.calls.add(self.unit, callee),
                    Some(callee) => self.program.calls.remove(self.unit, callee),
                    None => {}
                }
            }
            _ => {}
        }
    }

    fn discard_old(&mut self, old: Option<Old<'_>>) {
        if let Some((_, expr)) = old {
            self.discard(expr);
        }
    }

    fn discard(&mut self, expr: &Expr) {
        expr.walk(|_, expr| match expr {
            &Expr::Unit(unit) => self.remove(unit),
            _ => self.count(expr, -1),
        });
    }

    fn remove(&mut self, unit: Unit) {
        let body = std::mem::take(&mut self.program.units[unit]).body;
        let outer = (std::mem::replace(&mut self.unit, unit), self.delta);
        self.discard(&body);
        self.unit = outer.0;
        if matches!(body, Expr::Procedure(_)) {
            self.delta = outer.1;
        }
        self.rename(unit, defined_name(&body), None);
        unit.set_body(self.db, Expr::Missing);
        self.program.changes.removed.push(unit);
    }

    fn rename(&mut self, unit: Unit, old: Option<Callee>, new: Option<Callee>) {
        if old != new {
            old.into_iter().for_each(|callee| self.program.undefine(callee, unit));
            new.into_iter().for_each(|callee| self.program.define(callee, unit));
            self.program.changes.redefined.extend(old.into_iter().chain(new));
        }
    }

    fn name(&mut self, node: Node<'_>) -> Option<Name> {
        names(node).next().map(|text| self.program.names.intern(text))
    }

    fn names(&mut self, node: Node<'_>) -> NameList {
        names(node).map(|text| self.program.names.intern(text)).collect()
    }

    fn binder(&mut self, text: &str) -> Option<Name> {
        (text != "_").then(|| self.program.names.intern(text))
    }

    fn callee(&mut self, node: Node<'_>, definition: Option<Unit>) -> Option<Callee> {
        self.name(node).map(|name| self.program.callee(self.db, name, definition))
    }
}

impl Totals {
    fn add(&mut self, other: Self) {
        self.clocks += other.clocks;
        self.calls += other.calls;
    }
}

fn defined_name(body: &Expr) -> Option<Callee> {
    if let Expr::Procedure(procedure) = body { procedure.callee } else { None }
}

fn old_operand(old: Option<Old<'_>>, index: usize) -> Option<Old<'_>> {
    let (node, expr) = old?;
    Some((operand(node, index)?.1, &expr.operands()[index]))
}
