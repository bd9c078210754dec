//! One `x10clocks.toml`. `docs/x10clocks.schema.json` describes the same format.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::code_page::CodePage;
use crate::model::{Code, Severities, Severity, nearest_word};

pub(crate) const CONFIG_NAME: &str = "x10clocks.toml";

const KEYS: [&str; 5] = ["exclude", "strict", "encoding", "library", "severity"];

const LEVELS: [(&str, Option<Severity>); 3] =
    [("error", Some(Severity::Error)), ("warning", Some(Severity::Warning)), ("off", None)];

/// Those to suggest. Any other label of the WHATWG Encoding Standard is taken too.
const COMMON_ENCODINGS: [&str; 9] = [
    "utf-8",
    "shift_jis",
    "euc-jp",
    "gbk",
    "gb18030",
    "big5",
    "euc-kr",
    "windows-1251",
    "windows-1252",
];

/// The default is what holds for a file without one.
#[derive(Default)]
pub(crate) struct Config {
    /// The real path of its folder, which is the project.
    pub(crate) root: Option<PathBuf>,
    pub(super) exclude: Option<Gitignore>,
    pub(super) is_strict: bool,
    pub(super) encoding: Option<CodePage>,
    /// An installation of X10, or a folder with the sources of its library.
    pub(crate) library: Option<PathBuf>,
    pub(crate) severities: Arc<Severities>,
    /// The entries that are wrong, and so left out.
    pub(crate) problems: Vec<Problem>,
    pub(super) text: String,
}

pub(crate) struct Problem {
    /// Counts from 1.
    pub(crate) line: usize,
    pub(crate) message: String,
}

/// A message, and the place in the text that it is about.
type Mistake = (Range<usize>, String);

type Value<'a> = Spanned<DeValue<'a>>;

impl Config {
    pub(super) fn load(root: &Path) -> Self {
        let mut config = Self { root: Some(root.to_owned()), ..Self::default() };
        let (text, mistakes) = match super::read(&root.join(CONFIG_NAME), None) {
            Ok(file) => (file.text.clone(), config.parse(root, &file.text)),
            Err(error) => (String::new(), vec![(0..0, format!("cannot read this file: {error}"))]),
        };
        for (place, message) in mistakes {
            let before = text.bytes().take(place.start);
            let line = 1 + before.filter(|&byte| byte == b'\n').count();
            config.problems.push(Problem { line, message });
        }
        config.problems.sort_by_key(|problem| problem.line);
        Self { text, ..config }
    }

    pub(crate) fn path(&self) -> Option<PathBuf> {
        Some(self.root.as_ref()?.join(CONFIG_NAME))
    }

    fn parse(&mut self, root: &Path, text: &str) -> Vec<Mistake> {
        let table = match DeTable::parse(text) {
            Ok(table) => table,
            Err(error) => return vec![(error.span().unwrap_or_default(), error.message().into())],
        };
        let mut mistakes = Vec::new();
        for (key, value) in table.get_ref() {
            let outcome = match key.get_ref().as_ref() {
                "exclude" => exclusions(root, value).map(|it| self.exclude = Some(it)),
                "strict" => typed(value, DeValue::as_bool, "`strict` must be true or false")
                    .map(|it| self.is_strict = it),
                "encoding" => encoding(value).map(|it| self.encoding = Some(it)),
                "library" => typed(value, DeValue::as_str, "`library` must be a path in quotes")
                    .map(|it| self.library = Some(root.join(it))),
                "severity" => {
                    severities(value, &mut mistakes).map(|it| self.severities = it.into())
                }
                other if Code::parse(other).is_some() => {
                    Err((key.span(), format!("`{other}` belongs below the line `[severity]`")))
                }
                other => Err(unknown("key", other, key.span(), KEYS)),
            };
            mistakes.extend(outcome.err());
        }
        mistakes
    }
}

fn typed<'a, 'text, T>(
    value: &'a Value<'text>,
    as_type: impl FnOnce(&'a DeValue<'text>) -> Option<T>,
    rule: &str,
) -> Result<T, Mistake> {
    as_type(value.get_ref()).ok_or_else(|| (value.span(), rule.to_owned()))
}

fn unknown(
    what: &str,
    wrong: &str,
    place: Range<usize>,
    right: impl IntoIterator<Item = &'static str>,
) -> Mistake {
    (place, format!("there is no {what} `{wrong}`; did you mean `{}`?", nearest_word(wrong, right)))
}

fn exclusions(root: &Path, value: &Value<'_>) -> Result<Gitignore, Mistake> {
    const RULE: &str = r#"`exclude` must be a list of globs, such as ["generated/"]"#;
    let mut builder = GitignoreBuilder::new(root);
    for glob in typed(value, DeValue::as_array, RULE)?.iter() {
        let added = add_glob(&mut builder, typed(glob, DeValue::as_str, RULE)?);
        added.map_err(|error| (glob.span(), error.to_string()))?;
    }
    builder.build().map_err(|error| (value.span(), error.to_string()))
}

/// As in `.gitignore`, but `./` also means the folder itself, and a stray `[` is an error.
pub(super) fn add_glob(builder: &mut GitignoreBuilder, glob: &str) -> Result<(), ignore::Error> {
    let glob = if glob.starts_with("./") { &glob[1..] } else { glob };
    builder.allow_unclosed_class(false).add_line(None, glob).map(|_| ())
}

fn encoding(value: &Value<'_>) -> Result<CodePage, Mistake> {
    let label = typed(value, DeValue::as_str, r#"`encoding` must be a name such as "shift_jis""#)?;
    // Windows' names, which the standard lacks.
    let standard = match label.to_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        _ => label,
    };
    match encoding_rs::Encoding::for_label_no_replacement(standard.as_bytes()) {
        Some(page) if page.is_ascii_compatible() => Ok(page),
        Some(_) => {
            Err((value.span(), format!("`{label}` cannot be named, as it does not extend ASCII")))
        }
        None => Err(unknown("encoding", label, value.span(), COMMON_ENCODINGS)),
    }
}

fn severities(value: &Value<'_>, mistakes: &mut Vec<Mistake>) -> Result<Severities, Mistake> {
    const RULE: &str = r#"a severity must be "error", "warning" or "off""#;
    let table = typed(value, DeValue::as_table, "`severity` must be a table: `[severity]`")?;
    let entries = table.iter().map(|(key, value)| {
        let name = key.get_ref().as_ref();
        let code = Code::parse(name).ok_or_else(|| match KEYS.contains(&name) {
            true => (key.span(), format!("`{name}` belongs above the line `[severity]`")),
            false => unknown("code", name, key.span(), Code::names()),
        })?;
        let word = typed(value, DeValue::as_str, RULE)?;
        let level = LEVELS.into_iter().find(|&(it, _)| it == word);
        let wrong = || unknown("severity", word, value.span(), LEVELS.map(|(it, _)| it));
        Ok((code, level.ok_or_else(wrong)?.1))
    });
    Ok(entries.filter_map(|entry| entry.map_err(|it| mistakes.push(it)).ok()).collect())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    #[test]
    fn the_schema_has_the_same_keys_codes_and_severities() {
        let schema = include_str!("../../../docs/x10clocks.schema.json");
        let keys = &serde_json::from_str::<Value>(schema).unwrap()["properties"];
        let mut sorted = KEYS;
        sorted.sort_unstable();
        assert!(keys.as_object().unwrap().keys().eq(sorted));
        let severity = &keys["severity"];
        assert_eq!(severity["additionalProperties"]["enum"], json!(LEVELS.map(|(it, _)| it)));
        assert_eq!(severity["propertyNames"]["enum"], Value::from_iter(Code::names()));
    }
}
