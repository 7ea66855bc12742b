from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from extraboard.cli import output
from extraboard.domain.errors import NoResult

if TYPE_CHECKING:
    from extraboard import Problem, Solution

app = typer.Typer()


@app.command(rich_help_panel="Analysis")
def solve(
    instance: Annotated[Path, typer.Argument(metavar="INSTANCE", help="A JSON file; see docs/model.md.")],
    model: Annotated[
        Literal["operational", "paper"],
        typer.Option(help="`paper` is the published model; `operational` makes reserves' absences random."),
    ] = "operational",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop with the best plan so far, and its gap.")
    ] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Solve one instance file.

    Example: extraboard solve tests/instances/division-01.json --model paper
    """
    import extraboard

    problem = extraboard.read_instance(instance)
    errors = output.console(stderr=True)
    solution = extraboard.solve(
        problem, model=model, time_limit=time_limit, progress=lambda step: errors.print(step, style="dim")
    )
    if as_json:
        output.print_json(_document(solution, model))
    elif solution.status != "infeasible":
        _show(problem, solution, model)
    if solution.status == "infeasible":
        raise NoResult(
            f"{instance}: no plan leaves enough reserves for every day's known duties, as the paper's model "
            "demands; --model operational counts the rest as cancelled"
        )


def _document(solution: "Solution", model: str) -> dict[str, object]:
    fields = ("status", "objective", "bound", "gap", "gap_of", "hit_time_limit", "assignment")
    return {
        **{name: getattr(solution, name) for name in fields},
        "model": model,
        "seconds": round(solution.seconds, 3),
        "expected": {"cancelled_hours": solution.in_sample_cancelled_hours, "in_sample": True},
    }


def _show(problem: "Problem", solution: "Solution", model: str) -> None:
    holders = defaultdict(list)
    for reserve, pattern in solution.assignment.items():
        holders[pattern].append(output.plain(reserve))
    table = output.table("Days off", "Slots", "Reserves")
    for name in (pattern.name for pattern in problem.patterns):
        table.add_row(output.plain(name), str(len(holders[name])), " ".join(holders[name]))
    output.console().print(table)
    output.say(
        f"{solution.status.capitalize()} under the {model} model, in {solution.seconds:.1f} s.", "bold"
    )
    if solution.objective is not None:
        output.say(
            f"Objective {solution.objective:,.2f}, bound {solution.bound:,.2f}, gap {solution.gap:.4%}."
        )
        output.say(
            f"Expected cancelled hours: {solution.in_sample_cancelled_hours:.1f}. "
            "That is on the scenarios that the plan was fitted to, so expect more on others."
        )
    else:
        output.say("There was no time to cost the scenarios, so the objective and the gap are unknown.")
    if solution.hit_time_limit:
        output.warn("the time limit stopped the search; a longer one may find a better plan")
