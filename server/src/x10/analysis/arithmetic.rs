//! Operators and functions on known numbers and truths.

use super::value::Value;
use crate::x10::ir::{Operator, Sort};
use crate::x10::library::Maths;

pub(super) enum Undefined {
    DivisionByZero,
    /// The operands are not of a kind that the operator takes.
    Operands,
}

pub(super) fn binary(
    operator: Operator,
    sort: Sort,
    left: Value,
    right: Value,
) -> Result<Value, Undefined> {
    let sources = left.sources() | right.sources();
    let is_real =
        sort == Sort::Real || matches!(left, Value::Real(_)) || matches!(right, Value::Real(_));
    if is_real {
        let (left, right) = left.as_real().zip(right.as_real()).ok_or(Undefined::Operands)?;
        return on_reals(operator, left, right, sources);
    }
    if sort == Sort::Boolean || matches!(left, Value::Bool(..)) || matches!(right, Value::Bool(..))
    {
        let (left, right) = left.as_bool().zip(right.as_bool()).ok_or(Undefined::Operands)?;
        let truth = match operator {
            Operator::And => left & right,
            Operator::Or => left | right,
            Operator::Xor => left ^ right,
            Operator::Equal => left == right,
            _ => return Err(Undefined::Operands),
        };
        return Ok(Value::Bool(truth, sources));
    }
    let (left, right) = left.as_int().zip(right.as_int()).ok_or(Undefined::Operands)?;
    let shift = (right & if sort == Sort::Int { 31 } else { 63 }) as u32;
    let number = match operator {
        Operator::Equal => return Ok(Value::Bool(left == right, sources)),
        Operator::Less => return Ok(Value::Bool(left < right, sources)),
        Operator::Divide | Operator::Remainder if right == 0 => {
            return Err(Undefined::DivisionByZero);
        }
        Operator::Add => left.wrapping_add(right),
        Operator::Subtract => left.wrapping_sub(right),
        Operator::Multiply => left.wrapping_mul(right),
        Operator::Divide => left.wrapping_div(right),
        Operator::Remainder => left.wrapping_rem(right),
        Operator::ShiftLeft => left << shift,
        Operator::ShiftRight => left >> shift,
        Operator::ShiftRightUnsigned if sort == Sort::Int => i64::from(left as u32 >> shift),
        Operator::ShiftRightUnsigned => (left.cast_unsigned() >> shift).cast_signed(),
        Operator::And => left & right,
        Operator::Or => left | right,
        Operator::Xor => left ^ right,
        Operator::Other => return Err(Undefined::Operands),
    };
    Ok(Value::Int(narrowed(number, sort), sources))
}

fn on_reals(
    operator: Operator,
    left: f64,
    right: f64,
    sources: super::value::Sources,
) -> Result<Value, Undefined> {
    Ok(Value::Real(match operator {
        Operator::Equal => return Ok(Value::Bool(left == right, sources)),
        Operator::Less => return Ok(Value::Bool(left < right, sources)),
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply => left * right,
        Operator::Divide => left / right,
        Operator::Remainder => left % right,
        _ => return Err(Undefined::Operands),
    }))
}

fn narrowed(number: i64, sort: Sort) -> i64 {
    if sort == Sort::Int { i64::from(number as i32) } else { number }
}

/// Anything but a number stays as it is.
pub(super) fn converted(value: Value, sort: Sort) -> Value {
    match (value, sort) {
        (Value::Int(number, _), Sort::Real) => Value::Real(number as f64),
        (Value::Int(number, sources), _) => Value::Int(narrowed(number, sort), sources),
        (Value::Real(number), Sort::Int) => Value::int(i64::from(number as i32)),
        (Value::Real(number), Sort::Long) => Value::int(number as i64),
        _ => value,
    }
}

/// `None` unless the arguments are numbers.
pub(super) fn maths(function: Maths, first: Value, second: Value) -> Option<Value> {
    let sources = first.sources() | second.sources();
    match (function, first.as_int().zip(second.as_int())) {
        (Maths::Abs, Some((number, _))) => return Some(Value::Int(number.wrapping_abs(), sources)),
        (Maths::Min, Some((first, second))) => return Some(Value::Int(first.min(second), sources)),
        (Maths::Max, Some((first, second))) => return Some(Value::Int(first.max(second), sources)),
        _ => {}
    }
    let (first, second) = first.as_real().zip(second.as_real())?;
    Some(Value::Real(match function {
        Maths::Abs => first.abs(),
        Maths::Min => first.min(second),
        Maths::Max => first.max(second),
        Maths::Pow => first.powf(second),
        Maths::Sqrt => first.sqrt(),
        Maths::Exp => first.exp(),
        Maths::Log => first.ln(),
        Maths::Sin => first.sin(),
        Maths::Cos => first.cos(),
        Maths::Floor => first.floor(),
        Maths::Ceil => first.ceil(),
        Maths::Round => first.round(),
    }))
}
