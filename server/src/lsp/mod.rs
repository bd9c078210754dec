//! The language server: the only layer that knows tower-lsp, tokio, JSON-RPC and UTF-16.
//!
//! One thread reads messages and starts their handlers in order, so every request sees exactly
//! the edits sent before it. The engine's queries run on snapshots in tokio's blocking pool, and
//! unopened files are checked on a thread of their own.
//!
//! To add a request, write its handler in [`handlers`] with [`session::Session::read`], route it
//! in [`server`] and announce it in [`capabilities`].

mod capabilities;
mod content;
mod dispatch;
mod documents;
mod encoding;
mod following;
mod from_proto;
mod handlers;
mod interrupt;
mod markup;
mod precedence;
mod publisher;
mod reader;
mod server;
mod session;
mod settings;
mod to_proto;
mod transport;
mod uri;
mod workspace;

use std::fs::File;
use std::io;
use std::process::ExitCode;
use std::thread;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use self::dispatch::Dispatcher;
use self::transport::Output;
use crate::ide;

/// The server's name, the source of its diagnostics and the section of its settings.
const NAME: &str = "x10clocks";

/// What the user is told of a panic.
const BUG: &str = "x10clocks hit a bug; its standard error has the details";

/// Far more than one document may take. A thread is started only when all others are busy.
const ENGINE_THREADS: usize = 256;

/// Serves one client over standard input and output.
pub(crate) fn run() -> ExitCode {
    log_to_stderr();
    let served = engine_thread("dispatch").spawn(serve).and_then(|dispatch| {
        dispatch.join().unwrap_or_else(|_| Err(io::Error::other("the message loop panicked")))
    });
    served.unwrap_or_else(|error| {
        tracing::error!("the language server cannot run: {error}");
        ExitCode::from(2)
    })
}

fn serve() -> io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_multi_thread()
        // They serialize answers, and a long one must not hold up the rest.
        .worker_threads(2)
        .max_blocking_threads(ENGINE_THREADS)
        .thread_stack_size(ide::STACK_BYTES)
        .enable_time()
        .build()?;
    let output = Output::spawn(unbuffered_stdout()?)?;
    let (service, socket) = server::service(output.clone());
    let status = Dispatcher::new(service, output, runtime.handle().clone())
        .run(socket, transport::messages(io::stdin().lock()));
    runtime.shutdown_background();
    Ok(status)
}

/// `Stdout` writes by lines, which would wake the client for a header and again for its body.
fn unbuffered_stdout() -> io::Result<File> {
    #[cfg(unix)]
    let output = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let output = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    output.map(File::from)
}

/// A thread that may run the engine or drop a document.
fn engine_thread(name: &str) -> thread::Builder {
    thread::Builder::new().name(name.to_owned()).stack_size(ide::STACK_BYTES)
}

/// Editors show standard error as the server's faults, so by default only warnings go there.
fn log_to_stderr() {
    const VARIABLE: &str = "X10CLOCKS_LOG";
    let asked = std::env::var(VARIABLE).ok().map(|filter| filter.parse::<Targets>());
    let filter = match &asked {
        Some(Ok(filter)) => filter.clone(),
        _ => Targets::new().with_target(NAME, Level::WARN),
    };
    let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).log_internal_errors(false);
    tracing_subscriber::registry().with(lines).with(filter).init();
    if let Some(Err(error)) = asked {
        tracing::warn!("ignoring {VARIABLE}: {error}");
    }
}
