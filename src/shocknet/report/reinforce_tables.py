"""A reinforcement's tables as text, for its page and for the terminal."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from shocknet.report.wording import UNDEFINED, number, percent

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
    rows = []
    for step, row in plan.to_dict("index").items():
        ids = row["node"] or f"{row['source']} – {row['target']}"
        name = row.get("name", ids)
        rows.append(
            {
                "step": str(step),
                "action": ACTION_WORDS[row["action"]],
                "where": ids if name == ids else f"{name} ({ids})",
                "spent": number(row["spent"]),
                "estimated": number(row["estimated_gain"]),
                **_gain_cells(row),
            }
        )
    return rows


def comparison_rows(comparison: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {
            "strategy": strategy_name(strategy),
            "cost": number(row["cost"]),
            "before": f"{row['before']:.4g}",
            "after": f"{row['after']:.4g}",
            "equal_injection": number(row["gain_at_equal_injection"]),
            "lead": ""
            if strategy == "plan"
            else f"{number(row['plan_lead'])} ({_interval(row, 'plan_lead')})",
            **_gain_cells(row),
        }
        for strategy, row in comparison.to_dict("index").items()
    ]


def node_rows(nodes: pd.DataFrame) -> list[dict[str, str]]:
    return [
        {
            "node": node if row.get("name", "") in ("", node) else f"{row['name']} ({node})",
            **{when: percent(row[f"vulnerability_{when}"]) for when in ("before", "after")},
            **{f"load_{when}": number(row[f"load_{when}"]) for when in ("before", "after")},
        }
        for node, row in nodes.to_dict("index").items()
    ]


def signed_percent(change: float) -> str:
    if not math.isfinite(change):
        return UNDEFINED
    return f"{change:+.2%}" if change else "0%"


def _gain_cells(row: Mapping[str, Any]) -> dict[str, str]:
    return {
        "gain": number(row["gain"]),
        "interval": _interval(row, "gain"),
        "injected": signed_percent(row["injected_change"]),
    }


def _interval(row: Mapping[str, Any], name: str) -> str:
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return f"{number(low)} to {number(high)}" if math.isfinite(low) else UNDEFINED
