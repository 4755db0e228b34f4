//! A scenario file's `[options]`.

use crate::support::{MADE_UP_DAY, Sandbox};

const FILES: &str =
    "[options]\nintents = 'planner.csv'\nload = ['load.csv']\ntopology = 'sites.csv'\n";

#[test]
fn a_file_gives_what_the_flags_do_and_no_path_reaches_the_trace() {
    let sandbox = Sandbox::new();
    let more = "seed = 7\nuntil = 2026-03-02 12:00:00\nload-blank = 'zero'\naction.nap = 'sleep'\n";
    sandbox.write("day/mine.toml", format!("extends = 'energy'\n{FILES}{more}"));
    let flags = "--seed 7 --until '2026-03-02 12:00' --load-blank zero --action nap=sleep";
    sandbox.ok(&format!("run {MADE_UP_DAY} {flags} -o flags.prga"));
    sandbox.ok("run day/mine.toml -o file.prga");
    assert_eq!(sandbox.read("file.prga"), sandbox.read("flags.prga"));
    sandbox.exits(2, "run day/mine.toml -o day/load.csv").says("input");
}

#[test]
fn a_flag_overrules_the_file_and_adds_to_its_tables() {
    let sandbox = Sandbox::new();
    sandbox.write("log.csv", "time,action,target\n60,nap,cell-1\n120,rise,cell-1\n");
    let options = "intents = 'log.csv'\nseed = 7\nuntil = 600\naction = { nap = 'sleep' }";
    sandbox.write("mine.toml", format!("extends = 'energy'\n[options]\n{options}\n"));
    let summary = sandbox.json("run mine.toml --seed 8 --epochs 5 --action rise=wake -o a.prga");
    assert_eq!([&summary["seed"], &summary["epochs"]], [8, 5]);
    assert_eq!(sandbox.exported("a.prga", "decisions", "intent_type"), ["CELL_SLEEP", "CELL_WAKE"]);
}

#[test]
fn with_only_options_the_files_choose_the_preset() {
    let sandbox = Sandbox::new();
    sandbox.write("day/mine.toml", FILES);
    assert_eq!(
        sandbox.json("assess day/mine.toml"),
        sandbox.json(&format!("assess --scenario {MADE_UP_DAY}"))
    );
}

#[test]
fn a_wrong_option_is_named() {
    let sandbox = Sandbox::new();
    let cases = [
        ("[options]\nload_valu = 'x'", "did you mean `load_value`"),
        ("[options]\nseed = -1", "`seed` is wrong: write a whole number"),
        ("[options]\nzone = ['UTC', 'CET']", "only one value"),
        ("[options]\nload = [['a.csv']]", "`load` takes FILE"),
        ("[options]\nload = ''", "give a path"),
        ("[options]\ntau_commit = 0.2", "under [executor]"),
        ("[options]\nload_value = 'x'", "give one with --load"),
        ("options = 1", "must be a table"),
    ];
    for (text, words) in cases {
        sandbox.write("day/mine.toml", text);
        sandbox.exits(2, "run day/mine.toml").says(words);
    }
}
