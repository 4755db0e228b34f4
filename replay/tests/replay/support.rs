use prga_model::{Scenario, System};
use prga_replay::{Setup, Summary, WhatIf, WhatIfOptions, record, whatif};
use prga_traces::{Header, Record, Sources, Trace, TraceWriter};

pub(crate) type Changes<'a> = &'a [(&'a str, &'a str)];

pub(crate) struct Run {
    pub(crate) bytes: Vec<u8>,
    pub(crate) trace: Trace,
    pub(crate) summary: Summary,
}

pub(crate) fn setup(preset: &str, system: System, epochs: u64, changes: Changes) -> Setup {
    let mut setup = Setup::new(&Scenario::preset(preset).unwrap().with(changes).unwrap());
    (setup.system, setup.epochs) = (system, epochs);
    setup
}

pub(crate) fn recorded(setup: &Setup) -> Run {
    let mut bytes = Vec::new();
    let summary = record(setup, &mut bytes).unwrap();
    Run { trace: Trace::from_bytes("run", bytes.clone()), bytes, summary }
}

pub(crate) fn run(preset: &str, system: System, epochs: u64, changes: Changes) -> Run {
    recorded(&setup(preset, system, epochs, changes))
}

pub(crate) fn ask(trace: &Trace, changes: Changes) -> (WhatIf, Trace) {
    let header = trace.header().unwrap();
    let (scenario, mut bytes) = (header.scenario().with(changes).unwrap(), Vec::new());
    let answer = whatif(trace, &scenario, header.system(), &mut bytes, &WhatIfOptions::default());
    (answer.unwrap(), Trace::from_bytes("what-if", bytes))
}

pub(crate) fn at_threshold(trace: &Trace, tau_commit: f64) -> (WhatIf, Trace) {
    ask(trace, &[("executor.tau_commit", &format!("{tau_commit:.9}"))])
}

pub(crate) fn records(trace: &Trace) -> Vec<Record> {
    let mut reader = trace.reader().unwrap();
    std::iter::from_fn(|| reader.next_record().unwrap()).collect()
}

/// The same records under another header and with valid hashes, as a faulty executor would write.
pub(crate) fn relabelled(trace: &Trace, system: System, changes: Changes) -> Trace {
    let header = trace.header().unwrap();
    let header = Header::new(&header.scenario().with(changes).unwrap(), system, header.seed());
    let mut writer = TraceWriter::new(Vec::new(), &header).unwrap();
    records(trace).iter().for_each(|record| record.send(&mut writer));
    Trace::from_bytes("relabelled", writer.finish(false, &Sources::default()).unwrap().0)
}
