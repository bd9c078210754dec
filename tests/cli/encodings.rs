//! Files as people save them: each form is checked like the plain one, and fixed in its own form.

use crate::project::{CLEAN, FAULTY, Project, check_json, pipe};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect()
}

type Save = fn(&str) -> Vec<u8>;

const FORMS: [(&str, Save); 11] = [
    ("UTF-8 with a mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16LE", |text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
    ("UTF-16BE", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16LE without a mark", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16BE without a mark", |text| utf16(text, u16::to_be_bytes)),
    ("Windows-1252", windows_1252),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("mixed line ends", |text| text.replace("in (\n", "in (\r\n").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("no-break spaces", |text| text.replace(" = ", "\u{a0}=\u{a0}").into()),
];

/// With characters that the encodings spell differently, in a name and in a comment.
fn accented(program: &str) -> String {
    let program = program.replace(" c", " café");
    format!("// 5 €\n{}()\n", program.replace("\n)", "\n);"))
}

#[test]
fn every_form_has_the_same_diagnostics() {
    let faulty = accented(FAULTY);
    let verdict = |program: &[u8]| {
        let mut diagnostics = check_json(program).exits(1).json();
        // A fix has the line ends of its file.
        diagnostics[0]["fixes"].take();
        diagnostics
    };
    let plain = verdict(faulty.as_bytes());
    for (form, save) in FORMS {
        assert_eq!(verdict(&save(&faulty)), plain, "{form}");
    }
}

#[test]
fn every_form_is_kept_by_a_fix() {
    let faulty = accented(FAULTY);
    let fixed = pipe(&["check", "--fix", "-"], &faulty).exits(0).prints("drop café").stdout;
    for (form, save) in FORMS {
        let project = Project::new().with("a.clocks", save(&faulty));
        project.run(&["check", "--fix"]).exits(0);
        assert_eq!(std::fs::read(project.path("a.clocks")).unwrap(), save(&fixed), "{form}");
        assert_eq!(
            pipe(&["check", "--fix", "-"], save(&faulty)).raw_stdout,
            save(&fixed),
            "{form}"
        );
    }
}

#[test]
fn tabs_are_kept_by_a_fix() {
    let outcome = pipe(&["check", "--fix", "-"], FAULTY.replace("  ", "\t")).exits(0);
    assert_eq!(outcome.stdout, CLEAN.replace("  ", "\t"));
}

#[test]
fn an_empty_file_is_clean() {
    for content in [&b""[..], b"\xef\xbb\xbf", b"\xff\xfe", b"\r\n"] {
        assert_eq!(check_json(content).exits(0).stdout, "[]\n");
    }
}

#[test]
fn a_guessed_code_page_is_named_beside_the_findings() {
    check_json(b"drop caf\xe9").exits(1).says("read as windows-1252").says("`encoding`");
    assert_eq!(check_json(b"caf\xe9").exits(0).stderr, "");
}

#[test]
fn what_cannot_be_decoded_is_refused_with_the_cause() {
    for (content, cause) in [
        (&b"caf\xc3\xa9;\r\n\rcaf\xe9"[..], "another encoding (byte 0xE9 on line 3)"),
        (b"\xef\xbb\xbf\xe9\xe9\xe9\xe9\xe9", "another encoding (byte 0xE9 on line 1)"),
        (b"\xff\xfea\0b", "marked as UTF-16"),
        (b"\xfe\xff\xd8\0\0a", "marked as UTF-16"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"work;\0 more work", "binary"),
    ] {
        check_json(content).exits(2).says(cause);
    }
}

/// It deadlocks. In Shift-JIS, the second byte of `表` is that of `\`.
fn deadlock(comment: &str) -> String {
    let body = "val c = Clock.make();\n    async clocked(c) { f(\"表\"); Clock.advanceAll(); }";
    format!("// {comment}\nclass A {{\n  def m() {{ finish {{\n    {body}\n  }} }}\n}}\n")
}

#[test]
fn japanese_and_chinese_encodings_are_detected_and_kept() {
    let japanese = "すべてのアクティビティが到着するまで待つ";
    for (page, comment) in [
        (encoding_rs::SHIFT_JIS, japanese),
        (encoding_rs::SHIFT_JIS, ""),
        (encoding_rs::EUC_JP, japanese),
        (encoding_rs::GBK, "等待所有的活动到达这个时钟，然后继续"),
    ] {
        let save = |text: &str| page.encode(text).0.into_owned();
        let project = Project::new().with("A.x10", save(&deadlock(comment)));
        let outcome = project.run(&["check", "--format=json"]).exits(1);
        assert_eq!(outcome.each("code"), ["finish-deadlock"], "{page:?}");
        assert_eq!(outcome.stderr.contains("`encoding`"), comment.is_empty());

        let commented = |program: &str| save(&format!("// {comment}表\n{program}"));
        let project = project.with("a.clocks", commented(FAULTY));
        project.run(&["check", "--fix", "a.clocks"]).exits(0);
        assert_eq!(std::fs::read(project.path("a.clocks")).unwrap(), commented(CLEAN));
    }
}

#[test]
fn a_character_with_two_spellings_is_not_respelled() {
    // NEC's `≒`, which Shift-JIS also has as 0x81E0.
    let comment = encoding_rs::SHIFT_JIS.encode("// すべてが到着するまでバリアで待つ").0;
    let bytes = [&comment[..], b"\x87\x90\n", FAULTY.as_bytes()].concat();
    let project = Project::new().with("a.clocks", &bytes);
    project.run(&["check", "--fix"]).exits(2).says("cannot be saved in Shift_JIS as it is");
    assert_eq!(std::fs::read(project.path("a.clocks")).unwrap(), bytes);
}
