"""Small JDemetra+ workspaces, written from nested dicts."""

from xml.sax.saxutils import escape, quoteattr

from support import write


class Raw(str):
    """XML as it stands."""


FREE = Raw("<params><coef/></params>")


def strings(*words):
    return Raw(f"<strings><items>{' '.join(words)}</items></strings>")


def span(inner):
    return Raw(f"<span>{inner}</span>")


def param(value, kind="Fixed", tag="param"):
    return Raw(f'<{tag} type="{kind}"><value>{value}</value></{tag}>')


def data(series, tag="ts"):
    values = " ".join("NaN" if value != value else repr(value) for value in series.values.tolist())
    dates = f"<freq>{series.frequency}</freq><firstYear>{series.start.year}</firstYear>"
    dates += f"<firstPeriod>{series.start.period}</firstPeriod>"
    return Raw(f"<{tag} name={quoteattr(series.title)}>{dates}<data>{values}</data></{tag}>")


def nested(flat):
    """From keys with dots; a key's last part may have any after a colon."""
    tree = {}
    for path, value in flat.items():
        head, _, tail = path.partition(":")
        *parents, key = [*head.split("."), *[tail] * bool(tail)]
        node = tree
        for parent in parents:
            node = node.setdefault(parent, {})
        node[key] = value
    return tree


def items(tree):
    def child(value):
        if isinstance(value, Raw):
            return value
        if isinstance(value, dict):
            return f"<subset>{items(value)}</subset>"
        tag = {bool: "boolean", int: "integer", float: "double", str: "string"}[type(value)]
        return f"<{tag}>{escape(str(value).lower() if tag == 'boolean' else str(value))}</{tag}>"

    return "".join(f"<item name={quoteattr(key)}>{child(value)}</item>" for key, value in tree.items())


def spec(flat, version=2, method="tramoseats"):
    algorithm = Raw(f'<method version="{"0.1.0.0" if version == 2 else "3.0.0"}"><name>{method}</name></method>')
    return {"algorithm": algorithm, **nested(flat)}


def item(series, estimation=None, **others):
    return {
        "ts": data(series),
        "domainspec": "spec1",
        **({"estimationspec": estimation} if estimation else {}),
        **others,
    }


def workspace(processings, variables=None, calendars="", files=None):
    """Writes ws.xml. `processings` and `variables` are lists by their labels, and `files` are other names for them."""
    members = []
    for number, (label, listed) in enumerate(processings.items()):
        tree = {f"sa{at}": one for at, one in enumerate(listed, 1)} | {"domainspecs": {"spec1": spec({})}}
        write(f"ws/SAProcessing/p{number}.xml", f'<informationSet xmlns="ec/tss.core">{items(tree)}</informationSet>')
        members.append(("Seasonal adjustment@multi-documents", label, (files or {}).get(label, f"p{number}")))
    for number, (label, listed) in enumerate((variables or {}).items()):
        inner = "".join(f"<tsVariable name={quoteattr(one.title)}>{data(one, 'tsdata')}</tsVariable>" for one in listed)
        write(f"ws/Variables/v{number}.xml", f"<tsVariables>{inner}</tsVariables>")
        members.append(("Utilities@Variables", label, f"v{number}"))
    write("ws/Calendars/Calendars.xml", f"<calendars>{calendars}</calendars>")
    index = "".join(
        f"<w:item><w:family>{a}</w:family><w:name>{escape(b)}</w:name><w:file>{c}</w:file></w:item>"
        for a, b, c in members
    )
    write(
        "ws.xml",
        f'<w:demetraGenericWorkspace xmlns:w="ec/tss.demetra"><w:items>{index}</w:items></w:demetraGenericWorkspace>',
    )
