from unitops.display import Diagram, Heading, Node, Plot, Series, Table
from unitops.display.naming import named_plot, named_table, named_text

NAMES = {"feeds[0]": "Rich gas", "top": "Sales gas"}


def test_a_slot_in_a_heading_or_a_cell_gives_way_to_its_streams_name():
    table = Table("Feeds", [Heading("Feed"), Heading("top", "power")], [["feeds[0]", 1.0], ["feeds[1]", 2.0]])
    named = named_table(table, NAMES)
    assert named.headings[1] == Heading("Sales gas", "power")
    assert named.rows == [["Rich gas", 1.0], ["feeds[1]", 2.0]]


def test_a_sentence_keeps_its_plain_words_and_its_keys():
    text = "feeds[0] is colder than the top. Raise feeds[0].stage."
    assert named_text(text, NAMES) == "Rich gas is colder than the top. Raise feeds[0].stage."


def test_bars_series_and_nodes_are_named():
    plot = Plot("Flows", Heading(""), Heading(""), [Series("top", ["feeds[0]", "other"], [1, 2], "bars")])
    assert named_plot(plot, NAMES).series[0][:2] == ("Sales gas", ["Rich gas", "other"])
    diagram = Diagram("Train", [Node("A", "A", "stream", slot="top"), Node("feeds[0]", "A/B", "column")], [])
    assert [node.label for node in named_plot(diagram, NAMES).nodes] == ["A\nSales gas", "A/B"]
