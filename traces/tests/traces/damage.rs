use prga_model::System;
use prga_traces::{Trace, TraceError, TraceFault};

use crate::recording::*;

fn small() -> Vec<u8> {
    Run::generated(System::Ours, 4, &[]).flushed().bytes()
}

/// The error that each of the three ways of reading must agree on.
#[track_caller]
fn refusal(bytes: Vec<u8>) -> TraceError {
    let trace = trace(bytes);
    let error = trace.verify().unwrap_err();
    assert_eq!(read(&trace).unwrap_err(), error);
    assert_eq!(keeps_step(&trace).unwrap_err(), error);
    error
}

#[track_caller]
fn assert_names_last_good_epoch(error: &TraceError, chunks: &[Chunk], first_bad_byte: usize) {
    let good = chunks.iter().rfind(|chunk| chunk.place.end <= first_bad_byte);
    let whole_epochs = good.map_or(0, |chunk| chunk.whole_epochs);
    assert_eq!(error.whole_epochs(), Some(whole_epochs), "byte {first_bad_byte}: {error}");
    let phrase = match whole_epochs {
        0 => "there is no last good epoch".to_owned(),
        count => format!("the last good epoch is {},", count - 1),
    };
    assert!(error.to_string().contains(&phrase), "{error}");
}

#[test]
fn the_undamaged_trace_reads_in_every_way() {
    let counts: Vec<_> = chunks(&small()).iter().map(|chunk| chunk.whole_epochs).collect();
    assert_eq!(counts, [0, 0, 1, 2, 3, 4, 4]);
    let trace = trace(small());
    assert_eq!(trace.verify().unwrap().hash, read(&trace).unwrap().hashes.trace);
    assert!(keeps_step(&trace).unwrap());
}

#[test]
fn every_flipped_byte_is_caught_with_the_last_good_epoch() {
    let whole = small();
    let chunks = chunks(&whole);
    for place in 0..whole.len() {
        for mask in [1 << (place % 8), 0xff] {
            let mut bytes = whole.clone();
            bytes[place] ^= mask;
            assert_names_last_good_epoch(&refusal(bytes), &chunks, place);
        }
    }
}

#[test]
fn every_cut_is_unfinished_with_the_last_good_epoch() {
    let whole = small();
    let chunks = chunks(&whole);
    for cut in 1..whole.len() {
        let error = refusal(whole[..cut].to_vec());
        let at_cut =
            matches!(error.fault(), TraceFault::Unfinished { length, .. } if *length == cut as u64);
        assert!(at_cut, "{cut}: {error}");
        assert_names_last_good_epoch(&error, &chunks, cut);
        let at_chunks_end = chunks.iter().any(|chunk| chunk.place.end == cut);
        assert_eq!(error.to_string().contains("no closing record"), at_chunks_end, "{error}");
    }
}

#[test]
fn no_record_of_a_damaged_chunk_is_handed_on() {
    let run = Run::generated(System::Ours, 6000, &[]);
    let mut bytes = run.bytes();
    let chunks = chunks(&bytes);
    assert!(chunks.len() > 4);
    bytes[chunks[2].place.end - 33] ^= 1;

    let mut seen = Run { records: Vec::new(), ..run.clone() };
    let error = trace(bytes).reader().unwrap().drain(&mut seen).unwrap_err();
    assert_eq!(error.whole_epochs(), Some(chunks[1].whole_epochs));
    assert_eq!(self::chunks(&seen.written(true).0)[1].payload, chunks[1].payload);
    assert_eq!(seen.records, run.records[..seen.records.len()]);
    assert_eq!(self::chunks(&seen.written(true).0).len(), 3);
}

#[test]
fn a_chunk_dropped_repeated_or_moved_is_damage() {
    let whole = small();
    let chunks = chunks(&whole);
    for order in [&[0, 1, 2, 4, 5, 6][..], &[0, 1, 2, 2, 3, 4, 5, 6], &[0, 1, 2, 4, 3, 5, 6]] {
        let parts = order.iter().flat_map(|&index| &whole[chunks[index].place.clone()]);
        let error = refusal(PREAMBLE.iter().chain(parts).copied().collect());
        assert!(matches!(error.fault(), TraceFault::Damaged { whole_epochs: 1, .. }), "{error}");
    }
}

#[test]
fn a_chunks_length_is_refused_before_memory_is_asked_for() {
    let mut bytes = small();
    let start = chunks(&bytes)[3].place.start;
    for length in [(16 << 20) + 1, u32::MAX] {
        bytes[start..start + 4].copy_from_slice(&length.to_le_bytes());
        let message = refusal(bytes.clone()).to_string();
        assert!(message.contains(&format!("byte {start} claims {length} bytes")), "{message}");
    }
}

#[test]
fn bytes_after_the_end_are_damage() {
    for extra in [vec![0], small()] {
        let message = refusal([small(), extra].concat()).to_string();
        assert!(message.contains("more bytes follow its end"), "{message}");
    }
}

#[test]
fn a_newer_version_is_not_called_damage() {
    let error = refusal(sealed(b"\x89PRGA\r\n\x1a\x02\0\0\0", &chunks(&small())));
    assert_eq!(*error.fault(), TraceFault::Newer(2));
    assert!(error.to_string().contains("upgrade prga"), "{error}");
}

#[test]
fn a_transfer_in_text_mode_is_damage() {
    let mut bytes = small();
    bytes.retain(|byte| *byte != b'\r');
    assert!(refusal(bytes).to_string().contains("magic bytes"));
}

#[test]
fn other_files_are_not_traces() {
    let files = [
        (Vec::new(), "empty"),
        (b"a,b\n1,2\n".into(), ""),
        (crate::support::gzip(small()), "gzip"),
    ];
    for (bytes, hint) in files {
        let error = refusal(bytes);
        assert!(matches!(error.fault(), TraceFault::NotATrace(said) if said.contains(hint)));
    }
}

#[test]
#[cfg(unix)]
fn an_endless_stream_is_refused_by_its_first_bytes() {
    let error = Trace::open("/dev/zero".as_ref()).unwrap().verify().unwrap_err();
    assert!(matches!(error.fault(), TraceFault::NotATrace(_)), "{error}");
}
