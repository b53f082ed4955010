//! Guesses the encoding of text that is not UTF-8, and does not say what it is.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, WINDOWS_1252};

/// Enough evidence for any guess.
const SAMPLE_BYTES: usize = 1 << 16;

/// Whether it is UTF-8 with some stray bytes. Reading it as a code page would garble all its sound characters.
pub(super) fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut sound, mut stray, mut in_runs, mut at) = (0, 0, 0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        let start = at + chunk.valid().len();
        at = start + chunk.invalid().len();
        if start < at {
            stray += 1;
            // East Asian code pages have long runs of high bytes, of which some pass for UTF-8.
            let around = &bytes[start.saturating_sub(1)..bytes.len().min(at + 1)];
            in_runs += usize::from(around.iter().filter(|byte| !byte.is_ascii()).count() > 1);
        }
    }
    sound >= stray + 4 * in_runs
}

pub(super) fn guess(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    // A few place names are too little for the detector, which then strays from the commonest code page.
    if looks_western(&WINDOWS_1252.decode_without_bom_handling(&sample).0) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether its other characters than ASCII are accents within Latin words, or signs apart from words.
fn looks_western(text: &str) -> bool {
    let is_accented = |c: char| (('À'..='ÿ').contains(&c) && !"×÷".contains(c)) || "ŒœŠšŽž".contains(c);
    let is_sign = |c: char| "\u{a0}–—‘’“”«»°ºªµ€©®§…".contains(c);
    text.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic()).all(|word| {
        let letters: Vec<char> = word.chars().collect();
        let has_run = letters.windows(3).any(|run| run.iter().all(|c| !c.is_ascii()));
        let is_latin = letters.len() < 2 || letters.iter().any(char::is_ascii);
        is_latin && !has_run && letters.iter().all(|&c| c.is_ascii() || is_accented(c) || is_sign(c))
    })
}
