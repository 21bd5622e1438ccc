"""The searches of a schedule's plans, one after another."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import fromstring

from so_pyomo.errors import InputError
from so_pyomo.results.result import Result
from so_pyomo.search.journal import JOURNAL, Journal
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from so_pyomo.workflow.choices.options import Options
from so_pyomo.workflow.day.folder import plan_folder, write_working
from so_pyomo.workflow.day.plans import TunedPlan
from so_pyomo.workflow.day.pricing import Candidate, Surveyed
from so_pyomo.workflow.day.stretches import stretch_config
from so_pyomo.workflow.optimize import Progress, optimize

STRETCH, START = "stretch.sumocfg", "start.add.xml"
RUNS_FOR_A_START = 8  # a judgement: a shorter search needs its runs for itself


class PlanSearches:
    def __init__(
        self, scenario: Path, given: Mapping[str, Any], options: Options, days: Sequence[Surveyed], folder: Path
    ) -> None:
        """`given` are the options as the user gave them."""
        self._scenario, self._given, self._options, self._folder = scenario, given, options, folder
        self._days = {day.kind.name: day for day in days}

    def tuned(
        self, candidates: Sequence[Candidate], budgets: Sequence[int], tell: Callable[[Progress], None]
    ) -> list[TunedPlan]:
        found, done = dict[int, TunedPlan](), 0
        for place, neighbour in self._in_turn(candidates):

            def tell_all(event: Progress, done: int = done) -> None:
                tell(Progress("search", done + event.done, sum(budgets), event.best))

            start = None if neighbour is None else found[neighbour]
            found[place] = self._search(place + 1, candidates[place], budgets[place], start, tell_all)
            done += budgets[place]
        return [found[place] for place in sorted(found)]

    def _in_turn(self, candidates: Sequence[Candidate]) -> Iterator[tuple[int, int | None]]:
        """Go from the heaviest stretch outwards in time. Give each plan's place with that of its tuned neighbour."""
        left = {place: each for place, each in enumerate(candidates) if not each.runs_free}
        yield from ((place, None) for place in range(len(candidates)) if place not in left)
        tuned = sorted(left, key=lambda place: -self._days[left[place].days].flow_veh_h(left[place].stretch))[:1]
        yield from ((place, None) for place in tuned)
        while pairs := [(new, old) for new in left if new not in tuned for old in tuned]:
            yield (pair := min(pairs, key=lambda p: abs(left[p[0]].stretch.begin_s - left[p[1]].stretch.begin_s)))
            tuned.append(pair[0])

    def _search(
        self, number: int, candidate: Candidate, budget: int, neighbour: TunedPlan | None, tell: Callable[..., None]
    ) -> TunedPlan:
        folder, files = plan_folder(self._folder, number), self._days[candidate.days].kind.tuned_on
        traffic, options = files[0] if files else None, self._options
        config = stretch_config(self._scenario, options.routes, traffic, candidate.stretch, folder)
        write_working(folder, {STRETCH: config})
        own: dict[str, Any] = {**self._given, "routes": None, "demands": files if files[1:] else None}
        own |= {"budget": budget, "validate": 0, "objective": options.objective}
        own |= {"coordination": "free"} if candidate.runs_free else {}
        if neighbour and not (folder / JOURNAL).exists() and self._gains_by_a_start(budget) and neighbour.changed:
            root = fromstring(neighbour.result.plan_text or "")
            root[:] = [each for each in root if each.tag not in ("WAUT", "wautJunction")]
            write_working(folder, {START: root})

        def search(**more: Any) -> Result:
            return optimize(folder / STRETCH, out=folder, resume=True, report=False, progress=tell, **own | more)

        try:
            result = search(start=folder / START) if (folder / START).exists() else search()
        except InputError:  # the start may be out of reach, as where the city's programs differ in their phases
            has_searched = len(Journal(folder / JOURNAL).entries) > len(options.chosen_demands)
            if has_searched or not (folder / START).exists():
                raise
            for name in (JOURNAL, START):
                (folder / name).unlink(missing_ok=True)
            result = search()
        if result.plan_text is None:
            raise InputError(f"Plan {number}, for {candidate}: {result.verdict}")
        return TunedPlan(read_scenario(folder / STRETCH, (), options.walking_speed), folder, result)

    def _gains_by_a_start(self, budget: int) -> bool:
        """Cycles and offsets have several good valleys, and a neighbour's plan lets a search try a second one."""
        options = self._options
        has_runs = budget >= RUNS_FOR_A_START * len(options.chosen_demands) * options.replications
        is_usual = (options.start, options.method, options.simulators) == ("existing", "metamodel", "large")
        return has_runs and is_usual and {"cycle", "offsets"} <= set(options.vary) and not options.runs_free
