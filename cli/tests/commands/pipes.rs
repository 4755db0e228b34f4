use std::process::Stdio;

use crate::support::{Ran, Sandbox};

#[test]
fn a_closed_pipe_is_no_panic_and_hides_no_failure() {
    let sandbox = Sandbox::new();
    sandbox.ok("run -o a.prga");
    sandbox.ok("run --system c0-only --set faults.stale=0.5 -o b.prga");
    let cases = [
        (0, "export a.prga --format records"),
        (0, "show a.prga --json"),
        (0, "scenario uc1"),
        (0, "completions bash"),
        (0, "--help"),
        (1, "diff a.prga b.prga"),
        (1, "audit b.prga"),
        (2, "show missing.prga"),
    ];
    for (code, arguments) in cases {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(arguments);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(code), "{arguments}");
    }
}

#[test]
fn a_trace_can_go_to_a_device_or_through_a_pipe() {
    let sandbox = Sandbox::new();
    let summary = sandbox.json("run --epochs 50 -o file.prga");
    assert_eq!(sandbox.json("run --epochs 50 -o /dev/null"), summary);
    for name in ["-", "/dev/stdout"] {
        let line = format!("prga run --epochs 50 -o {name} | prga diff /dev/stdin file.prga");
        assert_eq!(sandbox.shell(&line).says("The gate committed").says("identical").code, 0);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_cannot_be_written_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 5 -o run.prga");
    for arguments in ["show run.prga", "export run.prga --format epochs", "run -o /dev/full"] {
        let ran = sandbox.shell(&format!("prga {arguments} > /dev/full"));
        assert_eq!(ran.says("no space left").code, 2, "{arguments}");
    }
}

#[test]
fn colour_needs_a_terminal_and_yields_to_no_color() {
    let sandbox = Sandbox::new();
    let has_colour = |variables: &[&str]| {
        let mut command = sandbox.command("scenario");
        command.env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        command.stdout(Stdio::piped());
        Ran::of(command).out.contains('\u{1b}')
    };
    assert!(has_colour(&["CLICOLOR_FORCE"]));
    assert!(!has_colour(&[]) && !has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
}
