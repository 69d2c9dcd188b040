//! Output files, which are replaced whole or not at all, and never when they are inputs.

use super::interrupt;
use crate::diagnostic::Diagnostic;
use crate::input::cause;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Dropped without [`Self::finish`], it leaves the file as it was.
pub(crate) struct Output {
    file: BufWriter<File>,
    /// As the user named it, and with its links followed.
    path: PathBuf,
    target: PathBuf,
    /// `None` for a device or a pipe, which is written as it is.
    draft: Option<TempPath>,
}

fn failed(path: &Path, error: &io::Error) -> Diagnostic {
    let help = if error.kind() == io::ErrorKind::NotFound {
        "make its folder first"
    } else {
        "any earlier file of that name is as it was"
    };
    Diagnostic::error(format!("cannot write `{}`: {}", path.display(), cause(error))).help(help)
}

/// The path with its links followed, whether or not the file is there yet.
fn resolved(path: &Path) -> PathBuf {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    path.canonicalize()
        .ok()
        .or_else(|| Some(folder.canonicalize().ok()?.join(path.file_name()?)))
        .unwrap_or(path.to_owned())
}

impl Output {
    /// `others` are the files that this command reads, or writes for another purpose.
    pub fn create<'a>(
        path: &Path,
        others: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self, Diagnostic> {
        let target = resolved(path);
        let existing = fs::metadata(path).ok();
        let is_device = existing.as_ref().is_some_and(|existing| !existing.is_file());
        let is_other = |other: &Path| match super::files::is_standard_input(other) {
            true => same_file::Handle::stdin().is_ok_and(|input| {
                same_file::Handle::from_path(path).is_ok_and(|own| own == input)
            }),
            false => {
                resolved(other) == target || same_file::is_same_file(other, path).unwrap_or(false)
            }
        };
        if super::files::is_standard_input(path) {
            return Err(Diagnostic::error("`-` cannot be written to, as the results go there")
                .help("name a file"));
        } else if !is_device && others.into_iter().any(is_other) {
            let error = Diagnostic::error(format!(
                "`{}` is one of this command's inputs or other outputs, and will not be overwritten",
                path.display()
            ));
            return Err(error.help("choose another name"));
        }
        let open = || -> io::Result<(File, Option<TempPath>)> {
            if is_device {
                return Ok((File::options().write(true).open(path)?, None));
            } else if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            let mut drafts = interrupt::drafts();
            // Made as any new file is, so that it has the usual permissions and not a temporary file's.
            let draft = tempfile::Builder::new()
                .prefix(".qsim-")
                .suffix(".tmp")
                .make_in(target.parent().unwrap_or(Path::new(".")), |draft| {
                    File::create_new(draft)
                })?;
            drafts.push(draft.path().to_owned());
            existing
                .iter()
                .try_for_each(|existing| draft.as_file().set_permissions(existing.permissions()))?;
            let (file, draft) = draft.into_parts();
            Ok((file, Some(draft)))
        };
        let (file, draft) = open().map_err(|error| failed(path, &error))?;
        Ok(Self {
            file: BufWriter::with_capacity(1 << 16, file),
            path: path.to_owned(),
            target,
            draft,
        })
    }

    /// How to report an error in writing this file.
    pub fn complaint(&self) -> impl Fn(io::Error) -> Diagnostic + Send + use<> {
        let path = self.path.clone();
        move |error| {
            if error.kind() == io::ErrorKind::BrokenPipe {
                interrupt::quit(0);
            }
            failed(&path, &error)
        }
    }

    pub fn finish(mut self) -> Result<(), Diagnostic> {
        let complaint = self.complaint();
        self.file.flush().map_err(&complaint)?;
        let Some(draft) = self.draft else { return Ok(()) };
        self.file.get_ref().sync_all().map_err(&complaint)?;
        draft.persist(&self.target).map_err(|error| complaint(error.error))
    }

    /// Makes this the whole of the file.
    pub fn finish_with(mut self, text: &str) -> Result<(), Diagnostic> {
        self.write_all(text.as_bytes()).map_err(self.complaint())?;
        self.finish()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
