//! The code lens above a program or a method, and the request that runs it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types as lsp;

use super::REQUEST_FAILED;
use crate::lsp::following::{self, Feature};
use crate::lsp::reader::View;
use crate::lsp::server::Server;
use crate::lsp::session::Session;
use crate::lsp::to_proto;
use crate::model::{EntryPoint, Semantics, Start, Step};

pub(in crate::lsp) const METHOD: &str = "x10clocks/run";

/// The client carries it out, since only it can show the result.
const COMMAND: &str = "x10clocks.showTimeline";

/// A longer trace keeps its end, where the fault is.
const TRACE_STEPS: usize = 10_000;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::lsp) struct Params {
    text_document: lsp::TextDocumentIdentifier,
    semantics: Option<RuleSet>,
    seed: Option<u64>,
    method: Option<String>,
    position: Option<lsp::Position>,
    /// Asks for the picture in place of the trace.
    #[serde(default)]
    svg: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum RuleSet {
    Strict,
    X10,
}

#[derive(Serialize)]
pub(in crate::lsp) struct Run {
    verdict: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<String>,
    #[serde(flatten)]
    shown: Shown,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Shown {
    Trace { trace: Vec<TraceStep>, omitted: u64 },
    Picture { svg: String },
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct TraceStep {
    activity: String,
    /// Only for a step in another file.
    #[serde(skip_serializing_if = "Option::is_none")]
    uri: Option<lsp::Url>,
    range: lsp::Range,
    rule: &'static str,
    text: String,
    phases: String,
    is_fault: bool,
}

pub(in crate::lsp) async fn lenses(
    session: &Arc<Session>,
    params: lsp::CodeLensParams,
) -> Result<Option<Vec<lsp::CodeLens>>> {
    let lenses =
        following::read(session, &params.text_document.uri, Feature::Lenses, None, |view| {
            let lens = |EntryPoint { range, method, unfinished }| {
                let title = match unfinished {
                    Some(reason) => format!("Show timeline (partly checked: it {reason})"),
                    None => "Show timeline".into(),
                };
                let arguments = [view.uri.to_string()].into_iter().chain(method).map(Into::into);
                let command = lsp::Command::new(title, COMMAND.into(), Some(arguments.collect()));
                lsp::CodeLens {
                    range: to_proto::range(view, range),
                    command: Some(command),
                    data: None,
                }
            };
            view.snapshot.entry_points().into_iter().map(lens).collect()
        });
    lenses.await
}

pub(in crate::lsp) async fn run(server: &Server, params: Params) -> Result<Option<Run>> {
    let Params { text_document, semantics, seed, method, position, svg } = params;
    let semantics = match semantics {
        None | Some(RuleSet::Strict) => Semantics::Strict,
        Some(RuleSet::X10) => Semantics::X10,
    };
    let answer = server.session().read(&text_document.uri, move |view| {
        let start = Start { method: method.as_deref(), offset: position.map(|it| view.offset(it)) };
        let program = view.snapshot.runnable(semantics, start).map_err(|reason| Error {
            code: REQUEST_FAILED,
            message: format!("Cannot run the program: {reason}.").into(),
            data: None,
        })?;
        let trace = program.telling_trace(seed);
        let story = program.story(&trace);
        let shown = if svg {
            Shown::Picture { svg: program.timeline(&story) }
        } else {
            let start = trace.events.len().saturating_sub(TRACE_STEPS);
            let steps = story.steps(start).map(|step| trace_step(view, step));
            Shown::Trace { trace: steps.collect(), omitted: trace.omitted + start as u64 }
        };
        let (verdict, method) = (trace.outcome.verdict(), program.method.clone());
        Ok(Run { verdict, message: story.conclusion(), method, shown })
    });
    answer.await?.transpose()
}

fn trace_step(view: &View<'_>, step: Step) -> TraceStep {
    let place = to_proto::location_in(view, step.spot.file.as_ref(), step.spot.range);
    TraceStep {
        activity: step.activity.to_string(),
        range: place.as_ref().map(|it| it.range).unwrap_or_default(),
        uri: place.map(|it| it.uri).filter(|uri| uri != view.uri),
        rule: step.rule,
        phases: step.phase_list(),
        is_fault: step.is_fault,
        text: step.text,
    }
}
