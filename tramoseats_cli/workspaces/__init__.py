"""JDemetra+ workspaces of versions 2 and 3, converted to a tree for `tsadj batch`."""
