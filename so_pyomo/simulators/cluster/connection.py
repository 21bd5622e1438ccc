"""A connection to a Dask scheduler."""

import logging
import threading
import uuid
import weakref
from collections.abc import Callable
from concurrent.futures import CancelledError
from pathlib import Path
from typing import Any, TypeVar

import cloudpickle

from so_pyomo.errors import InputError
from so_pyomo.files.secrets import without_password
from so_pyomo.simulators.cluster.processes import ProcessDied

T = TypeVar("T")
CONNECT_TIMEOUT_S = 10
_FEWEST_SLOTS = 256  # a batch system may start the workers long after we connect


class Cluster:
    """A cluster runs calls on Dask's workers. `install` fills a folder on each, once, before the first call there."""

    def __init__(self, address: str, install: Callable[[Path], None]) -> None:
        self.address, self._name = without_password(address), f"so-pyomo-{uuid.uuid4().hex}"
        self._client = client = _connect(address)
        # In a thread, since the garbage collector may strike inside Dask's event loop, for which `close` waits.
        self._closing = weakref.finalize(self, threading.Thread(target=client.close, daemon=True).start)
        self._closing.atexit = False
        from so_pyomo.simulators.cluster.plugins import Sweeper, Workshop

        try:
            client.register_plugin(Sweeper(self._name, client.id))
            client.register_plugin(Workshop(self._name, cloudpickle.dumps(install)))
        except ImportError as error:
            raise InputError(
                f"--scheduler {self.address}: {error}. "
                "Install this version of so_pyomo for the scheduler and every worker."
            ) from None
        if not (threads := sum(client.nthreads().values())):
            logging.getLogger(__name__).warning(
                "The scheduler at %s has no workers yet. Waiting for one.", self.address
            )
        self.slots = max(_FEWEST_SLOTS, 2 * threads)  # calls to keep under way, so that no worker waits

    def call(self, function: Callable[[Path], T], cancelled: Callable[[], bool]) -> T:
        """Call `function` on the folder in a worker's child process, and again if that dies. This is thread-safe."""
        try:
            return self._call_once(function, cancelled)
        except ProcessDied:  # a batch system may end a worker's children just before the worker
            return self._call_once(function, cancelled)

    def close(self) -> None:
        self._closing.detach()
        self._client.close()

    def _call_once(self, function: Callable[[Path], T], cancelled: Callable[[], bool]) -> T:
        from distributed import KilledWorker

        from so_pyomo.simulators.cluster.plugins import work

        self._require_connection()
        future, done = self._client.submit(work, self._name, cloudpickle.dumps(function), pure=False), threading.Event()
        future.add_done_callback(lambda _: done.set())
        try:
            while not done.wait(0.1):
                self._require_connection()
                if cancelled():
                    raise CancelledError
            return future.result()
        except KilledWorker:
            raise ProcessDied("Several workers died while they ran it.") from None
        except CancelledError:
            if cancelled():
                raise
            raise self._lost() from None
        finally:
            future.release()

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"--scheduler {self.address}: the connection was lost. Start it again, then carry on.")


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install dask distributed") from None
    if is_tls := address.startswith("tls://"):
        _require_certificate(address)
    try:
        if not 0 < get_address_host_port(address)[1] < 2**16:  # Client takes long to give up on a malformed address
            raise ValueError("there is no such port")
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except OSError:
        problem = f"no Dask scheduler answered within {CONNECT_TIMEOUT_S} s"
        problem += ", or it and this command do not accept each other's certificate" if is_tls else ""
    except (ValueError, TypeError, RuntimeError) as error:
        problem = f"cannot be used ({error})"
    said = without_password(f"{address}: {problem}", address)
    raise InputError(f"--scheduler {said}. Give the address that `dask scheduler` printed, with its tls:// or tcp://.")


def _require_certificate(address: str) -> None:
    """Check the client's certificate. Dask takes it from its own configuration, and does not say what is wrong."""
    from distributed import Security

    try:
        if Security().get_connection_args("client")["ssl_context"]:
            return
        problem = "Dask's configuration has no certificate for the client"
    except (OSError, ValueError) as error:
        problem = f"the client's certificate cannot be loaded ({error})"
    raise InputError(
        f"--scheduler {without_password(address)}: {problem}. Set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, "
        "DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to the PEM files."
    )
