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

#[test]
fn a_partial_run_moves_a_finished_trace_aside_but_not_another_partial_one() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 5 -o run.prga");
    sandbox.write("run.earlier-1.prga", "taken");
    let finished = sandbox.read("run.prga");
    for is_first in [true, false] {
        let child = sandbox
            .command("run --epochs 30000000 -o run.prga")
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        while unfinished(&sandbox).is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        assert_eq!(sandbox.shell(&format!("kill -INT {}", child.id())).code, 0);
        let said = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert_eq!(said.contains("was at run.prga is now run.earlier-2.prga"), is_first, "{said}");
        sandbox.exits(0, "verify run.prga").says("partial");
    }
    assert!(!sandbox.path("run.earlier-3.prga").exists());
    assert_eq!(sandbox.read("run.earlier-2.prga"), finished);
}

#[test]
fn a_recovered_trace_spares_a_finished_one_too() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 5000 -o run.prga");
    let finished = sandbox.read("run.prga");
    sandbox.write("cut.prga", &finished[..finished.len() / 2]);
    sandbox.exits(1, "verify cut.prga --recover run.prga").says("run.earlier-1.prga");
    assert_eq!(sandbox.read("run.earlier-1.prga"), finished);
}
