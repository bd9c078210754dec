//! Deciding what is not known, consistently along a run.

use super::super::arithmetic;
use super::super::choices::{Choice, Subject};
use super::super::unknown::Shape;
use super::super::value::{Sources, UnknownId};
use super::*;
use crate::x10::ir::{Operator, RegionId, Role, Sort};

/// The values that are tried first for a number of which nothing is known.
const SIZES: [i64; 3] = [3, 2, 1];
/// Where one visit to each line will do, fewer activities are quicker.
const STEADY_SIZES: [i64; 3] = [1, 2, 3];
const INDICES: [i64; 3] = [0, 1, 2];

/// A loop whose condition is guessed runs this often by default. Only so many guesses at one place
/// in one activity are also tried the other way.
const GUESSED_ROUNDS: u32 = 2;
/// After this many rounds, a loop that waits for somebody else to change a value is ended.
const PATIENCE: u32 = 12;

/// What an unknown is needed as.
#[derive(Clone, Copy)]
enum Need {
    Truth { default: bool, has_alternative: bool },
    Number(Subject),
}

impl Run<'_, '_> {
    /// The outcome of a branch, or `None` if the code around it was passed over.
    pub(super) fn test(
        &mut self,
        mut condition: Value,
        role: Role,
        region: RegionId,
    ) -> Step<Option<bool>> {
        if condition.as_bool().is_none() {
            condition = match self.evaluated(condition)? {
                known @ Value::Bool(..) => known,
                _ if self.pass_over_around(region)? => return Ok(None),
                _ => {
                    let need = self.guess_for(role);
                    self.decided(condition, need)?
                }
            };
        }
        let (truth, sources) = (condition.as_bool().unwrap_or_default(), condition.sources());
        Ok(Some(if sources.is_empty() { truth } else { self.note_decision(truth, sources, role) }))
    }

    /// Loops run a few times and then end, whichever way their conditions are written.
    fn guess_for(&mut self, role: Role) -> Need {
        let key = self.instruction_key();
        let earlier = self.activity().visit(key);
        let rounds = self.frame.loops().next().map_or(0, |it| it.rounds);
        let is_endless = self.frame.context.is_recursive
            || self.frames().flat_map(Frame::loops).any(|it| !it.is_counted);
        let turns = is_endless && earlier >= GUESSED_ROUNDS && earlier.is_multiple_of(2);
        let (default, has_alternative) = match role {
            Role::LoopTest { stays } => (stays == (rounds < GUESSED_ROUNDS), rounds > 0),
            Role::Exit { leaves } => (leaves == turns, true),
            Role::Plain => (turns, true),
        };
        Need::Truth { default, has_alternative: has_alternative && earlier <= GUESSED_ROUNDS }
    }

    /// Notes what a branch depends on, and gives the way that it goes.
    fn note_decision(&mut self, truth: bool, sources: Sources, role: Role) -> bool {
        let (at, choices) = (self.frame.location().at, &mut self.record.choices);
        let is_used_elsewhere = choices.note_branch(sources, at);
        let is_changeable = sources.meets(choices.changeable);
        if sources.meets(choices.guessed) && *self.record.first_guess.get_or_insert(at) != at {
            // Two hidden values may well be related.
            self.doubt(Credit::Unlikely);
        } else if is_changeable && is_used_elsewhere {
            self.doubt(Credit::Possible);
        }

        let Some(&open) = self.frames().flat_map(Frame::loops).next() else {
            if self.frame.context.is_recursive
                || self.me().advances > 0 && matches!(role, Role::Exit { .. })
            {
                self.activity().pace.exits |= sources;
            }
            return truth;
        };
        let stays = match role {
            Role::LoopTest { stays } => Some(stays),
            Role::Exit { leaves } => Some(!leaves).filter(|_| !open.is_counted),
            Role::Plain => None,
        };
        let is_test = matches!(role, Role::LoopTest { .. });
        let is_skipped = is_test && open.rounds == 0 && stays != Some(truth);
        self.record.skips_a_loop |= is_skipped && !self.frame.routine.is_model;
        if is_test {
            self.record.choices.counting |= sources;
        }
        let activity = self.activity();
        if is_test && activity.stretch.is_none() {
            activity.pace.begun |= sources;
        }
        let has_advanced = activity.advances != open.advances_before;
        match role {
            _ if is_skipped || has_advanced && (is_test || !open.is_counted) => {
                activity.pace.bounds |= sources
            }
            Role::Exit { .. } if !open.is_counted && truth != stays.unwrap_or(truth) => {
                activity.pace.bounds |= sources
            }
            Role::Exit { .. } => activity.pace.exits |= sources,
            _ => {}
        }
        if is_changeable && open.rounds >= PATIENCE && stays == Some(truth) && !open.is_counted {
            self.doubt(Credit::Unlikely);
            return !truth;
        }
        truth
    }

    /// A flag of the caller's is tried both ways, true first. Any other value stays as it is.
    pub(super) fn decided_flag(&mut self, value: Value) -> Step<Value> {
        let is_flag = value.as_unknown().map(|id| self.unknowns.get(id)).is_some_and(|it| {
            it.origin == Origin::CallersVariable && matches!(it.shape, Shape::Atom | Shape::Not(_))
        });
        let need = Need::Truth { default: true, has_alternative: true };
        if is_flag { self.decided(value, need) } else { Ok(value) }
    }

    /// An index, which must be known.
    pub(super) fn decided_index(&mut self, index: Value) -> Step<Value> {
        self.decided(index, Need::Number(Subject::Index))
    }

    /// What the decisions so far make of a value. It stays unknown if they do not settle it.
    pub(super) fn evaluated(&mut self, value: Value) -> Step<Value> {
        let Value::Unknown(id) = self.unknowns.known(value) else {
            return Ok(self.unknowns.known(value));
        };
        let unknown = *self.unknowns.get(id);
        if let Some(&truth) = self.unknowns.facts.get(&unknown.key.and(unknown.moment)) {
            return Ok(truth);
        }
        self.charge(4);
        let operands = match unknown.shape {
            Shape::Atom => return Ok(value),
            Shape::Not(operand) => [self.evaluated(operand)?, Value::Null],
            Shape::Binary(_, _, left, right)
            | Shape::Maths(_, left, right)
            | Shape::Same(left, right) => match self.evaluated(left)? {
                Value::Unknown(_) => return Ok(value),
                left => [left, self.evaluated(right)?],
            },
        };
        if operands.iter().any(|it| it.as_unknown().is_some()) {
            Ok(value)
        } else {
            self.applied(unknown.shape, operands)
        }
    }

    fn applied(&mut self, shape: Shape, [left, right]: [Value; 2]) -> Step<Value> {
        match shape {
            Shape::Atom => Ok(left),
            Shape::Not(_) => Ok(self.not(left)),
            Shape::Binary(operator, sort, ..) => self.binary(operator, sort, left, right),
            Shape::Same(..) => self.binary(Operator::Equal, Sort::Object, left, right),
            Shape::Maths(function, ..) => {
                Ok(arithmetic::maths(function, left, right).unwrap_or(left))
            }
        }
    }

    fn decided(&mut self, value: Value, need: Need) -> Step<Value> {
        let Value::Unknown(id) = self.evaluated(value)? else { return self.evaluated(value) };
        self.require_exact(value)?;
        let shape = self.unknowns.get(id).shape;
        let operands = match (shape, need) {
            (Shape::Not(operand), Need::Truth { default, has_alternative }) => [
                self.decided(operand, Need::Truth { default: !default, has_alternative })?,
                Value::Null,
            ],
            (Shape::Binary(operator, sort, left, right), _) => {
                self.decided_operands(operator, sort, [left, right], need)?
            }
            (Shape::Maths(_, left, right), Need::Number(_)) => {
                [self.decided(left, need)?, self.decided(right, need)?]
            }
            (Shape::Same(unknown, other), Need::Truth { has_alternative, .. })
                if other.as_unknown().is_none() =>
            {
                let truth = self.choose(id, Need::Truth { default: false, has_alternative });
                if truth.as_bool() == Some(true) {
                    self.unknowns.facts.insert(self.unknowns.key_of(unknown), other);
                }
                return Ok(truth);
            }
            _ => return Ok(self.choose(id, need)),
        };
        Ok(match self.applied(shape, operands)? {
            Value::Unknown(_) => self.choose(id, need),
            known => known,
        })
    }

    fn decided_operands(
        &mut self,
        operator: Operator,
        sort: Sort,
        [left, right]: [Value; 2],
        need: Need,
    ) -> Step<[Value; 2]> {
        let is_logical = matches!(operator, Operator::And | Operator::Or | Operator::Xor)
            && matches!(need, Need::Truth { .. });
        let is_open = |value: Value| value.as_unknown().is_some();
        let (size, index) = (Need::Number(Subject::Size), Need::Number(Subject::Index));
        let needs = match (operator, need) {
            _ if sort == Sort::Boolean
                || is_logical
                || [left, right].iter().any(|it| matches!(it, Value::Bool(..))) =>
            {
                [need; 2]
            }
            (Operator::Less, _) if is_open(self.evaluated(right)?) => [index, size],
            (Operator::Divide | Operator::Remainder, Need::Number(_)) => [need, size],
            (_, Need::Number(_)) => [need; 2],
            _ => [size; 2],
        };
        let decided = [self.decided(left, needs[0])?, self.decided(right, needs[1])?];
        let is_loop_test = matches!(
            self.frame.instruction().op,
            crate::x10::ir::Op::Branch { role: Role::LoopTest { .. }, .. }
        );
        if let (
            [Value::Int(first, ours), Value::Int(second, theirs)],
            Operator::Less | Operator::Equal,
            false,
        ) = (decided, operator, is_loop_test)
        {
            match is_open(left) {
                true => self.suggest(ours, second.saturating_sub(first)),
                false => self.suggest(theirs, first.saturating_sub(second)),
            }
        }
        Ok(decided)
    }

    /// Begins the run again if a shortcut that can be given up has hidden the value.
    pub(super) fn require_exact(&self, value: Value) -> Step {
        match value.as_unknown().and_then(|id| self.unknowns.get(id).shortcut) {
            Some(shortcut) if self.effort.can_give_up(shortcut) => {
                Err(Stop::Needs(shortcut).into())
            }
            _ => Ok(()),
        }
    }

    fn choose(&mut self, id: UnknownId, need: Need) -> Value {
        let unknown = *self.unknowns.get(id);
        let (key, subject, values) = match need {
            Need::Truth { default, has_alternative } => {
                let both = [i64::from(default), i64::from(!default)];
                (
                    unknown.key.and(unknown.moment),
                    Subject::Truth,
                    both[..1 + usize::from(has_alternative)].to_vec(),
                )
            }
            Need::Number(Subject::Index) => (unknown.key, Subject::Index, INDICES.to_vec()),
            Need::Number(subject) if self.program.ignores_advances_in.is_some() => {
                (unknown.key, subject, STEADY_SIZES.to_vec())
            }
            Need::Number(subject) => (unknown.key, subject, SIZES.to_vec()),
        };
        let name = self.unknowns.spelled(unknown.name);
        let choice = Choice { name, ..Choice::new(key, subject, unknown.origin, &values) };
        // Guesses at one place are about one thing, whatever the operands.
        let is_anonymous = subject == Subject::Truth
            && (unknown.shortcut.is_some() || matches!(unknown.name, Name::None));
        let about = if is_anonymous { self.instruction_key() } else { unknown.key };
        let choices = &mut self.record.choices;
        let (number, source) = choices.make(choice, about);
        if unknown.shortcut.is_some() {
            choices.guessed |= source;
        }
        if unknown.shortcut.is_some()
            || unknown.moment != Key::default()
            || unknown.origin == Origin::CallersVariable
        {
            choices.changeable |= source;
        }
        let value = if subject == Subject::Truth {
            Value::Bool(number != 0, source)
        } else {
            Value::Int(number, source)
        };
        self.unknowns.facts.insert(key, value);
        value
    }

    /// A choice that is made once in a run, and takes effect at once.
    pub(super) fn choose_once(&mut self, key: Key, choice: impl FnOnce(&Self) -> Choice) -> Value {
        if let Some(&known) = self.unknowns.facts.get(&key) {
            return known;
        }
        let choice = choice(self);
        let (number, source) = self.record.choices.make(choice, key);
        self.unknowns.facts.insert(key, Value::Int(number, source));
        Value::Int(number, source)
    }

    /// The same for one that decides what happens next. Gives the value that is chosen.
    pub(super) fn fork(&mut self, key: Key, choice: impl FnOnce(&Self) -> Choice) -> usize {
        let chosen = self.choose_once(key, choice);
        self.record.choices.deciding |= chosen.sources();
        chosen.as_int().unwrap_or_default() as usize
    }
}
