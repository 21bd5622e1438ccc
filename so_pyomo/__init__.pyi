from .errors import InputError as InputError
from .errors import SimulationError as SimulationError
from .examples import write_example as write_example
from .formats.synchro.export.exporting import Exported as Exported
from .formats.synchro.export.exporting import export_synchro as export_synchro
from .formats.synchro.importing import Imported as Imported
from .formats.synchro.importing import import_synchro as import_synchro
from .measures import Limit as Limit
from .measures import Measure as Measure
from .report import write_report as write_report
from .results.loading import load_result as load_result
from .results.result import Result as Result
from .search.any_problem.search import Search as Search
from .search.any_problem.search import SearchResult as SearchResult
from .search.any_problem.search import Trial as Trial
from .search.any_problem.search import minimize as minimize
from .study.run import run_study as run_study
from .study.solvers.comparison import compare_solvers as compare_solvers
from .workflow.evaluate import Evaluation as Evaluation
from .workflow.evaluate import evaluate as evaluate
from .workflow.inspection import inspect as inspect
from .workflow.modelling import Solution as Solution
from .workflow.modelling import build_model as build_model
from .workflow.modelling import edit_model as edit_model
from .workflow.modelling import solve_model as solve_model
from .workflow.optimize import optimize as optimize

__version__: str
