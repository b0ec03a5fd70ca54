"""One channel to be analysed, behind one interface, whether given by matrices or by rows."""

from ss2tf_excel.lti.conversion.convert import Method
from ss2tf_excel.lti.models import Form, StateSpace, TransferFunction
from ss2tf_excel.lti.numerics import Poly
from ss2tf_excel.lti.numerics.polynomial import poly_of
from ss2tf_excel.lti.systems.rational import RationalSystem
from ss2tf_excel.lti.systems.state_space import StateSpaceSystem
from ss2tf_excel.lti.systems.system import System


def system_of(form: Form) -> System:
    """Give what is analysed of a form with one input. A block with no states is a plain gain."""
    if isinstance(form, StateSpace):
        if not form.is_gain:
            return StateSpaceSystem(form)
        form = TransferFunction([poly_of(d) for d in form.model.D.tolist()], Poly([1]), form.dt)
    return RationalSystem(form)


def outputs_of(form: Form) -> list[System]:
    """Give the same for each output."""
    return [system_of(form.part(slice(i, i + 1), slice(None))) for i in range(form.shape[0])]


def as_transfer_function(form: Form) -> TransferFunction:
    """Convert a form with one input, or refuse, as SS2TF does."""
    if isinstance(form, TransferFunction):
        return form
    *numerators, denominator = map(poly_of, system_of(form).converted(Method.AUTO).rows)
    return TransferFunction(numerators, denominator, form.dt)
