"""The kernel's includes run downward only."""

import re
from pathlib import Path

KERNEL = Path(__file__).parent.parent / "kernel"
# From the top. Folders in one layer may not include each other.
LAYERS = (
    {"bindings"},
    {"compilation", "text"},
    {"search"},
    {"relaxation"},
    {"consistencies"},
    {"propagators"},
    {"learning"},
    {"proof"},
    {"core"},
)
DEPTHS = {folder: depth for depth, folders in enumerate(LAYERS) for folder in folders}


def upward_includes(folder, source):
    included = re.findall(r'^#include "(\w+)/', source, re.MULTILINE)
    return [other for other in included if other != folder and DEPTHS[other] <= DEPTHS[folder]]


def test_no_file_includes_a_higher_layer():
    paths = sorted(KERNEL.rglob("*.[ch]pp"))
    assert paths
    for path in paths:
        assert not upward_includes(path.relative_to(KERNEL).parts[0], path.read_text()), path


def test_an_upward_include_is_noticed():
    source = '#include "core/bits.hpp"\n#include "search/search.hpp"\n'
    assert upward_includes("learning", source) == ["search"]
