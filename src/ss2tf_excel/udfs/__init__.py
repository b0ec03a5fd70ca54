"""What Excel sees: each function's name, its help, and one short body."""

from ss2tf_excel.udfs.analysing import (
    sys_bode,
    sys_get,
    sys_impulse,
    sys_info,
    sys_margin,
    sys_modes,
    sys_nyquist,
    sys_rlocus,
    sys_simulate,
    sys_step,
    sys_stepinfo,
    sys_zpk,
)
from ss2tf_excel.udfs.building import (
    sys_c2d,
    sys_feedback,
    sys_fit,
    sys_parallel,
    sys_sections,
    sys_series,
    sys_ss,
    sys_tf,
)
from ss2tf_excel.udfs.conversion import ss2tf, ss2tf_symbolic, tf2ss, tf_text
from ss2tf_excel.udfs.plotting import sys_plot
from ss2tf_excel.udfs.registration import register
from ss2tf_excel.udfs.short_forms import ss2tf_info, ss2zpk, ss_bode, ss_impulse, ss_step
from ss2tf_excel.udfs.state_feedback import (
    sys_initial,
    sys_kalman,
    sys_lqr,
    sys_observer,
    sys_place,
    sys_regulator,
    sys_statefeedback,
)
from ss2tf_excel.udfs.tuning import sys_tune

# Every function by its name in Excel. `ss2tf eval` and `ss2tf recalc` call these too. They are
# registered here because this is the module that PyXLL runs again when it reloads.
FUNCTIONS = register(
    *(ss2tf, ss2tf_symbolic, tf_text, tf2ss),
    *(ss2zpk, ss_bode, ss_step, ss_impulse, ss2tf_info),
    *(sys_ss, sys_tf, sys_series, sys_parallel, sys_feedback, sys_c2d, sys_sections, sys_fit),
    *(sys_bode, sys_step, sys_impulse, sys_zpk, sys_info, sys_simulate, sys_margin, sys_stepinfo),
    *(sys_get, sys_rlocus, sys_nyquist, sys_modes, sys_plot, sys_tune),
    *(sys_place, sys_observer, sys_lqr, sys_kalman, sys_statefeedback, sys_regulator, sys_initial),
)
