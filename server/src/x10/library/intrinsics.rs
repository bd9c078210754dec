//! The `native` methods of the model that the analysis carries out itself.

use salsa::Database;

use crate::x10::items::{Item, Traits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Intrinsic {
    Clock(ClockOperation),
    Length,
    Element,
    SetElement,
    /// Gives a new store its length, once.
    Allocate,
    Resize,
    Fill,
    /// Moves the later elements up.
    Insert,
    /// Moves the later elements down.
    Remove,
    Equals,
    ToText,
    Text(TextOperation),
    Parse {
        is_real: bool,
    },
    Maths(Maths),
    PlaceCount,
    PlaceHere,
    ActivityId,
    /// Lets every other activity run first.
    Sleep,
    /// Differs at each call.
    Time,
    /// Throws as X10's runtime does for a bad index or the like.
    Fail,
    /// Depends on its arguments alone, in a way that is not modelled.
    Pure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ClockOperation {
    Make,
    /// The clock of a `clocked finish`.
    MakeForFinish,
    Advance,
    Resume,
    Drop,
    Phase,
    Registered,
    Dropped,
    AdvanceAll,
    ResumeAll,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextOperation {
    Length,
    CharAt,
    Substring,
    IndexOf,
    StartsWith,
    EndsWith,
    Trim,
    Split,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Maths {
    Abs,
    Min,
    Max,
    Pow,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Floor,
    Ceil,
    Round,
}

impl ClockOperation {
    /// The operations that a clock has as an object. Code can reach the others only by its type.
    pub(crate) const OF_INSTANCES: [(&str, Self); 7] = [
        ("advance", Self::Advance),
        // Up to X10 2.1.
        ("next", Self::Advance),
        ("resume", Self::Resume),
        ("drop", Self::Drop),
        ("phase", Self::Phase),
        ("registered", Self::Registered),
        ("dropped", Self::Dropped),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::OF_INSTANCES.iter().find(|it| it.1 == self).map_or("", |it| it.0)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "make" => Some(Self::Make),
            "makeForFinish" => Some(Self::MakeForFinish),
            "advanceAll" => Some(Self::AdvanceAll),
            "resumeAll" => Some(Self::ResumeAll),
            _ => Self::OF_INSTANCES.iter().find(|it| it.0 == name).map(|it| it.1),
        }
    }
}

/// `None` unless it is a native method of the model.
#[salsa::tracked(returns(copy))]
pub(crate) fn intrinsic(db: &dyn Database, method: Item) -> Option<Intrinsic> {
    use Intrinsic::*;
    if !method.is_model(db) || !method.is(db, Traits::NATIVE) {
        return None;
    }
    let class = method.class(db)?.name(db).as_str();
    Some(match (class, method.name(db).as_str()) {
        (_, "equals") => Equals,
        (_, "toString") => ToText,
        ("Clock", name) => ClockOperation::named(name).map_or(Pure, Clock),
        ("Store", "size") => Length,
        ("Store", "operator()" | "nth") => Element,
        ("Store", "operator()=") => SetElement,
        ("Store", "allocate") => Allocate,
        ("Store", "resize") => Resize,
        ("Store", "fill") => Fill,
        ("Store", "insert") => Insert,
        ("Store", "extract") => Remove,
        ("String", name) => text_operation(name).map_or(Pure, Text),
        ("Math", name) => maths(name).map_or(Pure, Maths),
        (_, "parse" | "parseLong" | "parseInt" | "parseDouble" | "parseFloat") => {
            Parse { is_real: matches!(class, "Double" | "Float") }
        }
        ("Place", "numPlaces") => PlaceCount,
        ("Place", "currentId") => PlaceHere,
        (_, "sleep" | "threadSleep" | "probe") => Sleep,
        (_, "nanoTime" | "currentTimeMillis" | "milliTime") => Time,
        ("Runtime", "fail") => Fail,
        ("Runtime", "activityId") => ActivityId,
        _ => Pure,
    })
}

fn text_operation(name: &str) -> Option<TextOperation> {
    use TextOperation::*;
    Some(match name {
        "length" => Length,
        "charAt" | "operator()" => CharAt,
        "substring" => Substring,
        "indexOf" => IndexOf,
        "startsWith" => StartsWith,
        "endsWith" => EndsWith,
        "trim" => Trim,
        "split" => Split,
        _ => return None,
    })
}

fn maths(name: &str) -> Option<Maths> {
    use Maths::*;
    Some(match name {
        "abs" => Abs,
        "min" => Min,
        "max" => Max,
        "pow" => Pow,
        "sqrt" => Sqrt,
        "exp" => Exp,
        "log" => Log,
        "sin" => Sin,
        "cos" => Cos,
        "floor" => Floor,
        "ceil" => Ceil,
        "round" => Round,
        _ => return None,
    })
}
