"""A released name or default leaves or changes only with an upgrade step in CHANGELOG.md.

The step is a row under "Names and defaults". Never edit the record by hand.
"""

import json

import pytest

from tests.released import interface
from tests.released.changes import HEADING, declared, unexplained

RELEASED = json.loads(interface.RECORD.read_text())


@pytest.mark.parametrize(
    ("part", "describe"),
    [
        ("python", interface.python_names),
        ("flags", interface.flags),
        ("choices", interface.choices),
    ],
)
def test_released_names_remain(part, describe):
    assert unexplained(interface.changes(RELEASED[part], describe())) == []


@pytest.mark.parametrize("call", RELEASED["outputs"], ids=lambda call: json.loads(call)[0])
def test_a_released_call_gives_its_tables_columns_and_summary_keys(call):
    found = interface.output_changes(call, RELEASED["outputs"][call], interface.outputs_of(call))
    assert unexplained(found) == []


def test_a_loss_is_noticed_and_growth_is_not():
    released = {"f": {"a": "position 0, required", "b": "default 1"}, "columns": ["r"]}
    larger = {"f": {"a": "position 0, default None", "b": "default 1"}, "columns": ["r", "s"]}
    changed = {"f": {"a": "position 1, required", "b": "default 2"}, "columns": ["s"]}
    assert interface.changes(released, larger) == []
    assert len(unexplained(interface.changes(released, changed))) == 3


def test_only_a_newer_row_with_an_upgrade_step_excuses_a_change():
    changelog = f"""
## 3.0
{HEADING}
| Where | Name | Change | What to do |
| `ripley`, `cross` | `--r-max` | Gone | Give `radii` |
| Every tool | `seed` | Default | Give it |
| `marks` | `steps` | Gone | |
### New
| `fate` | `first` | Other | Nothing |
## 2.0
{HEADING}
| `dixon` | `types` | Gone | Give `labels` |
"""
    assert declared(changelog, "2.0") == {("ripley", "r_max"), ("cross", "r_max"), (None, "seed")}
