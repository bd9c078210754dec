//! The rules that diagnostics, hovers and traces name.

mod reduction;
mod typing;

use std::fmt::Write;

use crate::model::Code;

pub(crate) struct Rule {
    pub(crate) name: &'static str,
    pub(crate) is_in_paper: bool,
    /// It follows the name and a colon.
    pub(crate) meaning: &'static str,
    /// The premises, and then the conclusion. Not every rule is given as a formula.
    judgements: &'static [&'static str],
}

const fn rule(
    name: &'static str,
    meaning: &'static str,
    judgements: &'static [&'static str],
) -> Rule {
    Rule { name, is_in_paper: true, meaning, judgements }
}

/// One that the paper does not have.
const fn added(
    name: &'static str,
    meaning: &'static str,
    judgements: &'static [&'static str],
) -> Rule {
    Rule { name, is_in_paper: false, meaning, judgements }
}

impl Rule {
    pub(crate) fn all() -> impl Iterator<Item = &'static Self> {
        typing::RULES.iter().chain(reduction::RULES)
    }

    /// In any case of letters.
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        Self::all().find(|it| it.name.eq_ignore_ascii_case(name))
    }

    /// One sentence or a few, with the name in front.
    pub(crate) fn in_words(&self) -> String {
        let origin = if self.is_in_paper { "" } else { " (beyond the paper)" };
        format!("{}{origin}: {}", self.name, self.meaning)
    }

    /// The premises are stacked, since hovers are narrow.
    pub(crate) fn formula(&self) -> Option<String> {
        let (conclusion, premises) = self.judgements.split_last()?;
        let bar = "─".repeat(self.judgements.iter().map(|line| line.chars().count()).max()?);
        Some(match premises {
            [] => (*conclusion).into(),
            _ => format!("{}\n{bar}\n{conclusion}", premises.join("\n")),
        })
    }

    /// Markdown without a title. It points to the codes whose pages cite the rule.
    pub(crate) fn page(&self) -> String {
        let mut page = self.in_words() + "\n";
        if let Some(formula) = self.formula() {
            _ = write!(page, "\n```text\n{formula}\n```\n\n{NOTATION}\n");
        }
        let cites = |code: &&Code| {
            let mut words = super::page(**code).split(|c: char| !c.is_alphanumeric() && c != '-');
            self.name.contains('-') && words.any(|it| it == self.name)
        };
        for (index, code) in Code::ALL.iter().filter(cites).enumerate() {
            page += if index == 0 { "\nThese codes have examples of breaking it:\n\n" } else { "" };
            _ = writeln!(page, "- `{}`: {}", code.as_str(), super::summary(*code));
        }
        page
    }
}

const NOTATION: &str = "\
Γ gives each name its type. R holds the clocks that the activity is registered with, and Q those of
them that it has resumed in this phase; S stands for both.";
