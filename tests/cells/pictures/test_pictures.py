"""What a figure holds is compared with the table that it was drawn from."""

import io
import pickle

import numpy as np
import pytest
import pyxll
from support.results import columns, sentence

from ss2tf_excel import udfs
from ss2tf_excel.udfs import sys_bode, sys_nyquist, sys_plot, sys_step

LOG = [[float(t), 2.0 * t] for t in range(5)]


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    """The figures that PyXLL got, each after the copying and rendering that it may do."""
    figures = []

    def plot(figure, *, alt_text):
        figures.append(pickle.loads(pickle.dumps(figure)))
        figures[-1].savefig(io.BytesIO(), format="svg")

    monkeypatch.setattr(pyxll, "plot", plot)
    return figures


def points(line):
    return line.get_xydata() @ [1, 1j]


def legend(figure):
    return [text.get_text() for each in figure.legends for text in each.get_texts()]


def test_a_bode_plot_with_measurements(shown):
    tables = [sys_bode(text, None, "Hz") for text in ("1/(s+1)", "5/s^2")]
    bench = [["f (Hz)", "gain", "phase"], [1.0, -16.0, -80.0]]
    assert sys_plot(tables[0], "plant", tables[1], 5.0, bench) == [["Bode plot"]]
    for k, (axes, level) in enumerate(zip(shown[0].axes, (0, -180), strict=True), 1):
        *curves, dots, guide = axes.lines
        for line, table in zip(curves, map(columns, tables), strict=True):
            assert ([table[0], table[k]] == line.get_xydata().T).all()
        assert dots.get_xydata().tolist() == [[1, bench[1][k]]] and dots.get_linestyle() == "None"
        assert guide.get_ydata() == [level, level] and axes.get_xscale() == "log"
    assert shown[0].axes[1].get_xlabel() == "Frequency (Hz)"
    assert legend(shown[0]) == ["plant", "5", "table 3"]


def test_a_line_for_each_output_in_order_of_time(shown):
    table = sys_step(udfs.sys_ss([[0, 1], [-2, -3]], [[0], [1]]), [[2.0, 0.0, 1.0]])
    assert sys_plot(table) == [["Time plot"]]
    for line, response in zip(shown[0].axes[0].lines, columns(table)[1:], strict=True):
        assert line.get_xydata().T.tolist() == [[0, 1, 2], response[[1, 2, 0]].tolist()]
    assert legend(shown[0]) == ["y1", "y2"]


@pytest.mark.parametrize("loop", ["3/(s(s+1)(s+2))", "(s+0.1)/(s^2(s+5))", "0.01/(s+1)"])
def test_a_nyquist_plot_has_its_mirror_image_and_keeps_minus_one_legible(loop, shown):
    table = sys_nyquist(loop)
    assert sys_plot(table) == [["Nyquist plot"]]
    [axes], (_, real, imaginary) = shown[0].axes, columns(table)
    curve, mirror, critical = map(points, axes.lines[:3])
    assert (curve == real + 1j * imaginary).all() and (mirror == curve.conj()).all()
    low, high = axes.get_xlim()
    assert critical == [-1] and low < -1 < 0 < high < low + 20
    arrow = next(text for text in axes.texts if text.arrow_patch)
    tail, head = (abs(curve - complex(*end)).argmin() for end in (arrow.xyann, arrow.xy))
    assert head == tail + 1


def test_a_nyquist_curve_does_not_cross_the_plane_at_an_undamped_pole(shown):
    sys_plot(sys_nyquist("(s+1)/((s^2+4)(s+3))", [[1.0, 1.99, 2.01, 3.0]]))
    assert np.isnan(points(shown[0].axes[0].lines[0])).tolist() == [0, 0, 1, 0, 0]


def test_a_root_locus_marks_where_its_branches_start(shown):
    table = udfs.sys_rlocus("1/(s(s+2))")
    assert sys_plot(table) == [["Root locus"]]
    (_, *parts), lines = columns(table), shown[0].axes[0].lines
    assert (np.vstack([line.get_xydata().T for line in lines[:2]]) == parts).all()
    assert points(lines[2]).tolist() == [0, -2] and lines[2].get_marker() == "x"


@pytest.mark.parametrize("dt", [None, 0.1])
def test_a_pole_zero_map_has_the_unit_circle_only_in_discrete_time(dt, shown):
    table = udfs.sys_zpk(udfs.sys_tf([[0, 2, 1], [1, -1, 0.5]], None, dt))
    assert sys_plot(table) == [["Pole-zero map"]]
    zeros, poles, *guides = shown[0].axes[0].lines
    assert (zeros.get_marker(), points(zeros).tolist()) == ("o", [-0.5])
    assert (poles.get_marker(), points(poles).tolist()) == ("x", [0.5 + 0.5j, 0.5 - 0.5j])
    assert any(len(guide.get_xdata()) > 2 for guide in guides) == bool(dt)


def test_a_log_keeps_its_headings_and_its_gaps(shown):
    log = [["Run 7", None], ["minutes", "°C"], *LOG, [5.0, RuntimeError()], [6.0, None], ["7", "1"]]
    assert sys_plot(log) == [["Time plot"]]
    [axes] = shown[0].axes
    np.testing.assert_equal(axes.lines[0].get_ydata(), [0, 2, 4, 6, 8, np.nan, np.nan, 1])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Run 7 minutes", "°C")


def test_the_short_forms_gaps_are_gaps(shown):
    assert sys_plot(udfs.ss_bode([[0, 1], [-1, 0]], [[0], [1]], [[1, 0]], 0, [[0.5, 1, 2]]))
    assert np.isnan(shown[0].axes[0].lines[0].get_ydata()).tolist() == [0, 1, 0]


@pytest.mark.parametrize("name", ["$\\frac{$", "_hidden", "a & <b>", "$x^2$"])
def test_names_are_plain_text(name, shown):
    assert sys_plot(LOG, name) == [["Time plot"]]
    [label] = shown[0].legends[0].get_texts()
    assert label.get_text() == name and not label.get_parse_math()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["1/(s+1)"], "SYS.BODE"),
        ([None], "SYS.BODE"),
        ([udfs.sys_tf("1/(s+1)^6")], "SYS.BODE"),
        ([udfs.sys_ss("1/(s+1)^6")], "SYS.BODE"),
        ([[*LOG, ["dt", 0.1]]], "SYS.BODE"),
        ([LOG[:4]], "at least 5"),
        ([np.ones((5, 5)).tolist()], "SYS.BODE"),
        ([udfs.sys_margin("1/s")], "SYS.BODE"),
        ([udfs.sys_sections("1/(s+1)")], "SYS.BODE"),
        ([sys_step("1/s"), None, sys_bode("1/s")], "cannot share"),
        ([sys_bode("1/s"), None, sys_bode("1/s", None, "Hz")], "units"),
        ([sys_bode("1/s"), None, [["f, kHz", "dB"], [1.0, 2.0]]], "units"),
        ([sys_bode("1/s"), None, np.ones((9, 4)).tolist()], "dB and degrees"),
        ([sys_bode("1/(s+1)", 0)], "above 0"),
        ([LOG, LOG], "two commas"),
        ([[*LOG, [5.0, "n/a"]]], "row 6, column 2"),
        ([sys_step("1/(s+K)")], "name K"),
    ],
)
def test_a_failure_replaces_the_picture_by_its_reason(arguments, words, shown):
    assert words in (reason := sentence(sys_plot(*arguments)))
    [text] = shown[0].texts
    assert text.get_text().split()[1:] == reason.split() and not shown[0].axes


def test_the_cache_never_skips_a_drawing_and_pyplot_is_left_alone(shown):
    import matplotlib.pyplot as plt

    before = dict(plt.rcParams), plt.get_fignums()
    assert sys_plot(LOG) == sys_plot(LOG) and len(shown) == 2
    assert (dict(plt.rcParams), plt.get_fignums()) == before


def test_a_picture_that_excel_does_not_take_is_an_error(monkeypatch):
    monkeypatch.undo()  # PyXLL's stub raises, as there is no Excel.
    assert "could not be shown" in sentence(sys_plot(LOG))


def test_a_delays_endless_phase_does_not_squeeze_the_first_turn(shown):
    for system in "exp(-s)/(0.01s+1)", "1/(s+1)^9":
        sys_plot(sys_bode(system))
    assert shown[0].axes[1].get_ylim()[0] == -540 and shown[1].axes[1].get_ylim()[0] < -750
    assert sys_plot(udfs.sys_zpk("exp(-s)/s")) == [["Pole-zero map"]]


def test_a_table_is_found_past_blank_rows_and_columns(shown):
    heading, *rows = sys_bode("1/(s+1)", [[1.0, 2.0, 3.0]])
    spaced = [[None, row[0], None, *row[1:]] for row in ([None] * 3, heading, [""] * 3, *rows)]
    assert sys_plot(spaced) == [["Bode plot"]]
    assert shown[0].axes[1].lines[0].get_ydata().tolist() == [row[2] for row in rows]
    roots = [[None, *row] for row in udfs.sys_zpk("(s+2)/(s+1)")]
    assert sys_plot(roots) == [["Pole-zero map"]]


def test_an_analysers_columns_are_found_by_their_headings(shown):
    export = [
        ["Points", 2.0, None, None],
        ["#", "f_Hz", "Phase (rad)", "Gain (dB)"],
        [1.0, 10.0, -np.pi / 2, 20.0],
        [2.0, 100.0, -np.pi, 0.0],
    ]
    assert sys_plot(export) == [["Bode plot"]]
    magnitude, phase = shown[0].axes
    assert magnitude.lines[0].get_xydata().tolist() == [[10, 20], [100, 0]]
    assert phase.lines[0].get_ydata().tolist() == [-90, -180]
    assert (phase.get_xlabel(), magnitude.get_ylabel()) == ("f_Hz", "Gain (dB)")
    assert "Hz and rad/s" in sentence(sys_plot(sys_bode("1/s"), None, export))


@pytest.mark.parametrize(
    "table",
    [
        [list(row) for row in zip(*sys_step("1/(s+1)"), strict=True)],
        [["Run 7", *[None] * 4], *np.transpose(LOG).tolist()],
    ],
)
def test_a_table_that_lies_in_rows_is_refused(table):
    assert "columns" in sentence(sys_plot(table))


def test_several_measured_columns_name_the_axis_and_a_long_name_shows_its_cut(shown):
    sys_plot([["Time", "in", "out"], [0.0, 1.0, 2.0], [1.0, 1.0, 3.0]], "x" * 100)
    assert (shown[0].axes[0].get_xlabel(), shown[0].axes[0].get_ylabel()) == ("Time", "in, out")
    assert legend(shown[0])[0] == "x" * 59 + "… in"


def test_a_figure_has_an_agg_canvas_and_fonts_for_other_scripts(monkeypatch):
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.font_manager import FontEntry, fontManager

    figures = []
    monkeypatch.setattr(pyxll, "plot", lambda figure, alt_text: figures.append(figure))
    monkeypatch.setattr(fontManager, "ttflist", [*fontManager.ttflist, FontEntry(name="Yu Gothic")])
    sys_plot(LOG, "温度"), sys_plot(None)
    assert [type(figure.canvas) for figure in figures] == [FigureCanvasAgg] * 2
    assert "Yu Gothic" in figures[0].legends[0].get_texts()[0].get_fontfamily()[1:]


def view(axes):
    return [*axes.get_xlim(), axes.get_ylim()[1]]


def test_a_table_of_roots_marks_the_zeros_of_a_locus(shown):
    loop = "(s+3)/(s(s+1))"
    assert sys_plot(udfs.sys_rlocus(loop), None, udfs.sys_zpk(loop)) == [["Root locus"]]
    [axes] = shown[0].axes
    [zeros] = [line for line in axes.lines if line.get_marker() == "o"]
    assert points(zeros).tolist() == [-3] and not legend(shown[0])


@pytest.mark.parametrize(
    ("loop", "left", "top"),
    [
        ("(s+3)/(s(s+1))", -3 - 6**0.5, 0),  # where the branches meet again
        ("1/(s+1)^3", -1, 3**0.5),  # where they cross the axis
        ("(s+20)/(s+1)", -18.5, 0),  # near the zero
    ],
)
def test_the_view_of_a_locus_holds_its_landmarks_and_little_more(loop, left, top, shown):
    sys_plot(udfs.sys_rlocus(loop))
    [axes] = shown[0].axes
    low, _, high = view(axes)
    assert low < left and top < high < 1.6 * max(top, -left / 2)


@pytest.mark.parametrize(("far", "close_ups"), [(24, 0), (26, 1), (1e5, 2)])
def test_poles_that_would_be_a_dot_get_a_close_up(far, close_ups, shown):
    sys_plot(udfs.sys_rlocus(f"1/(s(s+1)(s+{far}))"))
    assert len(shown[0].axes) == 1 + close_ups and view(shown[0].axes[0])[0] < -far
    assert not close_ups or -2 < view(shown[0].axes[-1])[0] < -1


@pytest.mark.parametrize("unit", ["rad/s", "Hz"])
@pytest.mark.parametrize(
    ("A", "dt"), [([[0, 1], [-0.5, -1]], None), ([[0, 1], [-0.5, -1]], 0.1), ([[0, 1], [0, 0]], 1)]
)
def test_stacked_modes_make_a_pole_map(A, dt, unit, shown):
    modes = udfs.sys_modes(A, dt, unit)
    assert sys_plot(modes + modes) == [["Pole-zero map"]]
    lines = shown[0].axes[0].lines
    [poles] = [points(line) for line in lines if line.get_marker() == "x"]
    expected = [complex(*row[:2]) for row in modes[1:]] * 2
    assert poles[np.isfinite(poles)].tolist() == expected
    assert any(len(line.get_xdata()) > 100 for line in lines) == bool(dt)


def test_a_fitted_curve_is_points_and_a_line(shown):
    curve = [["time", "measured", "fitted"], *([t, y, y + 0.5] for t, y in LOG)]
    assert sys_plot(curve) == [["Time plot"]]
    [axes] = shown[0].axes
    assert [line.get_linestyle() for line in axes.lines] == ["None", "-"]
    assert axes.lines[1].get_ydata().tolist() == [y + 0.5 for _, y in LOG]
    assert legend(shown[0]) == ["measured", "fitted"] and axes.get_xlabel() == "Time"


def test_a_measured_phase_lies_beside_the_models(shown):
    model = sys_bode("(s+1)exp(-0.2s)/s^3", [np.geomspace(0.1, 30, 50).tolist()], "Hz")
    hertz, gain, phase = columns(model)[:, :35]
    rows = np.transpose([hertz / 1e3, gain, phase % 360]).tolist()
    export = [["Points", 35, ""], ["f (kHz)", "dB", "deg"], *rows[::-1], [1.0, "NaN", "NaN"]]
    assert sys_plot(model, None, export) == [["Bode plot"]]
    dots = shown[0].axes[1].lines[1]
    assert pytest.approx(np.array([hertz, phase])) == dots.get_xydata()[:35].T
    assert dots.get_linestyle() == "None"


def bars(axes):
    return [line.get_xydata().ravel().tolist() for line in axes.lines if line.get_linewidth() == 3]


@pytest.mark.parametrize(
    ("loop", "level"),
    [("4/(s+1)^3", -180), ("20/(s+1)^3", -180), ("5(s+1)^2/s^3", -180), ("8exp(-s)/s", -540)],
)
def test_margins_are_marked_at_their_crossovers(loop, level, shown):
    margins = udfs.sys_margin(loop, "Hz")
    assert sys_plot(sys_bode(loop), None, margins) == [["Bode plot"]]
    verdict, dB, phase_hertz, degrees, gain_hertz = (row[1] for row in margins[:5])
    first, second = 2 * np.pi * phase_hertz, 2 * np.pi * gain_hertz
    magnitude, phase = shown[0].axes
    assert bars(magnitude) == [pytest.approx([first, 0, first, -dB])]
    assert bars(phase) == [pytest.approx([second, level, second, level + degrees])]
    assert [axes.texts[0].get_text() for axes in shown[0].axes] == [
        f"{dB:.3g} dB",
        f"{degrees:.3g}°",
    ]
    [entry] = legend(shown[0])
    assert entry.startswith(f"{verdict}; gain margin") and f"at {second:.3g} rad/s" in entry


def test_margins_take_the_colour_of_their_own_curve(shown):
    first, second = "4/(s+1)^3", "1/(s(s+1))"
    sys_plot(udfs.sys_margin(second), "b", sys_bode(first), "a", sys_bode(second), "b")
    magnitude, phase = shown[0].axes
    [bar] = [line for line in phase.lines if line.get_linewidth() == 3]
    assert bar.get_color() == phase.lines[1].get_color() != phase.lines[0].get_color()
    assert not bars(magnitude) and legend(shown[0])[-1].startswith("b: stable; phase margin 51.8°")


@pytest.mark.parametrize("loop", ["-0.5/(s+1)", "0.5(1-s)/(s+2)", "1/(s+1)", "0.1/(s+1)"])
def test_a_crossover_that_is_not_on_the_axis_gets_no_bar(loop, shown):
    assert sys_plot(sys_bode(loop), None, udfs.sys_margin(loop)) == [["Bode plot"]]
    assert [*map(bars, shown[0].axes)] == [[], []] and "nan" not in legend(shown[0])[0]


def test_margins_need_a_bode_table_and_all_their_rows():
    margins = udfs.sys_margin("1/s")
    assert "SYS.BODE table too" in sentence(sys_plot(margins))
    assert "SYS.BODE table too" in sentence(sys_plot(sys_step("1/(s+1)"), None, margins))
    assert "not a whole table" in sentence(sys_plot(sys_bode("1/s"), None, margins[1:3]))
