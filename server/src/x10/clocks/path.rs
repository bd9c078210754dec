//! One path through a method, with its calls inlined: the state that the interpreter keeps.
//!
//! The interpreter is in `statements`, `loops`, `expressions`, `calls` and `operations`. An `async`
//! runs to its end where it is spawned. What the activities do to clocks is also written down as
//! code for the machine, which decides whether they wait for one another for ever.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use syntax::x10::SyntaxNode;

use super::conditions::Choices;
use super::exceptions::Exception;
use super::findings::{Finding, Observations};
use super::script::Script;
use super::terms::{Knowledge, Symbols};
use super::values::{ClockId, Object, Scope, Value};
use super::world::World;
use crate::machine::{Body, Operand};

/// How much of a method one path evaluates.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A loop with a constant count up to this runs that often.
    pub(super) max_unrolled: usize,
    /// In expressions and statements.
    pub(super) fuel: u32,
}

/// Why evaluation does not go on with the next statement.
pub(super) enum Jump {
    Break(Option<String>),
    Continue(Option<String>),
    Return(Value),
    Throw(Exception),
    /// The activity never gets further, or the path is out of fuel.
    Stop,
}

pub(super) type Flow<T = ()> = Result<T, Jump>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Standing {
    #[default]
    Absent,
    Active,
    Resumed,
    Dropped,
    /// The analysis has lost track of it, and says nothing more about it.
    Lost,
}

impl Standing {
    pub(super) fn is_held(self) -> bool {
        matches!(self, Self::Active | Self::Resumed)
    }
}

/// An operation, and where it shows in the method that is being analysed.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Site {
    pub(super) operation: SyntaxNode,
    /// The operation itself, or the call that leads to it.
    pub(super) shown: SyntaxNode,
    /// The methods between the two.
    pub(super) through: Vec<SyntaxNode>,
}

pub(super) struct Clock {
    /// Its `Clock.make()` or `clocked finish`, or the declaration by which it is given.
    pub(super) origin: Site,
    pub(super) name: Option<String>,
    /// It existed before the path began. The first activity is assumed to hold it.
    pub(super) is_given: bool,
    pub(super) is_implicit: bool,
    /// It is stored in an object, so it may outlive the method.
    pub(super) is_stored: bool,
    /// Code that the path does not follow may be able to name it.
    pub(super) is_exposed: bool,
    /// How many `finish` bodies are around its making.
    pub(super) finishes: usize,
}

#[derive(Clone, Default)]
pub(super) struct Holding {
    pub(super) standing: Standing,
    pub(super) since: Option<Site>,
    /// Unknown code may have resumed or advanced it since.
    pub(super) is_phase_unknown: bool,
}

impl From<Standing> for Holding {
    fn from(standing: Standing) -> Self {
        Self { standing, ..Self::default() }
    }
}

#[derive(Default)]
pub(super) struct Activity {
    pub(super) number: usize,
    /// Its `async`, and the scope there.
    pub(super) spawn: Option<(Site, Scope)>,
    pub(super) holdings: IndexMap<ClockId, Holding, FxBuildHasher>,
    /// It may hold clocks that the path knows nothing of.
    pub(super) holds_unknown: bool,
    /// It was handed a clock that may be any clock, or any given one.
    pub(super) may_hold_any: bool,
    pub(super) may_hold_given: bool,
    pub(super) atomic: Option<Site>,
    /// What was reported for each clock that it used without holding it.
    pub(super) faults: FxHashMap<ClockId, Finding>,
    pub(super) open_tries: usize,
    /// The next call of unknown code throws.
    pub(super) is_about_to_throw: bool,
    pub(super) advances: usize,
    /// The deepest [`Path::guesses`] at which it has dropped a clock.
    pub(super) deepest_drop: usize,
    pub(super) last_drop: Option<SyntaxNode>,
    pub(super) code: Body,
    pub(super) operands: FxHashMap<ClockId, Operand>,
}

/// A method or closure that is being evaluated.
pub(super) struct Frame {
    pub(super) routine: SyntaxNode,
    /// The call in the analysed method that leads here, unless this is part of that method.
    pub(super) reached_from: Option<SyntaxNode>,
    /// The scope at that call.
    pub(super) scope_there: Scope,
}

pub(super) struct Path<'a> {
    pub(super) world: &'a World<'a>,
    pub(super) seen: &'a mut Observations,
    pub(super) choices: Choices,
    pub(super) symbols: Symbols,
    /// What the branches taken so far imply, and what they make likely.
    pub(super) known: Knowledge,
    pub(super) presumed: Knowledge,
    /// It has taken a branch that goes against what was presumed.
    pub(super) is_unlikely: bool,
    /// When it is run again to look past its faults: the waits that are known to hang.
    pub(super) excused: Option<Vec<Site>>,
    pub(super) script: Script,
    pub(super) scope: Scope,
    pub(super) frames: Vec<Frame>,
    /// The current activity last, after those that spawned it.
    pub(super) activities: Vec<Activity>,
    pub(super) clocks: Vec<Clock>,
    pub(super) cells: Vec<Value>,
    pub(super) objects: Vec<Object>,
    pub(super) rails: Vec<Vec<Value>>,
    pub(super) given_objects: FxHashMap<SyntaxNode, usize>,
    /// The scope at the end of the block that was left last.
    pub(super) last_scope: Scope,
    pub(super) finishes: usize,
    /// How many branches around this point were chosen and not evaluated.
    pub(super) guesses: usize,
    pub(super) max_unrolled: usize,
    pub(super) fuel: u32,
}

impl<'a> Path<'a> {
    pub(super) fn new(
        world: &'a World<'a>,
        seen: &'a mut Observations,
        choices: Choices,
        Effort { max_unrolled, fuel }: Effort,
    ) -> Self {
        let (script, scope, frames, clocks, cells, objects, rails, given_objects, last_scope) =
            Default::default();
        let (symbols, known, presumed) = Default::default();
        Self {
            world,
            seen,
            choices,
            symbols,
            known,
            presumed,
            is_unlikely: false,
            excused: None,
            script,
            scope,
            frames,
            activities: vec![Activity::default()],
            clocks,
            cells,
            objects,
            rails,
            given_objects,
            last_scope,
            finishes: 0,
            guesses: 0,
            max_unrolled,
            fuel,
        }
    }

    pub(super) fn step(&mut self) -> Flow {
        self.fuel = self.fuel.checked_sub(1).ok_or(Jump::Stop)?;
        Ok(())
    }

    pub(super) fn activity(&mut self) -> &mut Activity {
        self.activities.last_mut().expect("the first activity stays")
    }

    pub(super) fn current(&self) -> &Activity {
        self.activities.last().expect("the first activity stays")
    }

    /// Whether the code being evaluated is in the text of the analysed method.
    pub(super) fn is_local(&self) -> bool {
        self.frames.last().is_none_or(|frame| frame.reached_from.is_none())
    }

    pub(super) fn site(&self, operation: &SyntaxNode) -> Site {
        let inlined = self.frames.iter().rev().take_while(|frame| frame.reached_from.is_some());
        let shown = self.frames.last().and_then(|frame| frame.reached_from.clone());
        Site {
            operation: operation.clone(),
            shown: shown.unwrap_or_else(|| operation.clone()),
            through: inlined.map(|frame| frame.routine.clone()).collect(),
        }
    }

    pub(super) fn standing_in(&self, activity: &Activity, clock: ClockId) -> Standing {
        match activity.holdings.get(&clock) {
            Some(holding) => holding.standing,
            None if activity.may_hold_any => Standing::Lost,
            None if activity.may_hold_given && self.clocks[clock.0].is_given => Standing::Lost,
            None => Standing::Absent,
        }
    }

    pub(super) fn standing(&self, clock: ClockId) -> Standing {
        self.standing_in(self.current(), clock)
    }

    pub(super) fn held(&self) -> Vec<ClockId> {
        let holdings = self.current().holdings.iter();
        holdings.filter(|(_, it)| it.standing.is_held()).map(|(&clock, _)| clock).collect()
    }

    pub(super) fn holds_any(&self) -> bool {
        self.current().holdings.values().any(|it| it.standing.is_held())
    }

    pub(super) fn variable(&mut self, name: &str) -> Option<Value> {
        let cell = self.scope.find(name)?.cell;
        if matches!(self.cells[cell], Value::Plain) {
            self.cells[cell] = self.result_of(name, &[]);
        }
        Some(self.cells[cell].clone())
    }

    pub(super) fn bind(&mut self, name: String, value: Value, is_mutable: bool) {
        if is_mutable {
            self.expose(&value);
        }
        if let Value::Clock(clock) = value {
            self.clocks[clock.0].name.get_or_insert_with(|| name.clone());
        }
        self.cells.push(value);
        self.scope.bind(name, self.cells.len() - 1, is_mutable);
    }

    /// Evaluates `work` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = work(self);
        self.last_scope = std::mem::replace(&mut self.scope, outer);
        result
    }

    /// Whether code is worth evaluating: it may touch a clock, or move one.
    pub(super) fn matters(&self, node: &SyntaxNode) -> bool {
        let facts = self.world.facts(node);
        let mut tracked = self.scope.variables().filter(|it| self.cells[it.cell].is_tracked());
        facts.involves(self.world.words) || tracked.any(|it| facts.names.contains(&*it.name))
    }

    /// Passes over code, forgetting what it may assign to.
    pub(super) fn skip(&mut self, node: &SyntaxNode) {
        for cell in self.cells_assigned_in(node) {
            self.cells[cell] = self.cells[cell].forgotten();
        }
    }

    pub(super) fn cells_assigned_in(&self, node: &SyntaxNode) -> Vec<usize> {
        let facts = self.world.facts(node);
        let variables = facts.assigned.iter().filter_map(|name| self.scope.find(name));
        variables.filter(|it| it.is_mutable).map(|it| it.cell).collect()
    }

    /// An expression for the clock in `scope`: a variable, a field, or a variable's field.
    pub(super) fn name_in(&self, scope: &Scope, clock: ClockId) -> Option<String> {
        let is_it = |value: &Value| matches!(value, Value::Clock(it) if *it == clock);
        let field = |object: usize| {
            self.objects[object].fields.iter().find(|it| is_it(it.1)).map(|it| it.0)
        };
        let visible = || {
            let named = scope.variables().filter(|it| !it.name.is_empty());
            named.filter(|it| scope.find(&it.name).is_some_and(|found| found.cell == it.cell))
        };
        let variable =
            visible().filter(|it| is_it(&self.cells[it.cell])).last().map(|it| it.name.clone());
        let own_field = || {
            let name = field(scope.this?)?;
            Some(if scope.find(name).is_some() { format!("this.{name}") } else { name.clone() })
        };
        variable.or_else(own_field).or_else(|| {
            visible().find_map(|it| match &self.cells[it.cell] {
                Value::Object(object) => Some(format!("{}.{}", it.name, field(*object)?)),
                Value::Rail(rail) => {
                    Some(format!("{}({})", it.name, self.rails[*rail].iter().position(is_it)?))
                }
                _ => None,
            })
        })
    }

    /// The innermost scope in the text of the analysed method.
    pub(super) fn local_scope(&self) -> &Scope {
        let called = self.frames.last().filter(|frame| frame.reached_from.is_some());
        called.map_or(&self.scope, |frame| &frame.scope_there)
    }

    /// "clock `c`", as a message should call it.
    pub(super) fn describe(&self, clock: ClockId) -> String {
        self.describe_in(self.local_scope(), clock)
    }

    pub(super) fn describe_in(&self, scope: &Scope, clock: ClockId) -> String {
        let known = &self.clocks[clock.0];
        match self.name_in(scope, clock).or_else(|| known.name.clone()) {
            _ if known.is_implicit => "the clock of the `clocked finish`".into(),
            Some(name) => format!("clock `{name}`"),
            None => "a clock".into(),
        }
    }
}
