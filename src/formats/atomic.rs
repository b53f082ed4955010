//! Writing a file so that a failure leaves the earlier one whole.

use crate::model::error::{Error, Result};
use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Writes beside the target and renames. Devices, pipes and open descriptors are written directly.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|cause| match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => {
            Error::io("write", path, &"the disk or your quota is full; free some space, or write elsewhere")
        }
        _ => Error::io("write", path, &cause),
    })
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator);
    if ends_as_folder || path.file_name().is_none() || existing.as_ref().is_some_and(|found| found.is_dir()) {
        return Err(io::Error::other("it names a folder; add a file name"));
    }
    let target = behind_links(path)?;
    // Opened anew, a redirected stream has a position of its own, and later output would overwrite this.
    let is_stream = |number: &str| ["/dev/fd", "/proc/self/fd"].iter().any(|all| target == Path::new(all).join(number));
    if is_stream("1") {
        return io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
    }
    if is_stream("2") {
        return io::stderr().write_all(bytes);
    }
    if is_descriptor(&target) || existing.as_ref().is_some_and(|found| !found.is_file()) {
        return OpenOptions::new().append(true).open(path)?.write_all(bytes);
    }
    if existing.is_some() {
        // A rename would replace even a file that is protected against writing.
        OpenOptions::new().write(true).open(&target)?;
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened by hand, since the crate's own files are private whatever the umask.
    let mut draft = tempfile::Builder::new().prefix(".eonscript-").make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// Unlike `canonicalize`, this also follows a link to a file that does not exist yet.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = path.parent().unwrap_or(Path::new("")).join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Standard output may lead to a regular file, which the shell holds open and must keep.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || (path.starts_with("/proc") && path.parent().is_some_and(|up| up.ends_with("fd")))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use std::os::unix::fs::{PermissionsExt, symlink};

    fn mode(path: &Path) -> u32 {
        fs::metadata(path).unwrap().permissions().mode() & 0o777
    }

    #[test]
    fn a_new_file_gets_its_folders_and_the_usual_permissions() {
        let folder = tempfile::tempdir().unwrap();
        let (ours, usual) = (folder.path().join("a/b/new"), folder.path().join("usual"));
        write(&ours, b"x").unwrap();
        fs::write(&usual, b"x").unwrap();
        assert_eq!(mode(&ours), mode(&usual));
        assert_eq!(fs::read_dir(ours.parent().unwrap()).unwrap().count(), 1);
    }

    #[test]
    fn links_and_permissions_survive() {
        let folder = tempfile::tempdir().unwrap();
        let (link, file) = (folder.path().join("link"), folder.path().join("file"));
        symlink("file", &link).unwrap();
        write(&link, b"old").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        write(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!((fs::read(&file).unwrap(), mode(&file)), (b"new".to_vec(), 0o640));
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn an_open_descriptor_keeps_its_file() {
        use std::os::fd::AsRawFd;
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"one ").unwrap();
        write(Path::new(&format!("/dev/fd/{}", file.as_raw_fd())), b"two").unwrap();
        assert_eq!(fs::read(file.path()).unwrap(), b"one two");
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_is_named() {
        assert!(write(Path::new("/dev/full"), b"x").unwrap_err().to_string().contains("is full"));
    }
}
