"""Short ways to write protocol messages."""

STEADY = 'process = hslider("level", 0, -1, 1, 0.001);'


def define(type_id, faust):
    return {"type": "define_node", "type_id": type_id, "faust": faust}


def node(name, type_id, voices=None, **controls):
    return {"id": name, "type_id": type_id, "controls": controls} | ({"voices": voices} if voices else {})


def cable(source, target, source_port="out", target_port="in"):
    return {"from_node": source, "from_port": source_port, "to_node": target, "to_port": target_port}


def patch(*nodes, cables=None, **fields):
    """A load_graph with a dac named `out`, which every node feeds unless `cables` says otherwise."""
    connections = [cable(one["id"], "out") for one in nodes] if cables is None else cables
    return {"type": "load_graph", "nodes": [*nodes, node("out", "dac")], "connections": connections, **fields}


def set_control(label, value, **fields):
    return {"type": "set_control", "label": label, "value": value, **fields}


def set_pattern(pattern, slot="d1", **fields):
    return {"cmd": "SetPattern", "slot": slot, "pattern": pattern, **fields}


def mini(text, **target):
    return {"op": "Mini", "text": text, **target}


def atom(value_type, **fields):
    return {"op": "Atom", "value": {"type": value_type, **fields}}


def fast(times, child):
    return {"op": "Fast", "factor": [times, 1], "child": child}
