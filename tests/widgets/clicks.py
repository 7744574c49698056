"""Working the panels without a browser."""

import html
import re

from scphy.tree.newick import to_newick


def tab(bench, name):
    bench._tabs.selected_index = list(bench._panels).index(name)
    bench._state.wait()
    return bench._panels[name]


def press(panel, button):
    button.click()
    panel._state.wait()


def choose(panel, control, value):
    control.value = value
    panel._state.wait()


def run(bench, starts=1):
    search = tab(bench, "Search")
    search._starts.value = starts
    press(search, search._run)
    return search


def open_path(bench, path, role=""):
    panel = tab(bench, "Data")
    panel._opener.path.value, panel._opener.role.value = str(path), role
    press(panel, panel._opener.open_path)
    return panel


def load_example(bench, word):
    panel = tab(bench, "Data")
    menu = panel._opener.example
    menu.label = next(label for label, _ in menu.options if word in label)
    press(panel, panel._opener.load_example)
    return panel


def words(widget):
    """The text that a widget shows."""
    markup = widget.content if hasattr(widget, "content") else widget.value
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def result_of(code):
    variables = {}
    exec(code, variables)
    return variables["result"]


def assert_code_repeats(bench):
    assert "._" not in bench.code
    repeated = result_of(bench.code)
    assert to_newick(repeated.phylogeny) == to_newick(bench.result.phylogeny)
    assert repeated.supports.equals(bench.result.supports)
    assert repeated.mutations.equals(bench.result.mutations)
