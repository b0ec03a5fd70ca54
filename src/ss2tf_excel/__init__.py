"""State-space models to transfer functions, in Excel. The functions are in `ss2tf_excel.udfs`."""


def pyxll_modules() -> list[str]:
    """Name the modules for PyXLL to load. PyXLL calls this through the `pyxll` entry point."""
    return ["ss2tf_excel.udfs"]
