//! Hover: what a name is at that point, and which typing rule a keyword applies.

mod procedure;
mod rules;
#[cfg(test)]
mod tests;
mod variable;

use rowan::TextSize;
use syntax::clocks::ast::{AstNode, Element};
use syntax::clocks::{SyntaxKind, SyntaxToken};

use super::{Snapshot, names};
use crate::calculus::ir::SourceMap;
use crate::model::{HintConfig, Hover, Paragraph};

impl Snapshot {
    /// Clocks are spelled as `hints` says, so that the two can be read together.
    pub(crate) fn hover(&self, offset: TextSize, hints: &HintConfig) -> Option<Hover> {
        let config = &HintConfig { gamma: true, registered: true, quiescent: true, ..*hints };
        let map = self.source_map();
        let is_word = |kind: SyntaxKind| kind == SyntaxKind::Name || kind.is_keyword();
        let token = names::token_touching(map.root(), offset, is_word)?;
        let paragraphs = match token.kind() {
            SyntaxKind::Name | SyntaxKind::DefKw => self.describe_name(&map, &token, config)?,
            _ => self.describe_rule(&map, &token, config)?,
        };
        Some(Hover { range: token.text_range(), paragraphs })
    }

    fn describe_name(
        &self,
        map: &SourceMap<'_>,
        name: &SyntaxToken,
        config: &HintConfig,
    ) -> Option<Vec<Paragraph>> {
        let procedure = match Element::cast(name.parent()?) {
            Some(Element::Procedure(procedure)) => procedure,
            Some(Element::Call(_)) => self.procedure_named(map, name.text())?,
            Some(Element::If(_) | Element::While(_)) => {
                let words = "A condition. It may come out either way, each time it is evaluated.";
                return Some(vec![
                    Paragraph::Code(name.to_string()),
                    Paragraph::Prose(words.into()),
                ]);
            }
            _ => return self.describe_variable(map, name, config),
        };
        let header = Paragraph::Code(format!("def {}", names::signature(&procedure)));
        Some([header].into_iter().chain(self.about_procedure(map, &procedure)).collect())
    }
}
