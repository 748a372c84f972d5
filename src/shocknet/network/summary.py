"""What a notebook shows of a network."""

import html

import numpy as np

from shocknet.network.network import Network


def summary_html(network: Network) -> str:
    lengths = network.length[~np.isnan(network.length)]
    placed = int(network.nodes["x"].notna().sum()) if "x" in network.nodes else 0
    facts = {
        "nodes": f"{network.node_count:,}, {int((network.degree == 0).sum()):,} of them lone",
        "edges": f"{network.edge_count:,}, {int(network.one_way.sum()):,} of them one-way",
        "components": f"{network.component_count:,}",
        "degree": f"mean {network.degree.mean():.2f}, largest {network.degree.max():,}",
        "length": f"median {np.median(lengths):.4g}" if len(lengths) else "unknown",
        "coordinates": f"{placed:,} nodes, CRS {network.crs or 'unknown'}" if placed else "none",
        "node columns": ", ".join(network.nodes.columns) or "none",
        **{key.replace("_", " "): f"{n:,}" for key, n in network.origin.changes.items() if n},
    }
    rows = "".join(f"<tr><th>{key}</th><td>{html.escape(facts[key])}</td></tr>" for key in facts)
    notes = "".join(f"<p>{html.escape(note)}</p>" for note in network.origin.notes)
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>Network '
        f"{html.escape(network.name)}</strong></p><table>{rows}</table>{notes}</div>"
    )
