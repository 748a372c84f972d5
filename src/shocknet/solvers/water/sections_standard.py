"""The trade sizes of elliptical and arched pipe, which a SWMM file may name by a number."""

INCH_M = 0.0254

# Rise x span in inches, in the order of SWMM's size codes.
_ELLIPSES = """
    14x23 19x30 22x34 24x38 27x42 29x45 32x49 34x53 38x60 43x68 48x76 53x83 58x91 63x98 68x106
    72x113 77x121 82x128 87x136 92x143 97x151 106x166 116x180"""
_CONCRETE_ARCHES = """
    11x18 13.5x22 15.5x26 18x28.5 22.5x36.25 26.625x43.75 31.3125x51.125 36x58.5 40x65 45x73
    54x88 62x102 72x115 77.5x122 87.125x138 96.875x154 106.5x168.75"""
_CORRUGATED_ARCHES = """
    13x17 15x21 18x24 20x28 24x35 29x42 33x49 38x57 43x64 47x71 52x77 57x83
    31x40 36x46 41x53 46x60 51x66 55x73 59x81 63x87 67x95 71x103 75x112 79x117 83x128 87x137
    91x142"""
_PLATE_ARCHES = """
    55x73 57x76 59x81 61x84 63x87 65x92 67x95 69x98 71x103 73x106 75x112 77x114 79x117 81x123
    83x128 85x131 87x137 89x139 91x142 93x148 95x150 97x152 100x154 101x161 103x167 105x169
    107x171 109x178 111x184 113x186 115x188 118x190 119x197 121x199
    112x159 114x162 116x168 118x170 120x173 122x179 124x184 126x187 128x190 130x195 132x198
    134x204 136x206 138x209 140x215 142x217 144x223 146x225 148x231 150x234 152x236 154x239
    156x245 158x247"""
STANDARD_SIZES = {
    "horiz_ellipse": _ELLIPSES.split(),
    "vert_ellipse": _ELLIPSES.split(),
    "arch": (_CONCRETE_ARCHES + _CORRUGATED_ARCHES + _PLATE_ARCHES).split(),
}


def standard_size(shape: str, code: int) -> tuple[float, float]:
    """The height and the width in metres. Codes count from 1."""
    rise, span = (float(inches) * INCH_M for inches in STANDARD_SIZES[shape][code - 1].split("x"))
    return (span, rise) if shape == "vert_ellipse" else (rise, span)
