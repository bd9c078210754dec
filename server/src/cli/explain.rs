//! `x10clocks explain`: prints the page of a diagnostic code or a rule, or lists the codes.

use anyhow::bail;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use super::Status;
use super::console::Stream;
use crate::model::explain::{self, Rule};
use crate::model::{Code, nearest_word};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A code such as `clock-not-dropped`, or a rule such as `T-async`; without one, all codes are listed
    #[arg(value_parser = CodeName, hide_possible_values = true)]
    code: Option<String>,
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    let output = match &args.code {
        Some(name) => page(name)?,
        None => list(),
    };
    Stream::stdout().write(output)?;
    Ok(Status::Clean)
}

fn list() -> String {
    let width = Code::names().map(str::len).max().unwrap_or(0);
    let row = |&code: &Code| format!("{:width$}  {}\n", code.as_str(), explain::summary(code));
    Code::ALL.iter().map(row).collect()
}

fn page(name: &str) -> anyhow::Result<String> {
    let wanted = name.to_lowercase().replace('_', "-");
    if let Some(code) = Code::parse(&wanted) {
        return Ok(format!("# {}\n\n{}", code.as_str(), explain::page(code)));
    }
    if let Some(rule) = Rule::named(&wanted) {
        return Ok(format!("# {}\n\n{}", rule.name, rule.page()));
    }
    if ["t-", "r-", "e-"].iter().any(|prefix| wanted.starts_with(prefix)) {
        let alike = rule_names().filter(|it| it[..2].eq_ignore_ascii_case(&wanted[..2]));
        bail!("there is no rule `{name}`; there are {}", alike.collect::<Vec<_>>().join(", "));
    }
    let nearest = nearest_word(name, Code::names());
    bail!(
        "there is no code `{name}`; the nearest is `{nearest}` (`x10clocks explain` lists them all)"
    )
}

fn rule_names() -> impl Iterator<Item = &'static str> {
    Rule::all().map(|it| it.name)
}

/// Offers the names to shell completion, but lets any through to [`page`].
#[derive(Clone)]
struct CodeName;

impl TypedValueParser for CodeName {
    type Value = String;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Code::names().chain(rule_names()).map(PossibleValue::new)))
    }
}
