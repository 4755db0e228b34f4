use std::io::{self, Read};

use prga_traces::{JsonLines, ReadError};
use serde_json::{Value, json};

use crate::support::*;

fn values(text: &str) -> Result<Vec<(u64, Value)>, ReadError> {
    JsonLines::open(&saved(text).1)?.collect()
}

#[test]
fn each_layout_gives_the_values_and_their_lines() {
    for (text, lines) in [
        ("{\"a\":1}\n\n{\"a\":\"]}\\\"\"}", [1, 3]),
        ("[{\"a\":1},{\"a\":\"]}\\\"\"}]", [1, 1]),
        ("[\r\n {\r\n  \"a\": 1\r\n },\r\n {\"a\": \"]}\\\"\"},\r\n]\r\n", [2, 5]),
        ("// cases\n{\n\"a\":\u{A0}1\n}\n{\n\"a\": \"]}\\\"\"\n}\n", [2, 5]),
    ] {
        let expected = [(lines[0], json!({"a": 1})), (lines[1], json!({"a": "]}\""}))];
        assert_eq!(values(text).unwrap(), expected, "{text}");
    }
}

#[test]
fn a_broken_line_is_named_by_its_number() {
    for broken in ["oops", "{\"a\":1,", "{\"a\":\"open", "{\"a\":NaN}", "{'a':1}", "}", "{\"a\":"] {
        assert_refused(values(&format!("{{}}\n{broken}\n{{}}\n{{}}\n")), &["line 2:", "not JSON"]);
    }
    assert_refused(values("[{},\n{}"), &["line 2", "never closed"]);
}

#[test]
fn a_line_is_yielded_before_more_input_is_asked_for() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("the reader waited for more input")
        }
    }
    for line in ["{}\n", "{}\r\n", "{}\r", "\u{FEFF}{}\n"] {
        let mut lines = JsonLines::from_reader("pipe", line.as_bytes().chain(Stalled)).unwrap();
        assert_eq!(lines.next(), Some(Ok((1, json!({})))));
    }
}
