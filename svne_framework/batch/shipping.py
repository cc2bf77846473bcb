"""Pickles a job for another process, with all that its result depends on in this one."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any

import cloudpickle

from ..model.errors import StrategyError
from ..simulation.result import Result
from .fingerprint import Fingerprint
from .identity import packages_imported_by
from .jobs import Job
from .set_values import SetValue, loaded_modules, set_values_in, values_set

CachedFunction = type(cache(print))


@dataclass(frozen=True)
class JobWithValues(Job):
    """A job that runs with the values that a script had set in the sender's modules."""

    modules: tuple[str, ...]
    values: tuple[SetValue, ...]

    def run(self) -> Result:
        """Run the job with those values, and then put this process's own back."""
        with values_set(self.modules, self.values):
            return super().run()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Sends a notebook's or a plugin file's code by value, also where `functools` caches it."""

    def reducer_override(self, value: Any) -> Any:
        # Pickle would look such a function up by name, in a module that the worker does not have.
        if isinstance(value, CachedFunction) and not Fingerprint(value).is_imported:
            return _cached, (value.__wrapped__, value.cache_parameters())
        if type(value) is cached_property:  # before Python 3.12, it holds a lock
            return cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def dumps(value: object) -> bytes:
    """Pickle any value as cloudpickle would, but also with cached functions."""
    file = io.BytesIO()
    _Pickler(file).dump(value)
    return file.getvalue()


def pickled_job(job: Job) -> bytes:
    """Pickle a job, with the values that a script has set in the modules of its policy.

    Raises:
        StrategyError: If a strategy or such a value cannot be pickled.
    """
    cannot_be_sent = f"{job.policy.name} cannot be sent to a worker process"
    modules = loaded_modules(packages_imported_by(job.policy))
    values = []
    for value in set_values_in(modules):
        try:
            dumps(value.value)
        except Exception as error:
            if value.name.rpartition(".")[2].startswith("_"):
                continue  # a module's private handle, such as a lock, which the worker makes anew
            raise StrategyError(
                f"{cannot_be_sent}: {value.full_name} was set after its module was imported, and "
                f"{error}. Set it in the module itself, or in the strategy's setup()"
            ) from None
        values.append(value)

    if values:
        job = JobWithValues(job.blueprint, job.policy, job.seed, tuple(modules), tuple(values))
    try:
        return dumps(job)
    except Exception as error:
        raise StrategyError(f"{cannot_be_sent}: {error}") from None
