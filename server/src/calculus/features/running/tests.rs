use expect_test::{Expect, expect};
use fastrand::Rng;

use crate::base::seeds;
use crate::calculus::features::fixture::{open, open_at_cursor};
use crate::calculus::testing::{Shape, well_typed};
use crate::machine::{Meter, Semantics};
use crate::model::{HintConfig, Paragraph};

/// Two activities meet once. The child resumes early, before `e2`.
const MEETING: &str = "\
let x = makeClock in
async x (e1; resume x; e2; next; e3; drop x);
e4; resume x; next;
e5; drop x";

#[track_caller]
fn check_hover(text: &str, step: &str, expected: Expect) {
    let (snapshot, offset) = open_at_cursor(&text.replacen(step, &format!("$0{step}"), 1));
    let hover = snapshot.hover(offset, &HintConfig::default()).unwrap();
    let Some(Paragraph::Prose(words)) = hover.paragraphs.last() else { panic!("{hover:?}") };
    expected.assert_eq(words.rsplit("touches no clock.").next().unwrap().trim());
}

fn picture(text: &str, semantics: Semantics) -> String {
    let snapshot = open(text);
    let program = snapshot.runnable(semantics).unwrap();
    program.timeline(&program.story(&program.run(0, Meter::new(50_000))))
}

/// The texts of the elements with this class. The picture must be well-formed.
fn texts(svg: &str, class: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let has_class = |it: &roxmltree::Node<'_, '_>| {
        it.attribute("class").is_some_and(|classes| classes.split(' ').any(|it| it == class))
    };
    let nodes = document.descendants().filter(|it| it.has_tag_name("text")).filter(has_class);
    nodes.map(|it| it.text().unwrap_or_default().to_owned()).collect()
}

#[test]
fn work_after_a_resume_may_overlap_with_the_next_phase() {
    check_hover(
        MEETING,
        "e2",
        expect!["It may run at the same time as `e4` (line 3) and `e5` (line 4)."],
    );
    check_hover(MEETING, "e1", expect!["It may run at the same time as `e4` (line 3)."]);
    let late = MEETING.replace("resume x; e2", "e2; resume x");
    check_hover(&late, "e2", expect!["It may run at the same time as `e4` (line 3)."]);
    check_hover(&late, "e5", expect!["It may run at the same time as `e3` (line 2)."]);
}

#[test]
fn a_hover_says_how_much_it_knows() {
    check_hover(
        "finish async e1; e2",
        "e1",
        expect!["No other work step can run at the same time."],
    );
    check_hover(
        "repeat 2 async e1",
        "e1",
        expect!["It may run at the same time as itself in another activity."],
    );
    check_hover("drop x; e1", "e1", expect!["No schedule reaches it."]);
    check_hover("def f() = e1;", "e1", expect!["The main program never calls this code."]);
    check_hover("e1; (", "e1", expect![""]);
    check_hover(
        "repeat 999999999 (); e1",
        "e1",
        expect!["The search for what may run at the same time met its limit."],
    );
    check_hover(
        "async e1; e2; repeat 999999999 ()",
        "e1",
        expect![
            "It may run at the same time as `e2` (line 1). The search met its limit, so there may be more."
        ],
    );
}

#[test]
fn an_editor_gets_a_schedule_that_goes_wrong_however_unlikely() {
    let snapshot = open(&format!("let x = makeClock in {} drop x; drop x", "if a ".repeat(20)));
    let program = snapshot.runnable(Semantics::Strict).unwrap();
    let verdicts = [Some(0), None].map(|seed| program.telling_trace(seed).outcome.verdict());
    assert_eq!(verdicts, ["ok", "error"]);
}

#[test]
fn the_picture_has_lanes_phases_and_overlaps() {
    let svg = picture(MEETING, Semantics::Strict);
    assert_eq!(texts(&svg, "work"), ["e4", "e5", "e1", "e2", "e3"]);
    assert_eq!(texts(&svg, "phase"), ["x: phase 1"]);
    assert!(texts(&svg, "ink").contains(&"e2 (line 2) with e4 (line 3) and e5 (line 4)".into()));
    assert_eq!(texts(&svg, "fault"), [""; 0]);
}

#[test]
fn a_deadlocks_cycle_is_drawn_as_a_fault() {
    let svg = picture("let x = makeClock in\nfinish async x\nnext", Semantics::X10);
    let cycle = ["finish", "a1 waits for a2 to end", "next", "a2 waits for a1 on x"];
    assert!(texts(&svg, "fault").ends_with(&cycle.map(String::from)), "{svg}");
}

#[test]
fn hundreds_of_lanes_and_rows_are_summarised_around_the_fault() {
    let text = "let x = makeClock in
        repeat 200 async x (repeat 60 (resume x; next); drop x);
        async x (repeat 60 (resume x; next); drop x; drop x);
        drop x";
    let svg = picture(text, Semantics::Strict);
    let bold = texts(&svg, "bold");
    for expected in ["a2, 1 of 200", "a202", "199 more", "drop x"] {
        assert!(bold.contains(&expected.into()), "{bold:?}");
    }
    assert!(svg.contains("199× next") && svg.contains("rows left out") && svg.len() < 200_000);
}

#[test]
fn a_users_text_stays_text() {
    let svg =
        picture("let é' = makeClock in async {- </text><script> & -} é' drop é'", Semantics::X10);
    assert!(texts(&svg, "ink").contains(&"async é'".into()) && !svg.contains("script"), "{svg}");
    let mut raw = crate::model::timeline::Svg::default();
    raw.text("ink", 0.0, 0.0, "</text><a>&");
    assert_eq!(texts(&raw.finish("<", 0.0, 0.0), "ink"), ["</text><a>&"]);
}

#[test]
fn any_program_has_a_story_and_a_picture() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let mut program = well_typed(rng, Shape::FULL);
        program.mutate(rng);
        let snapshot = open(&program.print(rng));
        let semantics = if rng.bool() { Semantics::Strict } else { Semantics::X10 };
        let program = snapshot.runnable(semantics).unwrap();
        let trace = program.run(seed, Meter::new(1000));
        let story = program.story(&trace);
        assert!(story.steps(0).all(|step| !step.text.is_empty()), "seed {seed}");
        let svg = crate::model::timeline::draw(&story, &Default::default());
        assert!(texts(&svg, "bold")[0].starts_with(trace.outcome.verdict()), "seed {seed}");
    }
}
