//! How the process asks the system for memory.

/// Fresh memory costs a page fault for each 4 KiB, a third of the time to open a file. Huge pages
/// avoid that, but keep tens of MiB resident that a server for small files has no use for.
pub(crate) fn use_huge_pages(are_wanted: bool) {
    #[cfg(target_os = "linux")]
    let _ = rustix::thread::disable_transparent_huge_pages(!are_wanted);
    #[cfg(not(target_os = "linux"))]
    let _ = are_wanted;
}

/// Huge pages while a long text is taken in, when their waste is small beside its tree.
pub(crate) struct HugePages {
    /// The text is so long that checking it needs much fresh memory too.
    stay: bool,
}

impl HugePages {
    pub(crate) fn for_text(bytes: u64) -> Option<Self> {
        const LONG: u64 = 512 << 10;
        const VERY_LONG: u64 = 4 << 20;
        // A build outside the checkout lacks `.cargo/config.toml`, and wastes 30 MiB more.
        let is_lean = option_env!("HOST_CFLAGS").is_some_and(|it| it.contains("LARGE_PAGES=0"));
        (bytes >= if is_lean { LONG } else { VERY_LONG }).then(|| {
            use_huge_pages(true);
            Self { stay: bytes >= VERY_LONG }
        })
    }
}

impl Drop for HugePages {
    fn drop(&mut self) {
        use_huge_pages(self.stay);
    }
}
