"""Write signals as other programs do. `x` has a row per channel."""

import io
import struct

import numpy as np
import soundfile

PRAAT_FORMS = ("text", "short", "old short", "matrix text", "binary", "old binary")
RIGOL_FORMS = ("sequence", "seconds", "one line", "one line with times")
INFINIIUM_FORMS = ("time tags", "pairs", "values")
AUDACITY_HEADERS = ("minimal", "standard", "all")
AUDACITY_LAYOUTS = ("same line", "alternate", "left first")
AUDACITY_INDICES = ("none", "count", "time", "csv")


def praat(x, rate, form, kind="Sound"):
    rows, n = x.shape
    names = ("xmin", "xmax", "nx", "dx", "x1", "ymin", "ymax", "ny", "dy", "y1")
    fields = (0, n / rate, n, 1 / rate, 0.5 / rate, 1, rows, rows, 1, 1)
    if form.endswith("binary"):
        name, dtype = (f"{kind} 2", ">f8") if form == "binary" else (kind, ">f4")
        header = bytes([len(name)]) + name.encode() + struct.pack(">ddiddddidd", *fields)
        return b"ooBinaryFile" + header + x.astype(dtype).tobytes()
    if form == "matrix text":
        lines = [" ".join(map(str, row)) for row in (fields[:5], fields[5:], *x)]
        return "\n".join(['"ooTextFile"', f'"{kind}"', *lines, ""])
    top = f'File type = "ooTextFile"\nObject class = "{kind} 2"\n\n'
    if form == "old short":
        top = f'File type = "ooTextFile short"\n"{kind}"\n\n'
    if form != "text":
        return top + "".join(f"{value}\n" for value in (*fields, *x.ravel()))
    top += "".join(f"{k} = {v} \n" for k, v in zip(names, fields, strict=True)) + "z [] []: \n"
    for i, row in enumerate(x, 1):
        top += f"    z [{i}]:\n"
        top += "".join(f"        z [{i}] [{j}] = {v} \n" for j, v in enumerate(row, 1))
    return top


def audacity(x, rate, header, layout, index, scale="linear"):
    n, is_stereo, is_csv = x.shape[1], len(x) == 2, index == "csv"
    order = is_stereo * {
        "same line": "Left channel then Right channel on same line.\n",
        "alternate": "Left and right channels on alternate lines.\n",
        "left first": "Left channel first then right channel.\n",
    }[layout]  # fmt: skip
    if is_csv and layout != "alternate":
        order = f"One {'column' if layout == 'same line' else 'row'} per channel.\n"
    channels = "2 channels (stereo)" if is_stereo else "1 channel (mono)"
    stated = f"Sample Rate: {rate} Hz. Sample values on {scale} scale."
    text = {
        "minimal": f"{stated.replace('. ', '.  ')}\n{order}\n2 takes\n\n\n",
        "standard": f"C:\\take 1.txt   {channels}\n{order}{stated}\n"
        f"Length processed: {n} samples {n / rate:.5f} seconds.\n\n",
        "all": f"take.txt\n{stated} {channels}.\n{order}Length processed: {n} samples, "
        f"{n / rate:.5f} seconds.\nPeak amplitude: 0.50000 (linear) -6.02060 dB.  Unweighted RMS: "
        "-9.00000 dB.\nDC offset: 0.00100 linear, -60.00000 dB.\n\n\n",
    }[header]

    def cell(i, value, same_line=False):
        if is_csv:
            return f"{value:.5f}" + ("," if same_line or layout == "left first" else "\n")
        start = {"none": "", "count": f"{i + 1}\t", "time": f"{i / rate:.5f}\t"}[index]
        return f"{start}{value:.5f}" + ("\t" if same_line else "\n")

    alone = ["".join(cell(i, value) for i, value in enumerate(row)) for row in x]
    if not is_stereo:
        return text + alone[0]
    if layout == "left first":
        return f"{text}Left Channel.\n\n{alone[0]}\n\nRight Channel.\n\n{alone[1]}"
    pairs = (cell(i, a, layout == "same line") + cell(i, b) for i, (a, b) in enumerate(x.T))
    return text + "".join(pairs)


def rigol(x, rate, form):
    names = [f"CH{i + 1}" for i in range(len(x))]
    volts, step = ",".join(["Volt"] * len(x)), f"{1 / rate:.6e}"
    one_line = ",".join(f"{name}V" for name in names) + f",t0 =-1.000000e-03, tInc = {step},\n"
    header, row = {
        "sequence": (
            f"X,{','.join(names)},Start,Increment,\nSequence,{volts},-1.000000e-03,{step}\n",
            "{i},{v},\n",
        ),
        "seconds": (f",{','.join(names)}\nSecond,{volts},\n", "{t:.7e},{v}, \n"),
        "one line": (one_line, "{v},,\n"),
        "one line with times": (f"Time(s),{one_line}", "{t:.7e},{v},,\n"),
    }[form]
    return header + "".join(
        row.format(i=i + 22, t=i / rate - 1e-3, v=",".join(f"{v:.6e}" for v in values))
        for i, values in enumerate(x.T)
    )


def infiniium(x, rate, form):
    titles = [f"Channel {i + 1}" for i in range(len(x))]
    settings = {"Points": x.shape[1], "XInc": f"{1 / rate:.5E}", "XOrg": "-1.0E-04"}
    settings |= {"XUnits": "second", "YUnits": "Volt", "Date": "3 FEB 2020", "Time": "09:15:00"}
    rows = [["", *titles], *([f"{key}:", *[value] * len(x)] for key, value in settings.items())]
    rows.append(["Time Tags (Channel 1)", *titles] if form == "time tags" else ["Data:", ""])
    for i, values in enumerate(x.T):
        time = "" if form == "values" else f"{i / rate - 1e-4:.8E}"
        pairs = [cell for value in values for cell in (time, value)]
        rows.append(pairs if form == "pairs" else [time, *values])
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def labview(x, rate, x_columns="One", separator="\t", decimal=".", segments=1):
    def number(value):
        return f"{value:.6f}".replace(".", decimal)

    def tag(name, value):
        return [name, *[value, *[""] * (x_columns == "Multi")] * len(x)]

    rows = [
        ["LabVIEW Measurement", ""],
        ["Writer_Version", "2"],
        ["Separator", "Tab" if separator == "\t" else "Comma"],
        ["Decimal_Separator", decimal],
        ["Multi_Headings", "Yes" if segments > 1 else "No"],
        ["X_Columns", x_columns],
        ["***End_of_Header***", ""],
    ]
    for part in np.array_split(np.arange(x.shape[1]), segments):
        rows += [["", ""], ["Channels", str(len(x))], tag("Samples", str(len(part)))]
        rows += [tag("X_Dimension", "Time"), tag("Delta_X", number(1 / rate))]
        rows += [["***Start_Special***"], ["Packet_Notes", "7"], ["***End_Special***"]]
        rows += [["***End_of_Header***", ""]]
        for i in (None, *part):
            time = "X_Value" if i is None else "" if x_columns == "No" else number(i / rate)
            row = []
            for channel, values in enumerate(x):
                row += [time] * (channel == 0 or x_columns == "Multi")
                row += [f"CH{channel + 1}" if i is None else number(values[i])]
            rows.append(row + (["Comment"] if i is None else ["gain 2"] * int(i == 3)))
    return "".join(separator.join(row) + "\n" for row in rows)


def sound(samples, rate, kind, **options):
    stream = io.BytesIO()
    soundfile.write(stream, samples, rate, format=kind, **options)
    return stream.getvalue()


def guano(samples, rate, fields, first=False):
    data = sound(samples, rate, "WAV", subtype="DOUBLE")
    text = f"GUANO|Version: 1.0\n{fields}\n".encode()
    text += b" " * (len(text) % 2)
    chunk = b"guan" + struct.pack("<I", len(text)) + text
    body = b"WAVE" + (chunk + data[12:] if first else data[12:] + chunk)
    return b"RIFF" + struct.pack("<I", len(body)) + body


def without_length(mp3):
    """Drop the first frame, which holds the Xing header."""
    return mp3[mp3.index(mp3[:2], 4) :]


def container(x, rate, kind="ipod", codec="aac"):
    import av

    stream = io.BytesIO()
    layout = "mono" if len(x) == 1 else "stereo"
    with av.open(stream, "w", format=kind) as output:
        track = output.add_stream(codec, rate=rate, layout=layout)
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(x, "f4"), "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        output.mux([*track.encode(frame), *track.encode(None)])
    return stream.getvalue()
