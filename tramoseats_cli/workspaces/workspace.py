"""A workspace's index and files: its processings with their items, its variables and its calendars."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..errors import InputError, Place, TsadjError, quote
from ..lazy import lazy
from .calendars import Calendars
from .information import Node
from .variables import Variables
from .xml_files import field, read_xml

PROCESSINGS, VARIABLES = "Seasonal adjustment@multi-documents", "Utilities@Variables"


class Member(NamedTuple):
    """An entry of the index."""

    family: str
    name: str
    file: str


class Item:
    """A series of a processing, with its specs."""

    def __init__(self, position: int, node: Node, domain_specs: Node) -> None:
        self.position, self._node, self._domain_specs = position, node, domain_specs
        self.data = node.element("ts")
        self.name = node.text("name") or ("" if self.data is None else self.data.get("name", ""))

    def spec(self) -> Node:
        """The one that JDemetra+ runs on opening."""
        if "estimationspec" in self._node:
            return Node(self._node.element("estimationspec"))
        key = self._node.text("domainspec")
        if key not in self._domain_specs:
            raise InputError(f"its spec {quote(key)} is not in the processing")
        return Node(self._domain_specs.element(key))

    def last_result(self) -> Node | None:
        """As a spec with nothing left to choose."""
        return Node(self._node.element("pointspec")) if "pointspec" in self._node else None


class Workspace:
    """A file that cannot be read costs only what needs it."""

    def __init__(self, index: Path) -> None:
        if index.is_dir():
            raise InputError(
                "this is a folder; give the workspace's .xml file, which lies beside it", Place(str(index))
            )
        root = read_xml(index)
        if root.tag == "demetraWorkspace":
            raise InputError(
                "this is a demetraWorkspace, the format before JDemetra+ 2.2; open it in JDemetra+ and save it anew",
                Place(str(index)),
            )
        if root.tag != "demetraGenericWorkspace":
            raise InputError(f"this is not the index of a workspace: its root is {quote(root.tag)}", Place(str(index)))
        self.index, self.folder = index, index.with_suffix("")
        self.members = [
            Member(*(field(one, name, "") for name in Member._fields)) for one in root.iterfind("items/item")
        ]

    @property
    def processings(self) -> list[Member]:
        return [member for member in self.members if member.family == PROCESSINGS]

    @property
    def documents(self) -> list[Member]:
        """Single series that stand outside any processing."""
        return [member for member in self.members if "@documents@" in member.family]

    def items(self, processing: Member) -> list[Item]:
        root = self._read("SAProcessing", processing.file)
        if root.tag != "informationSet":
            raise InputError(f"its file is no processing of version 2 or 3: the root is {quote(root.tag)}")
        top = Node(root)
        return [Item(position, node, top["domainspecs"]) for position, node in enumerate(top.numbered("sa"), 1)]

    @lazy
    def variables(self) -> Variables:
        return Variables(dict(self._groups()))

    @lazy
    def calendars(self) -> Calendars:
        return Calendars(self._read_or_error("Calendars", "Calendars"))

    def _groups(self) -> Iterator[tuple[str, Element | TsadjError]]:
        for member in self.members:
            if member.family == VARIABLES:
                yield member.name, self._read_or_error("Variables", member.file)

    def _read_or_error(self, subfolder: str, name: str) -> Element | TsadjError:
        try:
            return self._read(subfolder, name)
        except TsadjError as error:
            return error

    def _read(self, subfolder: str, name: str) -> Element:
        path = self.folder / subfolder / f"{name}.xml"
        try:
            is_inside = path.resolve().is_relative_to(self.index.parent.resolve() / self.folder.name)
        except (OSError, RuntimeError, ValueError):
            is_inside = False
        if not is_inside or "/" in name or "\\" in name:
            raise InputError(f"the file {quote(name, 200)} leads out of the workspace's folder", Place(str(self.index)))
        return read_xml(path)
