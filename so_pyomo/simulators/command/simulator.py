"""A folder of tables and a command, as a traffic simulator."""

import hashlib
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.control.program import WALKING_SPEED_M_S, Plan, Program
from so_pyomo.errors import InputError, SimulationError
from so_pyomo.files.output import write_text
from so_pyomo.files.process import failure_of, how_it_ended, run_process, stop_all_processes
from so_pyomo.files.quoting import split_command
from so_pyomo.files.secrets import shown_command, without_arguments
from so_pyomo.files.watch import Watch, stamp
from so_pyomo.simulators.command.answer import about_unknown_movements, read_answer
from so_pyomo.simulators.command.named_files import named_files
from so_pyomo.simulators.command.phases import plan_text, read_plan
from so_pyomo.simulators.command.tables import read_tables
from so_pyomo.traffic.counts import Count
from so_pyomo.traffic.demand import AS_GIVEN, Demand
from so_pyomo.traffic.measurement import Detail, Measurement
from so_pyomo.traffic.network import movement_name

PLAN_FILE = "plan.csv"
_NOTING = threading.Lock()  # not in the simulator, which is copied along with a model
_EXAMPLE = '--command "python simulate.py {plan} {seed}"'


class CommandSimulator:
    """This simulator runs a command, and takes what it prints as `objective`. Without one it can do all but run.

    `notes` grows as plan files are read and as the command answers.
    """

    has_pedestrians = scales_traffic = False
    controls: tuple[str, ...] = ()

    def __init__(
        self,
        folder: Path,
        command: str | None,
        *,
        objective: str,
        timeout_s: float | None = None,
        walking_speed_m_s: float = WALKING_SPEED_M_S,
    ) -> None:
        tables = read_tables(folder)
        self.folder, self.network = folder, tables.network
        self.programs = {
            name: replace(own, walking_speed_m_s=walking_speed_m_s) for name, own in tables.programs.items()
        }
        self.files = tuple(tables.files.values())
        self.fingerprints = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in tables.files.items()}
        for (path, column), name in tables.guessed.items():  # runs made without that column cannot be resumed
            self.fingerprints[f"the reading of '{name}' in {path.name}"] = column
        self.words = None if command is None else _words(command)
        named = named_files(command)
        self.watch = Watch([*self.files, *named.scripts])
        self._unsettled = {path: stamp(path) for path in named.others}
        scripts = {str(path) for path in named.scripts}
        self._secrets = [word for word in (self.words or [])[1:] if str(Path(word).absolute()) not in scripts]
        self.objective, self.timeout_s = objective, timeout_s
        self.notes = tables.notes
        self.counts: tuple[Count, ...] = ()
        self._on_files, self._unknown_movements = list(tables.notes), set[str]()
        lanes = self.network.lane
        self._road_pairs = {movement_name((lanes[t.from_lane].road, lanes[t.to_lane].road)) for t in self.network.turns}

    def read_plan(self, path: Path) -> dict[str, Program]:
        programs, notes = read_plan(path, self.programs)
        self._note(on_files=notes)
        return {name: program for name, program in programs.items() if program != self.programs[name]}

    def files_of_plan(self, path: Path) -> list[Path]:
        return [path]

    def run(self, plan: Plan | Path, seed: int, detail: Detail, demand: Demand = AS_GIVEN) -> Measurement:
        """Run the command on a plan. A file that it names counts as an input once a run has left it as it was."""
        measurement = self.watch.during(lambda: self._run(plan, seed, detail))
        unsettled, self._unsettled = self._unsettled, {}
        self.watch.add(path for path, before in unsettled.items() if stamp(path) == before)
        return measurement

    def _run(self, plan: Plan | Path, seed: int, detail: Detail) -> Measurement:
        text = self.programs_text(self.read_plan(plan)) if isinstance(plan, Path) else self.plan_file(plan)[1]
        with TemporaryDirectory(prefix="so-pyomo-", ignore_cleanup_errors=True) as folder:
            write_text(path := Path(folder, PLAN_FILE), text)
            started = time.perf_counter()
            printed = self._output(path, seed)
            seconds = time.perf_counter() - started
        answer, signalled = read_answer(printed, self._hidden), set(map(movement_name, self.network.movements))
        self._note(movements=map(self._hidden, answer.movement_delays_s.keys() - self._road_pairs))
        return Measurement(
            values={self.objective: answer.objective},
            simulator_s=seconds,
            vehicles=answer.vehicles,
            movement_delays_s={name: s for name, s in answer.movement_delays_s.items() if name in signalled},
            network=self.network if detail == "survey" else None,
        )

    def plan_file(self, plan: Plan) -> tuple[str, str]:
        """Return the plan file's name and text. It lists every signal, so the command needs no other timings."""
        changed = {name: retimed(self.programs[name], timing) for name, timing in plan.items()}
        return PLAN_FILE, self.programs_text(changed)

    def programs_text(self, changed: Mapping[str, Program]) -> str:
        return plan_text({**self.programs, **changed})

    def geometry(self) -> None:
        """Return None, since tables hold no coordinates."""

    def versions(self) -> dict[str, str]:
        return {}

    def stop(self) -> None:
        stop_all_processes()

    def _note(self, on_files: Iterable[str] = (), movements: Iterable[str] = ()) -> None:
        """Add notes for the user, each only once however many runs meet it."""
        with _NOTING:
            self._on_files += [note for note in on_files if note not in self._on_files]
            self._unknown_movements.update(movements)
            unknown = self._unknown_movements
            self.notes = (*self._on_files, *([about_unknown_movements(unknown, self._road_pairs)] if unknown else ()))

    def _hidden(self, printed: str) -> str:
        return without_arguments(printed, self._secrets)

    def _output(self, plan: Path, seed: int) -> str:
        if self.words is None:
            raise InputError(f"{self.folder}: tables need a simulator to run them. Add {_EXAMPLE}.")
        program, *rest = self.words
        if not (found := shutil.which(program)):
            shown = program if re.fullmatch(r"[^\s=]*", program) else shown_command(program)
            raise InputError(f"--command: '{shown}' is not a program. Give its path, or start with its interpreter.")
        arguments = [word.replace("{seed}", str(seed)).replace("{plan}", str(plan)) for word in rest]
        try:
            result = run_process([found, *arguments], timeout_s=self.timeout_s)
        except subprocess.TimeoutExpired:
            raise SimulationError(f"The command took more than {self.timeout_s:g} s. Raise --run-timeout.") from None
        except OSError as error:
            raise InputError(f"--command: '{program}' cannot be started ({error.strerror}). Check it.") from None
        if result.returncode:
            said = " ".join(" ".join(self._hidden(result.stderr.strip() or result.stdout).splitlines()[-3:]).split())
            raise failure_of(result, f"The command failed ({how_it_ended(result)}). {said[-500:]}".strip())
        return result.stdout


def _words(command: str) -> list[str]:
    """Split the command before anything is substituted, so that a path with spaces stays one argument."""
    words = split_command(command)
    if not any("{plan}" in word for word in words[1:]):
        raise InputError(f"--command has no {{plan}}, so it would never see one. Write it like {_EXAMPLE}.")
    if operators := [word for word in words if word in ("|", "||", "&&", ";", "<", ">", ">>", "2>&1")]:
        raise InputError(f"--command runs without a shell, so '{operators[0]}' will not work. Put it in a script.")
    return words
