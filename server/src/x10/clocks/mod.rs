//! Finds clock exceptions and deadlocks in X10, under X10's own rules.
//!
//! Each method that may involve clocks is interpreted along its paths, with calls inlined and
//! nothing assumed of its caller ([`explore`]). A path is also lowered to the machine's code, and
//! the machine decides whether it deadlocks ([`deadlocks`]). A fault on every path is an error.

mod activities;
mod cache;
mod calls;
mod conditions;
mod counts;
mod deadlocks;
mod exceptions;
mod explore;
mod expressions;
mod facts;
mod findings;
mod fixes;
mod given;
mod hidden;
mod loops;
mod members;
mod mentions;
mod objects;
mod operations;
mod overloads;
mod path;
mod reports;
mod running;
mod script;
mod statements;
mod states;
mod terms;
#[cfg(test)]
mod tests;
mod unknown;
mod values;
mod world;
mod writer;

use std::sync::Arc;

use smol_str::SmolStr;
use syntax::x10::SyntaxNode;

pub(super) use self::cache::Cache;
use self::facts::Words;
pub(super) use self::mentions::{class_names_in, mentions_clocks};
use self::world::World;
use super::{Snapshot, Source};
use crate::model::{Diagnostic, Fix};

impl Snapshot {
    pub(in crate::x10) fn clock_findings(&self) -> Vec<(Diagnostic, Vec<Fix>)> {
        if !self.may_involve_clocks(self.source()) {
            return Vec::new();
        }
        self.clock_cache().findings(self)
    }

    /// Whether it mentions clocks, or a class of a file that does. It is a test of the text, which
    /// spares most files from being parsed again.
    fn may_involve_clocks(&self, file: &Source) -> bool {
        if file.mentions_clocks() {
            return true;
        }
        file.class_names().is_none_or(|names| self.declaring_with_clocks(names).next().is_some())
    }

    /// A guess at the work of analysing an unopened file: the bytes of the files with clocks whose
    /// classes it names, which may include itself.
    pub(crate) fn clock_workload(&self) -> usize {
        let files = self.declaring_with_clocks(self.source().class_names().unwrap_or_default());
        files.map(|file| file.unparsed().len()).sum()
    }

    fn declaring_with_clocks<'a>(
        &'a self,
        names: &'a [SmolStr],
    ) -> impl Iterator<Item = &'a Arc<Source>> {
        let files = names.iter().flat_map(|name| self.declaring(name));
        files.filter(|file| file.mentions_clocks() && self.is_followed(file))
    }

    /// X10's own library leaves its caller's clocks alone, so it need not be in the workspace.
    fn is_followed(&self, file: &Source) -> bool {
        file.path() == self.source().path() || !file.exports().package.starts_with("x10.")
    }

    fn with_world<T>(&self, words: &Words, work: impl FnOnce(&World<'_>, &SyntaxNode) -> T) -> T {
        let world = World::new(self, words);
        work(&world, &world.semantics.root())
    }
}
