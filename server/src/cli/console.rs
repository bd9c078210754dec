//! Standard output and standard error: colour, closed pipes, and the messages of the tool itself.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};
use anyhow::Context;
use clap::builder::styling::AnsiColor;

use super::printable;

pub(super) fn choose_color(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => ColorChoice::Auto,
        clap::ColorChoice::Always => ColorChoice::Always,
        clap::ColorChoice::Never => ColorChoice::Never,
    }
    .write_global();
}

/// An output whose reader may leave early, as `head` does. That is no error: the command can
/// finish its work and give its true exit status.
pub(super) struct Stream {
    writer: Box<dyn Write + Send>,
    pub(super) is_colored: bool,
    pub(super) is_terminal: bool,
    pub(super) is_closed: bool,
}

impl Stream {
    pub(super) fn stdout() -> Self {
        Self::new(io::stdout())
    }

    pub(super) fn stderr() -> Self {
        Self::new(io::stderr())
    }

    fn new(raw: impl RawStream + AsLockedWrite + IsTerminal + Send + 'static) -> Self {
        let is_colored = AutoStream::choice(&raw) != ColorChoice::Never;
        let is_terminal = IsTerminal::is_terminal(&raw);
        // Without colour anstream would strip escape sequences, also from a user's program.
        let writer: Box<dyn Write + Send> =
            if is_colored { Box::new(AutoStream::always(raw)) } else { Box::new(raw) };
        Self { writer, is_colored, is_terminal, is_closed: false }
    }

    /// Unbuffered, so that the two streams stay in order. Pass whole paragraphs.
    pub(super) fn write(&mut self, bytes: impl AsRef<[u8]>) -> anyhow::Result<()> {
        if self.is_closed {
            return Ok(());
        }
        match self.writer.write_all(bytes.as_ref()).and_then(|()| self.writer.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.is_closed = true;
                Ok(())
            }
            result => result.context("cannot write the output"),
        }
    }

    /// Does nothing unless it is a terminal.
    pub(super) fn clear_screen(&mut self) -> anyhow::Result<()> {
        if self.is_terminal { self.write("\x1b[2J\x1b[H") } else { Ok(()) }
    }

    /// Writes a user's text exactly, except to a terminal, which would obey its control characters.
    pub(super) fn write_source(&mut self, text: &str) -> anyhow::Result<()> {
        if self.is_terminal { self.write(printable::lines(text)) } else { self.write(text) }
    }
}

pub(super) fn error(message: impl Display) {
    tell("error", AnsiColor::BrightRed, message);
}

pub(super) fn warning(message: impl Display) {
    tell("warning", AnsiColor::Yellow, message);
}

pub(super) fn note(message: impl Display) {
    tell("note", AnsiColor::BrightGreen, message);
}

fn tell(level: &str, color: AnsiColor, message: impl Display) {
    let style = color.on_default().bold();
    let message = printable::line(&message.to_string());
    // If standard error fails there is nowhere left to say so.
    let _ = writeln!(anstream::stderr(), "{style}{level}{style:#}: {message}");
}

/// "1 file", "2 files", "2 fixes".
pub(super) fn count(number: usize, noun: &str) -> String {
    let ending = match number {
        1 => "",
        _ if noun.ends_with('x') => "es",
        _ => "s",
    };
    format!("{number} {noun}{ending}")
}
