use crate::support::{MADE_UP_DAY, Sandbox};

#[test]
fn each_page_stands_alone_and_ends_with_its_hashes_and_command() {
    let sandbox = Sandbox::new();
    sandbox.ok("run uc1-busy --intents planner.csv -o night.prga");
    sandbox.ok(&format!("run {MADE_UP_DAY} -o day.prga"));
    let commands = [
        (7, "show day.prga"),
        (1, "show day.prga --intent 7"),
        (5, "whatif day.prga --tau-commit 0"),
        (4, "show night.prga"),
        (1, "show night.prga --intent 5"),
        (2, "whatif night.prga --tau-commit 0.4"),
        (4, "compare uc2 --epochs 50"),
        (5, "sweep night.prga --vary executor.tau_commit=0.2,0.4"),
        (5, "sweep night.prga --vary system=ours,no-c1"),
        (5, "tune night.prga"),
        (8, "paper --only main,tau-sweep --seed 7"),
    ];
    for (figures, arguments) in commands {
        let printed = sandbox.ok(&format!("{arguments} --html 'a page.html'"));
        assert_eq!(printed, sandbox.ok(arguments));
        let page = sandbox.text("a page.html").replace("http://www.w3.org/2000/svg", "");
        assert_eq!(page.matches("<svg").count(), figures, "{arguments}");
        assert!(!["http:", "https:", "<script", "NaN"].iter().any(|it| page.contains(it)));
        let (_, footer) = page.split_once("<footer>").unwrap();
        assert!(
            footer.contains(&format!("prga {arguments} --html &#39;a page.html&#39;")),
            "{footer}"
        );
        assert!(footer.split(|c: char| !c.is_ascii_hexdigit()).any(|word| word.len() == 64));
    }
}

#[test]
fn keys_are_code_and_colours_mean_the_same_on_every_page() {
    let sandbox = Sandbox::new();
    let scales =
        ["day/planner.csv --load day/load.csv --topology day/sites.csv", ""].map(|files| {
            sandbox.ok(&format!("assess {files} --html page.html"));
            let page = sandbox.text("page.html");
            assert!(!page.contains('`') && page.contains("<code>network.radio.sleep_share</code>"));
            String::from_iter(page.lines().filter(|it| it.contains("class=\"scale")))
        });
    assert!(scales[0] == scales[1] && scales[0].contains("min a day"));
}

#[test]
fn a_planners_markup_stays_text() {
    let sandbox = Sandbox::new();
    let markup = "<img src=x onerror=alert(1)>";
    let log = format!("action,target,note\nCELL_SLEEP,cell-1,{markup}\n{markup},{markup},\n");
    sandbox.write("hostile.csv", &log);
    sandbox.write("<img a>.csv", &log);
    sandbox.ok(&format!("run --intents hostile.csv --set 'name={markup}' -o hostile.prga"));
    let commands = [
        "show hostile.prga".to_owned(),
        "show hostile.prga --intent 1".to_owned(),
        "show hostile.prga --intent 2".to_owned(),
        "whatif hostile.prga --tau-commit 0".to_owned(),
        "compare --intents hostile.csv --intents '<img a>.csv'".to_owned(),
        format!("sweep --epochs 9 --vary 'name={markup},b' --vary faults.stale=0,0.5"),
    ];
    for arguments in commands {
        sandbox.ok(&format!("{arguments} --html page.html"));
        let page = sandbox.text("page.html");
        assert!(!page.contains("<img") && page.contains(";img "), "{arguments}");
    }
}

#[test]
fn a_page_does_not_grow_with_its_run() {
    let sandbox = Sandbox::new();
    let [short, long] = [2_000, 40_000].map(|epochs| {
        sandbox.ok(&format!("run uc1-busy --epochs {epochs} -o run.prga"));
        sandbox.ok("show run.prga --html page.html");
        sandbox.read("page.html").len()
    });
    assert!(long < 2 * short && long < 120_000, "{short} and {long} bytes");
}

#[test]
fn runs_with_nothing_to_plot_still_get_a_page() {
    let sandbox = Sandbox::new();
    for settings in ["--epochs 1", "--epochs 5 --set faults.stale=1"] {
        sandbox.ok(&format!("run {settings} -o run.prga"));
        let commands = [
            "show run.prga".to_owned(),
            "whatif run.prga".to_owned(),
            "tune run.prga".to_owned(),
            "sweep run.prga --vary executor.tau_commit=0.3".to_owned(),
            format!("compare {settings} --seed 1"),
        ];
        for arguments in commands {
            sandbox.ok(&format!("{arguments} --html page.html"));
            assert!(!sandbox.text("page.html").contains("NaN"), "{arguments}");
        }
    }
}

#[test]
fn a_page_of_ten_thousand_cells_shows_the_worst_and_sums_the_rest() {
    let sandbox = Sandbox::new();
    let name = |cell: u32| format!("{}-{cell}", "a long name".repeat(5));
    let sites = (0..10_002).map(|cell| {
        let (site, band) = (cell / 6, [800, 2100][cell as usize % 2]);
        format!(
            "{},s{site},{},{},{},{band}\n",
            name(cell),
            site % 41 * 500,
            site / 41 * 500,
            cell / 2 % 3 * 120
        )
    });
    sandbox.write(
        "sites.csv",
        format!("cell,site,x,y,azimuth,frequency_mhz\n{}", String::from_iter(sites)),
    );
    let load = (0..3).flat_map(|at| {
        (0..10_002)
            .map(move |cell| format!("{},{},{}%\n", at * 900, name(cell), 10 + at * (cell % 40)))
    });
    sandbox.write("load.csv", format!("time,cell,load\n{}", String::from_iter(load)));
    let summary = sandbox.json("run energy --load load.csv --topology sites.csv -o run.prga");
    let harm = summary["metrics"]["harm_min"].as_f64().unwrap();
    sandbox.ok("whatif run.prga --tau-commit 0 --html page.html");
    let page = sandbox.text("page.html");
    assert!(page.len() < 2_000_000, "{} bytes", page.len());
    assert!(page.contains("The other 3,801 are dots") && page.contains("the other 9,942"));
    let (_, ledger) = page.split_once("Where the harm and the saving are").unwrap();
    let rows = ledger.lines().filter(|it| it.starts_with("<tr>")).take(61);
    let before = rows
        .map(|row| row.split(['<', '>']).filter_map(|it| it.parse::<f64>().ok()).nth(2).unwrap());
    assert!(harm > 0.0 && before.sum::<f64>() == harm);
}
