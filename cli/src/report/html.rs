//! A report as one page that needs no network.

use askama::Template;
use prga_traces::inert_text;

use super::figure::Drawn;
use super::{Block, Report, Table};
use crate::shell::failure::Result;

/// A longer table is for JSON or CSV, and would only make the page heavy.
const MOST_ROWS: usize = 400;

#[derive(Template)]
#[template(path = "page.html")]
struct Page {
    title: String,
    answer: String,
    parts: Vec<Part>,
    hashes: Vec<(String, String)>,
    command: String,
}

enum Part {
    Heading(String),
    Text(String),
    List(Vec<String>),
    Table { header: Vec<Cell>, rows: Vec<Vec<Cell>>, left_out: usize },
    Figures(Vec<Drawn>),
}

struct Cell {
    text: String,
    is_numeric: bool,
}

fn plain(text: &str) -> String {
    inert_text(text).into_owned()
}

fn table(table: &Table) -> Part {
    let numeric = Vec::from_iter((0..table.header.len()).map(|column| table.is_numeric(column)));
    let cells = |row: &Vec<String>| -> Vec<Cell> {
        let cell = |(text, is_numeric): (&String, &bool)| Cell {
            text: plain(text),
            is_numeric: *is_numeric,
        };
        row.iter().zip(&numeric).map(cell).collect()
    };
    let has_header = table.header.iter().any(|name| !name.is_empty());
    Part::Table {
        header: if has_header { cells(&table.header) } else { Vec::new() },
        rows: table.rows.iter().take(MOST_ROWS).map(cells).collect(),
        left_out: table.rows.len().saturating_sub(MOST_ROWS),
    }
}

/// The command as it was typed, quoted for a shell.
fn command() -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:=,+".contains(c);
    let quoted = std::env::args_os().skip(1).map(|argument| {
        let argument = argument.to_string_lossy().into_owned();
        let needs_quotes = argument.is_empty() || !argument.chars().all(is_plain);
        match shlex::try_quote(&argument) {
            Ok(quoted) if needs_quotes => quoted.into_owned(),
            _ => argument,
        }
    });
    plain(&Vec::from_iter(["prga".to_owned()].into_iter().chain(quoted)).join(" "))
}

impl Report {
    pub(crate) fn to_html(&self) -> Result<String> {
        let part = |block: &Block| {
            Ok(Some(match block {
                Block::Heading(text) => Part::Heading(plain(text)),
                Block::Text(text) => Part::Text(plain(text)),
                Block::List(items) => Part::List(items.iter().map(|it| plain(it)).collect()),
                Block::Table(rows) => table(rows),
                Block::Figures(all) => {
                    Part::Figures(all.iter().map(|it| it.draw()).collect::<Result<_>>()?)
                }
                Block::Hashes(_) => return Ok(None),
            }))
        };
        let page = Page {
            title: plain(&self.title),
            answer: plain(&self.answer),
            parts: self
                .blocks
                .iter()
                .map(part)
                .filter_map(Result::transpose)
                .collect::<Result<_>>()?,
            hashes: self.hashes.iter().map(|(name, hash)| (plain(name), hash.clone())).collect(),
            command: command(),
        };
        Ok(page.render()? + "\n")
    }
}
