//! Numbers and truth values that a path does not know, and what its branches have shown of them.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;
use syntax::x10::SyntaxKind::{self, *};

/// A symbol plus a constant. As a truth value, zero is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sum {
    pub(super) symbol: Option<usize>,
    pub(super) constant: i64,
}

/// Two calls of `isMaster()` are two values, but most likely equal ones. Exact sums rule paths out.
/// Likely sums only keep a path that contradicts them from raising a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Term {
    pub(super) exact: Sum,
    pub(super) likely: Sum,
}

#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    Fresh(usize),
    /// A function of which only the name is known, and its arguments.
    Applied(SmolStr, Vec<Sum>),
    Operation(SyntaxKind, Sum, Sum),
    Test(Test, bool),
}

/// A question about a symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Test {
    AtMost(usize, i64),
    Equals(usize, i64),
}

#[derive(Default)]
pub(super) struct Symbols(IndexSet<Symbol, FxBuildHasher>);

#[derive(Default)]
pub(super) struct Knowledge(FxHashMap<usize, Range>);

#[derive(Default)]
struct Range {
    above: Option<i64>,
    at_most: Option<i64>,
    excluded: Vec<i64>,
}

impl Sum {
    pub(super) fn constant(constant: i64) -> Self {
        Self { symbol: None, constant }
    }

    pub(super) fn as_constant(self) -> Option<i64> {
        self.symbol.is_none().then_some(self.constant)
    }

    fn plus(self, constant: i64) -> Self {
        Self { constant: self.constant.wrapping_add(constant), ..self }
    }
}

impl From<Sum> for Term {
    fn from(sum: Sum) -> Self {
        Self { exact: sum, likely: sum }
    }
}

impl Symbols {
    fn intern(&mut self, symbol: Symbol) -> Sum {
        Sum { symbol: Some(self.0.insert_full(symbol).0), constant: 0 }
    }

    pub(super) fn fresh(&mut self) -> Sum {
        self.intern(Symbol::Fresh(self.0.len()))
    }

    pub(super) fn applied(&mut self, name: &str, arguments: Vec<Sum>) -> Sum {
        self.intern(Symbol::Applied(name.into(), arguments))
    }

    /// A value that may be any, but is probably this one.
    pub(super) fn probably(&mut self, likely: Sum) -> Term {
        Term { exact: self.fresh(), likely }
    }

    pub(super) fn operate(&mut self, left: Term, operator: SyntaxKind, right: Term) -> Term {
        Term {
            exact: self.combine(left.exact, operator, right.exact),
            likely: self.combine(left.likely, operator, right.likely),
        }
    }

    pub(super) fn combine(&mut self, a: Sum, operator: SyntaxKind, b: Sum) -> Sum {
        let folded = a.as_constant().zip(b.as_constant()).and_then(|(a, b)| match operator {
            Star => a.checked_mul(b),
            Slash => a.checked_div(b),
            Percent => a.checked_rem(b),
            _ => None,
        });
        match operator {
            Plus => self.symbols_of(a, Plus, b).plus(a.constant).plus(b.constant),
            Minus => self.symbols_of(a, Minus, b).plus(a.constant.wrapping_sub(b.constant)),
            EqualsEquals | BangEquals => self.equals(a, b, operator == EqualsEquals),
            LessEquals | Greater => self.at_most(a, b, operator == LessEquals),
            GreaterEquals | Less => self.at_most(b, a, operator == GreaterEquals),
            _ => {
                folded.map_or_else(|| self.intern(Symbol::Operation(operator, a, b)), Sum::constant)
            }
        }
    }

    /// The sum or difference without the constants.
    fn symbols_of(&mut self, a: Sum, operator: SyntaxKind, b: Sum) -> Sum {
        let (a, b) = (Sum { constant: 0, ..a }, Sum { constant: 0, ..b });
        match operator {
            _ if b.symbol.is_none() => a,
            Plus if a.symbol.is_none() => b,
            Minus if a == b => Sum::constant(0),
            _ => self.intern(Symbol::Operation(operator, a, b)),
        }
    }

    /// Whether `a <= b` is `expected`. The operands get one order, so that `b < a` is the same test.
    fn at_most(&mut self, a: Sum, b: Sum, expected: bool) -> Sum {
        if a.symbol < b.symbol {
            return self.at_most(b.plus(1), a, !expected);
        }
        let Sum { symbol, constant } = self.combine(a, Minus, b);
        match symbol {
            Some(it) => {
                self.intern(Symbol::Test(Test::AtMost(it, constant.wrapping_neg()), expected))
            }
            None => Sum::constant(((constant <= 0) == expected).into()),
        }
    }

    fn equals(&mut self, a: Sum, b: Sum, expected: bool) -> Sum {
        let (a, b) = if a.symbol < b.symbol { (b, a) } else { (a, b) };
        let (test, is_nonzero) = match self.combine(a, Minus, b) {
            Sum { symbol: Some(symbol), constant } => self.test_of(symbol, constant),
            Sum { constant, .. } => return Sum::constant(((constant == 0) == expected).into()),
        };
        self.intern(Symbol::Test(test, is_nonzero != expected))
    }

    /// The test, and its answer, that make the symbol plus the constant other than zero.
    fn test_of(&self, symbol: usize, constant: i64) -> (Test, bool) {
        match (&self.0[symbol], constant) {
            (&Symbol::Test(test, expected), 0) => (test, expected),
            (&Symbol::Test(test, expected), -1) => (test, !expected),
            _ => (Test::Equals(symbol, constant.wrapping_neg()), false),
        }
    }
}

impl Knowledge {
    pub(super) fn truth(&self, symbols: &Symbols, condition: Sum) -> Option<bool> {
        let Some(symbol) = condition.symbol else { return Some(condition.constant != 0) };
        let (test, expected) = symbols.test_of(symbol, condition.constant);
        let answer = match test {
            Test::AtMost(symbol, limit) => self.0.get(&symbol)?.is_at_most(limit),
            Test::Equals(symbol, value) => self.0.get(&symbol)?.equals(value),
        };
        answer.map(|it| it == expected)
    }

    /// Changes nothing if the truth of `condition` is known already.
    pub(super) fn assume(&mut self, symbols: &Symbols, condition: Sum, truth: bool) {
        let Some(symbol) = condition.symbol.filter(|_| self.truth(symbols, condition).is_none())
        else {
            return;
        };
        let (test, expected) = symbols.test_of(symbol, condition.constant);
        let (Test::AtMost(symbol, value) | Test::Equals(symbol, value)) = test;
        let range = self.0.entry(symbol).or_default();
        match (test, truth == expected) {
            (Test::AtMost(..), true) => range.at_most = Some(value),
            (Test::AtMost(..), false) => range.above = Some(value),
            (Test::Equals(..), true) => {
                (range.above, range.at_most) = (value.checked_sub(1), Some(value));
            }
            (Test::Equals(..), false) => range.excluded.push(value),
        }
    }
}

impl Range {
    fn is_at_most(&self, limit: i64) -> Option<bool> {
        if self.at_most.is_some_and(|it| it <= limit) {
            return Some(true);
        }
        self.above.filter(|&it| it >= limit).map(|_| false)
    }

    fn equals(&self, value: i64) -> Option<bool> {
        match (self.is_at_most(value.saturating_sub(1)), self.is_at_most(value)) {
            (Some(true), _) | (_, Some(false)) => Some(false),
            (Some(false), Some(true)) => Some(true),
            _ => self.excluded.contains(&value).then_some(false),
        }
    }
}
