"""What enters the nodes of a SWMM file: the paved area that drains to each, and its base flow."""

from statistics import fmean

from shocknet.formats.water.swmm_layout import ACRE_M2
from shocknet.formats.water.swmm_words import Record, SwmmWords, word_at

_PERIODS = {"monthly": 12, "daily": 7, "hourly": 24, "weekend": 24}
_WEEKEND_SHARE = 2 / 7


def add_impervious_areas(words: SwmmWords, nodes: dict[str, Record]) -> None:
    """A subcatchment that drains onto another counts at the node where the chain ends."""
    rows = {row[0].upper(): (line, row) for line, row in words.rows("SUBCATCHMENTS").items()}
    unit_m2 = ACRE_M2 if words.conventions.in_feet else 1e4
    ends: dict[str, str] = {}
    for name, (line, row) in rows.items():
        sizes = words.record(line, row[3:], ("area", "percent"), least=2)
        area, percent = sizes.get("area", 0.0), min(sizes.get("percent", 0.0), 100)
        if area < 0 or percent < 0:
            words.problems.append((line, f"subcatchment {row[0]!r} has a negative size."))
        chain, outlet = {name}, word_at(row, 2).upper()
        while outlet not in nodes and outlet in rows and outlet not in chain:
            chain.add(outlet)
            outlet = ends.get(outlet) or word_at(rows[outlet][1], 2).upper()
        ends |= dict.fromkeys(chain, outlet)
        if outlet in nodes:
            so_far = nodes[outlet].get("impervious_area_m2", 0.0)
            nodes[outlet]["impervious_area_m2"] = so_far + area * unit_m2 * percent / 100
        elif outlet in rows or outlet == "*":
            words.not_modelled["subcatchments that drain to no node"].append(row[0])
        else:
            words.problems.append((line, f"there is no node or subcatchment {outlet!r}."))
        if percent < 100:
            words.not_modelled["subcatchments' infiltration and pervious runoff"].append(row[0])


def add_base_inflows(words: SwmmWords, nodes: dict[str, Record]) -> None:
    """The dry-weather flow and the baseline of the direct inflow, each as its mean over time."""
    patterns = _pattern_means(words)
    # Where the mean stands in a line, and where its patterns start.
    for section, mean_at in (("DWF", 2), ("INFLOWS", 6)):
        flows = {}
        for line, row in words.rows(section).items():
            if word_at(row, 1).upper() != "FLOW":
                continue
            node = words.known(line, row[0], nodes, "node")
            if section == "INFLOWS" and word_at(row, 2) not in ("", "*"):
                words.not_modelled["inflow hydrographs"].append(row[0])
            flow = words.record(line, row[mean_at:], ("flow_m3s",)).get("flow_m3s", 0.0)
            used = [words.known(line, n, patterns, "pattern") for n in row[mean_at + 1 :] if n]
            if flow and used:
                words.not_modelled["time patterns of base flows (means are used)"].append(row[0])
            if flow < 0:
                words.not_modelled["negative base flows"].append(row[0])
            elif node:
                flows[row[0].upper()] = flow * _joint_mean(used)
        for name, flow in flows.items():
            nodes[name]["base_inflow_m3s"] = nodes[name].get("base_inflow_m3s", 0.0) + flow


def _pattern_means(words: SwmmWords) -> dict[str, Record]:
    kinds: dict[str, str] = {}
    factors: dict[str, list[float]] = {}
    for line, row in words.rows("PATTERNS").items():
        name, numbers = row[0].upper(), row[1:]
        if name not in kinds:
            kinds[name], numbers = words.keyword(line, word_at(row, 1), _PERIODS), row[2:]
        factors.setdefault(name, []).extend(words.number(line, n, "a factor") for n in numbers)
    # SWMM takes 1 for a factor that is left out.
    return {
        name: {kind: fmean([*factors[name], *[1.0] * 24][: _PERIODS.get(kind, 1)])}
        for name, kind in kinds.items()
    }


def _joint_mean(patterns: list[Record]) -> float:
    means = {kind: mean for pattern in patterns for kind, mean in pattern.items()}
    weekday = means.get("hourly", 1.0)
    hourly = weekday + _WEEKEND_SHARE * (means.get("weekend", weekday) - weekday)
    return float(means.get("monthly", 1.0) * means.get("daily", 1.0) * hourly)
