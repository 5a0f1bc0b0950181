"""The sizes that a figure may have."""

from ...analysis.model import InputError

FULL_WIDTH_MM, USUAL_FONT_PT, PRINT_DPI = 170, 7, 600
WIDTHS_MM, FONTS_PT = (40, 500), (5, 20)
MOST_HEIGHT_MM = 5000
"""PDF readers show no longer page."""
MOST_PIXELS = 100_000_000
MM_PER_PT = 25.4 / 72


def check_size(width_mm: float, font_pt: float) -> None:
    if not WIDTHS_MM[0] <= width_mm <= WIDTHS_MM[1]:
        raise InputError(f"The width is {width_mm:g} mm; expected {WIDTHS_MM[0]}-{WIDTHS_MM[1]} mm.")
    if not FONTS_PT[0] <= font_pt <= FONTS_PT[1]:
        raise InputError(f"The font size is {font_pt:g} pt; expected {FONTS_PT[0]}-{FONTS_PT[1]} pt.")


def check_height(height_mm: float) -> None:
    if height_mm > MOST_HEIGHT_MM:
        raise InputError(
            f"The figure would be {height_mm:.0f} mm high; the most is {MOST_HEIGHT_MM} mm. "
            "Choose fewer panels or a smaller font."
        )


def pixels(length_mm: float, dpi: float = PRINT_DPI) -> int:
    return round(length_mm / 25.4 * dpi)


def check_pixels(width_mm: float, height_mm: float, dpi: float = PRINT_DPI) -> None:
    if (count := pixels(width_mm, dpi) * pixels(height_mm, dpi)) > MOST_PIXELS:
        raise InputError(
            f"A PNG of {width_mm:g} × {height_mm:.0f} mm would have {count / 1e6:.0f} million pixels; the most is "
            f"{MOST_PIXELS / 1e6:.0f} million. Make it smaller, or save it as PDF or SVG."
        )
