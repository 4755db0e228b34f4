use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::Sandbox;

fn unfinished(sandbox: &Sandbox) -> Option<String> {
    sandbox.names_in(".").into_iter().find(|name| name.ends_with(".unfinished"))
}

/// A run far too long to end by itself, once it has written some chunks.
fn long_run(sandbox: &Sandbox) -> Child {
    sandbox.write("run.prga", "earlier");
    let mut command = sandbox.command("run --epochs 30000000 -o run.prga");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let size = |name: String| fs::metadata(sandbox.path(&name)).unwrap().len();
    while unfinished(sandbox).map_or(0, size) < 600_000 {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(2));
    }
    child
}

fn assert_recoverable(sandbox: &Sandbox) {
    assert_eq!(sandbox.text("run.prga"), "earlier");
    sandbox.exits(1, &format!("verify {} --recover saved.prga", unfinished(sandbox).unwrap()));
    let replayed = &sandbox.json("replay saved.prga")["traces"][0];
    assert!(replayed["partial"] == true && replayed["epochs"].as_u64() > Some(500), "{replayed}");
}

#[test]
fn ctrl_c_ends_a_run_with_a_valid_partial_trace() {
    for signal in ["INT", "TERM"] {
        let sandbox = Sandbox::new();
        let mut child = long_run(&sandbox);
        let line = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
        assert_eq!(child.wait().unwrap().code(), Some(130));
        sandbox.exits(0, "replay run.prga").says("partial");
        sandbox.ok("audit run.prga");
        assert_eq!(unfinished(&sandbox), None);
    }
}

#[test]
fn after_sigkill_the_earlier_file_stands_and_the_rest_can_be_recovered() {
    let sandbox = Sandbox::new();
    let mut child = long_run(&sandbox);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_recoverable(&sandbox);
}

#[test]
fn after_a_full_disk_the_earlier_file_stands_and_the_rest_can_be_recovered() {
    let sandbox = Sandbox::new();
    sandbox.write("run.prga", "earlier");
    let ran = sandbox.shell("ulimit -f 1500; prga run --epochs 30000000 -o run.prga");
    assert_eq!(ran.says("run.prga: cannot write it").says("--recover").code, 2);
    assert_recoverable(&sandbox);
}
