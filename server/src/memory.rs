//! How the process asks the system for memory.

/// Fresh memory costs a page fault for each 4 KiB, a third of the time to open a file. Huge pages
/// avoid that, but keep tens of MiB resident that a server for small files has no use for.
pub(crate) fn use_huge_pages(are_wanted: bool) {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!are_wanted);
    #[cfg(not(target_os = "linux"))]
    let _ = are_wanted;
}

/// Huge pages, for as long as this lives.
pub(crate) struct HugePages(());

impl HugePages {
    /// Only if the text is so long that their waste is small beside what its tree needs anyway.
    pub(crate) fn for_text(bytes: u64) -> Option<Self> {
        const LONG_TEXT_BYTES: u64 = 512 << 10;
        (bytes >= LONG_TEXT_BYTES).then(|| {
            use_huge_pages(true);
            Self(())
        })
    }
}

impl Drop for HugePages {
    fn drop(&mut self) {
        use_huge_pages(false);
    }
}
