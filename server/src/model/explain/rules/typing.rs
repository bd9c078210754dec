//! The typing rules.

use super::{Rule, added, rule};

pub(super) const RULES: &[Rule] = &[
    rule(
        "T-wf-c",
        "a clock's type may be used only by an activity that holds the clock.",
        &["R, α ⊢ clock(α)"],
    ),
    rule("T-wf-u", "any activity may use the type `unit`.", &["R ⊢ unit"]),
    rule("T-unit", "`()` has the type `unit`.", &["Γ; R ⊢ () : unit"]),
    rule(
        "T-var",
        "a name has the type that Γ gives it. If that is a clock's, this activity must hold \
         the clock.",
        &["R ⊢ τ", "Γ, x: τ; R ⊢ x : τ"],
    ),
    rule("T-value", "a value changes no clock.", &["Γ; R ⊢ v : τ", "Γ; R; Q ⊢ v : (τ, R, Q)"]),
    rule(
        "T-clock-seq",
        "the clocks that an `async` lists must be held, and must be different clocks.",
        &["Γ; R ⊢ vᵢ : clock(αᵢ)", "αᵢ ≠ αⱼ if i ≠ j", "Γ; R ⊢ v₁ … vₙ : {α₁, …, αₙ}"],
    ),
    rule(
        "T-make",
        "makes a clock, and registers this activity with it.",
        &["α is fresh", "Γ; R; Q ⊢ makeClock : (clock(α), R ∪ {α}, Q)"],
    ),
    rule(
        "T-resume",
        "tells the clock that this activity has finished the phase. It does not wait, and is \
         allowed once a phase.",
        &["Γ; R ⊢ v : clock(α)", "α ∉ Q", "Γ; R; Q ⊢ resume v : (unit, R, Q ∪ {α})"],
    ),
    rule(
        "T-drop",
        "leaves the clock, so that no other activity waits for this one on it.",
        &["Γ; R ⊢ v : clock(α)", "Γ; R; Q ⊢ drop v : (unit, R ∖ {α}, Q ∖ {α})"],
    ),
    rule(
        "T-next",
        "waits until every clock that this activity holds can begin its next phase. The \
         activity must have resumed them all.",
        &["Γ; R; R ⊢ next : (unit, R, ∅)"],
    ),
    rule(
        "T-async",
        "starts an activity that holds the listed clocks, each resumed if it is resumed here. \
         It must drop them before it ends.",
        &[
            "Γ; R ⊢ v₁ … vₙ : R′",
            "Γ; R′; Q ∩ R′ ⊢ e : (_, ∅, ∅)",
            "Γ; R; Q ⊢ async v₁ … vₙ e : (unit, R, Q)",
        ],
    ),
    rule(
        "T-finish",
        "runs its body and waits for the activities that it starts. The body can use no clock \
         from outside, and must drop those that it makes.",
        &["Γ; ∅; ∅ ⊢ e : (τ, ∅, ∅)", "Γ; R; Q ⊢ finish e : (τ, R, Q)"],
    ),
    rule(
        "T-let",
        "names a value. Two names for one clock have the same type.",
        &[
            "Γ; R; Q ⊢ e₁ : (τ, R′, Q′)",
            "Γ, x: τ; R′; Q′ ⊢ e₂ : (τ′, R″, Q″)",
            "Γ; R; Q ⊢ let x = e₁ in e₂ : (τ′, R″, Q″)",
        ],
    ),
    added(
        "T-if",
        "both arms must end with the same clocks held and resumed. A missing `else` does \
         nothing.",
        &[
            "Γ; R; Q ⊢ e₁ : (_, R′, Q′)",
            "Γ; R; Q ⊢ e₂ : (_, R′, Q′)",
            "Γ; R; Q ⊢ if c e₁ else e₂ : (unit, R′, Q′)",
        ],
    ),
    added(
        "T-call",
        "runs the procedure's body in this activity. A `next` there concerns every clock held \
         here, passed or not.",
        &[
            "def f(x₁ … xₙ) = e",
            "Γ; R; Q ⊢ e[v₁/x₁ … vₙ/xₙ] : (τ, R′, Q′)",
            "Γ; R; Q ⊢ call f(v₁ … vₙ) : (τ, R′, Q′)",
        ],
    ),
    added(
        "T-loop",
        "the body must end with the clocks held and resumed as it began.",
        &["Γ; R; Q ⊢ e : (_, R, Q)", "Γ; R; Q ⊢ while c e, repeat n e : (unit, R, Q)"],
    ),
    added(
        "T-throw",
        "goes to the nearest handler of this activity, with the clocks as they are. N is the \
         state after a normal end, and X that after an exception.",
        &["Γ; S ⊢ throw : N = ⊥, X = S"],
    ),
    added(
        "T-catch",
        "every place that throws must hold the same clocks, and so must the two blocks at \
         their ends. A clock on whose phase they differ becomes unsure.",
        &["Γ; S ⊢ e₁ : N₁, X₁", "Γ; X₁ ⊢ e₂ : N₂, X₂", "Γ; S ⊢ try e₁ catch e₂ : N₁ ⊔ N₂, X₂"],
    ),
    added(
        "T-finally",
        "the block runs after a normal end and after an exception, and must be right for both.",
        &[
            "Γ; S ⊢ e₁ : N₁, X₁",
            "Γ; N₁ ⊢ e₂ : N₂, X₂",
            "Γ; X₁ ⊢ e₂ : N₃, X₃",
            "Γ; S ⊢ try e₁ finally e₂ : N₂, X₂ ⊔ N₃ ⊔ X₃",
        ],
    ),
    added(
        "T-future",
        "starts an activity as `async` does, and gives a handle to `force`. Its type says \
         whether it may wait on a clock from outside, and whether it may throw.",
        &["e is an activity with (τ, fails, W)", "Γ; S ⊢ future v₁ … vₙ e : future(τ, W, fails)"],
    ),
    added(
        "T-force",
        "waits for the future and all that it has started, and gives its value or throws its \
         exception. If it may wait on a clock, this activity must signal none.",
        &[
            "Γ ⊢ f : future(τ, W, fails)",
            "W = ∅, or S signals no clock",
            "Γ; S ⊢ force f : τ, N = S, X = S if it fails",
        ],
    ),
    added(
        "grant",
        "a child gets a clock in a mode that its parent has. With `signal` it resumes the \
         clock but never waits on it, so it may run ahead. With `wait` it waits on the clock \
         but never resumes it, so nobody waits for it.",
        &[
            "Γ ⊢ v : clock(α)",
            "m is within the parent's mode for α",
            "Γ; S ⊢ v: m gives the child α in mode m",
        ],
    ),
    added(
        "T-def",
        "a procedure's body must drop every clock that it makes and does not return. What it \
         needs of its caller and does to it is inferred, as its summary.",
        &[],
    ),
    added(
        "join-R",
        "where two ways through the code meet, as all places that throw do, they must hold the \
         same clocks in the same modes.",
        &[],
    ),
    added(
        "abrupt-end",
        "an activity must have dropped its clocks also when it ends by an exception.",
        &[],
    ),
    // These type a running program, for the proof of safety. The checker does not need them.
    rule(
        "T-clock-ref",
        "in a running program, a clock itself has the type that Γ gives it, if the activity \
         holds it.",
        &[],
    ),
    rule(
        "T-join",
        "in a running program, waiting for the body of a `finish` has the type of that body.",
        &[],
    ),
    rule(
        "T-view",
        "in a running program, an activity's R and Q agree with its view of the clocks.",
        &[],
    ),
    rule(
        "T-act",
        "in a running program, each activity is well typed from its view, and ends without \
         clocks.",
        &[],
    ),
    rule(
        "T-act-set",
        "in a running program, a set of activities is well typed if each of them is.",
        &[],
    ),
    rule(
        "T-heap",
        "in a running program, the clocks that exist are exactly those to which Γ gives a type.",
        &[],
    ),
    rule(
        "T-state",
        "a running program is well typed if its clocks and its activities are, and agree with \
         each other.",
        &[],
    ),
];
