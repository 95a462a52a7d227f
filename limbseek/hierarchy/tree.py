"""The body hierarchy (Zhang and Guo, 2013): the one source of which joints make which part."""

from __future__ import annotations

from functools import cache

import networkx as nx

from limbseek.motion.joints import SIDES

ROOT = "body"
# Travel is no bone. Its two blocks belong to the node that carries the body: how it rises and falls, and where it goes
# over the floor and how it turns. The path can also be chosen as a part, though it is no node.
HEIGHT = "height"
PATH = "path"
TRAVEL = (HEIGHT, PATH)


def _build() -> nx.DiGraph[str]:
    graph: nx.DiGraph[str] = nx.DiGraph()

    def leaf(above: str, name: str, weight: float, *bones: tuple[str, str]) -> None:
        graph.add_node(name, bones=bones, weight=weight)
        graph.add_edge(above, name)

    graph.add_edges_from([(ROOT, "upper_body"), (ROOT, "lower_body"), ("upper_body", "trunk")])
    # Heads, hands and feet weigh little: they are short, noisy, and differ most between rigs.
    leaf("trunk", "head", 0.2, ("neck", "head"))
    leaf("trunk", "torso", 2.0, ("pelvis", "neck"), ("right_shoulder", "left_shoulder"))
    for side in SIDES:
        shoulder, elbow, wrist, hand = (f"{side}_{j}" for j in ("shoulder", "elbow", "wrist", "hand"))
        graph.add_edge("upper_body", f"{side}_upper_limb")
        leaf(f"{side}_upper_limb", f"{side}_arm", 1.0, (shoulder, elbow), (elbow, wrist))
        leaf(f"{side}_upper_limb", f"{side}_hand", 0.1, (wrist, hand))
    for side in SIDES:
        hip, knee, ankle, toe = (f"{side}_{j}" for j in ("hip", "knee", "ankle", "toe"))
        graph.add_edge("lower_body", f"{side}_lower_limb")
        leaf(f"{side}_lower_limb", f"{side}_leg", 2.0, (hip, knee), (knee, ankle))
        leaf(f"{side}_lower_limb", f"{side}_foot", 0.2, (ankle, toe))
    graph.nodes["lower_body"]["travel_weight"] = 2.0  # for each of its blocks

    graph.graph["aliases"] = {
        "arms": tuple(f"{side}_upper_limb" for side in SIDES),
        "legs": ("lower_body",),
    }
    # Each sub-body that holds an index: the parts that it serves, and the leaves that it is built on.
    arms = ("left_arm", "right_arm")
    legs = ("left_leg", "right_leg")
    graph.graph["sub_bodies"] = {
        ROOT: ("torso", *arms, *legs, *TRAVEL),
        "arms": arms,
        "legs": (*legs, *TRAVEL),
        "left_upper_limb": ("left_arm",),
        "right_upper_limb": ("right_arm",),
        "left_lower_limb": ("left_leg",),
        "right_lower_limb": ("right_leg",),
    }
    return graph


GRAPH = _build()
NODES = tuple(nx.dfs_preorder_nodes(GRAPH, ROOT))
LEAVES = tuple(node for node in NODES if not GRAPH.out_degree(node))
ALIASES: dict[str, tuple[str, ...]] = GRAPH.graph["aliases"]
SUB_BODIES: dict[str, tuple[str, ...]] = GRAPH.graph["sub_bodies"]

# A block is a run of feature columns: one for each leaf, then travel's.
BLOCKS = (*LEAVES, *TRAVEL)
BLOCK_WEIGHTS = (
    *(GRAPH.nodes[leaf]["weight"] for leaf in LEAVES),
    *(GRAPH.nodes["lower_body"]["travel_weight"] for _ in TRAVEL),
)


def bones(leaf: str) -> tuple[tuple[str, str], ...]:
    """The joints at which each of a leaf's bones starts and ends."""
    found: tuple[tuple[str, str], ...] = GRAPH.nodes[leaf]["bones"]
    return found


def parent(node: str) -> str:
    """The node above `node`, which must not be the root."""
    return next(GRAPH.predecessors(node))


@cache
def subtree(node: str) -> tuple[str, ...]:
    """The node and all below it, parents first."""
    return tuple(nx.dfs_preorder_nodes(GRAPH, node))


@cache
def blocks_of(node: str) -> tuple[str, ...]:
    """The blocks under a node: its leaves, and travel if it carries the body. The path is its own block."""
    if node == PATH:
        return (PATH,)
    below = subtree(node)
    blocks = [leaf for leaf in LEAVES if leaf in below]
    if any("travel_weight" in GRAPH.nodes[name] for name in below):
        blocks += TRAVEL
    return tuple(blocks)


def leaves_of(part: str) -> tuple[str, ...]:
    """The leaves under a node or an alias. The path has none."""
    if part == PATH:
        return ()
    return tuple(name for node in ALIASES.get(part, (part,)) for name in subtree(node) if name in LEAVES)


def shown_bones(leaf: str) -> tuple[str, ...]:
    """The joints at which a leaf's bones end in a drawing, where the torso reaches to the shoulders and hips."""
    if leaf == "torso":
        return ("neck", *(f"{side}_{joint}" for side in SIDES for joint in ("shoulder", "hip")))
    return tuple(end for _, end in bones(leaf))
