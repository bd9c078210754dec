//! Keeps each member's findings across edits. A member is analysed again only if it changed,
//! or one that it was followed into, or the declaration of a name that they mention.

use std::sync::Arc;

use rowan::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::ClassBody;
use syntax::x10::SyntaxNode;

use super::facts::Words;
use super::members::{self, Change, Found, Frame, Layout, Member};
use super::running::Method;
use super::world::is_in_tree;
use super::{fixes, reports};
use crate::model::{Diagnostic, Fix};
use crate::x10::Snapshot;

#[derive(Default)]
pub(crate) struct Cache {
    surroundings: Option<u64>,
    frame: Frame,
    members: Vec<Member>,
    words: Arc<Words>,
    /// How many members have been analysed in all.
    pub(super) analyses: usize,
}

pub(super) struct Analysis {
    /// Each with whether it rests on an assumption about the caller.
    findings: Vec<(Diagnostic, Vec<Fix>, bool)>,
    /// Indices of members.
    relies_on: Vec<usize>,
    inlines: Vec<usize>,
    /// It was followed into another file, which may call back.
    leaves_file: bool,
    has_clocks: bool,
}

impl Cache {
    /// Analyses the members that need it, and gives the indices of those that are to be reported on.
    fn fill(&mut self, snapshot: &Snapshot) -> Vec<usize> {
        self.refresh(snapshot);
        let is_whole = wholeness(snapshot);
        let wanted = (0..self.members.len()).filter(|&index| self.members[index].involves_clocks);
        let wanted: Vec<_> = wanted.filter(|&index| is_whole(self.members[index].range)).collect();
        snapshot.with_world(&self.words.clone(), |world, root| {
            for &index in &wanted {
                if self.members[index].analysis.is_none() {
                    self.members[index].analysis =
                        Some(self.analyse(snapshot, world, root, index).into());
                    self.analyses += 1;
                }
            }
        });
        wanted
    }

    pub(super) fn findings(&mut self, snapshot: &Snapshot) -> Vec<(Diagnostic, Vec<Fix>)> {
        let (wanted, is_whole) = (self.fill(snapshot), wholeness(snapshot));
        let analyses = || {
            wanted.iter().filter_map(|&index| Some((index, self.members[index].analysis.as_ref()?)))
        };
        let is_called =
            |callee| analyses().any(|(index, it)| index != callee && it.inlines.contains(&callee));
        let mut all = Vec::new();
        for (index, analysis) in analyses().filter(|(_, it)| !it.findings.is_empty()) {
            if analysis.inlines.iter().all(|&callee| is_whole(self.members[callee].range)) {
                // Its callers know what it can only assume.
                let kept = analysis
                    .findings
                    .iter()
                    .filter(|(.., is_assumed)| !is_assumed || !is_called(index));
                all.extend(kept.map(|(diagnostic, fixes, _)| (diagnostic.clone(), fixes.clone())));
            }
        }
        all
    }

    pub(super) fn methods(&mut self, snapshot: &Snapshot) -> Vec<Method> {
        self.fill(snapshot);
        let mut counts = FxHashMap::<String, usize>::default();
        let method = |member: &Member| {
            let analysis =
                member.analysis.as_ref().filter(|it| member.involves_clocks && it.has_clocks)?;
            let (class, own) = member.names.split_last()?;
            let name = format!("{class}.{}", own.first().map_or("this", SmolStr::as_str));
            let count = counts.entry(name.clone()).or_default();
            *count += 1;
            let name = if *count == 1 { name } else { format!("{name}#{count}") };
            Some(Method { name, range: member.range, has_fault: !analysis.findings.is_empty() })
        };
        self.members.iter().filter_map(method).collect()
    }

    /// The names that may involve clocks, and the members in `range` that mention one.
    pub(super) fn members_in(
        &mut self,
        snapshot: &Snapshot,
        range: TextRange,
    ) -> (Arc<Words>, Vec<TextRange>) {
        self.refresh(snapshot);
        let members = self
            .members
            .iter()
            .filter(|it| it.involves_clocks && it.range.intersect(range).is_some());
        (self.words.clone(), members.map(|it| it.range).collect())
    }

    fn analyse(
        &self,
        snapshot: &Snapshot,
        world: &super::World<'_>,
        root: &SyntaxNode,
        index: usize,
    ) -> Analysis {
        world.consulted.take();
        let reports::Outcome { reports, inlined, has_clocks } =
            reports::analyse(world, &member_node(root, self.members[index].range));
        let is_own = |node: &SyntaxNode| is_in_tree(node, root);
        let indices = |nodes: &mut dyn Iterator<Item = SyntaxNode>| {
            let own = nodes.filter(is_own).map(|node| node.text_range());
            let found = own.filter_map(|range| index_of(&self.members, |it| it.range, range));
            Vec::from_iter(found.collect::<FxHashSet<_>>())
        };
        let findings = reports.into_iter().map(|report| {
            let fixes =
                report.remedies.iter().filter_map(|it| fixes::fix(snapshot.text(), root, it));
            (report.diagnostic, fixes.collect(), report.is_assumed)
        });
        Analysis {
            findings: findings.collect(),
            leaves_file: !inlined.iter().all(is_own),
            relies_on: indices(
                &mut world.consulted.take().into_iter().chain(inlined.iter().cloned()),
            ),
            inlines: indices(&mut inlined.into_iter()),
            has_clocks,
        }
    }

    fn refresh(&mut self, snapshot: &Snapshot) {
        let Layout { members, frame } = Layout::of(snapshot.source().parse().green());
        let surroundings = Some(snapshot.surroundings());
        // It is taken, so that a refresh that is cancelled starts afresh.
        let is_same_frame = self.surroundings.take() == surroundings && self.frame == frame;
        self.frame = frame;
        if !is_same_frame {
            self.members = members.into_iter().map(Member::new).collect();
        } else if !self.update(&members) {
            self.surroundings = surroundings;
            return;
        }
        let words = members::words(snapshot, &self.members);
        if words != *self.words {
            self.words = Arc::new(words);
            self.members.iter_mut().for_each(|member| member.analysis = None);
        }
        self.members.iter_mut().for_each(|member| member.classify(&self.words));
        self.surroundings = surroundings;
    }

    /// Gives whether the names that involve clocks may be others now.
    fn update(&mut self, current: &[Found<'_>]) -> bool {
        let old_ranges: Vec<_> = self.members.iter().map(|member| member.range).collect();
        let change = Change::apply(&mut self.members, current, &self.words);
        let moved = |range: &mut TextRange| {
            let old = index_of(&old_ranges, |it| *it, *range)?;
            *range =
                *range - old_ranges[old].start() + current[change.new_index(old)?].range.start();
            Some(())
        };
        for index in 0..self.members.len() {
            let Some(mut analysis) = self.members[index].analysis.take() else { continue };
            let mut keep = || {
                for member in analysis.relies_on.iter_mut().chain(&mut analysis.inlines) {
                    *member = change.new_index(*member)?;
                }
                let mut read =
                    analysis.relies_on.iter().chain([&index]).map(|&it| &self.members[it]);
                if read.any(|it| change.may_concern(it))
                    || analysis.leaves_file && change.has_declared()
                {
                    return None;
                }
                for (diagnostic, fixes, _) in &mut analysis.findings {
                    moved(&mut diagnostic.range)?;
                    diagnostic.related.iter_mut().try_for_each(|it| moved(&mut it.range))?;
                    fixes
                        .iter_mut()
                        .flat_map(|it| &mut it.edits)
                        .try_for_each(|it| moved(&mut it.range))?;
                }
                Some(())
            };
            self.members[index].analysis = keep().map(|()| analysis);
        }
        change.words_may_differ
    }
}

/// Tells whether a range is free of syntax errors. What half-typed code means is a guess.
fn wholeness(snapshot: &Snapshot) -> impl Fn(TextRange) -> bool {
    let errors = snapshot.source().syntax_errors().iter();
    let errors: Vec<_> = errors.filter(|it| !it.is_outdated_form()).collect();
    move |range| {
        let next = errors.partition_point(|error| error.range.end() <= range.start());
        errors.get(next).is_none_or(|error| error.range.start() >= range.end())
    }
}

/// Of items in source order, the one around `range`.
fn index_of<T>(items: &[T], range_of: impl Fn(&T) -> TextRange, range: TextRange) -> Option<usize> {
    let index = items.partition_point(|it| range_of(it).end() <= range.start());
    range_of(items.get(index)?).contains_range(range).then_some(index)
}

pub(super) fn member_node(root: &SyntaxNode, range: TextRange) -> SyntaxNode {
    let mut around = root.covering_element(range).ancestors();
    around
        .find(|it| it.parent().is_some_and(|parent| parent.kind() == ClassBody))
        .unwrap_or_else(|| root.clone())
}
