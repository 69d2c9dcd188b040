//! A model's files as they were at a git revision.
//!
//! A revision or a path reaches git as one argument, after the options have ended, and no shell sees it.

use crate::diagnostic::Diagnostic;
use crate::input::{Loader, cause};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(super) struct Revision {
    /// The folder of the model, which git is run in.
    folder: PathBuf,
    name: String,
    commit: String,
}

fn git(folder: &Path, arguments: &[OsString]) -> io::Result<Vec<u8>> {
    let output =
        Command::new("git").current_dir(folder).args(arguments).stdin(Stdio::null()).output();
    let output = output
        .map_err(|error| io::Error::other(format!("git cannot be run: {}", cause(&error))))?;
    let said = String::from_utf8_lossy(&output.stderr);
    let complaint =
        said.lines().next().unwrap_or("git has no such revision").trim_start_matches("fatal: ");
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(io::Error::other(complaint.to_owned()))
    }
}

impl Revision {
    pub fn find(name: &str, model: &Path) -> Result<Self, Diagnostic> {
        let folder = Path::new(".").join(model.parent().unwrap_or(Path::new("")));
        let arguments =
            ["rev-parse", "--verify", "--quiet", "--end-of-options", &format!("{name}^{{commit}}")]
                .map(OsString::from);
        let commit = git(&folder, &arguments).and_then(|output| {
            let commit = String::from_utf8_lossy(&output).trim().to_owned();
            if commit.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                Ok(commit)
            } else {
                Err(io::Error::other("it is not one commit"))
            }
        });
        let commit = commit.map_err(|error| {
            let error = Diagnostic::error(format!("cannot find the revision `{name}` for `{}`: {}", model.display(), cause(&error)));
            error.help("name a commit, branch or tag that `git log` shows; a shallow clone needs `git fetch --unshallow` first")
        })?;
        Ok(Self { folder, name: name.to_owned(), commit })
    }
}

impl Loader for Revision {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (whole, folder) = (Path::new(".").join(path), self.folder.canonicalize()?);
        // Git takes a path that starts with `./` from its own folder, and no absolute one.
        let inside = whole.strip_prefix(&self.folder).ok().map(Path::to_owned).or_else(|| {
            let (climbs, rest) = folder
                .ancestors()
                .enumerate()
                .find_map(|(climbs, above)| Some((climbs, whole.strip_prefix(above).ok()?)))?;
            Some(std::iter::repeat_n("..", climbs).collect::<PathBuf>().join(rest))
        });
        let inside =
            inside.unwrap_or(whole).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let arguments =
            ["cat-file", "blob", &format!("{}:./{inside}", self.commit)].map(OsString::from);
        git(&self.folder, &arguments).map_err(|_| {
            io::Error::other(format!("it was not committed by the revision `{}`", self.name))
        })
    }
}
