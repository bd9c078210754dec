//! The members of a file's classes: what they declare and mention, and which an edit has changed.

use std::ops::Range;

use rowan::{GreenNode, GreenNodeData, TextRange, TextSize};
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};

use super::cache::Analysis;
use super::facts::{self, CLOCK_WORDS, Facts, Words};
use crate::base::common_ends;
use crate::x10::Snapshot;

/// How many other files lend their names to one file's analysis.
const MAX_NEIGHBOURS: usize = 64;

/// A method, constructor, operator or field, or a class's properties or superclass.
pub(super) struct Member {
    green: GreenNode,
    pub(super) range: TextRange,
    /// Its own, and then its class's.
    pub(super) names: Vec<SmolStr>,
    facts: Facts,
    pub(super) involves_clocks: bool,
    pub(super) analysis: Option<Box<Analysis>>,
}

#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    green: &'a GreenNodeData,
    pub(super) range: TextRange,
    class: &'a GreenNodeData,
}

/// All that is not a member, such as imports and the names of classes, with `None` where a class ends.
pub(super) type Frame = Vec<Option<GreenNode>>;

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub(super) members: Vec<Found<'a>>,
    pub(super) frame: Frame,
}

impl<'a> Layout<'a> {
    /// Walks the green tree, since this runs on every keystroke.
    pub(super) fn of(file: &'a GreenNodeData) -> Self {
        let mut layout = Self::default();
        layout.add(file, 0.into(), None);
        layout
    }

    fn add(
        &mut self,
        node: &'a GreenNodeData,
        mut offset: TextSize,
        class: Option<&'a GreenNodeData>,
    ) {
        for child in node.children() {
            let range = TextRange::at(offset, child.text_len());
            offset = range.end();
            let Some(green) = child.into_node() else { continue };
            match (SyntaxKind::from(green.kind()), class) {
                (ClassDecl, _) => {
                    self.add(green, range.start(), Some(green));
                    self.frame.push(None);
                }
                (ClassBody, _) => self.add(green, range.start(), class),
                (
                    MethodDecl | ConstructorDecl | OperatorDecl | FieldDecl | ParamList
                    | ExtendsClause,
                    Some(class),
                ) => {
                    self.members.push(Found { green, range, class });
                }
                (Error, _) => {}
                _ => self.frame.push(Some(green.to_owned())),
            }
        }
    }
}

impl Member {
    pub(super) fn new(found: Found<'_>) -> Self {
        let (green, facts) = (found.green.to_owned(), Facts::of(found.green));
        Self {
            green,
            range: found.range,
            names: names_of(&found),
            facts,
            involves_clocks: false,
            analysis: None,
        }
    }

    pub(super) fn classify(&mut self, words: &Words) {
        let is_header = matches!(self.green.kind().into(), ParamList | ExtendsClause);
        self.involves_clocks = !is_header && self.facts.involves(words);
    }

    /// Its neighbour's edit may have parsed it again.
    fn is(&self, found: &Found<'_>) -> bool {
        std::ptr::eq(&*self.green, found.green)
            || *self.green == *found.green && self.names == names_of(found)
    }

    fn is_declared_as(&self, other: &Self) -> bool {
        let [own, others] =
            [self, other].map(|it| it.green.children().filter(|it| it.kind() != Block.into()));
        self.names == other.names && own.eq(others)
    }
}

/// What edits have done to the members.
#[derive(Default)]
pub(super) struct Change {
    /// These old members were replaced by this many.
    spliced: (Range<usize>, usize),
    /// Other old members that changed, in order.
    replaced: Vec<usize>,
    /// The names whose declarations came, went or changed.
    declared: Words,
    /// So did one that is used without being named, such as an operator.
    has_nameless: bool,
    pub(super) words_may_differ: bool,
}

impl Change {
    /// Makes `members` those of `current`, keeping the analysis of each that is the same.
    pub(super) fn apply(members: &mut Vec<Member>, current: &[Found<'_>], words: &Words) -> Self {
        let mut change = Self::default();
        let new_member = |found: &Found<'_>| {
            let mut member = Member::new(*found);
            member.classify(words);
            member
        };
        let is_spliced = members.len() != current.len();
        if is_spliced {
            let (front, back) = common_ends(members, current, Member::is);
            let added: Vec<_> =
                current[front..current.len() - back].iter().map(new_member).collect();
            change.spliced = (front..members.len() - back, added.len());
            change.words_may_differ = true;
            added.iter().for_each(|it| change.declare(it));
            members.splice(change.spliced.0.clone(), added).for_each(|it| change.declare(&it));
        }
        for (index, (member, found)) in members.iter_mut().zip(current).enumerate() {
            member.range = found.range;
            if is_spliced || member.is(found) {
                if !std::ptr::eq(&*member.green, found.green) {
                    member.green = found.green.to_owned();
                }
                continue;
            }
            let new = new_member(found);
            if !new.is_declared_as(member) {
                [&*member, &new].into_iter().for_each(|it| change.declare(it));
            }
            change.words_may_differ |= new.facts.may_change(&member.facts, words)
                || new.names != member.names && new.facts.involves(words);
            change.replaced.push(index);
            *member = new;
        }
        change
    }

    fn declare(&mut self, member: &Member) {
        let own = member.names.split_last().map_or(&[][..], |(_, own)| own);
        self.has_nameless |=
            own.is_empty() || !matches!(member.green.kind().into(), MethodDecl | FieldDecl);
        self.declared.extend(own.iter().cloned());
    }

    /// `None` for a member that has changed.
    pub(super) fn new_index(&self, old: usize) -> Option<usize> {
        let (removed, added) = &self.spliced;
        let is_kept = !removed.contains(&old) && self.replaced.binary_search(&old).is_err();
        is_kept.then(|| if old < removed.start { old } else { old - removed.len() + added })
    }

    pub(super) fn has_declared(&self) -> bool {
        self.has_nameless || !self.declared.is_empty()
    }

    /// Whether a name in a member that is the same may mean something else now.
    pub(super) fn may_concern(&self, member: &Member) -> bool {
        self.has_nameless || !self.declared.is_disjoint(&member.facts.names)
    }
}

fn names_of(member: &Found<'_>) -> Vec<SmolStr> {
    let mut names = Vec::new();
    declared_names(member.green, &mut names);
    let class_name =
        member.class.children().filter_map(|it| it.into_node()).find(|it| it.kind() == Name.into());
    names.extend(class_name.into_iter().flat_map(|it| Facts::of(it).names));
    names
}

fn declared_names(node: &GreenNodeData, names: &mut Vec<SmolStr>) {
    for child in node.children().filter_map(|it| it.into_node()) {
        match child.kind().into() {
            Name => names.extend(Facts::of(child).names),
            Declarator | Param => declared_names(child, names),
            _ => {}
        }
    }
}

/// The names that may involve clocks, in this file and in those whose classes it names.
pub(super) fn words(snapshot: &Snapshot, own: &[Member]) -> Words {
    let mut visited = vec![snapshot.source().path().to_owned()];
    let mut others: Vec<Member> = Vec::new();
    let mut pending: Vec<SmolStr> = class_names(own).collect();
    let mut seen: Words = pending.iter().cloned().collect();
    while let Some(name) = pending.pop() {
        for file in snapshot.declaring(&name).filter(|it| snapshot.is_followed(it)) {
            if visited.len() <= MAX_NEIGHBOURS
                && visited.iter().all(|it| it != file.path())
                && snapshot.may_involve_clocks(file)
            {
                let found = Layout::of(file.parse().green()).members;
                let members: Vec<_> = found.into_iter().map(Member::new).collect();
                pending.extend(class_names(&members).filter(|it| seen.insert(it.clone())));
                others.extend(members);
                visited.push(file.path().to_owned());
            }
        }
    }
    let mut words = CLOCK_WORDS.into_iter().map(Into::into).collect();
    let declarations = own.iter().chain(&others).map(|it| (&it.names[..], &it.facts));
    facts::spread(&mut words, declarations, own.iter().any(|it| it.facts.has_atomic));
    words
}

fn class_names(members: &[Member]) -> impl Iterator<Item = SmolStr> {
    let names = members.iter().flat_map(|member| &member.facts.names);
    names.filter(|name| name.starts_with(char::is_uppercase)).cloned()
}
