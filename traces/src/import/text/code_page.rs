//! Text that is not Unicode: which code page it is in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, SHIFT_JIS, WINDOWS_1251, WINDOWS_1252};

use super::quoted;

pub(super) type CodePage = &'static Encoding;

/// The code page that `--encoding` names.
pub(super) fn named(label: &str) -> Result<CodePage, String> {
    let label = label.trim().to_lowercase();
    let usual = match label.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        other => other,
    };
    Encoding::for_label(usual.as_bytes()).filter(|page| page.is_ascii_compatible()).ok_or_else(
        || {
            format!(
                "{} is not a code page; use one such as gbk, shift_jis or windows-1251",
                quoted(&label)
            )
        },
    )
}

/// The likeliest code page of a line that is not UTF-8, and of the bytes that follow it.
pub(super) fn detect(line: &[u8], ahead: &[u8]) -> CodePage {
    let whole_lines =
        ahead.iter().rposition(|byte| b"\r\n".contains(byte)).map_or(0, |end| end + 1);
    let sample = [line, b"\n", &ahead[..whole_lines]].concat();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // Short text looks like many things, so what can be Western is, unless it all comes in pairs.
    let is_in_pairs = sample.split(u8::is_ascii).all(|run| run.len() % 2 == 0);
    if western(&sample).is_some() && (guess.is_single_byte() || !is_in_pairs) {
        return WINDOWS_1252;
    }
    // No language in Latin letters has four accented ones in a row.
    let is_latin = guess.is_single_byte() && !guess.encode("é").2;
    let has_long_run = sample.split(u8::is_ascii).any(|run| run.len() >= 4);
    let has_low_leads = sample.iter().any(|byte| (0x81..0xA0).contains(byte));
    let others = [if has_low_leads { SHIFT_JIS } else { GBK }, WINDOWS_1251];
    let fitting = others.into_iter().find(|page| decode(&sample, page, true).is_some());
    fitting.filter(|_| is_latin && has_long_run).unwrap_or(guess)
}

/// A line in a code page, unless it cannot be in that one.
pub(super) fn decode(line: &[u8], page: CodePage, is_given: bool) -> Option<String> {
    if page == WINDOWS_1252 && !is_given {
        return western(line);
    }
    page.decode_without_bom_handling_and_without_replacement(line).map(Into::into)
}

/// Reads what is not UTF-8 in `line` as Windows-1252, unless it looks like another code page.
fn western(line: &[u8]) -> Option<String> {
    let is_plausible =
        |run: &[u8]| std::str::from_utf8(run).is_ok() || (is_western(run) && run.len() < 5);
    if !line.split(u8::is_ascii).all(is_plausible) {
        return None;
    }
    let mut text = String::new();
    for chunk in line.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Some(text)
}

/// Western text has at most two accented letters in a row, and its symbols stand alone.
fn is_western(run: &[u8]) -> bool {
    let is_letter = |byte: &&u8| matches!(byte, 0x8A | 0x8C | 0x8E | 0x9A | 0x9C | 0x9E | 0xC0..);
    let is_punctuation =
        |byte: &&u8| matches!(byte, 0x84 | 0x85 | 0x91..=0x97 | 0xA0 | 0xA1 | 0xAB | 0xBB | 0xBF);
    let letters = run.iter().filter(is_letter).count();
    let symbols = run.len() - letters - run.iter().filter(is_punctuation).count();
    let is_unassigned = |byte: &u8| matches!(byte, 0x81 | 0x8D | 0x8F | 0x90 | 0x9D);
    letters <= 2 && (symbols == 0 || symbols + letters == 1) && !run.iter().any(is_unassigned)
}
