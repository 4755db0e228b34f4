//! A report for the terminal. Its layout never depends on the terminal's width.

use anstyle::Style;
use comfy_table::{CellAlignment, presets};
use prga_traces::inert_text;

use super::{Block, Report, Table};

const WIDTH: usize = 96;
const BOLD: Style = Style::new().bold();

impl Report {
    /// With style codes, which the stream drops unless it is a terminal.
    pub(crate) fn to_text(&self) -> String {
        let title = format!("{BOLD}{}{BOLD:#}", inert_text(&self.title));
        let mut text = format!("{title}\n\n{}\n", wrapped(&self.answer.join(" "), WIDTH));
        let mut gap = "\n";
        for block in &self.blocks {
            let body = match block {
                Block::Heading(heading) => format!("{BOLD}{}{BOLD:#}", inert_text(heading)),
                Block::Text(paragraph) => wrapped(paragraph, WIDTH),
                Block::List(items) => {
                    let item = |it: &String| {
                        format!("  - {}", wrapped(it, WIDTH - 4).replace('\n', "\n    "))
                    };
                    Vec::from_iter(items.iter().map(item)).join("\n")
                }
                Block::Table(table) | Block::Hashes(table) => drawn(table),
                Block::Code(lines) => Vec::from_iter(lines.lines().map(inert_text)).join("\n"),
                Block::Figures(_) | Block::Slider(_) | Block::Sheet(_) | Block::OnPage(_) => {
                    continue;
                }
            };
            text += &format!("{gap}{body}\n");
            gap = if matches!(block, Block::Heading(_)) { "" } else { "\n" };
        }
        text
    }
}

/// A command between backticks stays on one line, to be copied.
fn wrapped(paragraph: &str, width: usize) -> String {
    let (mut text, mut column, mut is_quoted) = (String::new(), 0, false);
    let ends_word = |c: char| {
        is_quoted ^= c == '`';
        c == ' ' && !is_quoted
    };
    for word in inert_text(paragraph).split(ends_word) {
        let length = word.chars().count();
        if column > 0 {
            let fits = column + 1 + length <= width;
            text.push(if fits { ' ' } else { '\n' });
            column = if fits { column + 1 } else { 0 };
        }
        text += word;
        column += length;
    }
    text
}

fn drawn(table: &Table) -> String {
    let inert =
        |cells: &[String]| Vec::from_iter(cells.iter().map(|it| inert_text(it).to_string()));
    let mut drawn = comfy_table::Table::new();
    drawn.load_style(presets::NOTHING);
    if table.header.iter().any(|name| !name.is_empty()) {
        drawn.set_header(inert(&table.header));
    }
    drawn.add_rows(table.rows.iter().map(|row| inert(row)));
    for (place, column) in drawn.column_iter_mut().enumerate() {
        column.set_padding((2, 0));
        if table.is_numeric(place) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    drawn.trim_fmt()
}
