"""Fitting a process with dead time to a logged test, in the log's own units."""

import math
from typing import NamedTuple

import numpy as np

from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.identification import refusals, spikes
from ss2tf_excel.lti.identification.allowances import best_fit
from ss2tf_excel.lti.identification.log import Log
from ss2tf_excel.lti.identification.process import Process
from ss2tf_excel.lti.identification.search import finished, search
from ss2tf_excel.lti.identification.trial import Terms, Trial
from ss2tf_excel.lti.numerics import Flags, Reals

_NO_DELAY = 1e-6  # of the time between samples


class Fit(NamedTuple):
    """A fitted model, and the evidence for it."""

    values: dict[str, float]  # K, T and zeta if the process has them, L, y0 and rms
    standard_errors: dict[str, float]  # of all but y0 and rms
    terms: Terms  # that were allowed for
    drift: float  # per unit of time
    spike_count: int
    curve: Reals  # the fitted output at each row


def fit(times: Reals, inputs: Reals, outputs: Reals, model: Process, before: float | None) -> Fit:
    """Fit a log in which an output of NaN is missing. Refuses one that does not fix the model.

    `before` is the input's value before the first row, if that is known to differ.
    """
    if before is not None:  # It is a row of its own, with no output, at the first row's time.
        rows = np.append(times[0], times), np.append(before, inputs), np.append(math.nan, outputs)
        found = fit(*rows, model, None)
        return found._replace(curve=found.curve[1:])

    seen, least = ~np.isnan(outputs), len(model.shape_names) + 4
    if seen.sum() < least:
        raise InputError(f"output needs at least {least} values for this model")

    def log_without(left_out: Flags) -> Log:
        used = seen.copy()
        used[seen] = ~left_out
        return Log(times, inputs, outputs, used)

    suspects = spikes.suspects(outputs[seen])
    if suspects.any():  # Those that a fit to every sample follows are the response itself.
        rough = search(Log(times, inputs, outputs, seen), model)
        suspects &= spikes.unexplained(outputs[seen], _curve(rough)[seen])
    trial = best_fit(log_without(suspects), model)
    left_out = spikes.confirmed(outputs[seen], _curve(trial)[seen])
    if (left_out != suspects).any():
        trial = best_fit(log_without(left_out), model)
    trial = finished(trial)
    refusals.check(trial)
    return _in_own_units(trial, model, int(left_out.sum()))


def _curve(trial: Trial) -> Reals:
    log = trial.log
    return log.first_output + log.output_unit * trial.curve(log.all_times)


def _in_own_units(trial: Trial, model: Process, spike_count: int) -> Fit:
    log, curve = trial.log, _curve(trial)
    *shape_errors, delay_error, _ = np.sqrt(np.diag(trial.covariance)).tolist()
    gain = trial.gain * log.output_unit / log.input_unit
    if model is Process.INTEGRATOR:
        gain /= log.time_unit
    values, errors = {"K": gain}, {"K": abs(gain) * trial.gain_error}
    for name, value, share in zip(model.shape_names, trial.shape, shape_errors, strict=True):
        values[name] = float(value) * (log.time_unit if name == "T" else 1)
        errors[name] = share * values[name]
    values["L"] = trial.delay * log.time_unit if trial.delay > _NO_DELAY * log.spacing else 0.0
    errors["L"] = delay_error * log.time_unit
    values["y0"] = float(curve[0])
    values["rms"] = math.sqrt(trial.error / len(log.t)) * log.output_unit
    drift = trial.drift * log.output_unit / log.time_unit
    return Fit(values, errors, trial.terms, drift, spike_count, curve)
