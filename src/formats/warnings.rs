//! Guesses that matter, on their way from a reader to the user.
//!
//! Files are also read deep inside scenario documents, whose results have no room for warnings.

use std::cell::RefCell;

thread_local! {
    static GATHERED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Goes to standard error, unless a caller gathers it.
pub(crate) fn give(warning: String) {
    GATHERED.with_borrow_mut(|gathered| match gathered {
        Some(gathered) => gathered.push(warning),
        None => eprintln!("warning: {warning}"),
    });
}

/// The result of `work`, and the warnings of the files that it read.
pub(crate) fn gather<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let outer = GATHERED.replace(Some(Vec::new()));
    let result = work();
    (result, GATHERED.replace(outer).unwrap_or_default())
}
