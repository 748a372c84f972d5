"""A reinforcement's tables as text, for its page and for the terminal."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from shocknet.report.wording import UNDEFINED, node_text, number, percent

STRATEGIES = {"plan": "the plan", "random": "at random"}
ACTION_WORDS = {
    "capacity": "raise capacity",
    "outlet": "relief outlet",
    "add-edge": "add edge",
    "remove-edge": "remove edge",
}


def strategy_name(strategy: str) -> str:
    return STRATEGIES.get(strategy, f"by {strategy}")


def step_rows(plan: pd.DataFrame) -> list[dict[str, str]]:
    rows, places = [], _places(plan)
    for step, row in plan.to_dict("index").items():
        ids = row["node"] or f"{row['source']} – {row['target']}"
        name = row.get("name", ids)
        rows.append(
            {
                "step": str(step),
                "action": ACTION_WORDS[row["action"]],
                "name": name,
                "where": node_text(ids, name),
                "spent": number(row["spent"]),
                "estimated": _fixed(row["estimated_gain"], places),
                **_gain_texts(row, places),
            }
        )
    return rows


def comparison_rows(comparison: pd.DataFrame) -> list[dict[str, str]]:
    places = _places(comparison)
    return [
        {
            "strategy": strategy_name(strategy),
            "cost": number(row["cost"]),
            "before": f"{row['before']:.4g}",
            "after": f"{row['after']:.4g}",
            "equal_injection": _fixed(row["gain_at_equal_injection"], places),
            "lead": ""
            if strategy == "plan"
            else f"{_fixed(row['plan_lead'], places)} ({_interval(row, 'plan_lead', places)})",
            **_gain_texts(row, places),
        }
        for strategy, row in comparison.to_dict("index").items()
    ]


def node_rows(nodes: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {
            "node": node_text(node, row.get("name")),
            **{when: percent(row[f"vulnerability_{when}"]) for when in ("before", "after")},
            **{f"load_{when}": number(row[f"load_{when}"]) for when in ("before", "after")},
        }
        for node, row in nodes.to_dict("index").items()
    ]


def _signed_percent(change: float) -> str:
    if not math.isfinite(change):
        return UNDEFINED
    return f"{change:+.2%}" if change else "0%"


def _places(table: pd.DataFrame) -> int:
    """The decimals for all of a table's gains: three digits of the largest."""
    largest = table[["gain", "gain_low", "gain_high"]].abs().max().max()
    return max(2 - math.floor(math.log10(largest)), 0) if largest > 0 else 0


def _fixed(value: float, places: int) -> str:
    return f"{value:z.{places}f}" if math.isfinite(value) else UNDEFINED


def _gain_texts(row: Mapping[str, Any], places: int) -> dict[str, str]:
    return {
        "gain": _fixed(row["gain"], places),
        "interval": _interval(row, "gain", places),
        "injected": _signed_percent(row["injected_change"]),
    }


def _interval(row: Mapping[str, Any], name: str, places: int) -> str:
    low, high = (_fixed(row[f"{name}_{end}"], places) for end in ("low", "high"))
    return UNDEFINED if low == UNDEFINED else f"{low} to {high}"
