#![no_main]

use std::io::{Cursor, Read, Write};

use prga_fuzz::{SCENARIOS, assert_taken, saved};
use prga_replay::Files;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const EXCEL: &[u8] = include_bytes!("../../../cli/samples/made-up-sources/report.xlsx");
const OPEN_DOCUMENT: &[u8] = include_bytes!("../../../cli/samples/made-up-sources/report.ods");

// The bytes replace a sheet inside a good workbook, since no changed archive passes its checksums.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_excel = bytes.starts_with(b"<w");
    let (book, sheet) =
        if is_excel { (EXCEL, "xl/worksheets/sheet2.xml") } else { (OPEN_DOCUMENT, "content.xml") };
    let mut parts = ZipArchive::new(Cursor::new(book)).unwrap();
    let mut packed = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..parts.len() {
        let (mut part, mut own) = (parts.by_index(index).unwrap(), Vec::new());
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        part.read_to_end(&mut own).unwrap();
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        packed.start_file(&name, stored).unwrap();
        packed.write_all(if name == sheet { bytes } else { &own }).unwrap();
    }
    let file = saved(packed.finish().unwrap().get_ref());
    let mut files = Files::default();
    files.load = vec![file.path().into()];
    assert_taken(&SCENARIOS[2], &files, 1);
});
