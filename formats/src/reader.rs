//! Reading a problem: the options, and the way from bytes to a form.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::draft::Draft;
use crate::error::malformed;
use crate::linear::Linear;
use crate::text::line_at;
use crate::{Format, Problem, ReadError, ReadErrorKind, Warning, cbf, lp, mps, sdpa, source};

/// Reads a problem file with the default options of [`Reader`].
pub fn read(path: impl AsRef<Path>) -> Result<Problem, ReadError> {
    Reader::default().read(path)
}

/// Reads problems in any [`Format`], plain or gzipped.
#[derive(Clone, Debug)]
pub struct Reader {
    format: Option<Format>,
    relax: bool,
    max_size: usize,
}

impl Default for Reader {
    fn default() -> Self {
        Self { format: None, relax: false, max_size: 200_000_000 }
    }
}

impl Reader {
    /// Fixes the format. By default the text's first word decides, and failing that the extension.
    #[must_use]
    pub fn format(mut self, format: Format) -> Self {
        self.format = Some(format);
        self
    }

    /// Reads integer and semi-continuous variables as continuous ones, and drops special ordered sets and
    /// indicator constraints. By default the form has [`integers`](dikin_core::ConicForm::integers) for them all.
    #[must_use]
    pub fn relax(mut self, relax: bool) -> Self {
        self.relax = relax;
        self
    }

    /// Sets the most variables, and the most rows, that a header may declare. The default is 200 million.
    #[must_use]
    pub fn max_size(mut self, size: usize) -> Self {
        self.max_size = size.min(u32::MAX as usize / 4);
        self
    }

    /// Reads the file at `path`.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Problem, ReadError> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|error| ReadErrorKind::Io(error).into());
        file.and_then(|mut file| self.parse(&mut file, Format::from_path(path)))
            .map_err(|error| error.in_file(path))
    }

    /// Reads a problem from a stream, or from bytes in memory.
    pub fn read_from(&self, mut input: impl Read) -> Result<Problem, ReadError> {
        self.parse(&mut input, None)
    }

    fn parse(&self, input: &mut dyn Read, by_extension: Option<Format>) -> Result<Problem, ReadError> {
        let mut context = Context { options: self, warnings: Vec::new() };
        let text = source::decode(source::unpack(input)?, &mut context.warnings)?;
        if text.trim_ascii().is_empty() {
            return Err(malformed!("the file is empty").into());
        }
        let format =
            self.format.or_else(|| Format::from_text(&text)).or(by_extension).ok_or_else(|| {
                malformed!("the text does not begin like an MPS, LP, CBF or SDPA file").at(1)
            })?;
        let read = match format {
            Format::Mps => Stated::Linear(mps::read(&text, &mut context)?),
            Format::Lp => Stated::Linear(lp::read(&text, &mut context)?),
            Format::Cbf => Stated::Conic(cbf::read(&text, &mut context)?),
            Format::Sdpa => Stated::Conic(sdpa::read(&text, &mut context)?),
        };
        if matches!(format, Format::Cbf | Format::Sdpa) && !text.ends_with(|c: char| c.is_whitespace()) {
            // These formats have no closing keyword.
            let line = line_at(text.as_bytes(), text.len());
            context.warn(line, "the last line has no line end, so the file may be cut off");
        }
        drop(text);
        let assembled = match read {
            Stated::Linear(linear) => linear.assemble(&mut context)?,
            Stated::Conic(draft) if self.relax => Draft { integers: Vec::new(), ..draft }.assemble()?,
            Stated::Conic(draft) => draft.assemble()?,
        };
        Ok(assembled.into_problem(format, context.warnings))
    }
}

/// A problem as its file states it.
#[expect(clippy::large_enum_variant, reason = "there is one for each file")]
enum Stated {
    Linear(Linear),
    Conic(Draft),
}

/// What the reader of each format shares with its caller.
#[derive(Clone, Debug)]
pub(crate) struct Context<'a> {
    options: &'a Reader,
    warnings: Vec<Warning>,
}

impl Context<'_> {
    pub(crate) fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(Warning::new(line, message));
    }

    /// Whether the caller asked for the relaxation.
    pub(crate) fn relaxes(&self) -> bool {
        self.options.relax
    }

    /// Checks a size that a header claims, before anything is allocated for it.
    pub(crate) fn admit(&self, size: usize, things: &str) -> Result<usize, ReadErrorKind> {
        let limit = self.options.max_size;
        if size > limit {
            return Err(ReadErrorKind::TooLarge(format!("{size} {things} are over the limit of {limit}")));
        }
        Ok(size)
    }
}

/// Asks for the memory that declared sizes will need, so that a shortage is an error and not an abort.
pub(crate) fn probe_memory(count: usize, bytes_each: usize) -> Result<(), ReadErrorKind> {
    dikin_kernels::memory::ensure((count as u64).saturating_mul(bytes_each as u64)).map_err(|_| {
        let gigabytes = count as f64 * bytes_each as f64 / 1e9;
        ReadErrorKind::TooLarge(format!(
            "the declared sizes need {gigabytes:.1} GB of memory, which is not to be had"
        ))
    })
}
