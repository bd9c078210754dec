//! The plain answers that both languages give and both front ends show. Ranges are UTF-8 offsets.

mod allow;
mod code;
mod cursor;
mod diagnostics;
mod edits;
pub(crate) mod explain;
mod features;
mod format;
mod hints;
mod language;
mod layout;
mod policy;
mod ranges;
mod running;
mod symbols;
mod visible;

pub(crate) use self::allow::*;
pub(crate) use self::code::*;
pub(crate) use self::cursor::*;
pub(crate) use self::diagnostics::*;
pub(crate) use self::edits::*;
pub(crate) use self::features::*;
pub(crate) use self::format::*;
pub(crate) use self::hints::*;
pub(crate) use self::language::*;
pub(crate) use self::layout::*;
pub(crate) use self::policy::*;
pub(crate) use self::ranges::*;
pub(crate) use self::running::*;
pub(crate) use self::symbols::*;
pub(crate) use self::visible::*;
pub(crate) use crate::base::Text;
pub(crate) use crate::machine::{Bound, Meter, Outcome, Semantics, Trace};

pub(crate) const MAX_FILE_BYTES: usize = 64 << 20;
