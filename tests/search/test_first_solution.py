"""An easy solution comes after little work, however the model is worded."""

import pytest

from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.options import Options
from fzn_solver.search.complete import free_search
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team
from tests.running import ROOT

DATA = """
int: n = 60;
array[1..n] of int: mass = [21 + (7*i*i + 3*i) mod 79 | i in 1..n];
array[1..n] of int: size = [15 + (5*i*i + 9*i) mod 71 | i in 1..n];
array[1..n] of int: worth = [10 + (11*i*i + 5*i) mod 91 | i in 1..n];
"""
WORDINGS = {
    "set": """var set of 1..n: bag; constraint sum(i in bag)(mass[i]) <= 1000;
        solve maximize sum(i in bag)(worth[i]);""",
    "set_not_printed": """var set of 1..n: bag; constraint sum(i in bag)(mass[i]) <= 1000;
        constraint sum(i in bag)(size[i]) <= 900; var int: total = sum(i in bag)(worth[i]);
        solve maximize total; output ["\\(total)"];""",
    "set_left_behind": """var set of 1..n: left;
        constraint sum(i in 1..n diff left)(mass[i]) <= 1000;
        solve minimize sum(i in left)(worth[i]);""",
    "objective_first": """var 0..3000: total; array[1..n] of var bool: take;
        constraint total <= sum(i in 1..n)(worth[i] * take[i]);
        constraint sum(i in 1..n)(mass[i] * take[i]) <= 1000; solve maximize total;""",
    "subtotals_first": """array[1..2] of var 0..1500: part; array[1..n] of var 0..2: owner;
        constraint forall(k in 1..2)(part[k] <= sum(i in 1..n)(worth[i] * (owner[i] = k)));
        constraint sum(i in 1..n)(mass[i] * (owner[i] > 0)) <= 1000; solve maximize sum(part);""",
    "worst_share": """array[1..2] of var set of 1..n: bag; constraint bag[1] intersect bag[2] = {};
        constraint forall(b in bag)(sum(i in b)(mass[i]) <= 500);
        solve maximize min(b in bag)(sum(i in b)(worth[i]));""",
    "local_variables": """var int: total = let { array[1..n] of var 0..3: copies;
        constraint sum(i in 1..n)(mass[i] * copies[i]) <= 1000;
        } in sum(i in 1..n)(worth[i] * copies[i]); solve maximize total;""",
    "conditional": """array[1..n] of var bool: take;
        constraint sum(i in 1..n)(if take[i] then mass[i] else 0 endif) <= 1000;
        solve maximize sum(i in 1..n)(if take[i] then worth[i] else 0 endif);""",
    "cover": """var 0..3000: budget; var set of 1..n: bought;
        constraint sum(i in bought)(mass[i]) <= budget;
        constraint sum(i in bought)(worth[i]) >= 1500; solve minimize 3 * budget + card(bought);""",
    "exact_balance": """array[1..n] of var 0..1: take; constraint forall(k in 1..4)(
        sum(i in 1..n)((mass[i] * k * i mod 199 - 99) * take[i]) = 0);
        solve maximize sum(i in 1..n)(worth[i] * take[i]);""",
    "slack_first": """array[1..4] of var 0..3000: missed; array[1..n] of var 0..1: take;
        constraint forall(k in 1..4)(
        abs(sum(i in 1..n)((mass[i] * k * i mod 97) * take[i]) - 1400) <= missed[k]);
        solve minimize max(missed);""",
    "satisfy_slack_first": """var 0..3000: waste; var set of 1..n: bag;
        constraint sum(i in bag)(mass[i]) <= 1000;
        constraint sum(i in bag)(worth[i]) + waste >= 2900; solve satisfy;""",
    "three_equal_piles": (ROOT / "tests/cases/three_equal_piles.mzn").read_text(),
}
MOST_WORK = 100_000_000  # About a tenth of a second.


@pytest.mark.parametrize("wording", WORDINGS)
def test_free_search_finds_an_easy_solution_soon(wording, minizinc):
    text = WORDINGS[wording] if wording == "three_equal_piles" else DATA + WORDINGS[wording]
    model = parse_model(minizinc(text, "--compile", "--output-fzn-to-stdout", "-O-").stdout)
    team, work = Team(model, [], Options(), Progress()), 0
    steps = free_search(team)
    while team.best is None and work < MOST_WORK:
        work += next(steps)
    assert team.best is not None
