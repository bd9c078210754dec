//! Signature help in the arguments of a call.

use ropey::RopeSlice;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types as lsp;

use crate::lsp::markup;
use crate::lsp::reader::View;
use crate::lsp::session::Session;
use crate::model::SignatureHelp;

pub(in crate::lsp) async fn at(
    session: &Session,
    params: lsp::SignatureHelpParams,
) -> Result<Option<lsp::SignatureHelp>> {
    session
        .read_at(params.text_document_position_params, |view, offset| {
            let overloads = view.snapshot.signature_help(offset);
            let active = overloads.first()?.active;
            let signatures = overloads.into_iter().map(|help| lsp::SignatureInformation {
                parameters: Some(parameters(view, &help)),
                documentation: markup::documentation(&help.about, view.support.markdown_signatures),
                label: help.label,
                active_parameter: None,
            });
            Some(lsp::SignatureHelp {
                signatures: signatures.collect(),
                active_signature: Some(0),
                active_parameter: Some(active as u32),
            })
        })
        .await
}

fn parameters(view: &View<'_>, help: &SignatureHelp) -> Vec<lsp::ParameterInformation> {
    let (mut byte, mut column) = (0, 0);
    let mut column_of = |next_byte| {
        column += view.support.encoding.width(RopeSlice::from(&help.label[byte..next_byte]));
        byte = next_byte;
        column as u32
    };
    let labels = help.parameters.iter().map(|name| match view.support.parameter_offsets {
        true => lsp::ParameterLabel::LabelOffsets([name.start, name.end].map(&mut column_of)),
        false => lsp::ParameterLabel::Simple(help.label[name.clone()].to_owned()),
    });
    labels.map(|label| lsp::ParameterInformation { label, documentation: None }).collect()
}
