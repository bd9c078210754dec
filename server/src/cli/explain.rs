//! `x10clocks explain`: prints the page of a diagnostic code, or lists the codes.

use anyhow::anyhow;
use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use super::Status;
use super::console::Stream;
use crate::model::{Code, explain, nearest_word};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A code such as `clock-not-dropped`; without one, all codes are listed
    #[arg(value_parser = CodeName, hide_possible_values = true)]
    code: Option<String>,
}

pub(super) fn run(args: &Args) -> anyhow::Result<Status> {
    let output = match &args.code {
        Some(name) => {
            let code = find(name)?;
            format!("# {}\n\n{}", code.as_str(), explain::page(code))
        }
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

fn find(name: &str) -> anyhow::Result<Code> {
    let wanted = name.to_lowercase().replace('_', "-");
    Code::parse(&wanted).ok_or_else(|| {
        let nearest = nearest_word(name, Code::names());
        anyhow!("there is no code `{name}`; the nearest is `{nearest}` (`x10clocks explain` lists them all)")
    })
}

/// Offers the codes to shell completion, but lets any name through to [`find`].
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
        Some(Box::new(Code::names().map(PossibleValue::new)))
    }
}
