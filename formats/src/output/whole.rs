//! Files that are written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::format::is_gzip_path;

type Print<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Fills a file beside `path`, gzipped if the name says so, and then renames it to `path`.
#[doc(hidden)]
pub fn write_whole(path: &Path, print: Print) -> io::Result<()> {
    let gzip = is_gzip_path(path);
    let existing = fs::metadata(path).ok();
    let written = match &existing {
        // A device or a pipe must not be replaced.
        Some(found) if !found.is_file() => File::create(path).and_then(|file| fill(&file, gzip, print)),
        Some(found) if found.permissions().readonly() => Err(io::ErrorKind::PermissionDenied.into()),
        // The file that a link points to is replaced, not the link.
        _ => replace(&fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()), |file| {
            existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
            fill(file, gzip, print)?;
            file.sync_all()
        }),
    };
    written.map_err(|error| io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display())))
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let (partial, file) = create_beside(path)?;
    let filled = fill(&file);
    drop(file);
    filled.and_then(|()| fs::rename(&partial, path)).inspect_err(|_| _ = fs::remove_file(&partial))
}

fn create_beside(path: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u64;
    loop {
        let partial = path.with_file_name(format!(".dikin-{attempt}.partial"));
        match File::create_new(&partial) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (partial, file)),
        }
    }
}

fn fill(mut file: &File, gzip: bool, print: Print) -> io::Result<()> {
    let buffered = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        print(&mut out).and_then(|()| out.flush())
    };
    if gzip {
        let mut encoder = GzEncoder::new(file, Compression::default());
        buffered(&mut encoder).and_then(|()| encoder.try_finish())
    } else {
        buffered(&mut file)
    }
}
