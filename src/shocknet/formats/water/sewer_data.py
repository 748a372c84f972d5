"""Whether a network is a sewer."""

from shocknet.network.network import Network


def has_sewer_data(network: Network) -> bool:
    """Whether the network has levels and pipe sizes, so that `flood` is worth a mention.

    It does not check them, and takes no time to speak of.

    >>> import shocknet as sn
    >>> has_sewer_data(sn.read("sewer:nodes=50")), has_sewer_data(sn.read("scale-free"))
    (True, False)
    """
    if not {"invert_m", "rim_m", "depth_m"} & set(network.node_data):
        return False
    return bool({"shape", "height_m"} & set(network.links))
