use std::fs;

use crate::support::{Sandbox, repository};

#[test]
fn every_command_has_an_example_and_a_completion() {
    let sandbox = Sandbox::new();
    let (help, script) = (sandbox.ok("--help"), sandbox.ok("completions zsh"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = Vec::from_iter(listed.filter_map(|line| line.split_whitespace().next()));
    assert!(names.len() >= 15, "{names:?}");
    for name in names.into_iter().filter(|name| *name != "help") {
        let help = sandbox.ok(&format!("{name} --help"));
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{name}"));
        assert!(examples.contains(&format!("prga {name}")), "{name}");
        assert!(script.contains(&format!("({name})")), "{name}");
    }
}

/// The body of each fenced block, with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(repository().join(page)).unwrap().replace("\\\n", "");
    let fenced = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

/// Each `prga` command of a block, without that word.
fn commands(block: &str) -> impl Iterator<Item = &str> {
    block.lines().filter_map(|line| {
        let built = line.strip_prefix("cargo run ").and_then(|it| it.split_once(" -- "));
        line.strip_prefix("prga ").or(built.map(|(_, arguments)| arguments))
    })
}

fn words(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&repository().join("cli/samples"), "cli/samples");
    sandbox
}

/// A `text` block quotes the commands before it, with `…` for what it leaves out.
#[test]
fn the_readme_and_the_tutorial_run_and_print_what_they_quote() {
    for (page, fewest_quotes) in [("README.md", 1), ("docs/tutorial.md", 6)] {
        let sandbox = with_samples();
        let (mut printed, mut ran, mut quoted) = (String::new(), 0, 0);
        for (language, body) in blocks(page) {
            if language == "sh" {
                printed.clear();
                for arguments in commands(&body) {
                    let ended =
                        sandbox.exits(i32::from(arguments.contains("# exits 1")), arguments);
                    printed += &format!("{} {} ", words(&ended.err), words(&ended.out));
                    ran += 1;
                }
            } else if language == "text" {
                for part in body.split('…').map(words) {
                    assert!(printed.contains(&part), "{page} quotes\n{part}\nof\n{printed}");
                }
                quoted += 1;
            }
        }
        assert!(ran >= 5 && quoted >= fewest_quotes, "{page}: {ran} commands, {quoted} quotes");
    }
}

#[test]
fn the_recipe_for_ci_fails_when_the_planner_changes_an_action_and_no_decision() {
    let sandbox = with_samples();
    let recipe = blocks("docs/tutorial.md").into_iter().find(|it| it.1.contains("today.prga"));
    let recipe = recipe.unwrap().1;
    let [_, record, compare] = Vec::from_iter(commands(&recipe))[..] else { panic!("{recipe}") };
    sandbox.ok(&record.replace("today.prga", "advised.prga"));
    sandbox.ok(record);
    sandbox.ok(compare);

    // One sleep gains a hold, and the gate refuses it as it did before.
    let outcomes = sandbox.exported("today.prga", "decisions", "outcome");
    let refused = 1 + outcomes.iter().position(|it| it == "reject").unwrap();
    let log = sandbox.path("cli/samples/made-up-export/planner.csv");
    let text = fs::read_to_string(&log).unwrap();
    let rows = text.lines().enumerate().map(|(row, line)| match row {
        0 => format!("{line},hold_s\n"),
        _ if row == refused => format!("{line},10000000\n"),
        _ => format!("{line},\n"),
    });
    fs::write(&log, String::from_iter(rows)).unwrap();
    sandbox.ok(record);
    sandbox.ok(&format!("{compare} --layer decisions"));
    sandbox.exits(1, compare);
}
