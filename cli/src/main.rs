//! The `dikin` program, which solves, describes and converts problem files.

#![forbid(unsafe_code)]

mod arguments;
mod failure;
mod info;
mod input;
mod interrupt;
mod outcome;
mod report;
mod solution;
mod solve;
mod vertex;

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use arguments::{Command, Convert};
use clap::Parser;
use dikin::formats::{Format, WriteError};
use failure::Failure;

fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Info(input) => input
            .read()
            .and_then(|problem| print(|out| info::describe(&problem, out)))
            .map(|()| ExitCode::SUCCESS),
        Command::Convert(arguments) => convert(&arguments).map(|()| ExitCode::SUCCESS),
    };
    done.unwrap_or_else(|failure| {
        note(format_args!("error: {failure}"));
        ExitCode::from(2)
    })
}

fn convert(Convert { input, output, to }: &Convert) -> Result<(), Failure> {
    let format = to.map(Format::from).or_else(|| Format::from_path(output));
    let format = format.ok_or_else(|| Failure::NoFormat(WriteError::UnknownFormat(output.clone())))?;
    let problem = input.read()?;
    if input::is_standard_stream(output) {
        match problem.write_to(format, io::stdout().lock()) {
            Err(WriteError::Io(error)) => forgive_closed_pipe(error)?,
            written => written?,
        }
    } else {
        problem.write_as(format, output)?;
    }
    for warning in problem.write_warnings(format) {
        note(format_args!("warning: {}: {warning}", output.display()));
    }
    Ok(())
}

/// Writes to standard output.
fn print(text: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    text(&mut out).and_then(|()| out.flush()).or_else(forgive_closed_pipe)
}

/// A reader such as `head` that has seen enough is no fault.
fn forgive_closed_pipe(error: io::Error) -> Result<(), Failure> {
    if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error.into()) }
}

/// Writes a line to standard error, where a failure has nowhere to be told.
fn note(line: std::fmt::Arguments) {
    _ = writeln!(io::stderr(), "{line}");
}
