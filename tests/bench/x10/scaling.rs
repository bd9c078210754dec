//! Programs of one shape at two sizes, of which the larger is ten times the smaller.

use std::fs;
use std::time::{Duration, Instant};

use serde_json::json;

use super::{BINARY, Server, time_check};
use crate::session::range;
use crate::{Targets, median, rounded};

const URI: &str = "untitled:Main.x10";

/// A label, the smaller size, and what is timed at a size.
type Case = (&'static str, usize, fn(usize) -> Duration);

pub(super) fn run(targets: &mut Targets) {
    let cases: [Case; _] = [
        ("mutually recursive methods", 200, recursive_methods),
        ("files that declare `Main`", 500, files_with_main),
        ("clocks in one method", 100, clocks_in_one_method),
    ];
    println!("\n| growth | size | ms | size | ms |\n|---|--:|--:|--:|--:|");
    for (label, size, time) in cases {
        let times: Vec<_> = (0..5).map(|_| [size, 10 * size].map(time)).collect();
        let [small, large] = [0, 1].map(|which| median(times.iter().map(|it| it[which])));
        println!("| {label} | {size} | {} | {} | {} |", rounded(small), 10 * size, rounded(large));
        targets.at_most("ten times as many, times as long", label, large / small, 15.0);
    }
}

/// A server that has started up, so that only the work on the program is timed.
fn warm_server() -> Server {
    let mut server = Server::start(&[]);
    server.open("untitled:Warm.x10", "class Warm { def run() { Clock.make().drop(); } }");
    server.diagnostics();
    server
}

/// From opening a ring of methods that hand on a clock to its diagnostics.
fn recursive_methods(count: usize) -> Duration {
    let method = |n: usize| {
        let [next, far] = [n + 1, 7 * n + 3].map(|callee| callee % count);
        format!(
            "  def step{n}(c:Clock, n:Long):void {{\n    c.advance();\n    \
             if (n > 0) step{next}(c, n - 1); else if (n < 0) step{far}(c, n + 1);\n  }}\n"
        )
    };
    let faulty = "  def last() { val c = Clock.make(); c.drop(); c.advance(); }\n";
    let text = format!("class Main {{\n{}{faulty}}}\n", String::from_iter((0..count).map(method)));
    let mut server = warm_server();
    let start = Instant::now();
    server.open(URI, &text);
    let found = server.diagnostics();
    let time = start.elapsed();
    assert!(found.to_string().contains("use-after-drop"), "the last method gave {found}");
    time
}

/// `check` from cold, on programs in a folder each.
fn files_with_main(count: usize) -> Duration {
    const TEXT: &str = "public class Main {
    static def work(c:Clock) { c.advance(); }
    public static def main(args:Rail[String]) { val c = Clock.make(); Main.work(c); c.drop(); }
}";
    let root = tempfile::tempdir().unwrap();
    for folder in (0..count).map(|n| root.path().join(format!("program{n}"))) {
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("Main.x10"), TEXT).unwrap();
    }
    time_check(BINARY, &[], root.path())
}

/// From opening a method that makes and then drops its clocks to the hints of all its lines.
fn clocks_in_one_method(count: usize) -> Duration {
    let made = (0..count).map(|n| format!("    val c{n} = Clock.make();\n"));
    let body: String = made.chain((0..count).map(|n| format!("    c{n}.drop();\n"))).collect();
    let text = format!("class Main {{\n  def run() {{\n{body}  }}\n}}\n");
    let params =
        json!({ "textDocument": { "uri": URI }, "range": range((0, 0), (2 * count + 4, 0)) });
    let mut server = warm_server();
    let start = Instant::now();
    server.open(URI, &text);
    let hints = server.client.request("textDocument/inlayHint", params);
    let time = start.elapsed();
    assert!(hints.as_array().unwrap().len() >= 2 * count, "some lines have no hint");
    time
}
