//! Writing files without ever leaving half of one.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::trusted::error::Error;

/// Writes a file whole or not at all, and makes its folder if needed.
///
/// # Errors
/// If it cannot be written.
pub fn save(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Result<(), Error> {
    save_with(path.as_ref(), |out| out.write_all(contents.as_ref()))
}

/// As [`save`], for contents that are too large to hold at once.
pub(crate) fn save_with(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), Error> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        write(&mut out).and_then(|()| out.flush())
    };
    replace(path, fill).map_err(|cause| Error::Write { path: path.to_owned(), cause })
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    // A device or a pipe is to be written to, not replaced.
    if fs::metadata(path).is_ok_and(|found| !found.is_file()) {
        return fill(&File::create(path)?);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| Path::new(".").join(path));
    let folder = path.parent().unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // The umask narrows this, as for any other new file.
    let file = tempfile::Builder::new()
        .permissions(fs::Permissions::from_mode(0o666))
        .tempfile_in(folder)?;
    fill(file.as_file())?;
    file.persist(&path)?;
    Ok(())
}
