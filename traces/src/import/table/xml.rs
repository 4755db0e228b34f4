//! What the readers of XML share. No entity is expanded but the five that XML itself defines.

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart};

use crate::import::text::quoted;

pub(super) const MAX_DEPTH: usize = 64;

pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("the XML is damaged or cut short ({}); export it again", quoted(&cause.to_string()))
}

/// An attribute's value by its name without a prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>, String> {
    for found in element.attributes().with_checks(false) {
        let found = found.map_err(damaged)?;
        if found.key.local_name().as_ref() == name {
            let value = found.normalized_value(XmlVersion::Implicit1_0).map_err(damaged)?;
            return Ok(Some(value.trim().to_owned()));
        }
    }
    Ok(None)
}

/// The character that a reference such as `&amp;` or `&#233;` stands for.
pub(super) fn character(reference: &BytesRef) -> Result<char, String> {
    let name = reference.xml10_content();
    let defined = resolve_xml_entity(&name).and_then(|text| text.chars().next());
    reference.resolve_char_ref().map_err(damaged)?.or(defined).ok_or_else(|| {
        format!("the XML entity {} is not expanded, and none is; write it out", quoted(&name))
    })
}
