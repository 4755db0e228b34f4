//! A report as one page that needs no network.

use askama::Template;
use askama::filters::{Html, escape};
use prga_replay::Safety;
use prga_traces::inert_text;

use super::figure::{Drawn, Figure};
use super::harm_map::Sheet;
use super::lead::{KeyFigure, Lead};
use super::slider::Slider;
use super::{Block, Report, Table};
use crate::error::{Result, worded};

/// A longer table is for JSON or CSV, and would only make the page heavy.
const MOST_ROWS: usize = 400;
/// A longer one is folded away until it is asked for.
const MOST_UNFOLDED: usize = 28;
/// A table with more columns is laid out row by row on a narrow screen.
const MOST_ON_A_PHONE: usize = 4;

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    title: String,
    /// Its class in the style sheet, and its words.
    verdict: Option<(&'static str, &'static str)>,
    answer: Vec<String>,
    note: &'a str,
    key_figures: &'a [KeyFigure],
    picture: Option<Drawn>,
    parts: Vec<Part<'a>>,
    hashes: Vec<(String, String)>,
    command: String,
    /// What lets the slider's script run, and no other. A page with no slider allows none.
    nonce: Option<String>,
}

enum Part<'a> {
    Heading(String),
    Text(String),
    List(Vec<String>),
    Table { header: Vec<Cell>, rows: Vec<Vec<Cell>>, left_out: usize },
    Figures(Vec<Drawn>),
    Code(&'a str),
    Slider(&'a Slider),
    Sheet(&'a Sheet),
}

struct Cell {
    text: String,
    is_numeric: bool,
}

fn plain(text: &str) -> String {
    inert_text(text).into_owned()
}

/// Text as HTML, with what stands between two backticks as code.
fn with_code(text: &str) -> String {
    let parts = Vec::from_iter(text.split('`').map(|it| escape(it, Html).map(|it| it.to_string())));
    let parts = Vec::from_iter(parts.into_iter().flatten());
    let part = |(place, text): (usize, &String)| match place % 2 {
        0 => text.clone(),
        _ if place + 1 == parts.len() => format!("`{text}"),
        _ => format!("<code>{text}</code>"),
    };
    parts.iter().enumerate().map(part).collect()
}

fn class(verdict: Safety) -> &'static str {
    match verdict {
        Safety::Safe => "safe",
        Safety::SafeBehindGate => "safe-behind-gate",
        Safety::Unsafe => "unsafe",
        _ => "unknown",
    }
}

/// A sentence without the verdict that it starts with, which the page shows above it.
fn after_verdict(sentence: &str, verdict: Option<Safety>) -> String {
    let rest = verdict.and_then(|it| sentence.strip_prefix(it.words())?.strip_prefix(": "));
    match rest.and_then(|rest| rest.split_at_checked(1)) {
        Some((first, rest)) => first.to_uppercase() + rest,
        None => sentence.to_owned(),
    }
}

fn table(table: &Table) -> Part<'_> {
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

fn drawn(figures: &[Figure]) -> Result<Part<'_>> {
    Ok(Part::Figures(figures.iter().map(|it| it.draw().map_err(worded)).collect::<Result<_>>()?))
}

fn add_parts<'a>(blocks: &'a [Block], parts: &mut Vec<Part<'a>>) -> Result<()> {
    for block in blocks {
        match block {
            Block::Heading(text) => parts.push(Part::Heading(plain(text))),
            Block::Text(text) => parts.push(Part::Text(plain(text))),
            Block::List(items) => {
                parts.push(Part::List(items.iter().map(|it| plain(it)).collect()))
            }
            Block::Table(rows) => parts.push(table(rows)),
            Block::Figures(figures) => parts.push(drawn(figures)?),
            Block::Code(lines) => parts.push(Part::Code(lines)),
            Block::Slider(slider) => parts.push(Part::Slider(slider)),
            Block::Sheet(sheet) => parts.push(Part::Sheet(sheet)),
            Block::OnPage(blocks) => add_parts(blocks, parts)?,
            Block::Hashes(_) => {}
        }
    }
    Ok(())
}

impl Report {
    /// `command` is what made it.
    pub(crate) fn to_html(&self, command: &str) -> Result<String> {
        let mut parts = Vec::new();
        add_parts(&self.blocks, &mut parts)?;
        // The hashes follow from the user's text, so that text cannot hold the nonce.
        let nonce =
            || blake3::hash(format!("{:?}", self.hashes).as_bytes()).to_hex()[..32].to_owned();
        let Lead { verdict, note, figures, picture } = &self.lead;
        let page = Page {
            title: plain(&self.title),
            verdict: verdict.map(|it| (class(it), it.words())),
            answer: self.answer.iter().map(|it| plain(&after_verdict(it, *verdict))).collect(),
            note,
            key_figures: figures,
            picture: picture.as_ref().map(Figure::draw).transpose().map_err(worded)?,
            nonce: parts.iter().any(|it| matches!(it, Part::Slider(_))).then(nonce),
            parts,
            hashes: self.hashes.iter().map(|(name, hash)| (plain(name), hash.clone())).collect(),
            command: plain(command),
        };
        Ok(page.render().map_err(worded)? + "\n")
    }
}
