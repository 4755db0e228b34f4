use prga_traces::read_text;

use crate::support::*;

fn wide_encodings(text: &str) -> [Vec<u8>; 4] {
    let scalars = || text.chars().map(u32::from);
    [
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        scalars().flat_map(u32::to_le_bytes).collect(),
        scalars().flat_map(u32::to_be_bytes).collect(),
    ]
}

#[test]
fn unicode_reads_alike_with_or_without_a_mark_or_gzip() {
    for text in [LONG.to_owned(), format!("\u{FEFF}{LONG}")] {
        for bytes in wide_encodings(&text).into_iter().chain([text.into_bytes()]) {
            assert_reads_as_long(gzip(&bytes));
            assert_reads_as_long(bytes);
        }
    }
}

#[test]
fn a_surrogate_pair_survives_the_edge_of_a_buffer() {
    let text = format!("\u{FEFF}{}\n", "📡".repeat(50_000));
    for bytes in wide_encodings(&text) {
        assert_eq!(read_text(&saved(bytes).1).unwrap(), text[3..]);
    }
}

#[test]
fn the_western_code_page_is_read_with_a_warning() {
    let bytes = encoding_rs::WINDOWS_1252.encode(LONG).0;
    assert_reads_as_long(&bytes);
    assert_says(&load(&bytes).warnings, &["line 3", "Windows-1252"]);
}

#[test]
fn other_code_pages_are_recognised_or_named() {
    use encoding_rs::{GBK, IBM866, KOI8_R, SHIFT_JIS, WINDOWS_1251};
    let pages = [
        (WINDOWS_1251, "Север"),
        (KOI8_R, "Север"),
        (IBM866, "Север"),
        (GBK, "北区"),
        (SHIFT_JIS, "東京"),
    ];
    for (encoding, name) in pages {
        let text = LONG.replace("Süd", name);
        let bytes = encoding.encode(&text).0;
        let found = load(&bytes);
        assert_eq!(found.names[1], name);
        assert_says(&found.warnings, &["line 3", "--encoding"]);
        let named = options(|options| options.notation.encoding = Some(encoding.name().into()));
        let told = load_with(&bytes, &named).unwrap();
        assert_eq!((told.names, told.warnings.len()), (found.names, 0));
    }
    let unknown = options(|options| options.notation.encoding = Some("klingon".into()));
    assert_refused(load_with(LONG, &unknown), &["--encoding", "gbk"]);
}

#[test]
fn text_gets_lf_line_ends_and_plain_spaces() {
    let (_folder, path) = saved("```toml\na =\u{A0}1\r\n\r\nb = 2\rc = 3");
    assert_eq!(read_text(&path).unwrap(), "\na = 1\n\nb = 2\nc = 3\n");
}

#[test]
fn what_is_not_text_is_named() {
    let packed = gzip(LONG);
    assert_refused(try_load(&packed[..packed.len() - 4]), &["gzip", "cut short"]);
    assert_refused(try_load(b"PK\x03\x04rest"), &["workbook", "CSV"]);
    assert_refused(try_load([0, 1, 2, 3, 4, 5, 6, 7]), &["binary"]);
    assert_refused(try_load(b"\xFF\xFEt\0i"), &["cut short"]);
    assert_refused(try_load(""), &["empty"]);
    assert_refused(read_text("no-such.toml".as_ref()), &["no-such.toml: cannot read"]);
}
