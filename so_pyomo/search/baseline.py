"""The point that the user brought, and whether it is the answer."""

from dataclasses import dataclass

from so_pyomo.search.history import Candidate


@dataclass(frozen=True)
class Baseline:
    candidate: Candidate
    may_be_answer: bool  # also when it breaks a constraint that the problem excuses it from

    def answer(self, iterate: Candidate) -> Candidate | None:
        """None until a point that may be the answer has run."""
        rivals = [self.candidate] if self.may_be_answer and not self.candidate.feasible else []
        rivals += [iterate] if iterate.feasible else []
        return min((candidate for candidate in rivals if candidate.runs), key=Candidate.mean, default=None)
