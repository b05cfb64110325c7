"""The feeder bus that is worst off, and the way to it. The report and the study show its voltage and its price."""

import networkx
import pandas as pd

from zygos_models.dlmp.network import Network

PARTS = ("system_price", "tn_congestion", "dn_congestion", "loss_part", "voltage_part")
"""The columns of `dlmp` that add up to the energy price."""


def strain(prices: pd.DataFrame) -> pd.Series:
    """For each row of `dlmp`: how far its feeder takes the price from that of the transmission grid."""
    return prices[["dn_congestion", "loss_part", "voltage_part"]].fillna(0).abs().sum(axis=1)


def way_to(bus: str, network: Network) -> list[str]:
    """The buses from where its feeder begins, by the fewest lines."""
    at = network.index[bus]
    root = network.connections.get(at, int(network.references[network.island_of[at]]))
    graph = networkx.Graph([(root, root), *network.ends.tolist()])
    return [network.buses[i] for i in networkx.shortest_path(graph, root, at)]
