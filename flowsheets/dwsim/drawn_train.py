"""A sequencer's train as the units that its editor's button draws on the flowsheet."""

from typing import Any

from flowsheets.export import confirmed_entry, train_remarks, train_units
from thermo_adapters.errors import InputError
from unitops.contract import slot
from unitops.sequencing.result import SequencerResult
from unitops.sequencing.train.assembly import step_names
from unitops_install.worker.recent_results import Solved
from unitops_install.worker.rigorous_designs import Network, own
from unitops_install.worker.sheet_designs import train_option


def network(solved: Solved, option: str) -> Network:
    """The heat-exchanger network and the refrigeration cycles are not drawn."""
    result = solved.result
    assert isinstance(result, SequencerResult)
    options = [train_option(rank, entry.splits) for rank, entry in enumerate(result.ranking, 1)]
    if option not in options:
        raise InputError("the feed has changed since this ranking. Solve the flowsheet first.")
    rank = options.index(option) + 1
    entry = confirmed_entry(result, rank)
    train = entry.rigorous or entry.train
    assert train is not None
    products = [own(slot("products", row)) for row in result.separation.rows]
    units: dict[str, dict[str, Any]] = train_units(train, own("feed"), products)
    for group, route in train.routes.items():
        for name, step in zip(step_names(group, route), route, strict=True):
            table = units[name.replace(" ", "_")]
            if step.kind == "heater":
                table["cools"] = step.duty < 0
            elif step.kind == "flash_drum":
                table["two_liquids"] = bool(step.liquids[0].liquids)
    tagged = {_tag(name, table): table for name, table in units.items()}
    remarks = list(train_remarks(entry))
    return Network(tagged, f"#{rank} ", ["\n".join(remarks)] if entry.failure or len(remarks) > 1 else [])


def _tag(name: str, table: dict[str, Any]) -> str:
    """Short, since labels set the drawing's width. The drawing shows what is a feed and what a product."""
    if "stages" in table:
        return name.replace("_", "/")
    return " ".join(word for word in name.split("_") if word not in ("feed", "product"))
