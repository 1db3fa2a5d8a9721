"""Small Lanelet2 and ROS maps for tests."""

import numpy as np
from PIL import Image


def tags(**values):
    return "".join(f'<tag k="{k.replace("__", ":")}" v="{v}"/>' for k, v in values.items())


def local_node(key, x, y):
    return f'<node id="{key}" lat="" lon="">{tags(local_x=x, local_y=y)}</node>\n'


def way(key, nodes, **values):
    members = "".join(f'<nd ref="{node}"/>' for node in nodes)
    return f'<way id="{key}">{members}{tags(**values)}</way>\n'


def relation(key, roles, **values):
    members = "".join(f'<member type="way" role="{role}" ref="{ref}"/>' for role, ref in roles)
    return f'<relation id="{key}">{members}{tags(**values)}</relation>\n'


def lanelet(key, left, right, subtype="road", **values):
    roles = [("left", left), ("right", right)]
    return relation(key, roles, type="lanelet", subtype=subtype, **values)


def street(node=local_node, more=""):
    """Two lanes east for 60 m, of which the right one goes on both ways; a pavement; a car park."""
    rows = {10: 0, 20: 3.5, 30: 7, 40: -2, 50: 12}
    nodes = [node(row + k, x, y) for row, y in rows.items() for k, x in enumerate((0, 60, 150))]
    elements = [
        way(101, [10, 11], type="curbstone"),
        way(102, [21, 20], type="line_thin", subtype="dashed"),
        way(103, [30, 31]),
        way(104, [12, 11]),
        way(105, [22, 21]),
        way(106, [40, 41]),
        way(107, [30, 50, 51, 31]),
        lanelet(-1, 102, 101),
        lanelet(2, 103, 102),
        lanelet(2**62, 105, 104, one_way="no"),
        lanelet(4, 101, 106, "walkway"),
        relation(5, [("outer", 103), ("outer", 107)], type="multipolygon", subtype="parking"),
    ]
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm>\n{"".join(nodes + elements)}{more}</osm>'


def map_yaml(**keys):
    usual = {"image": "room.png", "resolution": 0.05, "origin": "[0, 0, 0]", "negate": 0}
    usual |= {"occupied_thresh": 0.65, "free_thresh": 0.196}
    return "".join(f"{k}: {v}\n" for k, v in (usual | keys).items() if v is not None)


def ros_map(folder, pixels, **keys):
    Image.fromarray(np.asarray(pixels, dtype=np.uint8)).save(folder / "room.png")
    (folder / "room.yaml").write_text(map_yaml(**keys))
    return folder / "room.yaml"


def bent_corridor():
    """1.5 m wide at 5 cm a cell: 7 m along the bottom, then 7 m up the right side."""
    pixels = np.full((160, 160), 205)
    for value, inset in ((0, 0), (254, 2)):
        pixels[120 + inset : 154 - inset, 6 + inset : 154 - inset] = value
        pixels[6 + inset : 154 - inset, 120 + inset : 154 - inset] = value
    return pixels
