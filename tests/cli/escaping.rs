//! Whatever a name, a string or a path holds, it stays text in every output.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::project::{Outcome, Project};

const HAZARDS: &str = "\u{1b}\u{7}\r\u{7f}\u{9b}\u{200f}\u{2028}\u{202e}\u{2066}\u{fffe}\u{ffff}";
const MARKUP: &str = "{}[]()<>&'%#?:, \t\né0";

fn hostile() -> impl Strategy<Value = String> {
    let characters: Vec<_> = HAZARDS.chars().chain(MARKUP.chars()).collect();
    prop::collection::vec(prop::sample::select(characters), 1..12).prop_map(String::from_iter)
}

/// Runs a command on a deadlock that has `text` as the name of its clock and in a string.
fn on_deadlock(args: &[&str], text: &str) -> Outcome {
    let body = format!(
        "val `{text}` = Clock.make(); async clocked(`{text}`) {{ f(\"{text}\"); Clock.advanceAll(); }}"
    );
    let program = format!("class A {{ def m() {{ finish {{ {body} }} }} }}");
    Project::new().with("A.x10", program).run(&[args, &["A.x10"]].concat()).exits(1)
}

/// What a SARIF viewer shows, or `None` if it would find a placeholder or a link.
fn shown(message: &str) -> Option<String> {
    let (mut characters, mut text) = (message.chars(), String::new());
    while let Some(c) = characters.next() {
        text.push(match c {
            '{' | '}' => characters.next().filter(|&next| next == c)?,
            '\\' => characters.next().filter(|next| "[]\\".contains(*next))?,
            '[' | ']' => return None,
            _ => c,
        });
    }
    Some(text)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_terminal_gets_no_control_characters(text in hostile()) {
        for args in [&["check"][..], &["check", "--format=github"], &["check", "--format=concise"], &["run"], &["run", "--format=json"]] {
            let Outcome { stdout, stderr, .. } = on_deadlock(args, &text);
            prop_assert!(!(stdout + &stderr).contains(|c| HAZARDS.contains(c)), "{args:?}");
        }
    }

    #[test]
    fn a_picture_is_well_formed(text in hostile()) {
        let svg = on_deadlock(&["run", "--svg=-"], &text).stdout;
        prop_assert!(roxmltree::Document::parse(&svg).is_ok());
        prop_assert!(!svg.contains(|c| HAZARDS.contains(c)));
    }

    #[test]
    fn a_sarif_message_shows_as_the_plain_one(text in hostile()) {
        let log = on_deadlock(&["check", "--format=sarif"], &text).json();
        let message = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
        let plain = on_deadlock(&["check", "--format=json"], &text).each("message").remove(0);
        prop_assert_eq!(shown(message), Some(plain));
    }

    #[cfg(unix)]
    #[test]
    fn a_uri_names_its_file(name in hostile()) {
        let name = format!("{name}.clocks");
        let project = Project::new().with(&name, "makeClock");
        let absolute = project.path(&name).into_os_string().into_string().unwrap();
        for (scheme, path) in [("", &name), ("file://", &absolute)] {
            let log = project.run(&["check", "--format=sarif", path]).json();
            let place = &log["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
            let uri = place["artifactLocation"]["uri"].as_str().unwrap().strip_prefix(scheme).unwrap();
            prop_assert!(uri.chars().all(|c| c.is_ascii_alphanumeric() || "-._~/%".contains(c)));
            prop_assert_eq!(&percent_encoding::percent_decode_str(uri).decode_utf8().unwrap(), path);
        }
    }
}
