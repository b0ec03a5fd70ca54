"""SYS.TUNE."""

from ss2tf_excel.cells import Rectangle
from ss2tf_excel.cells.reading.design.goal import read_goal
from ss2tf_excel.cells.reading.system.systems import check_one_channel, read_system
from ss2tf_excel.cells.writing.tables import read_unit
from ss2tf_excel.cells.writing.tuned import controller_table
from ss2tf_excel.lti.design.tuning import tune
from ss2tf_excel.udfs.registration import worksheet_function


@worksheet_function(
    plant="A continuous system with one input and one output, or a measured frequency response.",
    controller='"PI", "PD" or "lead", "PID", "type II" or "type III".',
    crossover="The frequency at which the loop's gain is to be 1.",
    margin="The phase margin there, in degrees. The default is 60.",
    unit='The unit of the crossover, the zero and the pole: "rad/s" (default) or "Hz".',
)
def sys_tune(
    plant: object, controller: object, crossover: object, margin: object, unit: object
) -> Rectangle:
    """Gives the controller for a crossover and a phase margin, after checking the whole loop. The
    table of its gains is a system."""
    system = read_system(plant, "plant")
    check_one_channel(system, "plant", one_output=True)
    label, radians = read_unit(unit)
    tuned = tune(system, read_goal(controller, crossover, margin, radians))
    return controller_table(tuned, label, radians)
