"""Under a cap on memory, a file that is too large gets a message and no abort."""

import gzip
import json
import resource
import zipfile
from pathlib import Path

import pytest

CAP_BYTES = 200 << 20
SAMPLES = Path(__file__).resolve().parents[3] / "cli/samples/made-up-sources"


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))


def repeated(head, row, mebibytes):
    """A `#` in the row is its number, since a field that is repeated takes no memory."""
    count = max(1, (1 << 20) // len(row))
    if "#" not in row:
        return (
            gzip.compress(head.encode())
            + gzip.compress((row * count).encode()) * mebibytes
        )
    before, after = row.split("#")
    rest = gzip.compress(after.encode())
    rows = (
        gzip.compress(f"{before}{n}".encode()) + rest for n in range(count * mebibytes)
    )
    return gzip.compress(head.encode()) + b"".join(rows)


@pytest.mark.parametrize(
    ("head", "row", "complaint"),
    [
        ("", "x", "limit of 64 MiB"),
        ("action,target\n", "cell_wake,cell-1\n", "memory"),
        ("action,target,note\n", f"cell_wake,cell-1,#{'x' * 100_000}\n", "memory"),
    ],
    ids=["one line", "many rows", "long rows"],
)
def test_a_capture_that_does_not_fit(prga, tmp_path, head, row, complaint):
    (tmp_path / "capture").write_bytes(repeated(head, row, 400))
    arguments = ["run", "--intents", tmp_path / "capture", "-o", tmp_path / "run"]
    assert complaint in prga(*arguments, code=2, preexec_fn=cap_memory)
    assert not (tmp_path / "run").exists()


def test_large_values_are_not_all_held_at_once(prga, tmp_path):
    row = json.dumps({"intent_type": "CELL_WAKE", "unused": [0] * 100_000}) + "\n"
    (tmp_path / "capture").write_text(row * 40)
    arguments = ["run", "--intents", tmp_path / "capture", "-o", "/dev/null", "--json"]
    summary = json.loads(prga(*arguments, preexec_fn=cap_memory))
    assert summary["counts"]["intents"] == 40


def workbook(path, sheet_parts):
    """The made-up workbook of that ending, with other XML for its sheet."""
    sheet = "content.xml" if path.suffix == ".ods" else "xl/worksheets/sheet2.xml"
    with (
        zipfile.ZipFile(SAMPLES / f"report{path.suffix}") as good,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        for name in good.namelist():
            with out.open(name, "w") as part:
                for text in sheet_parts if name == sheet else [good.read(name)]:
                    part.write(text)


def repeated_cells(rows, columns):
    return [
        b"<d><table:table><table:table-row table:number-rows-repeated='%d'>" % rows,
        b"<table:table-cell table:number-columns-repeated='%d' " % columns,
        b"office:value-type='float' office:value='1'/></table:table-row></table:table></d>",
    ]


FAR_CELL = [
    b"<worksheet><sheetData><row r='1'><c r='A1'><v>1</v></c></row>",
    b"<row r='1048576'><c r='XFD1048576'><v>1</v></c></row></sheetData></worksheet>",
]


@pytest.mark.parametrize(
    ("name", "parts", "complaint"),
    [
        ("huge.xlsx", [b" " * (1 << 20)] * 520, "limit of 512 MiB"),
        ("large.xlsx", [b" " * (1 << 20)] * 250, "memory"),
        ("far.xlsx", FAR_CELL, "no sheet clearly holds"),
        ("huge.ods", repeated_cells(1_000_000, 1000), "20 million cells"),
        ("large.ods", repeated_cells(100_000, 100), "memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_workbook_that_unpacks_to_too_much(prga, tmp_path, name, parts, complaint):
    workbook(tmp_path / name, parts)
    arguments = ["run", "--load", tmp_path / name, "-o", "/dev/null"]
    assert complaint in prga(*arguments, code=2, preexec_fn=cap_memory)


EVENT = '{"commonEventHeader": {"lastEpochMicrosec": 1}, "perf3gppFields": ['
ANSWER = '{"status": "success", "data": {"resultType": "matrix", "result": [\n'


@pytest.mark.parametrize(
    ("head", "row", "complaint"),
    [
        ("<measCollecFile>\n", f"<a>{'x' * 1000}</a>\n", "memory"),
        (EVENT, "0,\n", "limit of 4 MiB"),
        (ANSWER, f'{{"metric": {{"a": "{"x" * 1000}"}}}},\n', "limit of 64 MiB"),
        ("PAR1", "\0", "memory"),
    ],
    ids=["XML", "VES", "Prometheus", "Parquet"],
)
def test_load_that_unpacks_to_too_much(prga, tmp_path, head, row, complaint):
    (tmp_path / "load").write_bytes(repeated(head, row, 400))
    arguments = ["run", "--load", tmp_path / "load", "-o", "/dev/null"]
    assert complaint in prga(*arguments, code=2, preexec_fn=cap_memory)
