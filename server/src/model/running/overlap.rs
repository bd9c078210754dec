//! Lists the work steps that may run at the same time as one.

use std::collections::BTreeSet;

use super::Source;
use crate::machine::Location;

const LISTED_STEPS: usize = 8;

/// Such as "e2 (line 8), e4 (line 12) and itself".
pub(crate) fn list_steps(
    source: &dyn Source,
    step: Location,
    others: &BTreeSet<Location>,
    quote: &str,
) -> String {
    let named = others.iter().filter(|&&it| it != step).take(LISTED_STEPS);
    let mut spots: Vec<_> = named.map(|&it| source.spot(it)).collect();
    spots.sort_by_key(|spot| spot.range.start());
    let mut items: Vec<_> =
        spots.iter().map(|it| format!("{quote}{}{quote} ({})", it.text, it.place())).collect();
    items.extend(others.contains(&step).then(|| "itself in another activity".into()));
    let more = others.len() - items.len();
    items.extend((more > 0).then(|| format!("{more} more")));
    match items.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}
