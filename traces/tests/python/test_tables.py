"""The CSVs load in pandas with no options, and add up to the summary."""

from io import StringIO

import pandas as pd
import pytest
from pandas.api.types import is_numeric_dtype


def table(prga, trace, name):
    return pd.read_csv(StringIO(prga("export", trace, "--format", name)))


def test_decisions(prga, trace, summary):
    decisions = table(prga, trace, "decisions")
    assert list(decisions.intent) == list(range(1, summary["counts"]["intents"] + 1))
    assert all(
        is_numeric_dtype(decisions[name]) for name in ("local_risk", "at_s", "amount")
    )
    commits = decisions[decisions.outcome == "commit"]
    assert len(commits) == summary["counts"]["commits"]
    assert commits.unsafe.sum() == summary["counts"]["unsafe_commits"]
    assert commits.latency_ms.mean() == pytest.approx(summary["metrics"]["ttfsa_ms"])
    assert commits.bytes.mean() == pytest.approx(summary["metrics"]["bytes_per_commit"])
    for column in ("intent_type", "target"):
        assert not decisions[column].str.match("[=+@-]").any()


def test_epochs(prga, trace, summary):
    epochs = table(prga, trace, "epochs")
    assert all(map(is_numeric_dtype, epochs.dtypes))
    assert list(epochs.epoch) == list(range(summary["epochs"]))
    assert epochs.intents.sum() == summary["counts"]["intents"]
