//! The user's settings. A value that makes no sense is logged and left out; the others still apply.

use std::path::PathBuf;

use serde_json::Value;

use super::NAME;
use crate::model::{ClockNames, HintConfig, HintLayout};

const MAX_TAB_SIZE: u64 = 100;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Settings {
    pub(super) hints_enabled: bool,
    pub(super) hints: HintConfig,
    pub(super) library: Option<PathBuf>,
    /// `None` leaves it to each file's `x10clocks.toml`.
    pub(super) is_strict: Option<bool>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { hints_enabled: true, hints: HintConfig::default(), library: None, is_strict: None }
    }
}

impl Settings {
    /// These settings, overridden by those in `json`, which may be wrapped in the section's name.
    fn overridden_by(&self, json: &Value) -> Self {
        let mut settings = self.clone();
        for (group, json) in entries(NAME, json.get(NAME).unwrap_or(json)) {
            if group == "strict" && !json.is_null() {
                match json.as_bool() {
                    Some(is_strict) => settings.is_strict = Some(is_strict),
                    None => tracing::warn!(
                        "ignoring the setting `strict` = {json}: expected true or false"
                    ),
                }
            }
            if group == "library" {
                match json {
                    Value::String(path) if !path.is_empty() => settings.library = Some(path.into()),
                    Value::String(_) | Value::Null => {}
                    _ => tracing::warn!("ignoring the setting `library` = {json}: expected a path"),
                }
            }
            // The section also holds settings that are the client's own, such as the server's path.
            if group != "hints" {
                continue;
            }
            for (name, value) in entries(group, json) {
                if let Err(problem) = settings.set_hint(name, value) {
                    tracing::warn!("ignoring the setting `{group}.{name}` = {value}: {problem}");
                }
            }
        }
        settings
    }

    fn set_hint(&mut self, name: &str, value: &Value) -> Result<(), String> {
        let flag = || value.as_bool().ok_or("expected true or false");
        let choice = |off: &str, on: &str| match value.as_str() {
            Some(word) if word == off || word == on => Ok(word == on),
            _ => Err(format!("expected \"{off}\" or \"{on}\"")),
        };
        match name {
            "enabled" => self.hints_enabled = flag()?,
            "layout" => {
                let is_full = choice("aligned", "full")?;
                self.hints.layout = if is_full { HintLayout::Full } else { HintLayout::Aligned };
            }
            "tabSize" => self.hints.tab_size = tab_size(value)?,
            "lines" => self.hints.only_changes = choice("all", "changes")?,
            "gamma" => self.hints.gamma = flag()?,
            "registered" => self.hints.registered = flag()?,
            "quiescent" => self.hints.quiescent = flag()?,
            "clockNames" => {
                self.hints.clock_names = match value.as_str() {
                    Some("auto") => ClockNames::Auto,
                    Some("alpha") => ClockNames::Alpha,
                    Some("variables") => ClockNames::Variables,
                    _ => return Err("expected \"auto\", \"alpha\" or \"variables\"".to_owned()),
                }
            }
            "ascii" => self.hints.ascii = flag()?,
            _ => return Err("there is no such setting".to_owned()),
        }
        Ok(())
    }
}

pub(super) fn tab_size(value: &Value) -> Result<usize, String> {
    match value.as_u64() {
        Some(size @ 1..=MAX_TAB_SIZE) => Ok(size as usize),
        _ => Err(format!("expected a whole number from 1 to {MAX_TAB_SIZE}")),
    }
}

fn entries<'a>(
    name: &str,
    json: &'a Value,
) -> impl Iterator<Item = (&'a String, &'a Value)> + use<'a> {
    // Lua has one empty table, which Neovim sends as an array.
    let is_unset = json.is_null() || json.as_array().is_some_and(Vec::is_empty);
    if !json.is_object() && !is_unset {
        tracing::warn!("ignoring the settings `{name}` = {json}: expected an object");
    }
    json.as_object().into_iter().flatten()
}

/// Whether `json` holds this server's settings, rather than only saying that some have changed.
pub(super) fn are_in(json: &Value) -> bool {
    [NAME, "hints", "strict", "library"].into_iter().any(|key| json.get(key).is_some())
}

/// The defaults, overridden by the initialization options, overridden by the latest configuration.
pub(super) struct LiveSettings {
    initial: Settings,
    current: Settings,
    latest: Update,
}

/// Orders configurations by when they were announced, since the client may answer in any order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Update(u64);

impl LiveSettings {
    pub(super) fn new(initialization_options: Option<&Value>) -> Self {
        let initial = Settings::default().overridden_by(initialization_options.unwrap_or_default());
        Self { current: initial.clone(), initial, latest: Update(0) }
    }

    pub(super) fn current(&self) -> Settings {
        self.current.clone()
    }

    pub(super) fn begin_update(&mut self) -> Update {
        self.latest.0 += 1;
        self.latest
    }

    /// Tells whether the settings have changed.
    pub(super) fn finish_update(&mut self, update: Update, configuration: &Value) -> bool {
        if update != self.latest {
            return false;
        }
        let previous =
            std::mem::replace(&mut self.current, self.initial.overridden_by(configuration));
        previous != self.current
    }
}
