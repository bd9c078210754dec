//! A verdict depends on what a program does, not on how it is written.

use fastrand::Rng;

use super::{codes, open};
use crate::base::seeds;

/// A parent and its workers on one clock.
#[derive(Clone, Copy, Debug)]
struct Team {
    parent_rounds: u32,
    worker_rounds: u32,
    parent_drops: u32,
    is_handed_over: bool,
}

impl Team {
    fn fault(self) -> Option<&'static str> {
        match self.parent_drops {
            _ if !self.is_handed_over => Some("clock-not-registered"),
            0 if self.parent_rounds < self.worker_rounds => Some("finish-deadlock"),
            2 => Some("use-after-drop"),
            _ => None,
        }
    }
}

fn pick<const N: usize, T>(rng: &mut Rng, options: [T; N]) -> T {
    rng.choice(options).unwrap()
}

fn repeated(rng: &mut Rng, count: u32, body: &str) -> String {
    let i = pick(rng, ["i", "I", "round", "clock"]);
    let step = pick(rng, ["#++", "++#", "# += 1", "# = # + 1", "# = 1 + #"]).replace('#', i);
    pick(
        rng,
        [
            format!("for ({i} in 1..{count}) {body}"),
            format!("for (var {i}:Long = 0; {i} < {count}; {step}) {body}"),
            format!("for (var {i}:Int = {count}n; {i} > 0n; {i}--) {{ {body} }}"),
            format!("{{ var {i}:Long = 0; while ({count} != {i}) {{ {body} {step}; }} }}"),
            format!("{{ var {i}:Long = 0; do {{ {step}; {body} }} while ({i} < {count}); }}"),
            format!(
                "{{ var {i}:Long = 0; for (;;) {{ if ({i} >= {count}) break; {body} {step}; }} }}"
            ),
        ],
    )
}

/// Each class's name and text, the one with `main` first.
fn spelled(team: Team, rng: &mut Rng) -> Vec<(String, String)> {
    let [main, worker, relay] =
        [["Main", "main0"], ["Worker", "worker"], ["Relay", "r"]].map(|it| pick(rng, it));
    let c = pick(rng, ["c", "Tick", "barrier", "`a clock`"]);
    let types = ["Clock", "x10.lang.Clock", "Barrier"];
    let [maker, first, second] = [(); 3].map(|()| pick(rng, types));
    let call = pick(
        rng,
        [
            format!("{worker}.work({c});"),
            format!("{relay}.pass({c});"),
            format!("{{ val job = () => {{ {worker}.work({c}); }}; job(); }}"),
        ],
    );
    let advance = pick(rng, [format!("{c}.advance();"), "Clock.advanceAll();".into()]);
    let clocked = if team.is_handed_over { format!("clocked({c})") } else { String::new() };
    let parent = format!(
        "finish {{ val {c} = {maker}.make(); async {clocked} {call}\n{} {} }}",
        repeated(rng, team.parent_rounds, &advance),
        format!("{c}.drop();").repeat(team.parent_drops as usize)
    );
    let work = repeated(rng, team.worker_rounds, "k.advance();");
    let classes = [
        (main, format!("public static def main(Rail[String]) {{ {parent} }}")),
        (worker, format!("static def work(k:{first}) {{ {work} }}")),
        (relay, format!("static def pass(k:{second}) {{ {worker}.work(k); }}")),
    ];
    let alias = "static type Barrier = Clock;";
    classes
        .map(|(name, members)| (name.into(), format!("class {name} {{ {alias} {members} }}\n")))
        .into()
}

#[test]
fn respelling_keeps_the_verdict() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let is_handed_over = rng.u32(0..5) > 0;
        let parent_drops = if is_handed_over { rng.u32(0..3) } else { 1 };
        let team = Team {
            parent_rounds: rng.u32(1..5),
            worker_rounds: rng.u32(1..7),
            parent_drops,
            is_handed_over,
        };
        let (mut fixture, classes) = (String::new(), spelled(team, rng));
        for (index, (name, text)) in classes.iter().enumerate() {
            if index == 0 || rng.bool() {
                fixture += &format!("//- {name}.x10\n");
            }
            fixture += text;
        }
        let found: Vec<_> = codes(&open(&fixture).0).into_iter().map(|it| it.1).collect();
        assert_eq!(found, Vec::from_iter(team.fault()), "seed {seed}:\n{fixture}");
    }
}
