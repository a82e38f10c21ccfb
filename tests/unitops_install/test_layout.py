import itertools
import random

import pytest

from unitops_install.layout import Shape, middles


def random_plant(seed):
    """Units with one or two inlets, of which some are new feeds, and up to three outlets."""
    draw, shapes, free = random.Random(seed), {}, []
    for unit in map(str, range(12)):
        inlets = []
        for number in range(draw.randint(1, 2)):
            if free and draw.random() < 0.7:
                inlets.append(free.pop(draw.randrange(len(free))))
            else:
                inlets.append(f"feed {number} of {unit}")
                shapes[inlets[-1]] = Shape(inlets[-1], 20, 20)
        shapes[unit] = Shape(unit, 50, draw.choice([25, 120]), inlets)
        for rank in range(draw.randint(1, 3)):
            free.append(f"outlet {rank} of {unit}")
            shapes[free[-1]] = Shape(free[-1], 20, 20, [unit], rank)
    return shapes


@pytest.mark.parametrize("seed", range(20))
def test_nothing_overlaps_flow_runs_to_the_right_and_outlets_keep_their_order(seed):
    shapes = random_plant(seed)
    at = middles(shapes, (100, 200))
    for (a, one), (b, other) in itertools.combinations(shapes.items(), 2):
        across, down = abs(at[a][0] - at[b][0]), abs(at[a][1] - at[b][1])
        assert across > (one.width + other.width) / 2 or down > (one.height + other.height) / 2
        if one.upstream and one.upstream == other.upstream:
            assert (at[a][1] < at[b][1]) == (one.rank < other.rank)
    for key, shape in shapes.items():
        assert all(at[before][0] < at[key][0] for before in shape.upstream)
        assert at[key][0] - shape.width / 2 >= 100
        assert at[key][1] - shape.height / 2 >= 200 - 1e-9


def test_a_line_that_turns_half_way_clears_its_label_and_a_dutys_line_turns_first():
    label = "Deethanizer condenser"  # about 105 pixels in DWSIM's font
    shapes = {"column": Shape("T", 54, 120), "duty": Shape(label, 20, 20, ["column"], -1, is_duty=True)}
    shapes |= {name: Shape(name, 20, 20, ["column"], rank) for rank, name in enumerate(("top", "bottom"))}
    at = middles(shapes, (0, 0))
    turns = {key: (at["column"][0] + 27 + at[key][0] - 10) / 2 for key in ("duty", "top")}
    assert turns["duty"] < at["duty"][0] - 105 / 2
    assert turns["duty"] < turns["top"] - 5


def test_a_loop_that_no_recycle_block_cuts_is_drawn_all_the_same():
    loop = {name: Shape(name, 20, 20, [before]) for before, name in itertools.pairwise("abca")}
    assert len(set(middles(loop, (0, 0)).values())) == 3
