//! What a concurrent statement or a clock operation does to the activity's clocks where it stands.

use rowan::TextSize;
use syntax::x10::SyntaxKind::*;
use syntax::x10::ast::{self, AstNode};
use syntax::x10::{SyntaxNode, SyntaxToken};

use super::moments::{Moment, quoted};
use super::spelling;
use crate::model::{HintConfig, Hover, Paragraph, Standing};
use crate::x10::Snapshot;
use crate::x10::features::token_touching;
use crate::x10::items::Item;
use crate::x10::library::{self, ClockOperation};

const FINISH: &str =
    "`finish` runs its body, and then waits until every activity that the body spawned has ended.";
const CLOCKED_FINISH: &str = "\
    `clocked finish` makes a clock without a name, which its body holds and each `clocked async` \
    in it is handed. At the end of the body it drops that clock, and waits until every activity \
    that the body spawned has ended.";
const ASYNC: &str =
    "`async` spawns an activity, which holds only the clocks that `clocked(…)` lists.";
const CLOCKED_ASYNC: &str =
    "`clocked async` spawns an activity that holds the clock of the `clocked finish` around it.";
const EACH: &str =
    "It spawns an activity for each point, which holds only the clocks that `clocked(…)` lists.";
const CLAUSE: &str = "\
    `clocked(…)` registers the new activity on these clocks, in the phase that this activity is \
    in. This activity must hold each of them.";
const AT: &str = "\
    `at` moves this activity to another place and back. It spawns nothing, so the activity keeps \
    its clocks.";
const ATOMIC: &str = "\
    `atomic` runs its body while no other `atomic` or `when` runs at this place. A clock \
    operation or an `async` in it throws.";
const WHEN: &str = "\
    `when` waits until its condition holds, and then runs its body as `atomic` does. It resumes \
    no clock while it waits.";
const NEXT: &str = "`next;` is the older spelling of `Clock.advanceAll();`.";
const RESUME: &str = "`resume;` is the older spelling of `Clock.resumeAll();`.";

impl Snapshot {
    pub(in crate::x10) fn hover_on_keyword(
        &self,
        offset: TextSize,
        config: &HintConfig,
    ) -> Option<Hover> {
        let is_word = |kind| {
            matches!(
                kind,
                FinishKw | ClockedKw | AsyncKw | AtKw | AtEachKw | AtomicKw | WhenKw | Ident
            )
        };
        let word = token_touching(&self.source().parse().syntax(), offset, is_word)?;
        let node = word.parent()?;
        let is_clocked = node.first_token()?.kind() == ClockedKw;
        let held = |sentence: fn(String) -> String| {
            let moment = self.moment_before(&node)?;
            moment.listed(&moment.state.registered(), config).map(sentence)
        };
        let operation = |it| on_all(self.moment_before(&node)?, it, config);
        let (meaning, here) = match node.kind() {
            FinishStmt if is_clocked => (CLOCKED_FINISH, self.at_join(&node, config)),
            FinishStmt | FinishExpr => (FINISH, self.at_join(&node, config)),
            AsyncStmt => {
                (if is_clocked { CLOCKED_ASYNC } else { ASYNC }, self.at_spawn(&node, config))
            }
            AtEachStmt | ForeachStmt => (EACH, self.at_spawn(&node, config)),
            ClockedClause => (CLAUSE, self.at_spawn(&node.parent()?, config)),
            AtStmt | AtExpr => (AT, held(|it| format!("Here it takes {it} along."))),
            AtomicStmt => (
                ATOMIC,
                held(|it| format!("Here this activity holds {it}, which the body cannot use.")),
            ),
            Modifiers if word.kind() == AtomicKw => (ATOMIC, None),
            WhenStmt => (
                WHEN,
                self.moment_before(&node).and_then(|it| holding_up(it, &it.unresumed(), config)),
            ),
            NextStmt => (NEXT, operation(ClockOperation::AdvanceAll)),
            ResumeStmt => (RESUME, operation(ClockOperation::ResumeAll)),
            _ => return None,
        };
        let paragraphs = [meaning.to_owned()].into_iter().chain(here).map(Paragraph::Prose);
        Some(Hover { range: word.text_range(), paragraphs: paragraphs.collect() })
    }

    fn at_join(&self, finish: &SyntaxNode, config: &HintConfig) -> Option<String> {
        let (outside, inside) = (self.moment_before(finish)?, self.moment_entering(finish)?);
        let has =
            |moment: Moment<'_>, clock| moment.state.registered().iter().any(|it| it.0 == clock);
        let end = self.moment_leaving(finish)?;
        let mut kept = end.unresumed();
        // The clock that is new at the start of the body is the `finish`'s own.
        kept.retain(|it| has(outside, it.0) || !has(inside, it.0));
        holding_up(end, &kept, config)
            .or_else(|| Some("Here it holds up no clock while it waits.".into()))
    }

    fn at_spawn(&self, spawn: &SyntaxNode, config: &HintConfig) -> Option<String> {
        let (parent, child) = (self.moment_before(spawn)?, self.moment_entering(spawn)?);
        let handed = child.state.registered();
        let unknown =
            if child.state.holds_unknown { "a clock that is not known" } else { "no clock" };
        let held = child.listed(&handed, config).unwrap_or_else(|| unknown.into());
        let mut text = format!("Here the new activity holds {held}.");
        text.extend(
            child
                .listed(&child.state.quiescent(), config)
                .map(|it| format!(" It starts with {it} resumed.")),
        );
        let mut others = parent.state.registered();
        others.retain(|it| handed.iter().all(|other| other.0 != it.0));
        text.extend(parent.listed(&others, config).map(|it| format!(" It is not handed {it}.")));
        Some(text)
    }

    /// For the name in a call of one of `Clock`'s methods.
    pub(in crate::x10) fn describe_operation(
        &self,
        ident: &SyntaxToken,
        method: Item,
        config: &HintConfig,
    ) -> Option<String> {
        let (db, node) = (self.db(), ident.parent()?);
        let is_of_clock =
            method.class(db) == Some(library::known_in(db, method.container(db)).clock);
        let operation = ClockOperation::named(method.name(db)).filter(|_| is_of_clock)?;
        let (receiver, moment) =
            (ast::FieldExpr::cast(node.clone())?.receiver()?, self.moment_before(&node)?);
        on_all(moment, operation, config)
            .or_else(|| on_one(moment, operation, &spelling(receiver.syntax()), config))
    }
}

fn holding_up(moment: Moment<'_>, clocks: &[(usize, bool)], config: &HintConfig) -> Option<String> {
    let clocks = moment.listed(clocks, config)?;
    Some(format!(
        "Here this activity waits without having resumed {clocks}, so whoever advances that waits too."
    ))
}

fn on_all(moment: Moment<'_>, operation: ClockOperation, config: &HintConfig) -> Option<String> {
    let held = moment.listed(&moment.state.registered(), config);
    let nothing = || "Here this activity holds no clock that this method knows of.".to_owned();
    Some(match operation {
        ClockOperation::Make => held.map_or_else(
            || "Here this activity then holds the new clock.".to_owned(),
            |it| format!("Here this activity then holds the new clock, besides {it}."),
        ),
        ClockOperation::AdvanceAll => {
            held.map_or_else(nothing, |it| format!("Here it advances {it}."))
        }
        ClockOperation::ResumeAll => {
            held.map_or_else(nothing, |it| format!("Here it resumes {it}."))
        }
        _ => return None,
    })
}

fn on_one(
    moment: Moment<'_>,
    operation: ClockOperation,
    receiver: &str,
    config: &HintConfig,
) -> Option<String> {
    use ClockOperation::*;
    let (named, name) = (moment.named(receiver)?, quoted(receiver));
    let others = |mut clocks: Vec<(usize, bool)>| {
        clocks.retain(|it| it.0 != named.clock);
        moment.listed(&clocks, config)
    };
    Some(match (operation, named.standing) {
        (_, None) => format!(
            "Here it depends on the path whether this activity holds {name}, or has resumed it."
        ),
        (Registered | Dropped, Some(Standing::Gone)) => {
            format!("Here this activity does not hold {name}.")
        }
        (_, Some(Standing::Gone)) => format!(
            "Here this activity does not hold {name}, so this throws a `ClockUseException`."
        ),
        (Resume, Some(Standing::Resumed)) => {
            format!("Here {name} is resumed already, so this changes nothing.")
        }
        (Resume, _) => {
            format!("Here it resumes {name}, which this activity still holds afterwards.")
        }
        (Advance, _) => {
            let rest = others(moment.unresumed()).map(|it| format!(" Meanwhile it holds up {it}."));
            format!(
                "Here this activity waits for the next phase of {name}.{}",
                rest.unwrap_or_default()
            )
        }
        (Drop, _) => {
            let rest = others(moment.state.registered()).unwrap_or_else(|| "no clock".into());
            format!("Here it drops {name}. Afterwards this activity holds {rest}.")
        }
        _ => format!("Here this activity holds {name}."),
    })
}
