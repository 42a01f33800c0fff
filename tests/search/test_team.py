from fzn_solver.model.problem import Model
from fzn_solver.native.types import zeros
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress
from fzn_solver.search.team import Team


def test_a_line_of_short_tasks_starves_no_other():
    team = Team(Model(), zeros(0), Options(), Progress())
    turns = []

    def short():
        turns.append("short")
        if len(turns) < 20:
            team.add_task(short())
        yield 10

    def steady():
        while len(turns) < 20:
            turns.append("steady")
            yield 10

    team.add_task(short())
    team.add_task(steady())
    team.run()
    assert turns[:20].count("steady") == 10
