use crate::support::Sandbox;

#[test]
fn bad_input_exits_2_and_leaves_earlier_files_as_they_were() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 20 -o good.prga");
    sandbox
        .write("broken.jsonl", "{\"intent_type\": \"CELL_SLEEP\", \"target_scope\": []}\n{oops\n");
    sandbox.write("typo.toml", "extends = \"uc1\"\n[executor]\ntau_comit = 0.4\n");
    sandbox.write("empty.prga", "");
    sandbox.write("folder/readme.txt", "no traces here");
    sandbox.write("old.csv", "time,load\n2026-02-01 00:00,0.2\n2026-02-01 00:05,0.4\n");
    sandbox.write("kept", "earlier");
    let before = sandbox.names_in(".");
    let cases = [
        ("run typo.toml -o kept", "tau_commit"),
        ("run missing.toml -o kept", "missing.toml"),
        ("run --intents broken.jsonl -o kept", "line 2"),
        ("run --intents planner.csv --intents planner.csv -o kept", "twice"),
        ("run --tau-commit -0.1 -o kept", "tau_commit"),
        ("run --tau-commit nan -o kept", "tau_commit"),
        ("run --seed -1 -o kept", "--seed"),
        ("run --epochs 99999999999999 -o kept", "limit"),
        ("run --set network.cells=99999999 -o kept", "network.cells"),
        ("run --intents planner.csv --load old.csv -o kept", "overlap in time"),
        ("run --tau-commit 0.4 --set executor.tau_commit=0.5 -o kept", "give one"),
        ("run --set oops -o kept", "KEY=VALUE"),
        ("run good.prga -o kept", "this is a trace"),
        ("run -o folder", "folder"),
        ("run -o nowhere/run.prga", "nowhere/run.prga"),
        ("run --intents planner.csv -o ./planner.csv", "an input"),
        ("whatif planner.csv -o kept", "not a prga trace"),
        ("whatif good.prga -o kept --html ./kept", "two outputs"),
        ("whatif good.prga -o kept --html nowhere/page.html", "nowhere/page.html"),
        ("show good.prga --html good.prga", "an input"),
        ("export good.prga --format decisions -o good.prga", "an input"),
        ("export empty.prga --format decisions -o kept", "empty.prga"),
        ("verify good.prga --recover good.prga", "an input"),
        ("verify planner.csv", "not a prga trace"),
        ("replay folder", "no traces"),
        ("replay good.prga missing.prga", "missing.prga"),
        ("diff good.prga good.prga --layer input", "did you mean `inputs`"),
        ("compare --systems ours,ours -o kept", "twice"),
        ("compare --seeds 1,1 -o kept", "twice"),
        ("sweep --vary executor.tau_commit=0:2:1 -o kept", "tau_commit"),
        ("sweep --vary system=ours --shard 0/2 -o kept", "K/N"),
        ("tune --system c0-only -o kept", "never reads"),
        ("tune --margin-pp 0 -o kept", "margin"),
    ];
    for (arguments, cause) in cases {
        let ran = sandbox.exits(2, arguments);
        assert!(ran.err.contains(cause), "prga {arguments}\n{}", ran.err);
        assert_eq!((sandbox.text("kept").as_str(), &sandbox.names_in(".")), ("earlier", &before));
    }
    sandbox.ok("verify good.prga");
}

#[test]
fn a_planners_escape_codes_never_reach_the_terminal() {
    let sandbox = Sandbox::new();
    let log =
        "action,target,note\nCELL_SLEEP,cell-1,\u{1b}]0;x\u{7}\u{9b}2J\n\u{1b}[2J,=\u{1b}[1m,\n";
    sandbox.write("hostile.csv", log);
    let commands = [
        "run --intents hostile.csv --set 'name=\u{9b}2J' -o hostile.prga",
        "show hostile.prga --intent 1",
        "show hostile.prga --intent 1 --json",
        "show hostile.prga --intent 2",
        "export hostile.prga --format decisions",
        "export hostile.prga --format records",
        "run --system '\u{1b}[2J\u{9b}'",
        "verify '\u{1b}[2J.prga'",
    ];
    for arguments in commands {
        // With colour forced, nothing strips codes on the way out.
        let mut command = sandbox.command(arguments);
        command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
        let ran = crate::support::Ran::of(command);
        let own = ["\u{1b}[1m", "\u{1b}[0m", "\u{1b}[31m", "\u{1b}[33m", "\u{1b}[36m"];
        let text = own.iter().fold(ran.out + &ran.err, |text, code| text.replace(code, ""));
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{arguments}: {text:?}");
    }
}
