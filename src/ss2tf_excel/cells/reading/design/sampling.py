"""The options of SYS.C2D and SYS.SECTIONS."""

import math

from ss2tf_excel.cells.reading import options
from ss2tf_excel.errors import InputError
from ss2tf_excel.lti.models import Form
from ss2tf_excel.lti.transform.sampling import Sampler, Sampling


def read(form: Form, dt: object, method: object, prewarp: object) -> Sampler:
    if form.dt:
        raise InputError(f"the system is discrete already, with dt = {options.show(form.dt)}")
    sample_time = options.sample_time(dt)
    if not sample_time:
        raise InputError("dt must be a positive sample time")
    chosen = options.member(method, "method", Sampling.ZOH)
    frequency = options.number(prewarp, "prewarp")
    if frequency and chosen is not Sampling.TUSTIN:
        raise InputError(f'prewarp belongs to the method "tustin", not to "{chosen.value}"')
    if frequency and not 0 < frequency * sample_time < math.pi:
        raise InputError(
            f"prewarp must lie between 0 and the Nyquist frequency, "
            f"{math.pi / sample_time:.6g} rad/s, but it is {options.show(frequency)}"
        )
    return Sampler(sample_time, chosen, frequency)
