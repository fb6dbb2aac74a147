//! The few things asked of the system that the standard library does not offer.
//!
//! Invariant: the calls into C take and give only integers, and no signal handler allocates.
#![allow(unsafe_code)]

pub(super) use implementation::*;

/// Makes large blocks go back to the system when they are freed. glibc would keep them for the thread that had them.
pub(super) fn return_large_blocks() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it has no preconditions.
    let _ = unsafe { libc::mallopt(libc::M_MMAP_THRESHOLD, 128 << 10) };
}

#[cfg(unix)]
mod implementation {
    use std::fs::File;
    use std::io;
    use std::os::fd::{AsRawFd, FromRawFd};
    use std::path::Path;
    use std::sync::atomic::AtomicI32;
    use std::sync::atomic::Ordering::SeqCst;

    use rustix::fs::{AtFlags, CWD, linkat};

    /// Ends the process without running anything that might allocate.
    pub fn exit_at_once(status: u8) -> ! {
        // SAFETY: it has no preconditions.
        unsafe { libc::_exit(status.into()) }
    }

    /// Calls `handler`, which must not allocate, before the process aborts.
    pub fn handle_abort(handler: extern "C" fn(i32)) {
        // SAFETY: the handler has the signature that C expects.
        unsafe { libc::signal(libc::SIGABRT, handler as libc::sighandler_t) };
    }

    /// A file that shares its position and mode with one of the process's descriptors.
    pub fn duplicate(descriptor: i32) -> io::Result<File> {
        // SAFETY: `dup` refuses a descriptor that is not open, and nothing else owns the one it returns.
        match unsafe { libc::dup(descriptor) } {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(unsafe { File::from_raw_fd(copy) }),
        }
    }

    /// Gives a name to a file that was made without one. Only Linux can, and not on every file system.
    pub fn name(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Puts off the signals that ask the process to end until `work` is done.
    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        const SIGNALS: [i32; 4] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM];
        static PENDING: AtomicI32 = AtomicI32::new(0);
        extern "C" fn put_off(signal: i32) {
            PENDING.store(signal, SeqCst);
        }
        // SAFETY: each handler is `put_off`, or the one that the signal had before.
        let handle = |signal, handler| unsafe { libc::signal(signal, handler) };
        let earlier = SIGNALS.map(|signal| handle(signal, put_off as extern "C" fn(i32) as libc::sighandler_t));
        let value = work();
        for (signal, handler) in SIGNALS.into_iter().zip(earlier) {
            handle(signal, handler);
        }
        if let signal @ 1.. = PENDING.swap(0, SeqCst) {
            // SAFETY: it has no preconditions.
            unsafe { libc::raise(signal) };
        }
        value
    }
}

#[cfg(not(unix))]
mod implementation {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub fn exit_at_once(status: u8) -> ! {
        std::process::exit(status.into())
    }

    pub fn handle_abort(_handler: extern "C" fn(i32)) {}

    pub fn duplicate(_descriptor: i32) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn name(_file: &File, _path: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
