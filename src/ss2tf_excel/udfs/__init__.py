"""What Excel sees: each function's name, its help, and one short body."""

from ss2tf_excel.udfs.conversion import ss2tf, tf2ss, tf_text
from ss2tf_excel.udfs.registration import register
from ss2tf_excel.udfs.short_forms import ss2tf_info, ss2zpk, ss_bode, ss_impulse, ss_step

# Every function by its name in Excel. `ss2tf eval` and `ss2tf recalc` call these too. They are
# registered here because this is the module that PyXLL runs again when it reloads.
FUNCTIONS = register(ss2tf, tf_text, tf2ss, ss2zpk, ss_bode, ss_step, ss_impulse, ss2tf_info)
