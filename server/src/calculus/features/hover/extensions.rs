//! The rules for exceptions, futures and modes, as a hover shows them.

use syntax::clocks::SyntaxKind::*;
use syntax::clocks::SyntaxToken;

use super::rules::Rule;
use crate::calculus::features::nodes;

impl Rule {
    pub(super) fn of_extension(keyword: &SyntaxToken) -> Option<Self> {
        let construct = keyword.parent()?;
        Some(match keyword.kind() {
            ThrowKw => Self {
                name: "T-throw (beyond the paper)",
                meaning: "goes to the nearest handler of this activity, with the clocks as they \
                    are. N is the state after a normal end, and X that after an exception.",
                premises: &[],
                conclusion: "Γ; S ⊢ throw : N = ⊥, X = S",
            },
            TryKw | CatchKw if nodes::has_token(&construct, CatchKw) => Self {
                name: "T-catch (beyond the paper)",
                meaning: "every place that throws must hold the same clocks, and so must the two \
                    blocks at their ends. A clock on whose phase they differ becomes unsure.",
                premises: &["Γ; S ⊢ e₁ : N₁, X₁", "Γ; X₁ ⊢ e₂ : N₂, X₂"],
                conclusion: "Γ; S ⊢ try e₁ catch e₂ : N₁ ⊔ N₂, X₂",
            },
            TryKw | FinallyKw => Self {
                name: "T-finally (beyond the paper)",
                meaning: "the block runs after a normal end and after an exception, and must be \
                    right for both.",
                premises: &["Γ; S ⊢ e₁ : N₁, X₁", "Γ; N₁ ⊢ e₂ : N₂, X₂", "Γ; X₁ ⊢ e₂ : N₃, X₃"],
                conclusion: "Γ; S ⊢ try e₁ finally e₂ : N₂, X₂ ⊔ N₃ ⊔ X₃",
            },
            FutureKw | ClockedKw if nodes::is_future(&construct) => Self {
                name: "T-future (beyond the paper)",
                meaning: "starts an activity as `async` does, and gives a handle to `force`. Its \
                    type says whether it may wait on a clock from outside, and whether it may throw.",
                premises: &["e is an activity with (τ, fails, W)"],
                conclusion: "Γ; S ⊢ future v₁ … vₙ e : future(τ, W, fails)",
            },
            ForceKw => Self {
                name: "T-force (beyond the paper)",
                meaning: "waits for the future and all that it has started, and gives its value \
                    or throws its exception. If it may wait on a clock, this activity must signal none.",
                premises: &["Γ ⊢ f : future(τ, W, fails)", "W = ∅, or S signals no clock"],
                conclusion: "Γ; S ⊢ force f : τ, N = S, X = S if it fails",
            },
            SignalKw => Self::of_grant(
                "the child resumes the clock but never waits on it, so it may run ahead.",
            ),
            WaitKw => Self::of_grant(
                "the child waits on the clock but never resumes it, so nobody waits for it.",
            ),
            _ => return None,
        })
    }

    fn of_grant(meaning: &'static str) -> Self {
        Self {
            name: "grant (beyond the paper)",
            meaning,
            premises: &["Γ ⊢ v : clock(α)", "m is within the parent's mode for α"],
            conclusion: "Γ; S ⊢ v: m gives the child α in mode m",
        }
    }
}
