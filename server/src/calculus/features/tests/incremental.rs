//! An edited document answers as a fresh one does, and checks little again.

use std::sync::Arc;

use fastrand::Rng;
use parking_lot::Mutex;
use rowan::{TextRange, TextSize};
use salsa::plumbing::FromId;
use syntax::clocks::Parse;

use super::{codes, open};
use crate::base::{Database, seeds};
use crate::calculus::features::{Document, Snapshot};
use crate::calculus::ir::{Site, Unit};
use crate::calculus::testing::{Shape, extended, well_typed};
use crate::model::{Features as _, HintConfig};

fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

const SNIPPETS: &str = "||(|)|;|\n|x|0|1|next;|makeClock;|drop v0_0;|resume v0_1;|async |finish |clocked |\
    let v0_0 = () in |call f0(v0_0);|call f1(v0_0, v0_0);|call f2();|{-|-}|// |if c | else |throw;|: wait |future |\
    \ndef f0(v0_0) = call f1(v0_0, v0_0)\n|\ndef f1(a, b) = (call f0(a); call f2())\n|\ndef f2() = call f2()\n";

#[test]
fn any_edits_give_the_answers_of_a_fresh_open() {
    let snippets: Vec<_> = SNIPPETS.split('|').collect();
    for seed in seeds(180) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = if seed % 3 == 0 { extended(rng) } else { well_typed(rng, Shape::FULL) };
        // Long enough for several segments.
        let padding = if seed % 4 == 0 { "async (e; e); e;\n".repeat(70) } else { String::new() };
        let print = |program: &crate::calculus::testing::Program| {
            program.print(&mut Rng::with_seed(seed)) + ";" + &padding
        };
        let mut text = print(&program);
        let mut document = Document::new(&text);
        for _ in 0..12 {
            if rng.u8(..3) == 0 {
                program.mutate(rng);
                text = print(&program);
                document.replace(&text);
            } else {
                let after_statement =
                    text.match_indices(';').map(|(at, _)| at + 1).collect::<Vec<_>>();
                let start = rng
                    .choice(after_statement)
                    .filter(|_| rng.bool())
                    .unwrap_or(rng.usize(..=text.len()));
                let end = (start + rng.choice([0, 0, 0, 1, 3, 40]).unwrap()).min(text.len());
                let snippet = rng.choice(&snippets).unwrap();
                text.replace_range(start..end, snippet);
                document.edit(range(start, end), snippet);
            }
            if rng.u8(..4) > 0 {
                let (edited, fresh, config) =
                    (document.snapshot(), open(&text), HintConfig::default());
                assert_eq!(edited.parse().syntax().to_string(), text);
                assert_eq!(
                    edited.diagnostics_with_fixes(),
                    fresh.diagnostics_with_fixes(),
                    "seed {seed}\n{text}"
                );
                let (all, first) = (fresh.hints(0..u32::MAX, &config), rng.u32(..30));
                assert_eq!(edited.hints(0..u32::MAX, &config), all, "seed {seed}\n{text}");
                let window = all
                    .into_iter()
                    .filter(|it| (first..first + 3).contains(&fresh.text().line_of(it.offset)));
                assert_eq!(
                    edited.hints(first..first + 3, &config),
                    window.collect::<Vec<_>>(),
                    "seed {seed}\n{text}"
                );
            }
        }
    }
}

#[test]
fn a_long_file_that_is_lowered_while_it_is_parsed_is_the_same_program() {
    let padding = " ".repeat(2000);
    let definitions: String =
        (0..60).map(|n| format!("def f{n}(c) = call f{}(c){padding}\n", n + 1)).collect();
    let main = format!("async x call f0(x);{padding}\n").repeat(60);
    for end in ["drop x", "(drop x", "{- drop x"] {
        let text = format!("{definitions}def f60(c) = resume c\nlet x = makeClock in\n{main}{end}");
        let mut pasted = Document::new("");
        pasted.replace(&text);
        let diagnostics = open(&text).diagnostics();
        assert_eq!(diagnostics, pasted.snapshot().diagnostics());
        assert!(diagnostics.shown.len() >= 60, "{end}");
    }
}

#[test]
fn checking_ahead_changes_no_answer_whatever_the_previews_show() {
    for seed in seeds(120) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, Shape::FULL);
        let misleading = program.print(rng);
        (0..rng.u8(..3)).for_each(|_| program.mutate(rng));
        let definitions = SNIPPETS.split('|').filter(|it| it.starts_with("\ndef") && rng.bool());
        let text = definitions.collect::<String>() + &program.print(rng);
        let document = Document::build(Database::default(), &text, |preview| {
            for _ in 0..4 {
                let source = if rng.u8(..4) == 0 { &misleading } else { &text };
                let end = source.floor_char_boundary(rng.usize(..=2 * source.len()));
                preview(Parse::new(&source[..end]).green());
            }
            Parse::new(&text)
        });
        let (ahead, fresh, config) = (document.snapshot(), open(&text), HintConfig::default());
        let answers = |it: &Snapshot| (it.diagnostics_with_fixes(), it.hints(0..u32::MAX, &config));
        assert_eq!(answers(&ahead), answers(&fresh), "seed {seed}\n{text}");
    }
}

#[test]
fn a_procedure_that_was_checked_ahead_may_turn_out_to_be_recursive() {
    let text = "def f(a, b) = call g(a, a)\ndef g(a, b) = call f(a, a)\ndef h(a) = call f(a, a)";
    let document = Document::build(Database::default(), text, |preview| {
        preview(Parse::new("def f(a, b) = ()").green());
        preview(Parse::new(text).green());
        Parse::new(text)
    });
    assert_eq!(document.snapshot().diagnostics(), open(text).diagnostics());
}

/// A document whose salsa events are recorded.
struct Observed {
    document: Document,
    text: String,
    executed: Arc<Mutex<Vec<salsa::DatabaseKeyIndex>>>,
    validated: Arc<Mutex<usize>>,
}

impl Observed {
    fn new(text: &str) -> Self {
        let (executed, validated): (Arc<Mutex<Vec<_>>>, Arc<Mutex<usize>>) = Default::default();
        let log = (executed.clone(), validated.clone());
        let db = Database::observed(move |event| match event.kind {
            salsa::EventKind::WillExecute { database_key } => log.0.lock().push(database_key),
            salsa::EventKind::DidValidateMemoizedValue { .. } => *log.1.lock() += 1,
            _ => {}
        });
        let document = Document::with_database(db, text);
        document.snapshot().diagnostics();
        Self { document, text: text.into(), executed, validated }
    }

    /// Replaces the first `old`, and gives the first line of each unit that is checked again.
    /// For the main program that is 1.
    fn edit(&mut self, old: &str, new: &str) -> Vec<u32> {
        self.executed.lock().clear();
        *self.validated.lock() = 0;
        let start = self.text.find(old).unwrap();
        self.text.replace_range(start..start + old.len(), new);
        self.document.edit(range(start, start + old.len()), new);
        let snapshot = self.document.snapshot();
        assert_eq!(codes(&snapshot), codes(&open(&self.text)));
        let executed = self.executed.lock().clone();
        let name = |key: &salsa::DatabaseKeyIndex| {
            salsa::Database::ingredient_debug_name(&snapshot.db, key.ingredient_index())
                .into_owned()
        };
        let units = executed
            .iter()
            .filter(|key| name(key) == "checked")
            .map(|key| Unit::from_id(key.key_index()));
        let starts =
            units.map(|unit| snapshot.source_map().node(unit.at(Site::ROOT)).text_range().start());
        let mut lines: Vec<_> = starts.map(|start| snapshot.text().line_of(start) + 1).collect();
        lines.sort_unstable();
        lines
    }
}

const ACTIVITIES: &str = "let x = makeClock in
async x (first; drop x);
async x (second;
  async x (inner; drop x);
  drop x);
finish (third);
drop x";

#[test]
fn an_edit_in_an_activity_checks_no_other() {
    let mut file = Observed::new(ACTIVITIES);
    assert_eq!(file.edit("first; drop x", "first"), [2]);
    assert_eq!(file.edit("second", "let y = makeClock in drop y"), [3]);
    assert_eq!(file.edit("inner", "resume x; resume x"), [4]);
    assert_eq!(file.edit("let x", "let z = makeClock in drop z; let x"), [1]);
}

#[test]
fn a_parent_depends_only_on_whether_a_child_may_throw_or_wait() {
    let mut file = Observed::new(
        "let c = makeClock in let f = future c (resume c; next; drop c) in let g = future () in
finish (
  async (first);
  async (second; force g));
drop c",
    );
    assert_eq!(file.edit("first", "if bad throw; first"), [1, 2, 3]);
    assert_eq!(file.edit("first", "let d = makeClock in resume d; next; drop d; if a throw"), [3]);
    assert_eq!(file.edit("second", "force g; more"), [4]);
    assert_eq!(file.edit("force g))", "force f))"), [1, 2, 4]);
}

#[test]
fn layout_and_comments_check_nothing() {
    let mut file = Observed::new(ACTIVITIES);
    assert_eq!(file.edit("async x (second", "// note\nasync x (second"), [0; 0]);
    assert_eq!(file.edit("let", "\n\nlet"), [0; 0]);
    assert_eq!(file.edit("inner;", "inner; {- note -}"), [0; 0]);
}

#[test]
fn a_body_is_checked_again_when_what_it_is_handed_changes() {
    let mut file = Observed::new(ACTIVITIES);
    assert_eq!(file.edit("async x (second", "resume x; async x (second"), [1, 3, 4]);
}

#[test]
fn callers_are_checked_again_only_when_a_summary_changes() {
    let mut file = Observed::new(
        "def step(c) = (work; resume c; next)
def run(c) = (call step(c); drop c)
def other() = work
let c = makeClock in call run(c)",
    );
    assert_eq!(file.edit("work", "async c (drop c); more"), [1]);
    assert_eq!(file.edit("next)", "next; resume c)"), [1, 2]);
    assert_eq!(file.edit("; drop c", ""), [1, 2]);
}

#[test]
fn salsa_validates_nothing_in_proportion_to_the_file() {
    let chain: String =
        (1..300).map(|n| format!("def f{n}(c) = (e{n}; call f{}(c))\n", n - 1)).collect();
    let bodies: String = (0..300).map(|n| format!("async c (w{n}; drop c);\n")).collect();
    let mut file = Observed::new(&format!(
        "def f0(c) = drop c\n{chain}let c = makeClock in\n{bodies}call f299(c)"
    ));
    for (old, new) in [("e150", "changed"), ("w150", "changed"), ("call f299(c)", "last")] {
        assert_eq!(file.edit(old, new).len(), 1);
        assert!(*file.validated.lock() < 10, "{old}");
    }
}

#[test]
fn opening_a_chain_of_aliased_calls_validates_each_a_few_times() {
    let chain: String =
        (1..200).map(|n| format!("def f{n}(a, b) = call f{}(a, a)\n", n - 1)).collect();
    let file = Observed::new(&format!("def f0(a, b) = resume a\n{chain}"));
    assert!(*file.validated.lock() < 1000, "{}", file.validated.lock());
}

#[test]
fn a_document_that_has_seen_many_names_starts_afresh() {
    let mut document = Document::new("let x = makeClock in e0000");
    for count in 0..5000 {
        document.edit(range(22, 26), &format!("{count:04}"));
    }
    assert!(document.snapshot().program().names.len() < 4500);
    assert_eq!(codes(&document.snapshot()), [(1, "clock-not-dropped")]);
}
