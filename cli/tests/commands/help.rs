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

#[test]
fn the_commands_of_the_readme_and_the_guide_run() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&repository().join("cli/samples"), "cli/samples");
    for page in ["README.md", "docs/guide.md"] {
        let text = fs::read_to_string(repository().join(page)).unwrap().replace("\\\n", "");
        let commands = text.lines().filter_map(|line| {
            let built = line.strip_prefix("cargo run ").and_then(|it| it.split_once(" -- "));
            line.strip_prefix("prga ").or(built.map(|(_, arguments)| arguments))
        });
        let mut ran = 0;
        for arguments in commands {
            sandbox.exits(i32::from(arguments.contains("# exits 1")), arguments);
            ran += 1;
        }
        assert!(ran >= 5, "{page}");
    }
}
