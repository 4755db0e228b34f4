# %% [markdown]
# # What would this planner have done?
#
# Run this file, or open it as a notebook in VS Code or with Jupytext. It needs the extra
# `prga[pandas]`. The week is made up; put your own folder in its place.

# %%
from pathlib import Path

import pandas as pd

import prga

# A notebook has no __file__, and starts in its own folder.
HERE = Path(globals().get("__file__", "assessment.py")).resolve().parent
WEEK = HERE.parents[1] / "cli/samples/made-up-week"
log = pd.read_csv(WEEK / "planner.csv", parse_dates=["time"])
load = pd.read_csv(WEEK / "load.csv", parse_dates=["time"])
sites = pd.read_csv(WEEK / "sites.csv")

# %% As the last line of a cell, `assessment` alone shows the whole page.
assessment = prga.assess(log, load=load, topology=sites)
print(assessment.answer)
print(assessment.rows.round(2))

# %% Which changes did the most harm, although the gate let them through?
decisions = assessment.run.decisions
committed = decisions[decisions["outcome"] == "commit"]
print(committed.nlargest(5, "harm_min")[["time", "target", "harm_min", "ended_by"]])

# %% At what hours were cells in breach?
cells = assessment.run.cells
print(cells.groupby(cells["time"].dt.hour)["breach_min"].sum().nlargest(3))

# %% The same week under the advised setting.
advised = assessment.run.whatif(set=assessment.recommendation["settings"])
print("harm as advised:", advised.summary["metrics"]["harm_min"], "minutes")
advised.save("advised.prga")
assessment.html("answer.html")
