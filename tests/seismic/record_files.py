"""One made-up motion, written in each format that records come in."""

import numpy as np

DT = 0.01
TIME = np.arange(43) * DT
GAL = np.round(900 * np.sin(17 * TIME + 0.4) * np.exp(-2 * TIME), 3)
G = GAL / 980.665


def wrap(values, form, per_line):
    fields = [format(value, form) for value in values]
    return "".join("".join(fields[k : k + per_line]) + "\n" for k in range(0, len(fields), per_line))


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def at2(
    count="NPTS=   43, DT=   .0100 SEC,", quantity="ACCELERATION TIME SERIES IN UNITS OF G", form="15.7E"
):
    return (
        f"PEER NGA STRONG MOTION DATABASE RECORD\nNowhere, 1/2/2003, Hill, 90\n{quantity}\n{count}\n"
        + wrap(G, form, 5)
    )


def esm(quantity="ACCELERATION", unit="cm/s^2", stream="HNE"):
    return (
        f"EVENT_NAME: NOWHERE\nVS30_M/S: \nSAMPLING_INTERVAL_S: 0.010000\nNDATA: 43\nSTREAM: {stream}\n"
        f"UNITS: {unit}\nPGA_CM/S^2: 1.0\nDATA_TYPE: {quantity}\nUSER5: \n" + wrap(GAL, ".6f", 1)
    )


def knet(direction="N-S"):
    return (
        "Origin Time       2003/01/02 03:04:00\nMag.              6.2\nSampling Freq(Hz) 100Hz\n"
        f"Duration Time(s)  0.43\nDir.              {direction}\nScale Factor      2000(gal)/4000000\n"
        "Max. Acc. (gal)   1.0\nMemo.             \n" + wrap(np.round(GAL * 2000).astype(int) + 2500, "9d", 8)
    )


def v2_channel(number, direction, gal, unit=", in cm/sec2. (8f10.6)", form="10.6f"):
    return (
        f"Corrected accelerogram   00001       Chan  {number}: {direction}     from\n"
        "Uncorrected Accelerogram Data\n"
        "    43 points of instrument- and baseline-corrected accel, veloc and displ data\n"
        f"Peak acceleration = {np.abs(gal).max():9.3f}    cm/sec/sec  at    .070   sec.\n"
        "    1  100    1    3    3  200\n  .0108814  .6700000 66.000000\n"
        f"    43 points of accel data equally spaced at  .010 sec{unit}\n"
        + "".join("".join(format(v, form)[:10] for v in gal[k : k + 8]) + "\n" for k in range(0, 43, 8))
        + "    43 points of veloc data equally spaced at  .010 sec, in cm/sec.  (8f10.7)\n"
        + wrap(gal / 100, "10.6f", 8)
        + f"/&  ----------  End of data for channel  {number}  ----------\n"
    )


THREE_CHANNELS = v2_channel(1, " 90 Deg", GAL) + v2_channel(2, "Up", GAL / 2) + v2_channel(3, "360 Deg", -GAL)
CSV = "time,acc (g)\n" + rows("{:.2f},{:.8f}", TIME, G)

SELF_DESCRIBED = {
    "NGA-West2": at2(),
    "old NGA": at2("43    0.0100    NPTS, DT"),
    "names first": at2("NPTS, DT  43 0.01"),
    "names above": at2("NPTS, DT\n43, .01"),
    "before NGA": at2(
        "NPTS=  43, dt=  .01000", "ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz"
    ),
    "long header": at2("43 0.0100 NPTS, DT ", "  rotation angle -37.0\n  PGV 30 cm/s\n  Acceleration in g"),
    "units in words": at2(quantity="43 points in the format of 8F10.5\nThe units are (g)")
    + "*** End Data ***\n",
    "run together": at2(form=" .7E"),
    "Fortran": at2().replace("E-0", "D-0"),
    "AT2 with decimal commas": at2().replace(" .01", " 0.01").replace(".", ","),
    "AT2 in capitals and CRLF": at2().upper().replace("\n", "\r\n") + "\x1a",
    "ESM": esm(),
    "V2": v2_channel(1, "360 Deg", GAL),
    "V2 from a web page": v2_channel(1, "H1", GAL).replace(" ", "\xa0"),
    "wrapped under prose": "43 points at equal spacing of 0.01 sec\nThe units are (gal)\n*** Begin data ***\n"
    + wrap(GAL, "10.3f", 8)
    + "*** End Data ***",
    "old V2": v2_channel(1, "90 DEG", GAL, ".  (UNITS: CM/SEC/SEC)", "10.3f").upper(),
    "V2 with the unit by its peak": v2_channel(1, "90 DEG", GAL, ".", "10.3f"),
    "CSV": CSV,
    "Spanish CSV": "Sismo de prueba\nTiempo (s);Aceleración (cm/s²)\n"
    + rows("{:.2f};{:.3f}", TIME, GAL).replace(".", ","),
    "titles and tabs": "May 06, 1976.\nRange: 0.1-30.0 Hz\nTime[s] Accel[g]\n"
    + rows("{:.4f}\t{:.8f}", TIME, G),
    "with velocity": "Velocity [m/s],Acceleration [m/s^2],Time [s]\n"
    + rows("{},{},{}", TIME**2, GAL / 100, TIME),
    "data frame": ",time_s,acc_gal\n" + rows("{},{},{}", range(43), TIME + 5, GAL),
    "milliseconds": "t a\nms gal\n" + rows("{:.0f} {}", 1000 * TIME, GAL),
    "milliseconds by suffix": "time_ms,acc_gal\n" + rows("{:.0f},{}", 1000 * TIME, GAL),
    "milliseconds in brackets": "Units: gal\nTime step: 10 (ms)\n" + wrap(GAL, "", 1),
    "rate in words": "100 samples per second\nUnits: gal\n" + wrap(GAL, "", 1),
    "tight comments": "#Nowhere Hill 1940\n#t a(gal)\n" + rows("{:.2f} {}", TIME, GAL),
    "dated and double-spaced": "Units: gal, fs = 100 Hz\n18.05.1940\n"
    + wrap(GAL, "", 1).replace("\n", "\n\n"),
    "described column": "# PGA = 0.8 g\n# units: cm/s/s\n# dt = 10 ms\n" + wrap(GAL, "", 1),
    "described wrap": "Acceleration in gal\nSampling rate: 100 Hz\nNumber of points: 43\n"
    + wrap(GAL, "9.3f", 6),
    "NPTS over two columns": "Units: gal\nNPTS=43, DT=0.01\n" + rows("{:.2f} {}", TIME, GAL),
}

BARE = {
    "one column": wrap(GAL, "", 1),
    "one column with decimal commas": wrap(GAL, "", 1).replace(".", ","),
    "two columns": rows("{:.2f}  {}", TIME, GAL),
    "numbered rows": rows("{} {}", range(1, 44), GAL),
    "wrapped": wrap(GAL, "10.3f", 8),
    "wrapped in twos": wrap(GAL, "10.3f", 2),
    "wrapped and run together": wrap(GAL, "8.3f", 5),
    "wrapped with commas": rows("{}, {}, {},", GAL[:42:3], GAL[1::3], GAL[2::3]) + str(GAL[42]),
    "wrapped pairs": wrap(np.column_stack([TIME, GAL]).ravel(), "10.3f", 6),
    "one line": wrap(GAL, "60.3f", 43),
}
