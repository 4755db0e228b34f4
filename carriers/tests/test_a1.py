"""The A1 export of whole runs, held to the JSON Schemas of its policy types."""

import json
import os
import re
from collections import Counter
from pathlib import Path

import pytest
from jsonschema import Draft7Validator
from support import TRACE, json_lines, prga, prga_json

STANDARD = "ORAN_SliceSLATarget_1.0.0"
PATH = re.compile(r"/A1-P/v2/policytypes/([^/]+)/policies/intent-\d+(/status)?")


def export(scenario):
    summary = prga_json("run", scenario, "--epochs", "200", "-o", TRACE)
    calls = json_lines(prga("export", TRACE, "--format", "a1").stdout)
    return summary["counts"], [
        call | {"type": PATH.fullmatch(call["path"])[1]} for call in calls
    ]


@pytest.mark.parametrize("scenario", ["uc1-busy", "uc2-busy"])
def test_each_decision_has_its_calls_and_they_fit_our_schemas(scenario):
    counts, calls = export(scenario)
    methods = Counter(call["method"] for call in calls)
    assert (methods["PUT"], methods["POST"]) == (counts["commits"], counts["rejects"])
    assert all((it["to"] == "ric") == (it["method"] != "POST") for it in calls)
    assert min(methods[method] for method in ["PUT", "POST", "DELETE"]) > 0
    assert [call["time"] for call in calls] == sorted(call["time"] for call in calls)

    types = json.loads(prga("export", "--a1-policy-types").stdout)
    in_force = set()
    for call in calls:
        if call["method"] == "DELETE":
            in_force.remove(call["path"])
            continue
        if call["method"] == "PUT":
            in_force.add(call["path"])
        if call["type"] != STANDARD:
            schema = types[call["type"]][
                "policySchema" if call["method"] == "PUT" else "statusSchema"
            ]
            Draft7Validator.check_schema(schema)
            Draft7Validator(schema).validate(call["body"])


@pytest.mark.skipif(
    "PRGA_TEST_DATA" not in os.environ, reason="PRGA_TEST_DATA is not set"
)
def test_slice_guarantees_fit_the_published_schema():
    published = Path(
        os.environ["PRGA_TEST_DATA"], "data/a1/policy_schema_slice_sla_target.json"
    )
    validator = Draft7Validator(json.loads(published.read_text()))
    _, calls = export("uc2-busy")
    bodies = [
        call["body"]
        for call in calls
        if (call["method"], call["type"]) == ("PUT", STANDARD)
    ]
    assert {len(body["sliceSlaObjectives"]) for body in bodies} == {1, 2}
    for body in bodies:
        validator.validate(body)
