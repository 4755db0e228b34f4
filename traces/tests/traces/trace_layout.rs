use std::io::{self, Write};

use prga_model::records::{Input, Origin, Output};
use prga_model::{System, Time};
use prga_traces::{Header, Record, Sources, TraceWriter};

use crate::recording::*;
use crate::support::scenario;

#[test]
fn each_chunk_ends_with_the_hash_of_all_before_it() {
    let (bytes, ending) = Run::generated(System::Ours, 6000, &[]).written(false);
    let chunks = chunks(&bytes);
    assert_eq!(sealed(PREAMBLE, &chunks), bytes);
    assert_eq!(hex::encode(&bytes[bytes.len() - 32..]), ending.hashes.trace);
    let full = &chunks[1..chunks.len() - 2];
    assert!(full.len() >= 2);
    assert!(full.iter().all(|chunk| (262_144..263_000).contains(&chunk.payload.len())));
}

#[test]
fn what_was_written_is_read() {
    let run = Run::generated(System::Ours, 300, &[("faults.c1_loss", "0.3")]);
    let (bytes, written) = run.written(false);
    let mut read = Run { records: Vec::new(), ..run.clone() };
    assert_eq!(trace(bytes).reader().unwrap().drain(&mut read).unwrap(), written);
    assert_eq!(read.records, run.records);
}

#[test]
fn flushes_and_origins_are_in_no_fingerprint() {
    let plain = Run::generated(System::Ours, 20, &[]);
    let mut marked = plain.clone().flushed();
    let origin = Origin { row: 1, note: "first".into() };
    marked.records.insert(3, Record::Input(Input::Origin(origin)));
    let [mut plain, marked] = [plain, marked].map(|run| read(&run.trace()).unwrap().hashes);
    assert_ne!(plain.trace, marked.trace);
    plain.trace.clone_from(&marked.trace);
    assert_eq!(plain, marked);
}

#[test]
fn a_run_that_stops_at_any_record_is_a_valid_partial_trace() {
    let mut run = Run::generated(System::FbInv, 3, &[]);
    while run.records.pop().is_some() {
        let (bytes, written) = run.written(true);
        let trace = trace(bytes);
        assert_eq!(read(&trace).unwrap(), written);
        assert!(keeps_step(&trace).unwrap(), "{} records", run.records.len());
    }
}

#[test]
fn a_changed_output_breaks_step() {
    let mut run = Run::generated(System::Ours, 3, &[]);
    let Some(Record::Output(Output::Network(state))) = run.records.last_mut() else { panic!() };
    state.served = state.served.next_up();
    assert!(!keeps_step(&run.trace()).unwrap());
}

#[test]
fn a_full_disk_is_reported_and_nothing_follows_it() {
    struct FullOnce(Vec<u8>, bool);
    impl Write for FullOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            if std::mem::take(&mut self.1) {
                return Err(io::ErrorKind::StorageFull.into());
            }
            self.0.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let header = Header::new(&scenario("uc1"), System::Ours, 42);
    let mut disk = FullOnce(Vec::new(), false);
    let mut writer = TraceWriter::new(&mut disk, &header).unwrap();
    writer.get_mut().1 = true;
    (0..2).for_each(|_| Record::Input(Input::Flush { at: Time::ZERO }).send(&mut writer));
    assert_eq!(writer.check().unwrap_err().kind(), io::ErrorKind::StorageFull);
    assert!(writer.finish(false, &Sources::default()).is_err());
    assert_eq!(chunks(&disk.0).len(), 1);
}
