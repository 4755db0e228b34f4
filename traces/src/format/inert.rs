//! Other people's text, made safe for a terminal or a spreadsheet.

use std::borrow::Cow;

/// Control codes, and the marks that reorder or break a line on the screen.
fn acts_on_display(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text on one line, with control codes spelled out so that a terminal does not obey them.
pub fn inert_text(text: &str) -> Cow<'_, str> {
    if !text.contains(acts_on_display) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if acts_on_display(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown.into()
}

/// The text as a CSV cell that a spreadsheet will not take for a formula.
pub fn inert_cell(text: &str) -> Cow<'_, str> {
    let shown = inert_text(text);
    let is_formula = shown.trim_start().starts_with(['=', '+', '-', '@'])
        && !shown.parse::<f64>().is_ok_and(f64::is_finite);
    if is_formula { format!("'{shown}").into() } else { shown }
}

/// JSON text with the control codes that JSON lets through escaped too. It means the same.
pub fn inert_json(json: &str) -> Cow<'_, str> {
    let needs_escape = |c: char| c > '~' && acts_on_display(c);
    if !json.contains(needs_escape) {
        return json.into();
    }
    let escape = |c: char| if needs_escape(c) { format!("\\u{:04x}", c as u32) } else { c.into() };
    json.chars().map(escape).collect()
}
