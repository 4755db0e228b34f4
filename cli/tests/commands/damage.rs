use crate::support::Sandbox;

/// The offset just after each chunk.
fn chunk_ends(bytes: &[u8]) -> Vec<usize> {
    let next = |at: &usize| {
        let length = u32::from_le_bytes(bytes.get(*at..at + 4)?.try_into().unwrap());
        Some(at + 13 + length as usize + 32)
    };
    std::iter::successors(Some(12), next).skip(1).collect()
}

#[test]
fn every_command_catches_a_flip_or_a_cut_and_names_the_last_good_epoch() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 2500 -o good.prga");
    let good = sandbox.read("good.prga");
    let ends = chunk_ends(&good);
    assert!(ends.len() >= 4 && ends.last() == Some(&good.len()));
    let flipped = |at: usize| {
        let mut bytes = good.clone();
        bytes[at] ^= 0x80;
        bytes
    };
    let in_second = [
        flipped(ends[1] + 3),
        flipped(ends[1] + 999),
        good[..ends[1]].into(),
        good[..ends[2] - 1].into(),
    ];
    let whole = u64::from_le_bytes(good[ends[0] + 5..ends[0] + 13].try_into().unwrap());
    for bytes in in_second {
        sandbox.write("bad.prga", bytes);
        let commands = [
            (1, "verify bad.prga"),
            (1, "replay bad.prga"),
            (2, "diff good.prga bad.prga"),
            (2, "whatif bad.prga -o new.prga"),
            (2, "show bad.prga"),
            (2, "audit bad.prga"),
            (2, "export bad.prga --format decisions"),
            (2, "sweep bad.prga --vary system=ours"),
        ];
        for (code, arguments) in commands {
            sandbox.exits(code, arguments).says(&format!("the last good epoch is {},", whole - 1));
        }
        assert!(!sandbox.path("new.prga").exists());

        sandbox.exits(1, "verify bad.prga --recover saved.prga");
        sandbox.exits(0, "replay saved.prga").says("partial");
        assert_eq!(sandbox.json("verify saved.prga")["traces"][0]["epochs"], whole);
    }
}

#[test]
fn a_newer_format_gets_its_own_message() {
    let sandbox = Sandbox::new();
    sandbox.ok("run --epochs 3 -o run.prga");
    let mut bytes = sandbox.read("run.prga");
    bytes[8] = 2;
    let mut hasher = blake3::Hasher::new();
    let mut start = 0;
    for end in chunk_ends(&bytes) {
        let hash = hasher.update(&bytes[start..end - 32]).finalize();
        bytes[end - 32..end].copy_from_slice(hash.as_bytes());
        start = end - 32;
    }
    sandbox.write("run.prga", bytes);
    for command in ["verify", "replay", "show", "audit", "whatif"] {
        sandbox.exits(2, &format!("{command} run.prga")).says("upgrade prga");
    }
}

#[test]
fn replay_of_a_folder_gives_a_line_a_trace_and_goes_on_after_damage() {
    let sandbox = Sandbox::new();
    sandbox.write("golden/deeper/notes.txt", "");
    sandbox.ok("run --epochs 9 -o golden/deeper/b.prga");
    sandbox.write("golden/a.prga", &sandbox.read("golden/deeper/b.prga")[..3000]);
    let ran = sandbox.exits(1, "replay golden");
    let words = Vec::from_iter(ran.out.lines().map(|line| line.split(' ').next().unwrap()));
    assert_eq!(words, ["damaged", "identical"]);
}
