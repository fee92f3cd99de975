"""A design as a map for a browser. Bokeh is imported only when one is written."""

from netdesign.model.design import Design
from netdesign.model.errors import InputError, quoted
from netdesign.output.files import Path, whole_file


def write_map(design: Design, path: Path) -> None:
    """Write one HTML page that works offline and requests nothing.

    It pans and zooms, shows the links by size over the unused routes, and gives their figures on hovering.

    Raises:
        ImportError: Bokeh is not installed.
        InputError: The file cannot be written.
    """
    if not isinstance(design, Design):
        raise InputError(f"a Design is needed, not {quoted(design)}")
    require_bokeh()
    from netdesign.plots.map_page import map_page

    with whole_file(path) as stream:
        stream.write(map_page(design))


def require_bokeh() -> None:
    try:
        import bokeh  # noqa: F401
    except ImportError as error:
        raise ImportError(
            "maps need Bokeh, from the extra netdesign[plot]; install it with: pip install bokeh"
        ) from error
